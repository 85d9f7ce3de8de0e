"""What a calendar asks of the duties that start on each date. The planner works this out for itself."""

import datetime
from collections import defaultdict
from functools import cache, cached_property
from typing import NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.calendar import ONE_DAY
from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.dated import CalendarInput, DayKind
from data_contracts.service_days import ClockChanges, midnight
from data_contracts.stage_input import StageBan, StageInput
from tasks.verify.held import under_way


class DateKind(NamedTuple):
    """Dates of one kind hold their duties to the same terms."""

    today: DayKind
    tomorrow: DayKind
    no_crew: frozenset[str]  # base duties
    others: tuple[tuple[int, DayKind], ...]  # the days before and after those two whose trips a row could name
    clock_changes: ClockChanges
    holding: datetime.date | None  # the date itself, if crews hold rows of it that may have begun


class CalendarIndex:
    def __init__(self, data: CalendarInput) -> None:
        self.data = data
        first = min(data.starts.values()) - ONE_DAY
        self.dates = [first + days * ONE_DAY for days in range((data.calendar.until - first).days + 1)]
        self._absent: set[tuple[datetime.date, str]] = set(data.absences.select("date", "duty").iter_rows())
        self._rostered = defaultdict(set)
        for date, duty in data.roster.select("date", "duty").iter_rows():
            self._rostered[date].add(duty)
        self.service, self.base_duties = data.service_on, data.base_duties_on
        self._crewed, self.terms = cache(self._trips), cache(self._terms)

    def trips_to_crew(self, date: datetime.date) -> dict[tuple[str | None, str, int, str, int], int]:
        """The numbers of the date's trips, by vehicle, places and times."""
        return {} if date == self.data.lead_in else self._crewed(self.data.kind(date))

    def has_crew(self, date: datetime.date, duty: str) -> bool:
        return (date, duty) not in self._absent and (date not in self._rostered or duty in self._rostered[date])

    def kind(self, date: datetime.date) -> DateKind:
        no_crew = frozenset(duty for duty in self.base_duties(date)["duty"] if not self.has_crew(date, duty))
        days = [*range(1 - self.data.days_spanned, 1), *[3] * self._reaches_a_third_day]
        others = tuple((day, self.data.kind(date + (day - 1) * ONE_DAY)) for day in days)
        today, tomorrow = self.data.kind(date), self.data.kind(date + ONE_DAY)
        return DateKind(
            today,
            tomorrow,
            no_crew,
            others,
            self.data.clock_changes(date),
            date if date in self.data.present.holding else None,
        )

    @cached_property
    def _reaches_a_third_day(self) -> bool:
        stages = [day.data.terms for own in self.data.days.values() for day in own.values()]
        late = max(terms.rules_of(depot).late_sign_off for terms in stages for depot in terms.depots) * MINUTE
        ends = (off + DAY * (kind == "overnight") for kind, off in self.data.base_duties["kind", "sign_off"].rows())
        return any(end + late > 2 * DAY - HOUR for end in ends)

    def _trips(self, kind: DayKind) -> dict[tuple[str | None, str, int, str, int], int]:
        service = self.data.service(kind)
        trips = service.data.trips.filter("needs_crew") if service else tables.frame(tables.TRIPS)
        return {row[1:]: row[0] for row in trips.select("trip", "vehicle", "from", "start", "to", "end").iter_rows()}

    def _terms(self, kind: DateKind) -> StageInput:
        """With every trip that a row could name, and no pins. Before the first stage, no decisions hold on day 1."""
        data = self.data
        today, tomorrow = data.service(kind.today), data.service(kind.tomorrow)
        assert tomorrow is not None
        first, second = today.data if today else None, tomorrow.data
        kinds = (1, kind.today), (2, kind.tomorrow), *kind.others
        days = {day: service.data for day, one in kinds if (service := data.service(one))}
        eve = data.is_eve(kind.today, kind.tomorrow)
        decisions = {
            "eve": eve,
            "clock_changes": kind.clock_changes,
            "max_work_days": first.terms.max_work_days if first and not eve else {},
            "unavailable": tuple(sorted(kind.no_crew.union(first.terms.unavailable if first else ()))),
            "bans": tuple(
                StageBan(trains=ban.trains, depot=ban.depot, duty=ban.duty, day=day)
                for day, own in days.items()
                for ban in own.terms.bans
            ),
        }
        since = {day: pl.col("start") + midnight(day, kind.clock_changes) >= 0 for day in days}
        trips = _by_day({day: own.trips.filter(since[day]) for day, own in days.items()})
        trips = trips.with_columns(trip=pl.int_range(pl.len()))
        transfers = _by_day({1: first.transfers if first else data.transfers, 2: second.transfers})
        terms = StageInput(
            (first or second).terms.model_copy(update=decisions),
            tables.conform(trips, tables.TRIPS),
            first.stations if first else data.stations,  # the night belongs to day 1
            data.base_duties_of(kind.today, kind.tomorrow.day_type, kind.clock_changes),
            tables.conform(transfers, tables.TRANSFERS),
        )
        if (date := kind.holding) is None:
            return terms
        return under_way(terms, data.present.held_on(date), data.horizon_on(date), data.leaving_on(date))


def _by_day(days: dict[int, pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(table.with_columns(day=pl.lit(day)) for day, table in days.items())
