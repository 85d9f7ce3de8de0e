"""The tables of the date on which a stage `starts` during the day."""

from dataclasses import replace

import polars as pl

from data_contracts import tables
from data_contracts.dates import parse_clock
from data_contracts.problems import Problem
from data_contracts.scenario import ScenarioSpec, Stage
from data_contracts.timetable_source import DraftOptions
from tasks.ingest import network
from tasks.ingest.loaded import Loaded
from tasks.ingest.network.draft import min_turnaround
from tasks.ingest.stage_tables import StageTables, on_rails, road_types, stage_tables


def first_day_tables(loaded: Loaded, stage: Stage, track: network.Track) -> StageTables:
    """The tables of the stage's first date. Their timetable is its `first_day`, or else a draft of that."""
    scenario = loaded.scenario
    assert scenario.calendar and stage.starts
    day_type = scenario.calendar.day_type(stage.date)
    on_first_day = stage.model_copy(update={"timetable": stage.first_day, "timetables": {}, "draft": DraftOptions()})
    own = stage_tables(loaded, on_first_day if stage.first_day else stage, track, day_type)
    before = stage_tables(loaded, _stage_before(scenario, stage), track, day_type, stage.date)
    early = pl.col("start") < parse_clock(stage.starts)
    jobs = pl.concat([before.jobs.filter(early), own.jobs.filter(~early)]).unique("job", maintain_order=True)
    if stage.first_day:
        return replace(own, jobs=jobs if stage.jobs != _stage_before(scenario, stage).jobs else own.jobs)
    turnaround = min_turnaround(scenario.on(day_type), stage.on(day_type))
    closed = track.closed(own.closed)
    calls, off_rails = (before.timetable, own.timetable), road_types(loaded)
    draft = network.draft_first_day(stage, *calls, track, closed, turnaround, loaded.file, off_rails)
    timetable = tables.conform(draft.calls, tables.TIMETABLE)
    return replace(own, timetable=timetable, jobs=jobs, draft=True, warnings=draft.warnings)


def first_day_errors(loaded: Loaded, stage: Stage, track: network.Track) -> list[Problem]:
    """The trains of the stage's `first_day` that enter closed track."""
    scenario, timetable = loaded.scenario, loaded.timetable(stage.first_day)
    if timetable is None or stage.first_day is None:
        return []
    closed = (network.closed_sections(scenario, one, track) for one in (_stage_before(scenario, stage), stage))
    calls = on_rails(timetable.calls, loaded.rules)
    return list(network.check_first_day(stage, calls, track, next(closed), next(closed), stage.first_day.file))


def _stage_before(scenario: ScenarioSpec, stage: Stage) -> Stage:
    return [other for other in scenario.stages_by_date() if other.date < stage.date][-1]
