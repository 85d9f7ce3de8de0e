"""The `[calendar]` of a scenario: its dates, and the day type of each."""

import datetime
from collections import Counter
from collections.abc import Collection, Iterable
from functools import cache
from itertools import groupby
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field

from data_contracts.clock import DAY, HOUR
from data_contracts.dates import Date
from data_contracts.messages import msg
from data_contracts.model import FileName, Model, Name, Whole
from data_contracts.names import did_you_mean, fold

ONE_DAY = datetime.timedelta(days=1)
WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
BEFORE = ">"  # in a base duty's `days`: "weekday>holiday" is a weekday before a holiday


def _seven(value: object) -> object:
    if isinstance(value, list | tuple) and len(value) != 7:
        raise ValueError(msg("dates.seven", n=len(value)))
    return value


@cache
def _zone_name(typed: str) -> str:
    names = {name.casefold(): name for name in available_timezones() - {"localtime", "Factory"}}
    if name := names.get(fold(typed).replace(" ", "_").casefold()):
        return name
    raise ValueError(msg("timeline.no_zone", hint=did_you_mean(typed, names.values())))


class Calendar(Model):
    until: Date
    week: Annotated[tuple[Name, ...], BeforeValidator(_seven)]
    dates: dict[Date, Name] = Field(default_factory=dict)  # public holidays and other exceptions
    holidays: Name | None = None  # a country, as "JP" or "DE-BY"; ingest adds its public holidays to `dates`
    holiday_type: Name | None = None  # their day type, if it is not Sunday's
    absences: FileName | None = None
    absent: dict[Date, tuple[Name, ...]] = Field(default_factory=dict)  # more absences, as the run form gives them
    roster: FileName | None = None  # with `cycles`, the dated exceptions
    cycles: FileName | None = None
    positions: FileName | None = None  # each person's, in a cycle
    days_off: tuple[Name, ...] = ()  # the roster's own marks
    other_work: tuple[Name, ...] = ()
    notice: Whole = 10  # minutes to decide, issue and reach a crew
    time_zone: Annotated[Name, AfterValidator(_zone_name)] | None = None  # where None, ingest fills in the machine's

    @property
    def day_types(self) -> tuple[str, ...]:
        """The first is that of each stage's own plan."""
        return tuple(dict.fromkeys((*self.week, *self.dates.values())))

    @property
    def files(self) -> tuple[str | None, ...]:
        return self.absences, self.roster, self.cycles, self.positions

    def day_type(self, date: datetime.date) -> str:
        return self.dates.get(date) or self.week[date.weekday()]

    def usually_next(self, day_type: str) -> str:
        """The day type that follows this one: itself, but a Saturday's overnight duties are written for a Sunday."""
        week = self.week
        following = Counter(after for one, after in zip(week, (*week[1:], week[0]), strict=True) if one == day_type)
        if day_type == week[0] or day_type in following:
            return day_type
        return max(following, key=following.__getitem__, default=week[0])

    @property
    def zone(self) -> ZoneInfo:
        """A calendar that was stored without a zone has days of 24 hours."""
        return ZoneInfo(self.time_zone or "UTC")

    def midnight(self, date: datetime.date) -> int:
        """When the date's service day starts, in Unix seconds: at noon less twelve hours, as in GTFS."""
        return _midnight(date, self.zone)

    def moment(self, date: datetime.date, seconds: int) -> datetime.datetime:
        """A time of the date's service day, such as 29:15, as the zone's clocks show it."""
        return moment_of(date, seconds, self.zone)

    def clock_change(self, date: datetime.date) -> int:
        """The seconds by which the date's service day is longer than 24 hours: -3600 before summer time starts."""
        return self.midnight(date + ONE_DAY) - self.midnight(date) - DAY


def _midnight(date: datetime.date, zone: ZoneInfo) -> int:
    return int(datetime.datetime.combine(date, datetime.time(12), zone).timestamp()) - 12 * HOUR


def moment_of(date: datetime.date, seconds: int, zone: ZoneInfo) -> datetime.datetime:
    return datetime.datetime.fromtimestamp(_midnight(date, zone) + seconds, zone)


def unbroken_runs(dates: Iterable[datetime.date]) -> list[list[datetime.date]]:
    """The dates in order, split wherever one is missing: 1, 2, 3 and 7 July are two runs."""
    runs = groupby(enumerate(sorted(dates)), key=lambda numbered: numbered[1].toordinal() - numbered[0])
    return [[date for _, date in run] for _, run in runs]


def is_valid_on(date: datetime.date, valid_from: datetime.date | None, valid_until: datetime.date | None) -> bool:
    """Whether a row with these dates holds on the date. Both are included, and None is no end."""
    return (valid_from or date) <= date <= (valid_until or date)


def base_plan_key(keys: Collection[str], today: str, tomorrow: str) -> str:
    """Which of the base plan's tables holds on a day of one type, before a day of the other."""
    pair = f"{today}{BEFORE}{tomorrow}"
    return pair if pair in keys else today


def starts_on(days: Collection[str] | None, today: str, tomorrow: str) -> bool:
    """Whether a base duty with these `days` starts on a day of one type, before a day of the other."""
    return not days or today in days or f"{today}{BEFORE}{tomorrow}" in days
