"""Who really works each trip of a date.

A date's first trains are worked by last night's overnight crews, whose duties are in the plan of the day before.
A train at 29:15 may be worked by a duty of the day after. So the plans around the date are read together.
"""

import datetime
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from data_contracts.dated import DayKind
from tasks.report.dated.days import CalendarView
from tasks.report.plan import TripView, read_trips

_EARLIEST = -2  # a duty that started so many days earlier may still work one of the date's trips


class DatedDuty(NamedTuple):
    days_later: int  # -1 for a duty that started the day before
    name: str


@dataclass
class Working:
    """Trips are those of the date's own timetable, by number."""

    works: dict[int, list[DatedDuty]] = field(default_factory=lambda: defaultdict(list))
    rides: dict[int, list[DatedDuty]] = field(default_factory=lambda: defaultdict(list))
    transfers: list[tuple[DatedDuty, str, int, str, int]] = field(default_factory=list)


class WhoWorks:
    def __init__(self, view: CalendarView) -> None:
        self._view = view
        self.trips, self._working = cache(self._trips), cache(self._read)

    def on(self, date: datetime.date) -> Working:
        """Dates that have the same trains and the same plans around them get the same object."""
        view, around = self._view, []
        for days_later in range(_EARLIEST, view.record.data.days_spanned + 1):
            if day := view.dates.get(date + datetime.timedelta(days_later)):
                midnights = (view.calendar.midnight(day.date + datetime.timedelta(days)) for days in (0, 1))
                around.append((days_later, day.plan, *(one - view.calendar.midnight(date) for one in midnights)))
        return self._working(view.record.data.kind(date), tuple(around))

    def _trips(self, kind: DayKind) -> list[TripView]:
        service = self._view.record.data.service(kind)
        return read_trips(service) if service else []

    def _read(self, kind: DayKind, around: tuple[tuple[int, str, int, int], ...]) -> Working:
        numbers = {
            (one.vehicle, one.origin, one.start, one.destination, one.end): one.number for one in self.trips(kind)
        }
        found = Working()
        for days_later, plan, *midnights in around:
            rows = self._view.record.plan.plans[plan].solution.duties
            for name, activity, day, vehicle, origin, start, destination, end in rows.iter_rows():
                duty, shift = DatedDuty(days_later, name), midnights[day - 1]
                if activity == "transfer":
                    if shift == 0:
                        found.transfers.append((duty, origin, start, destination, end))
                elif (trip := numbers.get((vehicle, origin, start + shift, destination, end + shift))) is not None:
                    (found.works if activity == "work" else found.rides)[trip].append(duty)
        return found
