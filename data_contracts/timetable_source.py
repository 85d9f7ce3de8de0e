"""Where a timetable comes from: a file with its import options, or a draft cut from the normal one."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, NonNegativeInt, PositiveInt, field_validator, model_validator

from data_contracts.clock import DAY, format_clock
from data_contracts.dates import Date, parse_clock
from data_contracts.messages import msg
from data_contracts.model import Encoding, FileName, Model, Name, Positive

BUS = "bus"  # the type of a feed's replacement buses
COUPLED = "coupled"  # the type of a portion while it runs coupled to another train, whose crew works both


def _pair(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(msg("value.pair"))
    return value


Section = Annotated[tuple[Name, Name], BeforeValidator(_pair)]


def as_table(timetable: Any) -> Any:
    """A timetable as users may write it, with its first path under `file` and any others under `more_files`."""
    table = {"file": timetable} if isinstance(timetable, str | list) else timetable
    if isinstance(table, dict) and isinstance(files := table.get("file"), list) and files:
        return table | {"file": files[0]} | ({"more_files": files[1:]} if files[1:] else {})
    return table


class TimetableSource(Model):
    """Written as a path, as a list of paths, or as a table with the options of `kouro import`."""

    file: FileName
    more_files: tuple[FileName, ...] = ()  # read together with it, such as the other direction
    date: Date | None = None  # GTFS: the service day
    diagram: str | None = None  # OuDia: the diagram; Excel: the sheet
    routes: tuple[str, ...] = ()  # GTFS: ids or names
    agencies: tuple[str, ...] = ()  # GTFS: ids or names
    route_types: tuple[NonNegativeInt, ...] = ()  # GTFS: in place of all rail modes
    replacement_buses: bool = False  # GTFS: buses too, which crews may ride
    min_turnaround: NonNegativeInt = 3  # minutes, for the vehicles that are inferred
    day_starts: str = "03:00"
    small_hours_last: bool = False  # GTFS: every train before `day_starts` is one of its service day's last
    keep_apart: bool = False  # trains with the same times each need a crew
    encoding: Encoding | None = None  # in place of the scenario's
    leave_out: tuple[Name, ...] = ()  # trains that do not run
    without_remarks: tuple[Name, ...] = ()  # trains with one of these remarks do not run

    @model_validator(mode="before")
    @classmethod
    def _path_alone(cls, value: Any) -> Any:
        table = as_table(value)
        return {"small_hours_last": "day_starts" in table} | table if isinstance(table, dict) else table

    @property
    def files(self) -> tuple[str, ...]:
        return self.file, *self.more_files

    @field_validator("day_starts", mode="before")
    @classmethod
    def _time_of_day(cls, value: Any) -> str:
        seconds = parse_clock(str(value))
        if seconds >= DAY:
            raise ValueError(msg("value.before_midnight"))
        return format_clock(seconds)


class SlowOrder(Model):
    """Each train needs so many minutes longer over the section."""

    section: Section
    minutes: Annotated[Positive, Field(le=600)]


class DraftOptions(Model):
    """How a stage without a timetable is drafted."""

    turn_back: tuple[str, ...] = ()  # where trains that a closure cuts may turn; by default, at the closure
    keep_one_in: PositiveInt = 1  # of the trains between the same two ends
    without_types: tuple[str, ...] = ()  # train types that do not run
    min_turnaround: NonNegativeInt | None = None  # minutes; by default the normal timetable's option
    slow: tuple[SlowOrder, ...] = ()
    own_timetable: bool = False  # draft from the stage's own timetable, in place of the normal one
