"""A date's share of the work, as an input for the solver; and what a plan does with it."""

from dataclasses import dataclass, field, replace
from functools import cache

import polars as pl

from data_contracts import tables
from data_contracts.clock import DAY, MINUTE
from data_contracts.dated import DayKind
from data_contracts.stage_input import StageBan, StageInput
from tasks.calendar.dates import Dates, DayPair
from tasks.calendar.rest import Limit, with_limits
from tasks.verify import DutyChecker, by_duty

Leg = tuple[int, int]  # a day of the duties, and a trip's number in that day's timetable
Legs = frozenset[Leg]
JOURNEY = ["vehicle", "from", "start", "to", "end"]


@dataclass(frozen=True)
class Share:
    """What one date's plan is asked to do. Dates with equal shares get one plan."""

    pair: DayPair
    owed: Legs  # the trips to work; a neighbouring date's plan has the others
    idle: Legs = frozenset()  # of the others, those that do not run, so that nobody rides them
    away: frozenset[str] = frozenset()  # base duties with no crew
    limits: frozenset[Limit] = frozenset()
    # No stage is in force on the first eve. Its plan still keeps the first stage's decisions, unless cover needs more.
    cautious: bool = True


@dataclass(frozen=True, eq=False)
class Work:
    """Some duties, read against the timetables of a date and the next."""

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


def legs_of(first: frozenset[int], second: frozenset[int]) -> Legs:
    return frozenset({(1, trip) for trip in first} | {(2, trip) for trip in second})


class Shares:
    """Builds each distinct input once."""

    def __init__(self, dates: Dates) -> None:
        self.dates = dates
        self.crewed, self.input, self.pinned = cache(self._crewed), cache(self._input), cache(self._pinned)
        self._numbers = cache(self._trip_numbers)
        self._checker = cache(lambda pair: DutyChecker(self.input(self.whole(pair))))
        self.nothing = Work()

    def whole(self, pair: DayPair, away: frozenset[str] = frozenset()) -> Share:
        """Every trip of both days, under no limit that another date sets."""
        return Share(pair, legs_of(self.crewed(pair.today), self.crewed(pair.tomorrow)), away=away, cautious=False)

    def legs(self, pair: DayPair, rows: pl.DataFrame) -> Legs:
        """Of rows of DUTIES, or of dated TRIPS. One that is no trip of its day is left out."""
        numbers = {1: self._numbers(pair.today), 2: self._numbers(pair.tomorrow)}
        found = ((row[0], numbers.get(row[0], {}).get(row[1:])) for row in rows.select("day", *JOURNEY).iter_rows())
        return frozenset((day, trip) for day, trip in found if trip is not None)

    def read(self, pair: DayPair, duties: pl.DataFrame) -> Work:
        terms, beyond = self._stage(pair).terms, {}
        start, end = ((pl.col(time) + (pl.col("day") - 1) * DAY) for time in ("start", "end"))
        spans = duties.group_by("duty").agg(start.min().alias("start"), end.max().alias("end"))
        for row in spans.join(self.dates.base_duties(pair), on="duty").iter_rows(named=True):
            rules, base_off = terms.rules_of(row["depot"]), row["sign_off"] + DAY * (row["kind"] == "overnight")
            beyond[row["duty"], "sign_on"] = row["sign_on"] - (row["start"] - rules.sign_on * MINUTE)
            beyond[row["duty"], "sign_off"] = row["end"] + rules.sign_off * MINUTE - base_off
        works, rides = (self.legs(pair, duties.filter(activity=kind)) for kind in ("work", "ride"))
        return Work(duties, works, rides, beyond, self._hours(pair, duties) if self.dates.all_periods else {})

    def _hours(self, pair: DayPair, duties: pl.DataFrame) -> dict[tuple[str, str], int]:
        checker, hours = self._checker(pair), dict[tuple[str, str], int]()
        for duty, activities in by_duty(duties).items():
            timeline = checker.lay_out(duty, activities)
            hours |= {(duty, "work_left"): timeline.work, (duty, "driving_left"): timeline.driving}
        return hours

    def _stage(self, pair: DayPair) -> StageInput:
        """Of the stage whose decisions the duties keep."""
        service = self.dates.service(pair.today) or self.dates.service(pair.tomorrow)
        assert service is not None
        return service.data

    def _trips(self, kind: DayKind) -> pl.DataFrame:
        service = self.dates.service(kind)
        return service.data.trips if service else tables.frame(tables.TRIPS)

    def _crewed(self, kind: DayKind) -> frozenset[int]:
        return frozenset(self._trips(kind).filter("needs_crew")["trip"])

    def _trip_numbers(self, kind: DayKind) -> dict[tuple[object, ...], int]:
        return {row[1:]: row[0] for row in self._trips(kind).select("trip", *JOURNEY).iter_rows()}

    def _pinned(self, pair: DayPair) -> Legs:
        return self.legs(pair, self.input(self.whole(pair)).pinned.filter(activity="work"))

    def _input(self, share: Share) -> StageInput:
        pair, today, calendar = share.pair, self.dates.service(share.pair.today), self.dates.data
        first, second = self._stage(pair), self._stage(DayPair(pair.tomorrow, pair.tomorrow))
        undecided = today is None and not share.cautious
        base_duties = with_limits(self.dates.base_duties(pair), share.limits)
        away = share.away.union(() if undecided else first.terms.unavailable)
        decisions: dict[str, object] = {"unavailable": tuple(duty for duty in base_duties["duty"] if duty in away)}
        transfers = _by_day(calendar.transfers if undecided else first.transfers, second.transfers)
        if pair.today.stage != pair.tomorrow.stage:
            days = (1, first.terms.bans if today else ()), (2, second.terms.bans)
            bans = tuple(StageBan(**ban.model_dump() | {"day": day}) for day, own in days for ban in own)
            decisions |= {"bans": bans}
        if pair.eve:
            decisions |= {"eve": True, "max_work_days": {}}
        data = StageInput(
            first.terms.model_copy(update=decisions),
            self._dated_trips(share),
            calendar.stations if undecided else first.stations,
            base_duties,
            transfers,
            base_plan=calendar.base_plan_of(*pair.day_types),
        )
        return replace(data, pinned=possible_pins(data, today.pinned)) if today else data

    def _dated_trips(self, share: Share) -> pl.DataFrame:
        days = []
        for day, kind in enumerate(share.pair[:2], start=1):
            owed, idle = (pl.col("trip").is_in(sorted(on_day(legs, day))) for legs in (share.owed, share.idle))
            marks = {"day": pl.lit(day), "needs_crew": owed, "rideable": pl.col("rideable") & (owed | ~idle)}
            days.append(self._trips(kind).with_columns(**marks))
        return tables.conform(pl.concat(days).with_columns(trip=pl.int_range(pl.len())), tables.TRIPS)


def possible_pins(data: StageInput, pinned: pl.DataFrame) -> pl.DataFrame:
    """A pin holds where it can: not if its trains do not run, or its crew is away."""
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
