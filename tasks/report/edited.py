"""The record of a plan that a planner made or changed by hand."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from data_contracts import tables
from data_contracts.scenario import ScenarioSpec
from data_contracts.solution import Search, Solution
from data_contracts.stage_record import StageRecord
from tasks.ingest.duty_table import read_duty_table, whole_duties
from tasks.ingest.stage_tables import StageTables, find_stage
from tasks.split.stage_input import stage_input
from tasks.split.trips import split_trips
from tasks.store.files import hash_file
from tasks.verify import verify

_NO_SEARCH = Search(objective_value=0, lower_bound=0, uncovered_lower_bound=0, stopped="finished", solve_seconds=0)


def with_plan_file(record: StageRecord, path: Path) -> StageRecord:
    """The stage with the file's duties, judged anew and compared with the plan that it had."""
    table = whole_duties(read_duty_table(path), record.data, path.name)
    edited = with_duties(record, tables.conform(table.plan, tables.DUTIES))
    edited = replace(edited, edited=True, inputs=record.inputs | {path.name: hash_file(path)})
    issue = record.issue
    if record.dated:  # the file is a proposal for any of the plan's dates that crews have
        issue = issue or max(record.dated.issues.values(), key=lambda one: one.revision, default=None)
        edited = replace(edited, dated=replace(record.dated, has_date_pages=False))
    if record.edited and issue is None:
        return edited
    before, workloads = record.solution.duties, record.verdict.workloads
    edited = replace(edited, issue=None, amends=issue, reasons=None)
    return replace(edited, previous_plan=before, previous_workloads=workloads, previous_run=record.run)


def with_duties(record: StageRecord, duties: pl.DataFrame) -> StageRecord:
    """The solver's reason for an uncovered trip is kept, as long as the trip stays uncovered."""
    verdict, solution = verify(record.data, duties), record.solution
    reasons = solution.uncovered.filter(pl.col("trip").is_in(list(verdict.uncovered)))
    return replace(record, verdict=verdict, solution=replace(solution, duties=duties, uncovered=reasons))


def unplanned_record(scenario: ScenarioSpec, name: str, stage: StageTables) -> StageRecord:
    """A stage that no run has planned: it has no duties yet, and nothing is proven."""
    date = find_stage(scenario, name).date
    trips, segments = split_trips(stage.timetable, stage.stations, stage.terms.rules, stage.jobs)
    data = stage_input(stage, trips)
    duties, reasons, extra_duties, extra_transfers = map(
        tables.frame, (tables.DUTIES, tables.UNCOVERED, tables.BASE_DUTIES, tables.TRANSFERS)
    )
    return StageRecord(
        scenario=scenario.name,
        stage=name,
        date=date,
        until=min((other.date for other in scenario.stages if other.date > date), default=None),
        run="–",
        inputs={},
        draft=stage.draft,
        closed=stage.closed,
        timetable=stage.timetable,
        track=stage.track,
        segments=segments,
        data=data,
        solution=Solution(duties, _NO_SEARCH, reasons, extra_duties, extra_transfers),
        verdict=verify(data, duties),
        edited=True,
        warnings=stage.warnings,
        gtfs=stage.gtfs,
    )
