"""A verified calendar as the ledger takes it: an entry for all its dates together, and one for each of its plans."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import polars as pl

from data_contracts.dated import CalendarPlan
from tasks.calendar.calls import CallSheet, call_sheet
from tasks.calendar.dates import Dates
from tasks.calendar.present import first_to_pass, plan_rows
from tasks.ledger import Ledger, transitions
from tasks.ledger.model import fingerprint
from tasks.ledger.transitions import Planned, Signature
from tasks.run.dated.calendar_run import CalendarRun
from tasks.run.dated.clock import is_exercise
from tasks.run.dated.dates_to_issue import DatesToIssue
from tasks.run.dated.listing import renamed
from tasks.run.dated.verifying import VerifiedCalendar, differing_dates, left_by
from tasks.run.proposals import proposal_of
from tasks.run.steps import Verified
from tasks.store.files import hash_value
from tasks.store.manifest import MANIFEST, UNDRAWN, CalendarEntry, CalendarFigures, PlanDays, StageEntry
from tasks.store.names import BY_DATE, CALENDAR_CSV, folder_name, free_name
from tasks.verify import verify_calendar
from tasks.verify.in_force import with_new_vehicles

BESIDE_PLANS = (BY_DATE, CALENDAR_CSV, MANIFEST, "summary.json", "amendments.csv")


def enter_calendar(
    run: CalendarRun, kept: VerifiedCalendar, amended: VerifiedCalendar | None, issuing: DatesToIssue | None = None
) -> None:
    """Put `kept` in force, issuing any dates asked for, and propose what `amended` or the roster would change."""
    entries = _Entries(run, issuing)
    kept = entries.named(kept, proposing=amended is not None)
    planned = Planned(tuple(entries.in_force(kept)), calendar=entries.calendar(kept))
    chosen = issuing.dates if issuing else ()
    issued = transitions.issue(run.ledger, planned, chosen, Signature.of(run.manifest), run.reassigned)
    reassigned = {date: duties for date, duties in run.reassigned.items() if date not in chosen}
    if amended or reassigned:
        proposals = tuple(entries.proposals(issued, kept, amended or kept, reassigned))
        planned = replace(planned, proposals=proposals, proposed=entries.calendar(amended or kept))
    run.ledger = transitions.reconcile(issued, planned)


class _Entries:
    def __init__(self, run: CalendarRun, issuing: DatesToIssue | None) -> None:
        self._run, self._store, self._issuing = run, run.store, issuing
        self._before = {plan.fingerprint: plan for plan in reversed(run.before.plans) if plan.dated}
        self._sheets: dict[int, CallSheet] = {}
        self._fingerprint = cache(lambda plan: fingerprint(plan.solution.duties))

    def named(self, verified: VerifiedCalendar, proposing: bool) -> VerifiedCalendar:
        """The calendar with names that last: a plan keeps its folder for as long as its duties are in force.

        A stage's own plan bears the stage's name. But while an amendment waits, the plan that crews hold keeps it.
        """
        plan, starts = verified.plan, self._run.data.starts
        dates, names = _dates_by_plan(plan), dict[str, str]()

        def claims(name: str) -> Iterator[tuple[int, str]]:
            one, own = plan.plans[name], dates[name]
            old = self._before.get(self._fingerprint(one))
            stage = self._run.data.kind(own[0]).stage or one.next_stage if own else one.next_stage
            is_held = proposing and not verified.start.frozen.isdisjoint(own)
            if old and is_held and old.name in starts and self._fingerprint(plan.plans[old.name]) != old.fingerprint:
                yield 0, old.name
            if name in starts:
                yield 1, name
            # A plan that has passed to other dates altogether must not bear the name of one that it no longer has.
            if old and old.name not in starts and old.stage == one.next_stage and set(own) & set(old.dates):
                yield 2, old.name
            yield 3, name
            yield 4, f"{stage}-{own[0] if own else 'next'}"

        ranked = sorted((rank, wanted, name) for name in plan.plans for rank, wanted in claims(name))
        for _, wanted, name in ranked:
            if name not in names and free_name(wanted, names.values()) == wanted:
                names[name] = wanted
        for name in plan.plans:
            names[name] = names.get(name) or free_name(name, names.values())
        verdicts = {names[name]: verdict for name, verdict in verified.verdicts.items()}
        return replace(verified, plan=renamed(plan, names), verdicts=verdicts)

    def in_force(self, verified: VerifiedCalendar) -> Iterator[StageEntry]:
        """A plan that no date has gets no folder, unless it is a stage's own."""
        folders: list[str] = []
        for name, dates in _dates_by_plan(verified.plan).items():
            if dates or name in self._run.data.starts:
                folders.append(free_name(folder_name(name), [*folders, *BESIDE_PLANS]))
                yield self._plan(verified, name, dates, folders[-1])

    def proposals(
        self,
        ledger: Ledger,
        kept: VerifiedCalendar,
        amended: VerifiedCalendar,
        reassigned: dict[datetime.date, tuple[str, ...]],
    ) -> Iterator[StageEntry]:
        """Dates share a proposal if the same plan gives way to the same other, with the same crews away."""
        old, new, days = kept.plan.by_date(), amended.plan.by_date(), Dates(self._run.data)
        names = dict(amended.plan.dates.select("date", "plan").iter_rows())
        alike: dict[tuple[object, ...], list[datetime.date]] = {}
        for date in sorted({*differing_dates(old, new), *reassigned}):
            missed = days.away[date] & set(old[date].solution.duties["duty"])
            alike.setdefault((old[date], names[date], missed, reassigned.get(date)), []).append(date)
        issues = {
            date: ledger.issued[date].issue for dates in alike.values() for date in dates if date in ledger.issued
        }
        folders, deadlines = list(BESIDE_PLANS), self._call_sheet(amended).deadlines if self._run.now else {}
        held, broken, uncovered = self._as_crews_know_it(kept, amended)
        for dates in alike.values():
            first = dates[0]
            folders.append(free_name(folder_name(names[first]), folders))
            breaches = broken.filter(pl.col("date").is_in(dates)).drop("date")
            proposal = proposal_of(
                held[first],
                new[first].solution.duties,
                breaches=breaches.unique(maintain_order=True),
                uncovered=left_by(dates, uncovered, uncovered),
                left=left_by(dates, amended.plan.uncovered, uncovered),
                crews=self._run.data.base_duties_on(first)["duty"].to_list(),
                absent=days.away[first].union(self._run.data.terms_on(first).unavailable),
            )
            deadline = min((deadlines[date] for date in dates if date in deadlines), default=None)
            proposal = replace(proposal, folder=folders[-1], reassigned=reassigned.get(first, ()), deadline=deadline)
            # A date that is not issued only makes room for the amendment of one that is.
            amends = max((issues[date] for date in dates if date in issues), key=lambda one: one.at, default=None)
            update = {
                "amends": amends or next(iter(issues.values())),
                "previous_plan": ledger.issued[first].plan if first in issues else ledger.in_force[first].plan,
                "reasons": self._store.put("proposal", proposal),
            }
            yield self._plan(amended, names[first], dates, folders[-1]).model_copy(update=update)

    def _as_crews_know_it(
        self, kept: VerifiedCalendar, amended: VerifiedCalendar
    ) -> tuple[dict[datetime.date, pl.DataFrame], pl.DataFrame, pl.DataFrame]:
        """The duties in force, with their breaches and uncovered trips. A vehicle's new name causes neither."""
        rename, new = cache(lambda old, new: with_new_vehicles(old.solution.duties, new.data)), amended.plan.by_date()
        duties = {date: rename(plan, new[date]) for date, plan in kept.plan.by_date().items()}
        if all(duties[date].equals(rows) for date, rows in kept.plan.duties().items()):
            return duties, kept.verdict.breaches, kept.plan.uncovered
        verdict = verify_calendar(self._run.data.at(kept.start.present), duties, kept.start.issued)
        return duties, verdict.breaches, kept.plan.uncovered.join(verdict.uncovered, on=["date", "trip"], how="semi")

    def calendar(self, verified: VerifiedCalendar) -> CalendarEntry:
        run, stages, present = self._run, list(self._run.validated.tables), verified.start.present
        calls, deadlines = self._call_sheet(verified)
        troubled = {
            *verified.plan.uncovered["date"],
            *verified.verdict.stranded["date"],
            *verified.verdict.breaches["date"],
        }
        passing = first_to_pass(run.data, [date for date in troubled if date <= run.calendar.until])
        return CalendarEntry(
            run=run.manifest.run,
            key=run.key,
            language=run.language,
            starts=run.data.starts,
            without_eve=run.data.without_eve,
            settings={stage: run.settings(stage) for stage in stages},
            planned_with={stage: run.planned_with(stage) for stage in stages},
            amended=self._issuing.amended if self._issuing else tuple(run.steady_stages),
            change_weight=run.change_weight,
            cuts=verified.cuts,
            figures=CalendarFigures(**verified.sums(), solve_seconds=round(run.solve_seconds, 3)),
            data=run.stored_data,
            start=run.plans.put_start(verified.start),
            plan=run.plans.put_calendar(verified.plan),
            verdict=self._store.put("verdict", verified.verdict),
            published=UNDRAWN,
            file=self._issuing and self._issuing.file,
            time_zone=run.calendar.time_zone,
            exercise=is_exercise(run.calendar, run.store),
            now=present.now,
            horizon=present.horizon,
            calls=self._store.put("calls", calls) if calls.height else None,
            deadlines=deadlines,
            good_until=min(filter(None, (*deadlines.values(), passing)), default=None),
        )

    def _call_sheet(self, verified: VerifiedCalendar) -> CallSheet:
        """The calls of the dates that are being issued are yet to be made, but their plans cannot go stale."""
        if id(verified.start) not in self._sheets:
            run, start = self._run, verified.start
            held = start.issued if start.amend_issued else run.issued_plans
            calls, deadlines = call_sheet(run.data.at(start.present), held, verified.plan.by_date())
            chosen = self._issuing.dates if self._issuing and not start.amend_issued else ()
            self._sheets[id(start)] = CallSheet(calls, {day: at for day, at in deadlines.items() if day not in chosen})
        return self._sheets[id(verified.start)]

    def _plan(self, verified: VerifiedCalendar, name: str, dates: Sequence[datetime.date], folder: str) -> StageEntry:
        run, plan, verdict = self._run, verified.plan.plans[name], verified.verdicts[name]
        stage = name if name in run.data.starts else plan.next_stage
        duties, stored, same = plan.solution.duties, run.plans.put(plan), self._before.get(self._fingerprint(plan))
        before = (
            run.before.in_force.get(dates[0])
            if dates
            else next((one for one in self._before.values() if one.name == name), None)
        )
        solved_in = run.solved_in.get(hash_value(duties.rows())) or (same.solved_in if same else run.manifest.run)
        edited = self._issuing is not None and plan is self._issuing.edited
        return StageEntry(
            stage=stage,
            folder=folder,
            date=dates[0] if dates else run.data.starts[stage],
            until=None,
            draft=run.data.days[plan.next_stage][plan.tomorrow.name].draft,
            run=run.manifest.run,
            solved_in=solved_in,
            key="",
            fingerprint=self._fingerprint(plan),
            language=run.language,
            settings=run.settings(stage),
            figures=verdict.figures,
            search=plan.solution.search,
            tables=run.validated.tables[stage],
            split=stored.split,
            solved=stored.solved,
            verified=self._store.put("verify", Verified(verdict, plan_rows(plan))),
            published=UNDRAWN,
            previous_plan=before and before.plan,
            amended=before.plan if before and stage in run.steady_stages and run.is_whole(before.verified) else None,
            edited=edited or bool(same and same.edited and same.solved == stored.solved),
            dated=PlanDays(name=name, dates=tuple(dates), gap_of=plan.gap_of),
        )


def _dates_by_plan(plan: CalendarPlan) -> dict[str, list[datetime.date]]:
    dates: dict[str, list[datetime.date]] = {name: [] for name in plan.plans}
    for date, name in plan.dates.select("date", "plan").iter_rows():
        dates[name].append(date)
    return dates
