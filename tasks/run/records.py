"""A planned stage as its reports see it, rebuilt from the store alone."""

from dataclasses import replace

import polars as pl

from data_contracts import tables
from data_contracts.causes import read_finding
from data_contracts.issuing import Misfit
from data_contracts.scenario import Language
from data_contracts.solution import Solution
from data_contracts.stage_record import StageRecord
from tasks.ingest.stage_tables import StageTables
from tasks.run.outputs import trip_table
from tasks.run.scenario_steps import Validated
from tasks.run.steps import Split, Verified, stored_plan
from tasks.store import history
from tasks.store.manifest import Manifest, StageEntry
from tasks.store.out import Store


def load_records(store: Store, run: str | None) -> list[StageRecord]:
    """The stages of a past run, or with None those in force; by date."""
    proposals = {} if run else history.current(store, history.refuse).proposals
    return [load_stored_record(store, entry, proposals.get(entry.stage)) for entry in _entries(store, run)]


def language_of(store: Store, run: str | None) -> Language:
    entries = _entries(store, run)
    return max(entries, key=lambda entry: entry.run).language if entries else "en"


def load_stored_record(store: Store, entry: StageEntry, proposal: StageEntry | None = None) -> StageRecord:
    """With the proposal that waits to amend the plan, the record says why."""
    record = load_record(store, history.read_entry(store, entry), entry)
    return replace(record, misfit=load_misfit(store, proposal)) if proposal else record


def load_misfit(store: Store, entry: StageEntry) -> Misfit | None:
    return store.get(Misfit, entry.misfit) if entry.misfit else None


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


def load_record(store: Store, manifest: Manifest, entry: StageEntry) -> StageRecord:
    stage, split = store.get(StageTables, entry.tables), store.get(Split, entry.split)
    stage_before = stored_plan(store, entry.previous_stage)
    record = StageRecord(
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
    return with_standing(store, record, entry)


def with_standing(store: Store, record: StageRecord, entry: StageEntry) -> StageRecord:
    """With what the plan replaces, and who has it."""
    previous = store.get(Verified, entry.previous_plan.verified) if entry.previous_plan else None
    return replace(
        record,
        edited=entry.edited,
        previous_plan=previous.plan if previous else None,
        previous_workloads=previous.verdict.workloads if previous else None,
        previous_run=entry.previous_plan.run if entry.previous_plan else None,
        issue=entry.issue,
        amends=entry.amends,
        misfit=load_misfit(store, entry),
    )


def _entries(store: Store, run: str | None) -> list[StageEntry]:
    if run is None:
        current = history.current(store, history.refuse)
        return list(current.calendar.plans if current.calendar else current.plans.values())
    return list(history.read_run(store, history.resolve_run(store, run)).plans)
