"""The day types of an export, the trains of each, and the dates on which each runs."""

import datetime
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from data_contracts.calendar import ONE_DAY, WEEK
from data_contracts.messages import msg
from data_contracts.problems import Problem
from tasks.ingest.imported import Imported, counted

PLANNED_DAYS = 28
SATURDAY, SUNDAY = 5, 6
NO_TRAINS = "no-trains"  # the day type of a date on which none runs
T = TypeVar("T", bound=Hashable)


@dataclass(frozen=True)
class Week:
    start: datetime.date  # the first date to plan
    timetables: dict[str, Imported]  # by day type, but for NO_TRAINS; the first is the one that was asked for
    types: tuple[str, ...]  # Monday first
    dates: dict[datetime.date, str] = field(default_factory=dict)  # the exceptions
    holidays: str | None = None  # as the calendar's keys
    holiday_type: str | None = None
    time_zone: str | None = None
    feed_until: datetime.date | None = None  # up to this date, the calendar is the feed's own
    warnings: tuple[Problem, ...] = ()

    @property
    def main(self) -> Imported:
        return next(iter(self.timetables.values()))

    @property
    def until(self) -> datetime.date:
        return self.start + (PLANNED_DAYS - 1) * ONE_DAY

    @property
    def day_types(self) -> list[str]:
        """The day types of `timetables`, and NO_TRAINS if some date has none."""
        used = (*self.types, *self.dates.values(), self.holiday_type)
        return [*self.timetables, *[NO_TRAINS] * (NO_TRAINS in used)]

    def summary(self) -> list[str]:
        """What was read: in full for the types of the week, and in one line for each other."""
        if len(self.timetables) == 1:
            return self.main.summary()
        lines: list[str] = []
        for name, read in self.timetables.items():
            if name in self.types or read is self.main:
                lines += [msg("init.day_type", name=name), *read.summary()]
            else:
                lines.append(msg("init.special_type", name=name, trains=counted(read.trains, "train")))
        return lines


def name_day_types(days: Sequence[T]) -> dict[T, str]:
    """A name for each distinct value among seven, Monday first. An empty value stands for a day with no trains."""

    def name(own: list[int]) -> str:
        if len(own) == len(WEEK):
            return "daily"
        if sum(day < SATURDAY for day in own) > 2:
            return "weekday"
        return "holiday" if own == [SATURDAY, SUNDAY] else WEEK[own[0]]

    return {one: name([day for day, other in enumerate(days) if other == one]) if one else NO_TRAINS for one in days}
