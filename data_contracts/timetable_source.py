"""Where a timetable comes from: a file with its import options, or a draft cut from the normal one."""

import datetime
from typing import Any

from pydantic import NonNegativeInt, model_validator

from data_contracts.model import Model


class TimetableSource(Model):
    """Written as a path alone, or as a table with the options of `kouro import`."""

    file: str
    date: datetime.date | None = None
    diagram: str | None = None
    routes: tuple[str, ...] = ()
    agencies: tuple[str, ...] = ()
    min_turnaround: NonNegativeInt = 3
    day_starts: str = "03:00"

    @model_validator(mode="before")
    @classmethod
    def _path_alone(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value


class DraftOptions(Model):
    """How a stage without a timetable is drafted."""

    turn_back: tuple[str, ...] = ()
