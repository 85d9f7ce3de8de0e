"""One stage's part of a scenario: its timetable, drafted if need be, and its tables as they stand on its date."""

import datetime
from dataclasses import dataclass, field

import polars as pl
import pyarrow as pa

from data_contracts import tables
from data_contracts.calendar import base_plan_key
from data_contracts.duty_table import DUTY_TABLE
from data_contracts.messages import msg
from data_contracts.problems import InputRefused, Problem, check_stage_name, stage_place
from data_contracts.rules import Rules
from data_contracts.scenario import ScenarioSpec, Section, Stage
from data_contracts.stage_input import StageConditions
from data_contracts.timetable_source import BUS, COUPLED
from tasks.ingest import network
from tasks.ingest.loaded import Loaded
from tasks.ingest.scenario import SCENARIO_FILE
from tasks.ingest.unreadable import in_draft, with_unreadable


@dataclass(frozen=True)
class StageTables:
    terms: StageConditions
    timetable: pl.DataFrame  # TIMETABLE
    track: pl.DataFrame  # TRACK
    jobs: pl.DataFrame  # JOBS
    stations: pl.DataFrame  # STATIONS, without the lost beds
    base_duties: pl.DataFrame  # BASE_DUTIES
    transfers: pl.DataFrame  # TRANSFERS, without the lost ones
    pinned: pl.DataFrame  # DUTY_TABLE
    close_to: pl.DataFrame  # DUTY_TABLE from the file that keep_close_to names, else empty
    close_to_stage: str | None  # the stage that keep_close_to names, which must be planned first
    draft: bool
    closed: tuple[Section, ...]
    gtfs: dict[str, pl.DataFrame]
    warnings: tuple[Problem, ...]  # of this stage's timetable; validation adds all others that concern the stage
    base_plan: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.PLAN))


def find_stage(scenario: ScenarioSpec, name: str, file: str = SCENARIO_FILE) -> Stage:
    stages = {stage.name: stage for stage in scenario.stages_by_date()}
    check_stage_name(name, stages, file)
    return stages[name]


def scenario_track(loaded: Loaded) -> network.Track:
    scenario = loaded.scenario
    normal = map(loaded.timetable, (scenario.timetable, *scenario.timetables.values()))
    own = (loaded.timetable(one) for stage in scenario.stages for one in (stage.timetable, *stage.timetables.values()))
    return network.derive_track(
        [*(one.calls for one in normal if one), *(on_rails(one.calls, loaded.rules) for one in own if one)]
    )


def on_rails(calls: pl.DataFrame, rules: Rules | None) -> pl.DataFrame:
    """A stage's timetable without what others run: a replacement bus shows no track, and needs none open."""
    return calls.filter(~pl.col("type").is_in(list(rules.ride_only)).fill_null(False)) if rules else calls


def road_types(loaded: Loaded) -> tuple[str, ...]:
    """The `ride_only` types that no closure stops. One that runs in normal times is a train, such as a one-man one."""
    scenario = loaded.scenario
    running = [
        one for stage in scenario.stages if stage.running for one in (stage.timetable, *stage.timetables.values())
    ]
    normal = filter(None, map(loaded.timetable, (scenario.timetable, *scenario.timetables.values(), *running)))
    trains = {COUPLED, *(name for one in normal for name in one.calls["type"].unique())} - {BUS}
    return tuple(name for name in (loaded.rules.ride_only if loaded.rules else ()) if name not in trains)


def stage_tables(
    loaded: Loaded,
    stage: Stage,
    track: network.Track | None = None,
    day_type: str | None = None,
    date: datetime.date | None = None,
) -> StageTables:
    """The tables of a plan that repeats on days of that type, or of the calendar's first.

    Their rows are those that hold on `date`, or else on the stage's own.
    """
    track = scenario_track(loaded) if track is None else track
    day_type = day_type or next(iter(loaded.scenario.day_types), None)
    loaded, stage = loaded.on(day_type).as_of(date or stage.date).under_rules_of(stage), stage.on(day_type)
    scenario = loaded.scenario
    imported = loaded.timetable(stage.timetable or scenario.timetable)
    if loaded.rules is None or loaded.stations is None or loaded.base_duties is None or imported is None:
        remedy = msg("scenario.no_timetable.remedy")
        missing = Problem.of(loaded.file, stage_place(stage.name), "scenario.no_timetable", remedy=remedy)
        raise InputRefused(loaded.problems or [missing])
    gtfs, unreadable = imported.gtfs, list(imported.unreadable)
    if stage.is_drafted:
        off_rails = road_types(loaded) if stage.timetable else ()
        imported = network.draft_stage(scenario, stage, track, imported.calls, loaded.file, off_rails)
        unreadable = in_draft(unreadable, imported.calls, stage.draft.without_types)
    jobs = table_or_empty(loaded.jobs.get(stage.jobs or scenario.jobs or ""), tables.JOBS)
    decisions = stage.model_dump(include=set(StageConditions.model_fields) - {"rules"})
    decisions |= {"depot_rules": loaded.depot_rules, "deadhead_weight": scenario.deadhead_weight}
    close_to_stage = scenario.close_to_stage(stage)
    base_plans, today = loaded.base_plan.plans, day_type or ""
    day_types = today, scenario.calendar.usually_next(today) if scenario.calendar else today
    return StageTables(
        StageConditions(rules=loaded.rules, depots=scenario.depots, **decisions),
        table_or_empty(imported.calls, tables.TIMETABLE),
        network.stage_track(scenario, stage, track),
        with_unreadable(jobs, unreadable, set(loaded.stations["station"]), loaded.rules.ride_only),
        table_or_empty(loaded.stations, tables.STATIONS).with_columns(
            pl.col("beds") & ~pl.col("station").is_in(list(stage.lost_beds))
        ),
        table_or_empty(loaded.base_duties, tables.BASE_DUTIES),
        _remaining(table_or_empty(loaded.transfers, tables.TRANSFERS), stage.lost_transfers),
        pinned=table_or_empty(loaded.plans.get(stage.pinned or ""), DUTY_TABLE),
        close_to=table_or_empty(loaded.plans.get(scenario.close_to_file(stage) or ""), DUTY_TABLE),
        close_to_stage=close_to_stage.name if close_to_stage else None,
        draft=stage.is_drafted,
        closed=tuple(network.closed_sections(scenario, stage, track)),
        gtfs=gtfs,
        warnings=tuple(imported.warnings),
        base_plan=table_or_empty(base_plans.get(base_plan_key(base_plans, *day_types)), tables.PLAN),
    )


def table_or_empty(rows: pl.DataFrame | None, schema: pa.Schema) -> pl.DataFrame:
    return tables.frame(schema) if rows is None else tables.conform(rows, schema)


def _remaining(transfers: pl.DataFrame, lost: tuple[Section, ...]) -> pl.DataFrame:
    gone = [set(pair) for pair in lost]
    return transfers.filter([set(pair) not in gone for pair in transfers.select("from", "to").iter_rows()] or True)
