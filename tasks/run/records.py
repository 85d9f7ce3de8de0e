"""A ledger's plans as the reports see them, rebuilt from the store alone."""

from copy import copy
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import groupby

import polars as pl

from data_contracts import tables
from data_contracts.calendar_record import CalendarProposal, CalendarRecord, IssueEvent
from data_contracts.causes import read_finding
from data_contracts.dated import CalendarInput, CalendarVerdict
from data_contracts.issuing import ProposalReasons
from data_contracts.messages import Language
from data_contracts.solution import Solution
from data_contracts.stage_record import StageRecord
from tasks.ingest.stage_tables import StageTables
from tasks.ledger import Ledger, LogEntry
from tasks.run.call_sheet import calls_of
from tasks.run.dated.listing import on_dates, only
from tasks.run.dated.people import absences_then, roster_as_issued, roster_told
from tasks.run.dated.stored import PlanStore, StoredStart
from tasks.run.outputs import trip_table
from tasks.run.scenario_steps import Validated
from tasks.run.steps import Split, Verified, stored_plan
from tasks.store import history
from tasks.store.artifacts import Damaged
from tasks.store.manifest import CalendarEntry, Manifest, StageEntry
from tasks.store.names import folder_name
from tasks.store.out import Store


class Records:
    """`running` is the manifest of a run that has not entered the history yet."""

    def __init__(self, store: Store, ledger: Ledger, running: Manifest | None = None) -> None:
        self.store, self.ledger, self._running, self._plans = store, ledger, running, PlanStore(store)
        self._read_run = cache(partial(history.read_run, store))

    def of(self, published: Ledger) -> "Records":
        """The records of the same ledger once it has its files. What was read so far is not read again."""
        records = copy(self)
        records.ledger = published
        return records

    @property
    def language(self) -> Language:
        """That of the newest reports."""
        return max(self.ledger.plans, key=lambda plan: plan.run).language if self.ledger.plans else "en"

    def plan(self, entry: StageEntry) -> StageRecord:
        """A plan in force, or a proposal."""
        record = self._dated(entry) if entry.dated else self._of_stage(entry)
        previous = (
            entry.previous_plan
            if entry.previous_plan and not self.store.damaged(entry.previous_plan.verified)
            else None
        )
        verified = previous and self.store.get(Verified, previous.verified)
        # A plan that many dates share bears an issue only if that one issue covers them all.
        issues = {self.ledger.issued[slot].issue if slot in self.ledger.issued else None for slot in entry.slots}
        return replace(
            record,
            edited=entry.edited,
            previous_plan=verified.plan if verified else None,
            previous_workloads=verified.verdict.workloads if verified else None,
            previous_run=previous.run if previous else None,
            issue=entry.issue if len(issues) == 1 else None,
            amends=entry.amends if len(issues) == 1 or entry.proposed else None,
            reasons=load_proposal(self.store, entry) if entry.proposed else None,
        )

    def with_proposal(self, entry: StageEntry) -> StageRecord:
        """A plan in force, with the reasons for any proposal that waits to amend it."""
        waiting = [plan for plan in self.ledger.proposals if not set(plan.slots).isdisjoint(entry.slots)]
        if not waiting or entry.proposed:
            return self.plan(entry)
        reasons_by_date = [replace(load_proposal(self.store, one), folder=one.folder) for one in waiting]
        by_date = {date: reasons for one, reasons in zip(waiting, reasons_by_date, strict=True) for date in one.dates}
        by_date = {date: by_date[date] for date in entry.dates if date in by_date}
        return replace(self.plan(entry), reasons=ProposalReasons.together(reasons_by_date), waiting=by_date)

    @cached_property
    def calendar(self) -> CalendarRecord | None:
        """The calendar in force. On issued dates its roster has the people who were told."""
        ledger = self.ledger
        if ledger.calendar is None:
            return None
        record, proposal = self._calendar(ledger.calendar, ledger.plans), None
        if ledger.proposed:
            reasons = {plan.folder: load_proposal(self.store, plan) for plan in ledger.proposals}
            by_date = {date: reasons[plan.folder] for plan in ledger.proposals for date in plan.dates}
            proposal = CalendarProposal(
                self._calendar(ledger.proposed, ledger.proposals), dict(sorted(by_date.items()))
            )
        return replace(
            record,
            plan=only(record.plan, record.verdicts),
            data=replace(record.data, roster=roster_as_issued(self.store, ledger, record.data.roster)),
            issues={date: entry.issue for date, entry in ledger.issued_dates.items() if ledger.is_as_issued(date)},
            log=self.log,
            proposal=proposal,
        )

    @cached_property
    def log(self) -> tuple[IssueEvent, ...]:
        return tuple(self._event(list(entries)) for _, entries in groupby(self.ledger.log, key=lambda entry: entry.run))

    def _event(self, entries: list[LogEntry]) -> IssueEvent:
        first, issue = entries[0], entries[0].issue
        revisions = {slot: entry.issue.revision for entry in entries for slot in entry.slots}
        event = IssueEvent(first.run, issue.by, issue.reason, issue.at, revisions, first.withdrawn)
        try:
            plans = {date: self._plans.as_issued(entry, date) for entry in entries for date in entry.dates}
            roster = pl.concat([roster_told(self.store, entry, entry.dates) for entry in entries])
            return replace(event, plans=plans, roster=roster, absences=absences_then(self.store, first))
        except Damaged:
            if any(entry in self.ledger.issued.values() for entry in entries):
                raise
            return event  # crews no longer hold it, so its damage must not stop today's plans; replay names the file

    def _manifest(self, run: str) -> Manifest:
        return self._running if self._running and self._running.run == run else self._read_run(run)

    def _calendar(self, entry: CalendarEntry, plans: tuple[StageEntry, ...]) -> CalendarRecord:
        store, manifest, whole = self.store, self._manifest(entry.run), self._plans.get_calendar(entry.plan)
        unlisted = {name: folder_name(name) for name in whole.plans}  # a proposal lists only the plans that it amends
        return CalendarRecord(
            scenario=manifest.scenario,
            run=entry.run,
            data=store.get(CalendarInput, entry.data).at(store.get(StoredStart, entry.start).present),
            plan=whole,
            verdict=store.get(CalendarVerdict, entry.verdict),
            verdicts={plan.name: store.get(Verified, plan.verified).verdict for plan in plans},
            folders=unlisted | {plan.name: plan.folder for plan in plans},
            inputs=manifest.input_hashes,
            what_if=manifest.what_if,
            warnings=store.get(Validated, manifest.validated).warnings,
            made=manifest.started,
            horizon=entry.horizon,
            calls=calls_of(store, entry),
        )

    def _dated(self, entry: StageEntry) -> StageRecord:
        from tasks.report.dated import dated_record

        assert self.calendar is not None
        if not entry.proposed or self.calendar.proposal is None:
            return dated_record(self.calendar, entry.name)
        # A proposal has only some of its plan's dates, and stands apart from the usual plan.
        calendar, absent = self.calendar.proposal.record, load_proposal(self.store, entry).absent
        record = dated_record(replace(calendar, plan=on_dates(calendar.plan, entry.name, entry.dates)), entry.name)
        terms = record.data.terms.model_copy(
            update={"unavailable": tuple(sorted({*record.data.terms.unavailable, *absent}))}
        )
        return replace(record, folder=entry.folder, data=replace(record.data, terms=terms))

    def _of_stage(self, entry: StageEntry) -> StageRecord:
        store, manifest = self.store, self._manifest(entry.run)
        stage, split = store.get(StageTables, entry.tables), store.get(Split, entry.split)
        stage_before = stored_plan(store, entry.previous_stage)
        return StageRecord(
            scenario=manifest.scenario,
            stage=entry.stage,
            folder=entry.folder,
            date=entry.date,
            until=entry.until,
            run=entry.run,
            what_if=manifest.what_if,
            inputs=manifest.input_hashes,
            draft=stage.draft,
            closed=tuple(stage.closed),
            timetable=stage.timetable,
            track=stage.track,
            gtfs=stage.gtfs,
            segments=split.segments,
            data=split.data,
            solution=store.get(Solution, entry.solved),
            verdict=store.get(Verified, entry.verified).verdict,
            warnings=tuple(dict.fromkeys((*store.get(Validated, manifest.validated).warnings, *stage.warnings))),
            previous_stage=None if stage_before is None else tables.conform(stage_before, tables.DUTIES),
            previous_stage_name=entry.previous_stage.stage if entry.previous_stage else None,
        )


def load_proposal(store: Store, entry: StageEntry) -> ProposalReasons:
    assert entry.reasons is not None
    return store.get(ProposalReasons, entry.reasons)


def load_uncovered(store: Store, entry: StageEntry) -> list[dict[str, str]]:
    """The rows of `uncovered.csv`, whose English sentences are here messages for any language."""
    uncovered = store.get(Verified, entry.verified).verdict.uncovered
    trips = store.get(Split, entry.split).data.trips.filter(pl.col("trip").is_in(list(uncovered)))
    findings = {row["trip"]: read_finding(row) for row in store.get(Solution, entry.solved).uncovered.to_dicts()}
    rows = []
    for row in trip_table(trips, "trip").to_dicts():
        found = findings.get(row.pop("trip"))
        rows.append(row | {"explanation": found.explanation if found else "", "remedy": found.remedy if found else ""})
    return rows
