"""What each date is: what runs on it and the next, and which crews are at hand."""

import datetime
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import polars as pl

from data_contracts.calendar import ONE_DAY
from data_contracts.clock import MINUTE
from data_contracts.dated import CalendarInput, DayKind
from data_contracts.service_days import ClockChanges, midnight
from tasks.calendar.periods import CrewPeriod, tight_periods
from tasks.calendar.rest import Rest, Turn, tight_rests, usual_limits


class DayPair(NamedTuple):
    """The two days of a date's duties, and what else of the days around them those duties can meet."""

    today: DayKind
    tomorrow: DayKind
    eve: bool = False
    others: tuple[tuple[int, DayKind], ...] = ()  # such as day 0, if its last trains run after the first sign-on
    clock_changes: ClockChanges = ()
    under_way: datetime.date | None = None  # the date itself, if crews hold rows of it that may have begun

    @property
    def days(self) -> dict[int, DayKind]:
        return {1: self.today, 2: self.tomorrow, **dict(self.others)}

    @property
    def ordinary(self) -> bool:
        """Whether all its days are alike, so that the repeating plan could serve."""
        return not self.clock_changes and all(kind == self.today for kind in self.days.values())

    @property
    def day_types(self) -> tuple[str, str]:
        return self.today.day_type, self.tomorrow.day_type


def date_of(date: datetime.date, day: int) -> datetime.date:
    """The date that is this day to the duties which start on `date`."""
    return date + (day - 1) * ONE_DAY


class Dates:
    def __init__(self, data: CalendarInput) -> None:
        self.data, calendar = data, data.calendar
        self.planned = data.planned_dates
        self.morning_after, self.past = calendar.until + ONE_DAY, frozenset(data.present.past)
        self.kind, self.service, self.after_until = data.kind, data.service, cache(data.after_until)
        self._other_days = (*range(0, -data.days_spanned, -1), 3)
        self._reaches = cache(self._is_within_reach)
        self.pairs = {date: self._pair(date) for date in self.planned}
        # For each date's trips, the dates whose duties can meet them, each with the day that it is to those duties.
        self.sides: dict[datetime.date, list[tuple[datetime.date, int]]] = defaultdict(list)
        for day in 1, 2, *self._other_days:
            for date in (date for date, pair in self.pairs.items() if day in pair.days):
                self.sides[date_of(date, day)].append((date, day))
        absent = {Turn(*row) for row in data.absences.select("date", "duty").iter_rows()}
        self.away = self._away(absent)
        # Whoever is absent, so that one more absence touches no other date.
        self.usual_limits = usual_limits(calendar, tight_rests(data))
        self.rests: dict[datetime.date, list[Rest]] = defaultdict(list)
        for rest in tight_rests(data, absent):
            for date in {rest.before.date, rest.after.date}:
                self.rests[date].append(rest)
        # An absent crew may have worked a part of its duty, if that had begun.
        begun = {*data.present.holding, *self.past}
        self.all_periods = list(tight_periods(data, {turn for turn in absent if turn.date not in begun}))
        self.periods: dict[datetime.date, list[CrewPeriod]] = defaultdict(list)
        for period in self.all_periods:
            for date in {turn.date for turn in period.turns}:
                self.periods[date].append(period)

    def base_duties(self, pair: DayPair) -> pl.DataFrame:
        return self.data.base_duties_of(pair.today, pair.tomorrow.day_type, pair.clock_changes)

    def repeating(self, kind: DayKind) -> DayPair:
        """The days of a plan that repeats on days of this kind."""
        return DayPair(kind, kind, others=tuple((day, kind) for day in self._other_days))

    def neighbours(self, date: datetime.date) -> set[datetime.date]:
        """The dates, this one too, whose duties can meet the same trips as its own."""
        return {other for day in self.pairs[date].days for other, _ in self.sides[date_of(date, day)]}

    def _pair(self, date: datetime.date) -> DayPair:
        today, tomorrow = self.kind(date), self.kind(date + ONE_DAY)
        pair = DayPair(today, tomorrow, self.data.is_eve(today, tomorrow), (), self.data.clock_changes(date))
        others = ((day, self.kind(date_of(date, day))) for day in self._other_days)
        pair = pair._replace(others=tuple(other for other in others if self._reaches(pair, *other)))
        return pair._replace(under_way=date) if self.data.present.is_under_way(date) else pair

    def _is_within_reach(self, pair: DayPair, day: int, kind: DayKind) -> bool:
        """Whether a trip of that day leaves between the first sign-on and the last sign-off that the rules allow."""
        service, own = self.service(kind), self.service(pair.today) or self.service(pair.tomorrow)
        assert own is not None
        hours, second_day = [], midnight(2, pair.clock_changes)
        for depot, its_kind, on, off in self.base_duties(pair)["depot", "kind", "sign_on", "sign_off"].rows():
            rules = own.data.terms.rules_of(depot)
            hours.append(on + (rules.sign_on - rules.early_sign_on) * MINUTE)
            hours.append(off + second_day * (its_kind == "overnight") + rules.late_sign_off * MINUTE)
        if service is None or not hours:
            return False
        starts = service.data.trips["start"] + midnight(day, pair.clock_changes)
        return starts.is_between(max(0, min(hours)), max(hours)).any()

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
