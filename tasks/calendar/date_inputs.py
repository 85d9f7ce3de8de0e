"""Turns the trips that fall to a date into an input for the solver, and reads what a plan does with them."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache

import polars as pl

from data_contracts import tables
from data_contracts.clock import MINUTE
from data_contracts.dated import DayKind, ServiceDay
from data_contracts.service_days import ROW_KEY, midnight, trip_rows
from data_contracts.stage_input import StageBan, StageInput
from tasks.calendar.dates import Dates, DayPair
from tasks.calendar.rest import Limit, with_limits
from tasks.verify import DutyChecker, by_duty
from tasks.verify.held import under_way

Leg = tuple[int, int]  # a service day, 1 being the duties' own date, and a trip's number in that day's timetable
Legs = frozenset[Leg]
JOURNEY = ["vehicle", "from", "start", "to", "end"]


@dataclass(frozen=True)
class DateTask:
    """What one date's plan is asked to do. Dates with equal tasks get one plan."""

    pair: DayPair
    to_work: Legs  # the trips to work; a neighbouring date's plan has the others
    idle: Legs = frozenset()  # of the others, those that do not run, so that nobody rides them
    away: frozenset[str] = frozenset()  # base duties with no crew
    limits: frozenset[Limit] = frozenset()
    # No stage is in force on the first eve. Its plan still keeps the first stage's decisions, unless cover needs more.
    cautious: bool = True


@dataclass(frozen=True, eq=False)
class Work:
    """Some duties, read against the timetables of a date and the days around it."""

    duties: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.DUTIES))
    works: Legs = frozenset()
    rides: Legs = frozenset()
    beyond: dict[tuple[str, str], int] = field(default_factory=dict)  # seconds past the base hours, by duty and end
    hours: dict[tuple[str, str], int] = field(default_factory=dict)  # seconds, by duty and one of PERIOD_COLUMNS

    @property
    def used(self) -> set[str]:
        return set(self.duties["duty"])


def on_day(legs: Legs, day: int) -> frozenset[int]:
    return frozenset(trip for its_day, trip in legs if its_day == day)


def legs_of(days: Iterable[int], trips_on: Callable[[int], Iterable[int]]) -> Legs:
    return frozenset((day, trip) for day in days for trip in trips_on(day))


class DateInputs:
    """Builds each distinct input once."""

    def __init__(self, dates: Dates) -> None:
        self.dates = dates
        self.crewed, self.input, self.pinned = cache(self._crewed), cache(self._input), cache(self._pinned)
        self.seen, self._rows = cache(self._seen), cache(self._legs_by_row)
        self._numbers = cache(self._trip_numbers)
        self._checker = cache(lambda pair: DutyChecker(self.input(self.whole(pair))))
        self.nothing = Work()

    def whole(self, pair: DayPair, away: frozenset[str] = frozenset()) -> DateTask:
        """Every trip that the date's duties can meet, under no limit that another date sets."""
        return DateTask(pair, self.seen(pair), away=away, cautious=False)

    def legs(self, pair: DayPair, trips: pl.DataFrame) -> Legs:
        """The legs of some dated TRIPS. One that is no trip of its day is left out."""
        numbers = {day: self._numbers(kind) for day, kind in pair.days.items()}
        found = ((row[0], numbers.get(row[0], {}).get(row[1:])) for row in trips.select("day", *JOURNEY).iter_rows())
        return frozenset((day, trip) for day, trip in found if trip is not None)

    def legs_in(self, pair: DayPair, duties: pl.DataFrame, activity: str) -> Legs:
        """The legs that some DUTIES work, or ride."""
        rows = duties.filter(activity=activity).select(ROW_KEY).iter_rows()
        return frozenset(filter(None, map(self._rows(pair).get, rows)))

    def begun(self, pair: DayPair) -> pl.DataFrame:
        """DUTIES: the rows of a date under way that stay as they are."""
        return self.as_held(pair.under_way).begun if pair.under_way else self.nothing.duties

    def as_held(self, date: datetime.date) -> StageInput:
        """The whole of a date that crews hold rows of, with those rows."""
        return self.input(self.whole(self.dates.pairs[date]._replace(under_way=date), self.dates.away[date]))

    def read(self, pair: DayPair, duties: pl.DataFrame) -> Work:
        terms, beyond, second_day = self._stage(pair).terms, {}, midnight(2, pair.clock_changes)
        start, end = ((pl.col(time) + (pl.col("day") - 1) * second_day) for time in ("start", "end"))
        spans = duties.group_by("duty").agg(start.min().alias("start"), end.max().alias("end"))
        for row in spans.join(self.dates.base_duties(pair), on="duty").iter_rows(named=True):
            rules, base_off = terms.rules_of(row["depot"]), row["sign_off"] + second_day * (row["kind"] == "overnight")
            beyond[row["duty"], "sign_on"] = row["sign_on"] - (row["start"] - rules.sign_on * MINUTE)
            beyond[row["duty"], "sign_off"] = row["end"] + rules.sign_off * MINUTE - base_off
        works, rides = (self.legs_in(pair, duties, kind) for kind in ("work", "ride"))
        if pair.under_way:  # a ride that has begun goes on, whoever drives
            rides = self.legs_in(pair, duties.join(self.begun(pair), on=duties.columns, how="anti"), "ride")
        return Work(duties, works, rides, beyond, self._hours(pair, duties) if self.dates.all_periods else {})

    def _hours(self, pair: DayPair, duties: pl.DataFrame) -> dict[tuple[str, str], int]:
        checker, hours = self._checker(pair), dict[tuple[str, str], int]()
        for duty, activities in by_duty(duties).items():
            timeline = checker.lay_out(duty, activities)
            hours |= {(duty, "work_left"): timeline.work, (duty, "driving_left"): timeline.driving}
        return hours

    def _stage(self, pair: DayPair) -> StageInput:
        """The input of the stage whose decisions the duties keep."""
        service = self.dates.service(pair.today) or self.dates.service(pair.tomorrow)
        assert service is not None
        return service.data

    def _trips(self, kind: DayKind) -> pl.DataFrame:
        service = self.dates.service(kind)
        return service.data.trips if service else tables.frame(tables.TRIPS)

    def _around(self, pair: DayPair) -> pl.DataFrame:
        """The TRIPS of each of the days, with that day's numbers. Those that left before day 1 are left out."""
        days = [
            self._trips(kind)
            .filter(pl.col("start") + midnight(day, pair.clock_changes) >= 0)
            .with_columns(day=pl.lit(day, pl.Int32))
            for day, kind in pair.days.items()
        ]
        return pl.concat(days)

    def _seen(self, pair: DayPair) -> Legs:
        return frozenset(self._around(pair).filter("needs_crew").select("day", "trip").iter_rows())

    def _legs_by_row(self, pair: DayPair) -> dict[tuple[object, ...], Leg]:
        rows = trip_rows(self._around(pair), pair.clock_changes).select("service_day", "trip", *ROW_KEY)
        return {row[2:]: row[:2] for row in rows.iter_rows()}

    def _crewed(self, kind: DayKind) -> frozenset[int]:
        return frozenset(self._trips(kind).filter("needs_crew")["trip"])

    def _trip_numbers(self, kind: DayKind) -> dict[tuple[object, ...], int]:
        return {row[1:]: row[0] for row in self._trips(kind).select("trip", *JOURNEY).iter_rows()}

    def _pinned(self, pair: DayPair) -> Legs:
        data = self.input(self.whole(pair))
        return self.legs_in(pair, pl.concat([data.pinned, data.pinned_trains, self.begun(pair)]), "work")

    def _input(self, task: DateTask) -> StageInput:
        pair, today, calendar = task.pair, self.dates.service(task.pair.today), self.dates.data
        first, second = self._stage(pair), self._stage(DayPair(pair.tomorrow, pair.tomorrow))
        undecided = today is None and not task.cautious
        base_duties = with_limits(self.dates.base_duties(pair), task.limits)
        # On a date under way, who is absent also decides which rows have begun.
        absent = self.dates.away[pair.under_way] if pair.under_way else task.away
        away = absent.union(() if undecided else first.terms.unavailable)
        decisions: dict[str, object] = {"unavailable": tuple(duty for duty in base_duties["duty"] if duty in away)}
        transfers = _by_day(calendar.transfers if undecided else first.transfers, second.transfers)
        if any(kind.stage != pair.today.stage for kind in pair.days.values()):
            services = {day: service for day, kind in pair.days.items() if (service := self.dates.service(kind))}
            bans = ((day, ban) for day, service in services.items() for ban in service.data.terms.bans)
            decisions |= {"bans": tuple(StageBan(**ban.model_dump() | {"day": day}) for day, ban in bans)}
        decisions |= {"clock_changes": pair.clock_changes}
        if pair.eve:
            decisions |= {"eve": True, "max_work_days": {}}
        data = StageInput(
            first.terms.model_copy(update=decisions),
            self._dated_trips(task),
            calendar.stations if undecided else first.stations,
            base_duties,
            transfers,
            base_plan=calendar.base_plan_of(*pair.day_types),
        )
        if date := pair.under_way:
            data = under_way(data, calendar.present.held_on(date), calendar.horizon_on(date), calendar.leaving_on(date))
        return with_possible_pins(data, today) if today else data

    def _dated_trips(self, task: DateTask) -> pl.DataFrame:
        trips = self._around(task.pair)
        legs = trips.select("day", "trip").rows()
        to_work, idle = (pl.Series([leg in own for leg in legs], dtype=pl.Boolean) for own in (task.to_work, task.idle))
        marked = trips.with_columns(needs_crew=to_work, rideable=pl.col("rideable") & (to_work | ~idle))
        return tables.conform(marked.with_columns(trip=pl.int_range(pl.len())), tables.TRIPS)


def with_possible_pins(data: StageInput, service: ServiceDay) -> StageInput:
    """A pin holds where it can: not if its trains do not run, or its crew is away."""
    return replace(data, pinned=_legal(data, service.pinned), pinned_trains=_legal(data, service.pinned_trains))


def _legal(data: StageInput, pinned: pl.DataFrame) -> pl.DataFrame:
    if pinned.is_empty():
        return pinned
    checker = DutyChecker(data)
    legal = [duty for duty, activities in by_duty(pinned).items() if checker.is_legal(duty, activities)]
    return pinned.filter(pl.col("duty").is_in(legal))


def _by_day(first: pl.DataFrame, second: pl.DataFrame) -> pl.DataFrame:
    if first.equals(second):
        return first
    days = (links.with_columns(day=pl.lit(day)) for day, links in ((1, first), (2, second)))
    return tables.conform(pl.concat(days), tables.TRANSFERS)
