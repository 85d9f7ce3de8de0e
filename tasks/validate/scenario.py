"""The validate step: run every check that what was read allows, and refuse with all problems at once."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from data_contracts import suites
from data_contracts.problems import InputRefused, Problem
from data_contracts.scenario import Stage
from data_contracts.stage_input import StageInput
from tasks.ingest import network
from tasks.ingest.calendar_tables import CalendarTables, calendar_tables
from tasks.ingest.dated_rows import has_dates
from tasks.ingest.first_day_tables import first_day_errors, first_day_tables
from tasks.ingest.loaded import Loaded
from tasks.ingest.outside import without_quotes
from tasks.ingest.stage_tables import StageTables, find_stage, on_rails, scenario_track, stage_tables
from tasks.ingest.text import by_encoding
from tasks.split.stage_input import split_stage
from tasks.validate import sense
from tasks.validate.calendar import calendar_errors, calendar_warnings
from tasks.validate.dated_rows import dated_row_errors, dated_row_warnings
from tasks.validate.expectations import SuiteResult, run_suite
from tasks.validate.names import Names
from tasks.validate.rules import rule_errors, rule_warnings
from tasks.validate.stage import stage_errors, stage_warnings
from tasks.validate.timetable import run_timetable_suite

_MOST_OF_A_KIND = 50  # a wrong column would otherwise bury every other problem


@dataclass(frozen=True)
class Validation:
    warnings: tuple[Problem, ...]
    expectations: pl.DataFrame  # EXPECTATIONS
    stages: dict[str, StageTables]  # by date; with a calendar, those of its first day type
    days: dict[str, dict[str, StageTables]] = field(default_factory=dict)  # with a calendar: by stage and day type
    calendar: CalendarTables | None = None


def validate(loaded: Loaded, stages: Collection[str] | None = None) -> Validation:
    """Check the scenario, and prepare these stages, or all. Raises InputRefused."""
    try:
        return _validate(loaded, stages)
    except InputRefused as refused:
        raise InputRefused(loaded.located(without_quotes(refused.problems, loaded.outside))) from None


def _validate(loaded: Loaded, stages: Collection[str] | None) -> Validation:
    scenario, names = loaded.scenario, Names(loaded)
    wanted = {find_stage(scenario, name, loaded.file).name for name in stages or ()}
    outcomes = list(_run_suites(loaded))
    unreadable = {(problem.file, problem.place) for problem in loaded.problems}  # their cells are null, not empty
    errors = list(loaded.problems)
    errors += [one for outcome in outcomes for one in outcome.problems if (one.file, one.place) not in unreadable]
    errors += [*names.errors(), *sense.stage_errors(scenario, loaded.file), *calendar_errors(loaded)]
    errors += [*rule_errors(loaded), *dated_row_errors(loaded)]
    if not _track_is_known(loaded, errors):
        raise InputRefused(_arranged(errors))

    track = scenario_track(loaded)
    first_type, *other_types = scenario.day_types or (None,)
    for day_type in first_type, *other_types:
        errors += _closure_errors(loaded.on(day_type), track)
    errors = errors or [error for stage in scenario.stages for error in first_day_errors(loaded, stage, track)]
    if errors:
        raise InputRefused(_arranged(errors))

    general = [*names.warnings(), *sense.stage_warnings(scenario, loaded.file), *calendar_warnings(loaded)]
    general += [*rule_warnings(loaded), *dated_row_warnings(loaded), *loaded.base_plan.warnings]
    if loaded.encodings:
        general.append(Problem.of(loaded.file, "", "file.guessed", files=by_encoding(loaded.encodings)))
    if loaded.base_duties is not None and loaded.rules:
        general += sense.base_duty_warnings(loaded.base_duties, loaded.rules, scenario.base_duties)
    prepared, days = {}, {}
    for stage in scenario.stages_by_date():
        if stage.name in wanted or not wanted:
            prepared[stage.name], data = _prepare(loaded, stage, first_type, track, general)
            # Pins belong to the stage's own plan; another day type takes those that it allows.
            errors += stage_errors(loaded, stage, data)
            if stage.starts:
                own = (*prepared[stage.name].warnings, *loaded.located(first_day_tables(loaded, stage, track).warnings))
                prepared[stage.name] = replace(prepared[stage.name], warnings=tuple(dict.fromkeys(own)))
            if first_type:
                others = {name: _prepare(loaded, stage, name, track, general)[0] for name in other_types if name}
                days[stage.name] = {first_type: prepared[stage.name]} | others
    if errors:
        raise InputRefused(_arranged(errors))
    every = [*prepared.values(), *(tables for by_type in days.values() for tables in by_type.values())]
    warnings = dict.fromkeys(warning for tables in every for warning in tables.warnings)
    expectations = pl.concat(outcome.results for outcome in outcomes)
    return Validation(tuple(warnings), expectations, prepared, days, calendar_tables(loaded) if first_type else None)


def _run_suites(loaded: Loaded) -> Iterator[SuiteResult]:
    scenario = loaded.scenario
    if loaded.stations is not None:
        suite = suites.DATED_STATIONS if has_dates(loaded.stations) else suites.STATIONS
        yield run_suite(suite, loaded.stations, scenario.stations)
    if loaded.base_duties is not None:
        duties = loaded.base_duties.with_columns(day_sign_on=pl.when(pl.col("kind") == "day").then("sign_on"))
        suite = suites.DATED_BASE_DUTIES if scenario.calendar else suites.BASE_DUTIES
        yield run_suite(suite, duties.drop("days"), scenario.base_duties)
    if scenario.calendar and scenario.calendar.roster and loaded.roster is not None:
        yield run_suite(suites.ROSTER, loaded.roster, scenario.calendar.roster)
    if loaded.transfers is not None and scenario.transfers:
        transfers = loaded.transfers.with_columns(stations=(pl.col("from") != pl.col("to")).cast(pl.Int32) + 1)
        yield run_suite(suites.TRANSFERS, transfers, scenario.transfers)
    for file, jobs in loaded.jobs.items():
        yield run_suite(suites.JOBS, jobs, file)
    for file, timetable in loaded.timetable_files():
        yield run_timetable_suite(timetable.calls, file)


def _track_is_known(loaded: Loaded, errors: Sequence[Problem]) -> bool:
    """The track is derived from the trains, and its sections are named in the scenario file."""
    timetables = loaded.timetable_files()
    sources = {loaded.file, *(file for file, _ in timetables)}
    sources |= {file for _, one in timetables if "file" in one.calls for file in one.calls["file"].unique()}
    return loaded.has_every_timetable() and not any(error.file in sources for error in errors)


def _closure_errors(loaded: Loaded, track: network.Track) -> list[Problem]:
    timetables = {stage.name: loaded.timetable(stage.timetable) for stage in loaded.scenario.stages}
    own = {name: on_rails(timetable.calls, loaded.rules) for name, timetable in timetables.items() if timetable}
    return network.check_closures(loaded.scenario, track, own, loaded.file)


def _prepare(
    loaded: Loaded, stage: Stage, day_type: str | None, track: network.Track, general: Sequence[Problem]
) -> tuple[StageTables, StageInput]:
    tables = stage_tables(loaded, stage, track, day_type)
    loaded, stage = loaded.on(day_type), stage.on(day_type)
    data = split_stage(tables)
    freest = max((data.terms.rules, *data.terms.depot_rules.values()), key=lambda rules: rules.transfers_anywhere)
    unreached = network.check_reach(loaded.scenario, stage, tables.timetable, tables.transfers, freest, loaded.file)
    warnings = [*general, *tables.warnings, *unreached, *stage_warnings(loaded, stage, data)]
    return replace(tables, warnings=loaded.located(dict.fromkeys(warnings))), data


def _arranged(problems: Iterable[Problem]) -> list[Problem]:
    """File by file and row by row, as a planner mends them."""
    distinct = list(dict.fromkeys(problems))
    files = list(dict.fromkeys(problem.file for problem in distinct))
    distinct.sort(key=lambda problem: (files.index(problem.file), _line(problem)))
    shown, seen = [], Counter[tuple[str, str]]()
    for problem in distinct:
        seen[problem.file, problem.remedy] += 1
        if seen[problem.file, problem.remedy] <= _MOST_OF_A_KIND:
            shown.append(problem)
    more = {kind: count - _MOST_OF_A_KIND for kind, count in seen.items() if count > _MOST_OF_A_KIND}
    return shown + [
        Problem.of(file, "", "validate.more", remedy=remedy, count=count) for (file, remedy), count in more.items()
    ]


def _line(problem: Problem) -> float:
    match = re.match(r"(?:row|line) (\d+)", problem.place)
    return int(match[1]) if match else float("inf")
