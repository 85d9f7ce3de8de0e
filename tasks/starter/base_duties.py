"""Base duties for a scenario that has none, or for a drill."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.clock import HOUR
from data_contracts.failures import IllegalPlan
from data_contracts.messages import msg
from data_contracts.problems import InputRefused, Problem
from data_contracts.scenario import ScenarioSpec, Stage
from data_contracts.settings import Settings
from data_contracts.stage_input import StageInput
from solver.base_duties import BaseDuties, build_base_duties
from tasks.ingest.book.places import sheet_place
from tasks.ingest.csv_file import clock_columns, write_csv
from tasks.ingest.day_types import with_public_holidays
from tasks.ingest.model_file import read_model
from tasks.ingest.no_trains import has_no_trains
from tasks.ingest.scenario import load_inputs, locate_beside, named_files, refused_settings, scenario_file
from tasks.ingest.settings_file import read_settings
from tasks.ingest.sheet import is_book, sheet_in, sheet_name
from tasks.ingest.stage_tables import find_stage
from tasks.split.stage_input import split_stage
from tasks.store.files import flush
from tasks.store.moves import move
from tasks.store.out import default_out
from tasks.validate import validate
from tasks.verify import verify

USUAL_NAME = "base_duties.csv"
_UNBUILT = "(base duties to be built)"
_TEXT_SUFFIXES = (".csv", ".txt")


@dataclass(frozen=True)
class Source:
    """A scenario whose base duties may be missing."""

    scenario: ScenarioSpec
    file: Path
    named: bool  # whether it has the key base_duties

    @property
    def own_file(self) -> Path:
        return locate_beside(self.file)(self.scenario.base_duties)

    @property
    def sheet(self) -> str | None:
        """Where its base duties stand, if that is in its workbook."""
        name = sheet_in(self.scenario.base_duties)
        return name and sheet_place(name)

    def is_own(self, path: Path) -> bool:
        return _same(path, self.own_file)

    def reads(self, path: Path) -> bool:
        """Whether the scenario reads anything but base duties from this file."""
        others = named_files(self.scenario.model_copy(update={"base_duties": _UNBUILT}))
        files = [self.file, *map(locate_beside(self.file), others)]
        return any(_same(path, file) or _same(path.parent, file) for file in files)

    def day_types(self, stage_name: str | None) -> list[str | None]:
        """Those that need duties of their own: all, or where all run the same trains, the first."""
        scenario = with_public_holidays(self.scenario, self.file.name)[0]
        stage = find_stage(scenario, stage_name, self.file.name) if stage_name else None
        trains = {(stage and stage.on(one).timetable) or scenario.on(one).timetable for one in scenario.day_types}
        return [*scenario.day_types] if len(trains) > 1 else [next(iter(scenario.day_types), None)]

    def stages_naming_duties(self) -> list[str]:
        return [
            stage.name
            for stage in self.scenario.stages
            if stage.unavailable
            or stage.pinned
            or self.scenario.close_to_file(stage)
            or any(ban.duty for ban in stage.bans)
        ]


class NormalStage(NamedTuple):
    stage: StageInput
    warnings: tuple[Problem, ...]


def read_source(path: Path) -> Source:
    file = scenario_file(path)
    toml, usual = read_settings(file), sheet_name("base_duties") if is_book(file) else USUAL_NAME
    scenario, problems = read_model(replace(toml, values={"base_duties": usual} | toml.values), ScenarioSpec)
    if scenario is None or problems:
        raise refused_settings(file, problems)
    return Source(scenario, file, "base_duties" in toml.values)


def choose_target(source: Source, out: Path | None, replacing: bool) -> Path:
    """Announced duties are replaced only on request."""
    own = source.own_file
    if out and replacing:
        raise InputRefused.of("--out", "", "base.both")
    if replacing and source.sheet:
        raise InputRefused.of("--replace", "", "base.in_workbook", sheet=source.sheet)
    if not (out or replacing or (_holds_no_duties(own) and own.suffix.lower() in _TEXT_SUFFIXES)):
        out = default_out(source.scenario.name) / USUAL_NAME
    target, option = out or own, "--out" if out else "base_duties"
    if target.is_dir():
        raise InputRefused.of(option, "", "base.folder", str(target), file=target / USUAL_NAME)
    if target.suffix.lower() not in _TEXT_SUFFIXES:
        raise InputRefused.of(option, "", "base.not_csv", str(target))
    if source.reads(target):
        raise InputRefused.of(option, "", "base.overwrites", str(target))
    return target


def prepare(source: Source, stage_name: str | None, day_type: str | None) -> NormalStage | None:
    """The normal timetable with all track open, or a stage's own, validated with no regard to the base duties.

    None for a day type with no trains.
    """
    scenario, file = source.scenario, source.file.name
    scenario = scenario.on(day_type).model_copy(update={"calendar": None})
    if stage_name is not None:
        name = find_stage(scenario, stage_name, file).name
        changes: dict[str, object] = {"stages": tuple(map(_without_crews, scenario.stages))}
    elif scenario.timetable is not None:
        name = msg("base.normal")
        normal = Stage(name=name, date=scenario.stages[0].date, timetable=scenario.timetable)
        changes = {"stages": (normal,), "still_closed": ()}
    else:
        stages = [stage.name for stage in scenario.stages_by_date()]
        raise refused_settings(source.file, [Problem.of(file, "timetable", "base.no_timetable", stages=stages)])
    scenario = scenario.model_copy(update=changes | {"base_duties": _UNBUILT, "base_plan": None})
    loaded = load_inputs(scenario, locate_beside(source.file), file, source.file.parent)
    stand_ins = [(f"stand-in {n}", depot, "day", 9 * HOUR, 17 * HOUR) for n, depot in enumerate(scenario.depots)]
    loaded = replace(
        loaded,
        base_duties=tables.frame(tables.DATED_BASE_DUTIES, stand_ins).with_columns(row=pl.int_range(pl.len()) + 2),
        problems=tuple(problem for problem in loaded.problems if problem.file != _UNBUILT),
    )
    if len(source.day_types(stage_name)) > 1 and loaded.problems and has_no_trains(InputRefused(loaded.problems)):
        return None
    validation = validate(loaded, [name])
    warnings = tuple(one for one in validation.warnings if one.code != "sense.no_roster")  # the calendar is set aside
    return NormalStage(split_stage(validation.stages[name]), warnings)


def build(
    stage: StageInput, settings: Settings, slack: int, spare_percent: float, heartbeat: Callable[[], None]
) -> BaseDuties:
    """Base duties, under which the verifier has accepted the plan that they come from."""
    built = build_base_duties(stage, settings, slack=slack, spare_percent=spare_percent, heartbeat=heartbeat)
    verdict = verify(replace(stage, base_duties=built.table), built.plan)
    if not verdict.legal:
        raise IllegalPlan(verdict.messages)
    return built


def write_base_duties(table: pl.DataFrame, target: Path, source: Source) -> Path | None:
    """Returns where the scenario's earlier duties were kept, if these replace any."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft, kept = target.with_name(f".{target.name}.new"), None
    try:
        write_csv(clock_columns(tables.without_unused(table), "sign_on", "sign_off"), draft)
        flush(draft)
        if source.is_own(target) and not _holds_no_duties(target):
            names = (target.with_name(f"{target.stem}.old-{number}{target.suffix}") for number in count(1))
            kept = next(name for name in names if not name.exists())
            kept.write_bytes(target.read_bytes())
        move(draft, target)
    finally:
        draft.unlink(missing_ok=True)
    return kept


def _without_crews(stage: Stage) -> Stage:
    bans = tuple(ban for ban in stage.bans if ban.duty is None)
    return stage.model_copy(
        update={"max_work_days": {}, "unavailable": (), "pinned": None, "keep_close_to": None, "bans": bans}
    )


def _holds_no_duties(path: Path) -> bool:
    """Missing, or with no more than a header."""
    if not path.is_file():
        return not path.exists()
    lines = path.read_bytes().strip().splitlines()
    return len(lines) <= 1 and not any(byte in b"0123456789" for line in lines for byte in line)


def _same(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()
