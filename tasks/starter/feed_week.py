"""A scenario's calendar from a feed's: the usual week, the dates that differ from it, and the public holidays."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress

from data_contracts.calendar import ONE_DAY
from data_contracts.messages import msg
from data_contracts.problems import InputRefused, Problem
from tasks.ingest.day_types import MAX_YEARS
from tasks.ingest.gtfs.days import FeedDays, Trains
from tasks.ingest.imported import Imported, some_of
from tasks.ingest.public_holidays import public_holidays
from tasks.starter.country import country_of, current_zone, is_japanese, with_region
from tasks.starter.week import NO_TRAINS, PLANNED_DAYS, SATURDAY, SUNDAY, Week, name_day_types

_YEAR = 366 * ONE_DAY
_AROUND = 24 * ONE_DAY  # three weeks each way are enough to outvote a public holiday
_MOST_SPECIAL_TYPES = 6  # each slows every run, so a date after `until` gets its own only while there are fewer


class FeedWeek:
    """`read` gives the trains of a date. `asked` is the date that the planner named, if any."""

    def __init__(
        self,
        feed: FeedDays,
        read: Callable[[datetime.date], Imported],
        start: datetime.date,
        asked: datetime.date | None,
    ) -> None:
        self._feed, self._read, self._start = feed, read, start
        # The planned dates, with the one before and the morning after.
        self._planned = list(self._dates(start - ONE_DAY, start + PLANNED_DAYS * ONE_DAY))
        self._is_current = any(map(feed.trains, self._planned))
        self._chosen = feed.chosen
        if self._is_current and not asked and len(self._planned) > PLANNED_DAYS // 2:
            self._chosen = feed.calendar.typical_day(self._planned[0], self._planned[-1]) or feed.chosen
        self._examples = {feed.trains(self._chosen): self._chosen}  # a date for each day type's trains
        self._usual = [self._usual_trains(weekday) for weekday in range(7)]
        self._week = self._week_with_chosen_day()
        self._types = name_day_types(self._week) | {(): NO_TRAINS}
        self._approximate: list[datetime.date] = []

    def week(self, file: str) -> Week:
        main, zone = self._read(self._chosen), current_zone(self._feed.time_zone)
        country = country_of(zone) or ("JP" if is_japanese(main.calls) else None)
        code, holidays = self._holidays(country, zone) if country else (None, set())
        holiday_type = self._holiday_type(holidays)
        main_type, types = self._own_type(self._chosen), tuple(self._types[trains] for trains in self._week)
        dates, known = {}, self._known_dates()
        for date in known:
            own, usual = self._type_on(date), types[date.weekday()]
            if own != usual or (holiday_type and date in holidays and own != holiday_type):
                dates[date] = own
        used = {*types, *dates.values(), holiday_type}
        others = {name: trains for trains, name in self._types.items() if trains and name in used - {main_type}}
        return Week(
            self._start,
            {main_type: main} | {name: self._read(self._examples[trains]) for name, trains in others.items()},
            types,
            dates,
            holidays=code if holiday_type else None,
            holiday_type=None if holiday_type == types[SUNDAY] else holiday_type,
            time_zone=zone,
            feed_until=known[-1] if known else None,
            warnings=tuple(self._warnings(file)),
        )

    def _dates(self, first: datetime.date, last: datetime.date) -> Iterator[datetime.date]:
        """The dates between the two that lie within the feed."""
        first, last = max(first, self._feed.first), min(last, self._feed.last)
        return (first + days * ONE_DAY for days in range((last - first).days + 1))

    def _usual_trains(self, weekday: int) -> Trains | None:
        """The commonest on that day of the week near the chosen date. None if the feed is too short to have one."""
        near = (
            date for date in self._dates(self._chosen - _AROUND, self._chosen + _AROUND) if date.weekday() == weekday
        )
        days = {date: self._feed.trains(date) for date in sorted(near, key=lambda date: abs(date - self._chosen))}
        if not days:
            return None
        counts = Counter(days.values())
        # Where each Monday differs a little from the last, a few Mondays with no trains must not outvote them.
        date = max(days, key=lambda date: (bool(days[date]) == (2 * counts[()] <= len(days)), counts[days[date]]))
        self._examples.setdefault(days[date], date)
        return days[date]

    def _week_with_chosen_day(self) -> list[Trains]:
        """A special date that was asked for stands for its weekday, unless it is planned as itself."""
        own = self._feed.trains(self._chosen)
        stands_for = self._usual[self._chosen.weekday()]
        replaces = own not in self._usual and self._chosen not in self._planned
        if replaces and not stands_for:  # of the days with no trains, only this one gets some
            return [own if day == self._chosen.weekday() else one or () for day, one in enumerate(self._usual)]
        return [own if one is None or (replaces and one == stands_for) else one for one in self._usual]

    def _known_dates(self) -> list[datetime.date]:
        """The dates for which the feed speaks. A feed that runs for decades does not know their holidays."""
        last = max(self._start + _YEAR, self._feed.calendar.last_exception)
        known = list(self._dates(self._start - ONE_DAY, min(last, self._start + MAX_YEARS * _YEAR)))
        if self._is_current:
            return known
        # Out of season, four weeks with no trains would be no use, so the usual week runs until the feed's trains do.
        first = next((at for at, date in enumerate(known) if self._feed.trains(date)), len(known))
        return known[first:]

    def _type_on(self, date: datetime.date) -> str:
        trains = self._feed.trains(date)
        special = len(self._types) - len({(), *self._week})
        if trains in self._types or date in self._planned or special < _MOST_SPECIAL_TYPES:
            return self._own_type(date)
        self._approximate.append(date)
        own, candidates = set(trains), [self._week[date.weekday()], *self._types]
        return self._types[min(filter(None, candidates), key=lambda other: len(own.symmetric_difference(other)))]

    def _own_type(self, date: datetime.date, name: str | None = None) -> str:
        """The day type that has just the date's trains. A name that looks like a date would not survive Excel."""
        trains = self._feed.trains(date)
        if trains not in self._types:
            number = 1 + sum(other.startswith("special") for other in self._types.values())
            self._types[trains] = name or f"special-{number}"
            self._examples.setdefault(trains, date)
        return self._types[trains]

    def _evidence(self) -> dict[datetime.date, bool]:
        """For the feed's dates around the chosen one, whether other trains run than a week before and after."""
        trains, week = self._feed.trains, 7 * ONE_DAY
        dates = self._dates(self._chosen - _YEAR, self._chosen + _YEAR)
        return {date: trains(date) not in (trains(date - week), trains(date + week)) for date in dates}

    def _holidays(self, country: str, zone: str | None) -> tuple[str | None, set[datetime.date]]:
        """The value of the key `holidays`, and its dates."""
        around = range(self._chosen.year - 1, self._chosen.year + 2)
        code = with_region(country, zone, around, self._evidence())
        with suppress(InputRefused):
            public_holidays(code, [self._start.year])  # as a run will ask for them
            return code, public_holidays(code, [*around, *range(self._start.year, self._start.year + MAX_YEARS + 1)])
        return None, set()

    def _holiday_type(self, holidays: set[datetime.date]) -> str | None:
        """What the feed runs on most public holidays, or else Sunday's. None where they should change nothing."""
        evidence = self._evidence()
        dates = [date for date in sorted(holidays) if evidence.get(date) and date.weekday() < SATURDAY]
        counts = Counter(map(self._feed.trains, dates))
        for date in sorted(dates, key=lambda date: -counts[self._feed.trains(date)]):
            trains = self._feed.trains(date)
            # One day's closure, such as Christmas, says nothing of other holidays.
            if counts[trains] > 1 or trains in filter(None, self._week[SATURDAY:]):
                return self._own_type(date, "public-holiday")
        sunday = self._week[SUNDAY]
        return self._types[sunday] if holidays and sunday and len(set(self._week)) > 1 else None

    def _warnings(self, file: str) -> Iterator[Problem]:
        if unknown := [msg(f"gtfs.weekday.{day + 1}") for day, trains in enumerate(self._usual) if trains is None]:
            yield Problem.of(file, "", "init.short_feed", days=unknown, date=self._chosen)
        if self._approximate:
            yield Problem.of(file, "", "init.special_dates", dates=some_of([str(date) for date in self._approximate]))
