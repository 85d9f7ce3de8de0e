"""The ingest step: a scenario with its rules and every table that it names."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import polars as pl

from data_contracts.dates import parse_clock
from data_contracts.messages import msg
from data_contracts.problems import InputRefused, Problem, named
from data_contracts.rules import Rules
from data_contracts.scenario import ScenarioSpec
from data_contracts.timetable_source import BUS, COUPLED, TimetableSource
from tasks.ingest import crew_tables
from tasks.ingest.base_plan import base_plan_files, with_base_plan
from tasks.ingest.day_timetables import by_day_type
from tasks.ingest.day_types import period_of, split_days, with_public_holidays, with_time_zone
from tasks.ingest.depot_ranges import with_whole_ranges
from tasks.ingest.depot_rules import read_depot_rules
from tasks.ingest.duty_table import read_duty_table
from tasks.ingest.gtfs import read_details
from tasks.ingest.imported import Imported
from tasks.ingest.loaded import Loaded, StageRules, timetable_sources
from tasks.ingest.model_file import read_model
from tasks.ingest.no_trains import has_no_trains, no_trains
from tasks.ingest.outside import outside_files, without_quotes
from tasks.ingest.people import read_people
from tasks.ingest.settings_file import book_places, read_settings
from tasks.ingest.sheet import is_book, sheet_in
from tasks.ingest.spelling import respell
from tasks.ingest.table import PartlyRead
from tasks.ingest.text import code_pages
from tasks.ingest.timetable import read_timetable

SCENARIO_FILE, SCENARIO_BOOK = "scenario.toml", "scenario.xlsx"
Locate = Callable[[str], Path]  # from a file's name in the scenario to where it lies


def scenario_file(path: Path) -> Path:
    """A scenario is named by its folder or by its file."""
    if path.is_dir():
        # Notepad adds .txt unasked, and Explorer hides it.
        names = (SCENARIO_FILE, f"{SCENARIO_FILE}.txt", SCENARIO_BOOK)
        found = (path / name for name in names if (path / name).exists())
        if file := next(found, None):
            return file
        remedy = msg("scenario.no_file.remedy")
        raise InputRefused.of(str(path), "", "scenario.no_file", remedy=remedy, scenario_file=SCENARIO_FILE)
    if not path.exists():
        raise InputRefused.of(str(path), "", "scenario.missing", scenario_file=SCENARIO_FILE)
    return path


def locate_in(folder: Path) -> Locate:
    """Names are relative to the folder, and may have been written on Windows."""
    return lambda name: folder / name.replace("\\", "/")


def locate_beside(file: Path) -> Locate:
    """Finds the files of the scenario in this file. If that is a workbook, a name may be one of its sheets."""
    return lambda name: file / name if sheet_in(name) and is_book(file) else locate_in(file.parent)(name)


def refused_settings(file: Path, problems: Iterable[Problem]) -> InputRefused:
    places = book_places(file)
    return InputRefused(places.all_located(problems) if places else problems)


def read_scenario(path: Path) -> ScenarioSpec:
    """The scenario file alone."""
    file = scenario_file(path)
    scenario, problems = read_model(read_settings(file), ScenarioSpec)
    if scenario is None or problems:
        raise refused_settings(file, problems)
    return scenario


def load_scenario(path: Path) -> Loaded:
    """Read a scenario from its folder. Raises only where too little of the scenario file is left to go on."""
    file = scenario_file(path)
    scenario, problems = read_model(read_settings(file), ScenarioSpec)
    if scenario is None:
        raise refused_settings(file, problems)
    loaded = load_inputs(scenario, locate_beside(file), file.name, file.parent)
    return replace(loaded, problems=(*problems, *loaded.problems))


def named_files(scenario: ScenarioSpec) -> list[str]:
    """Every file or GTFS folder that the scenario names, as written there."""
    small = (scenario.rules, scenario.stations, scenario.base_duties, scenario.transfers, scenario.gtfs_details)
    timetables = (file for source in timetable_sources(scenario) for file in source.files)
    own_rules = [*(depot.rules for depot in scenario.depots.values()), *(stage.rules for stage in scenario.stages)]
    dated = scenario.calendar.files if scenario.calendar else ()
    return _distinct([*small, *dated, *own_rules, *timetables, *_job_files(scenario), *_plan_files(scenario)])


def load_inputs(
    scenario: ScenarioSpec, locate: Locate, file: str = SCENARIO_FILE, folder: Path | None = None
) -> Loaded:
    """Read all that the scenario names, and note each problem instead of stopping at it. `folder` is the scenario's."""
    with code_pages(scenario.encoding) as pages:
        loaded = _read_inputs(scenario, locate, file)
    outside = outside_files(named_files(scenario), folder)
    return replace(loaded, problems=without_quotes(loaded.problems, outside), outside=outside, encodings=pages.guessed)


def _read_inputs(scenario: ScenarioSpec, locate: Locate, file: str) -> Loaded:
    reader = _Reader(locate, repeats_daily=scenario.calendar is None)
    scenario, reader.problems = with_public_holidays(with_time_zone(scenario), file)
    sources = timetable_sources(scenario)
    day_starts = max(parse_clock(source.day_starts) for source in sources or [TimetableSource(file=file)])
    rules = reader.rules(scenario.rules)
    if rules and any(source.replacement_buses for source in sources):
        rules = _riding(rules, BUS)
    reader.types = [name for depot in scenario.depots.values() for name in depot.train_types or ()]
    reader.types += (*rules.empty_stock, *rules.ride_only) if rules else ()
    depot_rules = reader.depot_rules(scenario, rules) if rules else {}
    stage_rules = {
        stage.name: StageRules(own, reader.depot_rules(scenario, own))
        for stage in scenario.stages
        if rules and stage.rules and (own := reader.rules(stage.rules, rules))
    }
    period = period_of(scenario)
    stations = reader.table(scenario.stations, lambda path: crew_tables.read_stations(path, period))
    if stations is not None:
        reader.stations = stations["station"].drop_nulls().to_list()
    read_duties = partial(crew_tables.read_base_duties, day_starts=day_starts, period=period)
    read_duties = partial(read_duties, with_plan=bool(scenario.base_plan))
    base_duties = reader.table(scenario.base_duties, read_duties) if scenario.base_duties else read_duties(None)
    if base_duties is not None:
        base_duties = respell(base_duties, reader.stations, "sign_on_at", "sign_off_at")
        base_duties = split_days(respell(base_duties, scenario.depots, "depot"), scenario.day_types)
    transfers = reader.table(scenario.transfers, lambda path: crew_tables.read_transfers(path, day_starts, period))
    jobs = reader.tables(_job_files(scenario), lambda path: crew_tables.read_jobs(path, day_starts))
    plans = reader.tables(_plan_files(scenario), read_duty_table)
    usual = {scenario.timetable, *(stage.timetable for stage in scenario.stages)}  # only a day type may have no trains
    imported = {source: read for source in sources if (read := reader.timetable(source, source not in usual))}
    if scenario.gtfs_details:
        details = reader.gtfs_details(scenario.gtfs_details)
        imported = {source: replace(read, gtfs=read.gtfs or details) for source, read in imported.items()}
    if rules and any(COUPLED in read.calls["type"] for read in imported.values()):
        rules = _riding(rules, COUPLED)
        stage_rules = {name: replace(own, rules=_riding(own.rules, COUPLED)) for name, own in stage_rules.items()}
    versions = by_day_type(scenario, imported, lambda source: reader.timetable(source, may_be_empty=True))
    calls = [read.calls.drop_nulls(["station", "arrival", "departure"]) for read in imported.values()]
    scenario, faults = with_whole_ranges(scenario, reader.stations, calls, file)
    reader.problems += faults if len(imported) == len(sources) else []
    loaded = Loaded(
        scenario,
        file,
        rules,
        stations,
        base_duties,
        transfers,
        jobs,
        plans,
        timetables=_by_json(imported),
        day_timetables={day_type: _by_json(own) for day_type, own in versions.items()},
        problems=tuple(reader.problems),
        depot_rules=depot_rules,
        stage_rules=stage_rules,
        places=book_places(locate(file), scenario, locate),
    )
    # The base plan may give the base duties their names and hours, by which the roster and the absences are read.
    loaded = with_base_plan(loaded)
    if scenario.calendar:
        people = read_people(scenario.calendar, period, loaded.base_duties, locate, file)
        loaded = replace(loaded, absences=people.absences, roster=people.roster, other_work=people.other_work)
        reader.problems += people.problems
    return replace(loaded, problems=tuple(dict.fromkeys(reader.problems)))


def _riding(rules: Rules, train_type: str) -> Rules:
    """The rules, with a type that Kouro itself gives to trains which need no crew."""
    return rules.model_copy(update={"ride_only": tuple(dict.fromkeys((*rules.ride_only, train_type)))})


def _by_json(timetables: dict[TimetableSource, Imported]) -> dict[str, Imported]:
    return {source.model_dump_json(): timetable for source, timetable in timetables.items()}


def _distinct(items: Iterable[str | None]) -> list[str]:
    return [item for item in dict.fromkeys(items) if item]


def _job_files(scenario: ScenarioSpec) -> list[str]:
    return _distinct([scenario.jobs, *(stage.jobs for stage in scenario.stages)])


def _plan_files(scenario: ScenarioSpec) -> list[str]:
    of_stages = (name for stage in scenario.stages for name in (stage.pinned, scenario.close_to_file(stage)))
    return _distinct([*base_plan_files(scenario).values(), *of_stages])


class _Reader:
    """Reads one file after another, and keeps their problems under the names that the scenario gives them."""

    def __init__(self, locate: Locate, repeats_daily: bool) -> None:
        self.locate, self.repeats_daily = locate, repeats_daily
        self.problems: list[Problem] = []
        self.stations: list[str] = []
        self.types: list[str] = []

    def rules(self, name: str, general: Rules | None = None) -> Rules | None:
        """With `general`, the file is a depot's or a stage's."""
        try:
            path = self.locate(name)
            rules, problems = read_depot_rules(path, general) if general else read_model(read_settings(path), Rules)
        except InputRefused as error:
            rules, problems = None, list(error.problems)
        self.problems += problems if sheet_in(name) else named(name, problems)
        return rules

    def depot_rules(self, scenario: ScenarioSpec, general: Rules) -> dict[str, Rules]:
        named = ((name, depot.rules) for name, depot in scenario.depots.items() if depot.rules)
        return {name: own for name, file in named if (own := self.rules(file, general))}

    def table(self, name: str | None, read: Callable[[Path], pl.DataFrame]) -> pl.DataFrame | None:
        if name is None:
            return None
        try:
            table = read(self.locate(name))
        except InputRefused as error:
            self.problems += named(name, error.problems)
            if not isinstance(error, PartlyRead):
                return None
            table = error.table
        return self._respelt(table)

    def tables(self, names: Iterable[str], read: Callable[[Path], pl.DataFrame]) -> dict[str, pl.DataFrame]:
        return {name: table for name in names if (table := self.table(name, read)) is not None}

    def timetable(self, source: TimetableSource, may_be_empty: bool) -> Imported | None:
        if self.repeats_daily:
            source = source.model_copy(update={"small_hours_last": True})
        try:
            imported = read_timetable(self.locate(source.file), source, [*map(self.locate, source.more_files)])
        except InputRefused as error:
            if may_be_empty and has_no_trains(error):
                return no_trains()
            self.problems += error.problems
            if not isinstance(error, PartlyRead):
                return None
            imported = Imported(error.table)
        return replace(imported, calls=self._respelt(imported.calls))

    def gtfs_details(self, name: str) -> dict[str, pl.DataFrame]:
        try:
            return read_details(self.locate(name), name)
        except InputRefused as error:
            self.problems += error.problems
            return {}

    def _respelt(self, table: pl.DataFrame) -> pl.DataFrame:
        table = respell(table, self.types, "type") if "type" in table.columns else table
        return respell(table, self.stations, *(name for name in ("station", "from", "to") if name in table.columns))
