"""Call sheets: whom to call about a proposal or an issue, by date and by name, and what to tell each."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import polars as pl

from data_contracts.calendar_record import IssueEvent
from data_contracts.changes import differing_duties
from data_contracts.clock import HOUR
from data_contracts.dated import DatedPlan
from tasks.ingest.csv_file import write_csv
from tasks.ingest.plan_file import with_trains
from tasks.report.amendments import AmendedDuty, side_by_side
from tasks.report.dated.days import CalendarView, absences_by_date, people_by_date
from tasks.report.pages import write_page
from tasks.report.plan import Duty, read_base_duties, read_duties
from tasks.report.words import Words

_URGENT = 12 * HOUR  # after the horizon; a later call stands only under its date


class Told(NamedTuple):
    """What crews were told of one date, or are to be."""

    plan: DatedPlan
    people: Mapping[str, str]  # by base duty


class Call(NamedTuple):
    person: str  # empty without a roster
    change: str  # a `Change`; or "given" and "taken", where the duty goes to another person
    duty: AmendedDuty

    @property
    def is_reassigned(self) -> bool:
        return self.change in ("given", "taken")


class DateCalls(NamedTuple):
    calls: list[Call]
    absent: list[str]  # each with its person; nobody calls them


def told_in(event: IssueEvent) -> dict[datetime.date, Told]:
    people = people_by_date(event.roster)
    return {date: Told(plan, people[date]) for date, plan in sorted(event.plans.items())}


class CallSheets:
    def __init__(self, view: CalendarView, words: Words) -> None:
        self._view, self._words = view, words
        self.duties = cache(_duties)
        self._normal, self._compared = cache(_as_in_normal_times), cache(self._compare)

    def write_waiting(self, path: Path) -> None:
        """The calls for the waiting proposal; or with none, for a date that is under way but was never issued."""
        view = self._view
        wanted = view.record.proposal.record if view.record.proposal else view.record
        old, new, people = view.record.plan.by_date(), wanted.plan.by_date(), people_by_date(wanted.data.roster)
        by_date = {}
        for date in sorted({*view.waiting, *wanted.calls["date"]}):
            held = Told(old[date] if date in view.waiting else self._normal(new[date]), view.people[date])
            by_date[date] = self._of_date(held, Told(new[date], people[date]), view.dates[date].absent)
        urgent = None
        if wanted.horizon:  # these calls have their own order, and a row that only follows its train is no news
            calls = {(date, call.duty.duty): call for date, own in by_date.items() for call in own.calls}
            soon = wanted.calls.filter(pl.col("reach_by") < wanted.horizon.timestamp() + _URGENT)
            urgent = [(row, calls.get((row["date"], row["duty"]))) for row in soon.to_dicts()]
            told = set(wanted.calls["date", "duty"].rows())
            for date, own in by_date.items():
                own.calls[:] = [call for call in own.calls if call.is_reassigned or (date, call.duty.duty) in told]
        self._write(by_date, None, path, urgent=urgent, stranded=wanted.verdict.stranded.to_dicts())

    def write_issue(self, event: IssueEvent, before: Mapping[datetime.date, Told], path: Path) -> None:
        """Before a date's first issue its crews hold the base plan. With none, they get their cards and no call."""
        absent, by_date = absences_by_date(event.absences), {}
        for date, told in told_in(event).items():
            if date in before:
                by_date[date] = self._of_date(before[date], told, absent[date])
            elif told.plan.data.base_plan.height:
                by_date[date] = self._of_date(Told(self._normal(told.plan), told.people), told, absent[date])
        self._write({date: own for date, own in by_date.items() if any(own)}, event, path, urgent=None, stranded=())

    def _of_date(self, old: Told, new: Told, absent: Collection[str]) -> DateCalls:
        differing = differing_duties(old.plan.solution.duties, new.plan.solution.duties)
        calls, away = [], []
        for name in sorted({*differing, *old.people, *new.people}):
            was, now = old.people.get(name, ""), new.people.get(name, "")
            if name in absent and name not in self.duties(new.plan):
                away += [f"{name} {was}".strip()] * (name in differing)
            elif was != now and old.people and new.people:
                calls += [Call(was, "taken", self._compared(name, old.plan, None))] if was else []
                calls += [Call(now, "given", self._compared(name, None, new.plan))] if now else []
            elif name in differing:
                calls.append(Call(now, differing[name], self._compared(name, old.plan, new.plan)))
        return DateCalls(sorted(calls, key=lambda call: (call.duty.depot, call.person)), away)

    def _compare(self, name: str, *plans: DatedPlan | None) -> AmendedDuty:
        old, new = (self.duties(plan).get(name) if plan else None for plan in plans)
        bases = (plan.data.base_duties.filter(duty=name)["depot"] for plan in plans if plan)
        depot = next((depot for depots in bases for depot in depots), "")
        return AmendedDuty(name, depot, "changed", old, new, side_by_side(old, new, self._words))

    def _write(
        self, by_date: dict[datetime.date, DateCalls], event: IssueEvent | None, path: Path, **context: object
    ) -> None:
        # Many dates share a change, so each duty's old and new activities are set out once, for all its calls.
        details: dict[int, list[tuple[datetime.date, Call]]] = defaultdict(list)
        for date, own in by_date.items():
            for call in own.calls:
                details[id(call.duty)].append((date, call))
        places = {
            (date, call.person, call.duty.duty): n for n, own in enumerate(details.values(), 1) for date, call in own
        }
        context |= {
            "details": details.values(),
            "places": places,
            "view": self._view,
            "record": self._view.record,
            "event": event,
            "by_date": by_date,
        }
        write_page("dated/calls.html", path, self._words, latest="../../../" if event else "../", **context)
        names = "date", "crew", "duty", "change", "depot", "old_hours", "new_hours"
        write_csv(pl.DataFrame(list(self._rows(by_date)), schema=names, orient="row"), path.with_suffix(".csv"))

    def _rows(self, by_date: dict[datetime.date, DateCalls]) -> Iterator[tuple[object, ...]]:
        for date, own in by_date.items():
            for person, change, one in own.calls:
                hours = (self._words.hours(duty) if duty else "" for duty in (one.old, one.new))
                yield date, person, one.duty, change, one.depot, *hours


def _as_in_normal_times(plan: DatedPlan) -> DatedPlan:
    return replace(plan, solution=replace(plan.solution, duties=plan.data.listed_base_plan))


def _duties(plan: DatedPlan) -> dict[str, Duty]:
    table = plan.solution.duties
    duties = read_duties(
        plan.data,
        table if "trains" in table.columns else with_trains(table, plan.data.trips, plan.data.terms.clock_changes),
        [],
    )
    for base in read_base_duties(plan.data.base_duties, plan.data.terms):
        if base.name in duties:
            duties[base.name].base = base
    return duties
