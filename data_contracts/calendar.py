"""The `[calendar]` of a scenario: its dates, and the day type of each."""

import datetime
from collections.abc import Collection
from typing import Annotated

from pydantic import BeforeValidator, Field

from data_contracts.dates import Date
from data_contracts.messages import msg
from data_contracts.model import FileName, Model, Name

ONE_DAY = datetime.timedelta(days=1)
BEFORE = ">"  # in a base duty's `days`: "weekday>holiday" is a weekday before a holiday


def _seven(value: object) -> object:
    if isinstance(value, list | tuple) and len(value) != 7:
        raise ValueError(msg("dates.seven", n=len(value)))
    return value


class Calendar(Model):
    until: Date
    week: Annotated[tuple[Name, ...], BeforeValidator(_seven)]
    dates: dict[Date, Name] = Field(default_factory=dict)  # public holidays and other exceptions
    holidays: Name | None = None  # a country, as "JP" or "DE-BY"; ingest adds its public holidays to `dates`
    holiday_type: Name | None = None  # their day type, if it is not Sunday's
    absences: FileName | None = None
    absent: dict[Date, tuple[Name, ...]] = Field(default_factory=dict)  # more absences, as the run form gives them
    roster: FileName | None = None

    @property
    def day_types(self) -> tuple[str, ...]:
        """The first is that of each stage's own plan."""
        return tuple(dict.fromkeys((*self.week, *self.dates.values())))

    def day_type(self, date: datetime.date) -> str:
        return self.dates.get(date) or self.week[date.weekday()]


def is_valid_on(date: datetime.date, valid_from: datetime.date | None, valid_until: datetime.date | None) -> bool:
    """Whether a row with these dates holds on the date. Both are included, and None is no end."""
    return (valid_from or date) <= date <= (valid_until or date)


def starts_on(days: Collection[str] | None, today: str, tomorrow: str) -> bool:
    """Whether a base duty with these `days` starts on a day of one type, before a day of the other."""
    return not days or today in days or f"{today}{BEFORE}{tomorrow}" in days
