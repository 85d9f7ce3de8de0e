"""What each date is: what runs on it and the next, and which crews are at hand."""

import datetime
from collections import defaultdict
from typing import NamedTuple

import polars as pl

from data_contracts.calendar import ONE_DAY
from data_contracts.dated import CalendarInput, DayKind
from tasks.calendar.periods import CrewPeriod, tight_periods
from tasks.calendar.rest import Rest, Turn, tight_rests, usual_limits


class DayPair(NamedTuple):
    """The two days of a date's duties."""

    today: DayKind
    tomorrow: DayKind
    eve: bool = False

    @property
    def day_types(self) -> tuple[str, str]:
        return self.today.day_type, self.tomorrow.day_type


class Dates:
    def __init__(self, data: CalendarInput) -> None:
        self.data, calendar = data, data.calendar
        first = min(data.starts.values()) - ONE_DAY
        self.planned = [first + days * ONE_DAY for days in range((calendar.until - first).days + 1)]
        self.morning_after = calendar.until + ONE_DAY
        self.kind, self.service = data.kind, data.service
        days = {date: (data.kind(date), data.kind(date + ONE_DAY)) for date in self.planned}
        self.pairs = {date: DayPair(*kinds, data.is_eve(*kinds)) for date, kinds in days.items()}
        absent = {Turn(*row) for row in data.absences.select("date", "duty").iter_rows()}
        self.away = self._away(absent)
        # Whoever is absent, so that one more absence touches no other date.
        self.usual_limits = usual_limits(calendar, tight_rests(data))
        self.rests: dict[datetime.date, list[Rest]] = defaultdict(list)
        for rest in tight_rests(data, absent):
            for date in {rest.before.date, rest.after.date}:
                self.rests[date].append(rest)
        self.all_periods = list(tight_periods(data, absent))
        self.periods: dict[datetime.date, list[CrewPeriod]] = defaultdict(list)
        for period in self.all_periods:
            for date in {turn.date for turn in period.turns}:
                self.periods[date].append(period)

    def base_duties(self, pair: DayPair) -> pl.DataFrame:
        return self.data.base_duties_of(pair.today, pair.tomorrow.day_type)

    def _away(self, absent: set[Turn]) -> dict[datetime.date, frozenset[str]]:
        """The base duties that have no crew: by an absence, or because the roster names none."""
        staffed = defaultdict(set)
        for date, duty in self.data.roster.select("date", "duty").iter_rows():
            staffed[date].add(duty)
        return {
            date: frozenset(
                duty
                for duty in self.base_duties(pair)["duty"]
                if (date, duty) in absent or (date in staffed and duty not in staffed[date])
            )
            for date, pair in self.pairs.items()
        }
