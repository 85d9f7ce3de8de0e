"""A scenario as the ingest step has read it, before validation."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import polars as pl

from data_contracts.problems import Problem
from data_contracts.rules import Rules
from data_contracts.scenario import ScenarioSpec, Stage
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.base_plan import BasePlan
from tasks.ingest.book.places import BookPlaces
from tasks.ingest.dated_rows import rows_on, stations_on
from tasks.ingest.day_types import starting
from tasks.ingest.imported import Imported


@dataclass(frozen=True)
class StageRules:
    """The whole rules of a stage that has a file of its own, and those of each depot that has one too."""

    rules: Rules
    depot_rules: dict[str, Rules]


@dataclass(frozen=True)
class Loaded:
    """All that could be read. Tables have a `row` column; one that could not be read is None, or left out."""

    scenario: ScenarioSpec
    file: str  # the scenario file's name
    rules: Rules | None
    stations: pl.DataFrame | None
    base_duties: pl.DataFrame | None
    transfers: pl.DataFrame | None
    jobs: dict[str, pl.DataFrame]  # by file
    plans: dict[str, pl.DataFrame]  # DUTY_TABLE by file: the base plan, pins, and plans to keep close to
    timetables: dict[str, Imported]  # by the JSON of their source
    problems: tuple[Problem, ...]  # validation refuses the input with these and its own
    depot_rules: dict[str, Rules] = field(default_factory=dict)  # whole, for each depot that has a file of its own
    absences: pl.DataFrame | None = None
    roster: pl.DataFrame | None = None
    places: BookPlaces | None = None  # of a scenario in a workbook
    stage_rules: dict[str, StageRules] = field(default_factory=dict)
    base_plan: BasePlan = field(default_factory=BasePlan)
    # Where trains have remarks on their running days: by day type, what replaces a timetable of `timetables`.
    day_timetables: dict[str, dict[str, Imported]] = field(default_factory=dict)
    other_work: pl.DataFrame | None = None  # the roster's entries of work that is no base duty
    encodings: dict[str, str] = field(default_factory=dict)  # by file, those that were guessed
    outside: tuple[str, ...] = ()  # the files that lie outside the scenario's folder

    def located(self, problems: Iterable[Problem]) -> tuple[Problem, ...]:
        """The problems as a planner looks for them: in a workbook, by sheet and cell."""
        return self.places.all_located(problems) if self.places else tuple(problems)

    def timetable(self, source: TimetableSource | None) -> Imported | None:
        return self.timetables.get(source.model_dump_json()) if source else None

    @property
    def normal(self) -> Imported | None:
        return self.timetable(self.scenario.timetable)

    def on(self, day_type: str | None = None) -> "Loaded":
        """The scenario as if every day were of that type, or of the first, with its timetables and base duties."""
        day_type = day_type or next(iter(self.scenario.day_types), None)
        duties = self.base_duties
        duties = starting(duties, day_type, day_type) if day_type and duties is not None else duties
        timetables = self.timetables | self.day_timetables.get(day_type or "", {})
        return replace(self, scenario=self.scenario.on(day_type), timetables=timetables, base_duties=duties)

    def as_of(self, date: datetime.date) -> "Loaded":
        """The scenario with only those rows of the stations, base duties and transfers that hold on the date."""
        return replace(
            self,
            stations=None if self.stations is None else stations_on(self.stations, date),
            base_duties=None if self.base_duties is None else rows_on(self.base_duties, date),
            transfers=None if self.transfers is None else rows_on(self.transfers, date),
        )

    def under_rules_of(self, stage: Stage) -> "Loaded":
        own = self.stage_rules.get(stage.name)
        return replace(self, rules=own.rules, depot_rules=own.depot_rules) if own else self

    def timetable_files(self) -> list[tuple[str, Imported]]:
        """Each timetable that was read, with its file's name. One with remarks comes once for each day type."""
        files = []
        for source in filter(self.timetable, timetable_sources(self.scenario)):
            key = source.model_dump_json()
            versions = [own[key] for own in self.day_timetables.values() if key in own]
            files += [(source.file, read) for read in versions or [self.timetables[key]]]
        return files

    def has_every_timetable(self) -> bool:
        return all(map(self.timetable, timetable_sources(self.scenario)))


def timetable_sources(scenario: ScenarioSpec) -> list[TimetableSource]:
    """Every timetable that the scenario or one of its stages names, once each."""
    parts: list[ScenarioSpec | Stage] = [scenario, *scenario.stages]
    sources = [source for part in parts for source in (part.timetable, *part.timetables.values())]
    sources += [stage.first_day for stage in scenario.stages]
    return [source for source in dict.fromkeys(sources) if source]
