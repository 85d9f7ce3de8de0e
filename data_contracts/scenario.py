"""The scenario file."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, PlainValidator, TypeAdapter, ValidationInfo, model_validator

from data_contracts.calendar import Calendar
from data_contracts.clock import format_clock
from data_contracts.dates import Date, parse_clock
from data_contracts.messages import Language
from data_contracts.model import Amount, Encoding, FileName, Model, Name, Whole
from data_contracts.timetable_source import DraftOptions, TimetableSource
from data_contracts.timetable_source import Section as Section


def _one_or_by_day_type(value: object) -> object:
    """One file, or a file for each day type. With a union, pydantic would report each fault twice."""
    return TypeAdapter(dict[Name, FileName] if isinstance(value, dict) else FileName | None).validate_python(value)


def _unless_in_base_plan(value: object, info: ValidationInfo) -> object:
    return value if value == "" and info.data.get("base_plan") else TypeAdapter(FileName).validate_python(value)


TimeOfDay = Annotated[str, BeforeValidator(lambda value: format_clock(parse_clock(str(value))))]
Objective = Literal["shortest", "balanced"]
PREVIOUS = "previous"


def _stretches(value: object) -> object:
    """One entry may stand alone, and a stretch may be written as a section is."""
    entries = [value] if isinstance(value, str) else value
    if not isinstance(entries, list):
        return value
    return [" – ".join(map(str, entry)) if isinstance(entry, list) else entry for entry in entries]


class Depot(Model):
    station: Name
    range: Annotated[tuple[Name, ...] | None, BeforeValidator(_stretches)] = None  # ingest spells "A – C" out
    train_types: tuple[Name, ...] | None = None
    also_at: tuple[Name, ...] = ()
    rules: FileName | None = None  # the keys that differ for this depot

    @property
    def homes(self) -> tuple[str, ...]:
        """The stations at which its duties may start or end."""
        return tuple(dict.fromkeys((self.station, *self.also_at)))


class Ban(Model):
    """A depot, or one duty, must not work these trains. It may still ride them."""

    trains: tuple[Name, ...]
    depot: Name | None = None
    duty: Name | None = None


class Stage(Model):
    name: Name
    date: Date
    running: bool = False  # of the first stage: its trains ran before its date too
    starts: TimeOfDay | None = None  # trains that leave earlier on its date are those of the stage before
    closes: tuple[Section, ...] = ()
    reopens: tuple[Section, ...] = ()
    closed: tuple[Section, ...] = ()  # in this stage alone
    first_day: TimetableSource | None = None  # with `starts`: the timetable of its date, the morning included
    timetable: TimetableSource | None = None
    timetables: dict[Name, TimetableSource] = Field(default_factory=dict)  # by day type, in place of `timetable`
    draft: DraftOptions = DraftOptions()
    jobs: FileName | None = None  # replaces the scenario's jobs for this stage
    rules: FileName | None = None  # the keys that differ in this stage
    max_work_days: dict[Name, Whole] = Field(default_factory=dict)
    objective: Objective = "shortest"
    extra_work_days_percent: Amount = 5  # what "balanced" may spend where there is no cap
    unavailable: tuple[Name, ...] = ()
    pinned: FileName | None = None
    bans: tuple[Ban, ...] = ()
    lost_beds: tuple[Name, ...] = ()
    lost_transfers: tuple[Section, ...] = ()
    keep_close_to: FileName | None = None  # "previous", an earlier stage's name, or a plan file
    amend: bool = False  # with no plan in force, it amends that of the stage which it keeps close to
    keep_weight: Amount = 0.02  # work days that one trip leaving its duty is worth
    change_weight: Amount = 0.5  # work days that one changed duty is worth, where the plan in force is amended

    @property
    def is_drafted(self) -> bool:
        return self.timetable is None or self.draft.own_timetable

    def on(self, day_type: str | None) -> "Stage":
        timetable = self.timetables.get(day_type or "", self.timetable)
        return self.model_copy(update={"timetable": timetable, "timetables": {}})


class ScenarioSpec(Model):
    name: Name
    language: Language = "en"
    encoding: Encoding | None = None  # of the files that are not Unicode
    steady: bool = False  # a run amends the plans in force
    timetable: TimetableSource | None = None
    timetables: dict[Name, TimetableSource] = Field(default_factory=dict)  # by day type, in place of `timetable`
    stations: FileName
    base_plan: Annotated[FileName | dict[Name, FileName] | None, PlainValidator(_one_or_by_day_type)] = None
    base_duties: Annotated[FileName, PlainValidator(_unless_in_base_plan)]  # empty if the base plan gives them all
    transfers: FileName | None = None
    jobs: FileName | None = None
    gtfs_details: FileName | None = None  # the feed that a CSV timetable came from, or its few tables that TODS needs
    rules: FileName
    deadhead_weight: Amount = 0.1
    depots: dict[Name, Depot] = Field(min_length=1)
    still_closed: tuple[Section, ...] = ()
    stages: tuple[Stage, ...] = Field(min_length=1)
    calendar: Calendar | None = None

    @model_validator(mode="before")
    @classmethod
    def _base_duties_of_base_plan(cls, values: object) -> object:
        return {"base_duties": ""} | values if isinstance(values, dict) and values.get("base_plan") else values

    @property
    def day_types(self) -> tuple[str, ...]:
        """The first is that of each stage's own plan. Without a calendar there are none."""
        return self.calendar.day_types if self.calendar else ()

    def on(self, day_type: str | None) -> "ScenarioSpec":
        """The scenario with that day type's timetable as its `timetable`, and likewise each stage."""
        stages = tuple(stage.on(day_type) for stage in self.stages)
        timetable = self.timetables.get(day_type or "", self.timetable)
        return self.model_copy(update={"timetable": timetable, "timetables": {}, "stages": stages})

    def stages_by_date(self) -> list[Stage]:
        return sorted(self.stages, key=lambda stage: stage.date)

    def close_to_stage(self, stage: Stage) -> Stage | None:
        """The stage that `keep_close_to` names, if it names one."""
        if stage.keep_close_to == PREVIOUS:
            return next((other for other in reversed(self.stages_by_date()) if other.date < stage.date), None)
        return next((other for other in self.stages if other.name == stage.keep_close_to), None)

    def close_to_file(self, stage: Stage) -> str | None:
        """The plan file that `keep_close_to` names, if any: known by its suffix, its folder or a sheet's brackets."""
        name = stage.keep_close_to
        return name if name and not self.close_to_stage(stage) and any(mark in name for mark in "./\\[") else None
