"""What the planning of a calendar reads and returns, and what the verifier finds in all its dates together."""

import datetime
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.calendar import ONE_DAY, Calendar, base_plan_key, is_valid_on, starts_on
from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.messages import msg
from data_contracts.present import Present
from data_contracts.scenario import Section
from data_contracts.service_days import ClockChanges
from data_contracts.solution import Solution
from data_contracts.stage_input import StageConditions, StageInput


class DayKind(NamedTuple):
    """Dates of one kind have the same trains, stations, transfers and rules: the weekdays of stage b, say."""

    stage: str | None  # None before the first, when no train runs
    day_type: str
    # Where the date's tables are not those that its stage starts with: the stage's first date that has them.
    since: datetime.date | None = None

    @property
    def name(self) -> str:
        """The kind's name within its stage: "weekday", or "weekday-from-2026-07-21"."""
        return f"{self.day_type}-from-{self.since}" if self.since else self.day_type


@dataclass(frozen=True)
class ServiceDay:
    """What runs on the dates of one `DayKind`."""

    data: StageInput  # of its repeating plan; for the first day type, that is the stage's own input
    pinned: pl.DataFrame  # DUTIES: all the stage's pins, of which `data` has those that this day type allows
    segments: pl.DataFrame  # SEGMENTS
    timetable: pl.DataFrame  # TIMETABLE
    track: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.TRACK))
    closed: tuple[Section, ...] = ()
    draft: bool = False
    gtfs: dict[str, pl.DataFrame] = field(default_factory=dict)
    pinned_trains: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.DUTIES))  # as `pinned`
    # On the date on which a stage starts during the day: that time, and the TRACK until then.
    starts: int | None = None
    track_before: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.TRACK))


@dataclass(frozen=True)
class CalendarInput:
    """All that decides the plans of every date."""

    calendar: Calendar
    starts: dict[str, datetime.date]  # by stage, in order of date
    days: dict[str, dict[str, ServiceDay]]  # by stage and `DayKind.name`
    close_to: dict[str, str]  # the earlier stage that a stage keeps close to
    base_duties: pl.DataFrame  # DATED_BASE_DUTIES
    stations: pl.DataFrame  # STATIONS of the first date, with no bed lost
    transfers: pl.DataFrame  # TRANSFERS of the first date, with none lost
    absences: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.ABSENCES))
    roster: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.ROSTER))
    since: tuple[tuple[datetime.date, datetime.date], ...] = ()  # each date that has a `DayKind.since`, with that
    without_eve: tuple[str, ...] = ()  # the stages that change no train
    running: bool = False  # the first stage's trains ran before its date too
    start_times: dict[str, int] = field(default_factory=dict)  # of the stages that start during the day
    base_plans: dict[str, pl.DataFrame] = field(default_factory=dict)  # PLAN, by `base_plan_key`
    present: Present = field(default_factory=Present)  # no part of the scenario: a run adds it, with `at`

    def at(self, present: Present) -> "CalendarInput":
        return self if present is self.present else replace(self, present=present)

    def horizon_on(self, date: datetime.date) -> int | None:
        """The horizon on the date's clock."""
        horizon = self.present.horizon
        return int(horizon.timestamp()) - self.calendar.midnight(date) if horizon else None

    def leaving_on(self, date: datetime.date) -> dict[str, int]:
        """The duties whose crews leave in mid-duty, each with that time on the date's clock."""
        leaving = self.absences.filter(date=date).drop_nulls("leaves_at").select("duty", "leaves_at").rows()
        # `leaves_at` is what clocks show, which is an hour off the elapsed time once they have changed.
        start, midnight = (
            datetime.datetime.combine(date, datetime.time(), self.calendar.zone),
            self.calendar.midnight(date),
        )
        return {duty: int((start + datetime.timedelta(seconds=at)).timestamp()) - midnight for duty, at in leaving}

    @property
    def first_date(self) -> datetime.date:
        """The calendar starts on the day before its first stage."""
        return min(self.starts.values()) - ONE_DAY

    @property
    def planned_dates(self) -> list[datetime.date]:
        """Every date from the first to `until`."""
        return [self.first_date + days * ONE_DAY for days in range((self.calendar.until - self.first_date).days + 1)]

    @cached_property
    def lead_in(self) -> datetime.date | None:
        """The first date of a running railway. Its crews work the next morning, but its own trips do not count."""
        return self.first_date if self.running else None

    def kind(self, date: datetime.date) -> DayKind:
        counts_as = max(date, self.lead_in + ONE_DAY) if self.lead_in else date
        begun = [(start, stage) for stage, start in self.starts.items() if start <= counts_as]
        return DayKind(max(begun)[1] if begun else None, self.calendar.day_type(date), self._since.get(date))

    def service(self, kind: DayKind) -> ServiceDay | None:
        return None if kind.stage is None else self.days[kind.stage][kind.name]

    def service_on(self, date: datetime.date) -> ServiceDay | None:
        return self.service(self.kind(date))

    def is_eve(self, today: DayKind, tomorrow: DayKind) -> bool:
        """Whether the duties that start on a day of one kind, before a day of the other, have an eve's freedoms."""
        changes = today.stage != tomorrow.stage and tomorrow.stage not in self.without_eve
        return self.is_first_day(today) or (changes and not self.is_first_day(tomorrow))

    def is_first_day(self, kind: DayKind) -> bool:
        """Whether it is the date on which a stage starts during the day. That date is a kind of its own."""
        return kind.stage in self.start_times and kind.since == self.starts[kind.stage or ""]

    def base_plan_of(self, today: str, tomorrow: str) -> pl.DataFrame:
        """PLAN: what crews work in normal times on a day of one type, before a day of the other. It may be empty."""
        plan = self.base_plans.get(base_plan_key(self.base_plans, today, tomorrow))
        return tables.frame(tables.PLAN) if plan is None else plan

    def base_plan_on(self, date: datetime.date) -> pl.DataFrame:
        """PLAN: the base plan's duties that start on the date. Their vehicles are those of the normal timetable."""
        plan = self.base_plan_of(self.calendar.day_type(date), self.calendar.day_type(date + ONE_DAY))
        return plan.filter(pl.col("duty").is_in(self.base_duties_on(date)["duty"].to_list()))

    def terms_on(self, date: datetime.date) -> StageConditions:
        """The rules of the duties that start on the date. Before the first stage they are that stage's."""
        return self.days[self.kind(date).stage or next(iter(self.starts))][self.calendar.week[0]].data.terms

    def base_duties_on(self, date: datetime.date) -> pl.DataFrame:
        """BASE_DUTIES that start on the date. Dates that have the same ones get the same object."""
        types = self.calendar.day_type(date), self.calendar.day_type(date + ONE_DAY)
        return self._starting(date, *types, self.calendar.clock_change(date))

    def base_duties_of(self, today: DayKind, next_day_type: str, changes: ClockChanges = ()) -> pl.DataFrame:
        """BASE_DUTIES that start on a day of this kind, before a day of that type."""
        first = self.starts[today.stage] if today.stage else self.first_date
        return self._starting(today.since or first, today.day_type, next_day_type, dict(changes).get(1, 0))

    def clock_changes(self, date: datetime.date) -> ClockChanges:
        """The changes of clocks between the service days that the date's duties can meet."""
        days = range(1 - max(1, self.days_spanned), 3)
        changes = ((day, self.calendar.clock_change(date + (day - 1) * ONE_DAY)) for day in days)
        return tuple(change for change in changes if change[1])

    @cached_property
    def days_spanned(self) -> int:
        """How many dates after its own a trip can leave: 1 for a train at 29:15, or at 23:30 on a day of 23 hours."""
        starts = (max(day.data.trips["start"], default=0) for own in self.days.values() for day in own.values())
        return int(max(starts) + HOUR) // DAY

    def after_until(self, date: datetime.date) -> frozenset[int]:
        """The date's trips that lie within the hours of a base duty which starts after `until`, such as one at 29:15.

        Such a trip is counted only if a duty of the calendar works it.
        """
        service, calendar, found = self.service_on(date), self.calendar, set[int]()
        if service is None or date > calendar.until:
            return frozenset()
        for days in range((calendar.until - date).days + 1, self.days_spanned + 1):
            later = date + days * ONE_DAY
            shift, terms = calendar.midnight(later) - calendar.midnight(date), self.terms_on(later)
            for depot, kind, on, off in self.base_duties_on(later)["depot", "kind", "sign_on", "sign_off"].rows():
                rules = terms.rules_of(depot)
                first = shift + max(0, on + (rules.sign_on - rules.early_sign_on) * MINUTE)
                last = shift + off + DAY * (kind == "overnight") + (rules.late_sign_off - rules.sign_off) * MINUTE
                found.update(service.data.trips.filter(pl.col("start") >= first, pl.col("end") <= last)["trip"])
        return frozenset(found)

    def _starting(self, date: datetime.date, today: str, tomorrow: str, clock_change: int) -> pl.DataFrame:
        found = self._base_duty_tables
        key = today, tomorrow, clock_change, frozenset(period for period in self._periods if is_valid_on(date, *period))
        if key not in found:
            rows = self.base_duties["days", "valid_from", "valid_until"].iter_rows()
            starts = [starts_on(days, today, tomorrow) and is_valid_on(date, *period) for days, *period in rows]
            sign_off = pl.col("sign_off") + pl.col("next_morning").fill_null(False) * clock_change
            starting = self.base_duties.filter(starts or True).with_columns(sign_off)
            found[key] = tables.conform(starting, tables.BASE_DUTIES)
        return found[key]

    @cached_property
    def _base_duty_tables(self) -> dict[object, pl.DataFrame]:
        return {}

    @cached_property
    def _periods(self) -> set[tuple[datetime.date | None, datetime.date | None]]:
        return set(self.base_duties["valid_from", "valid_until"].iter_rows())

    @cached_property
    def _since(self) -> dict[datetime.date, datetime.date]:
        return dict(self.since)


@dataclass(frozen=True, eq=False)
class DatedPlan:
    """The duties that start on some dates. The plan names none of them, and so outlives a move of one."""

    stage: str | None  # of day 1; None before the first stage
    day_type: str
    next_stage: str  # of day 2
    next_day_type: str
    repeats: bool  # it can follow itself; otherwise `data` has each day's trips apart
    data: StageInput
    solution: Solution
    since: datetime.date | None = None  # of each day's `DayKind`
    next_since: datetime.date | None = None

    @classmethod
    def of(cls, today: DayKind, tomorrow: DayKind, repeats: bool, data: StageInput, solution: Solution) -> "DatedPlan":
        days = today.stage, today.day_type, tomorrow.stage or "", tomorrow.day_type
        return cls(*days, repeats, data, solution, today.since, tomorrow.since)

    @property
    def today(self) -> DayKind:
        return DayKind(self.stage, self.day_type, self.since)

    @property
    def tomorrow(self) -> DayKind:
        return DayKind(self.next_stage, self.next_day_type, self.next_since)

    @property
    def eve(self) -> bool:
        return self.data.terms.eve

    @property
    def gap_of(self) -> str:
        """The plans among which its bound holds. None is proven for a calendar as a whole."""
        if self.repeats:
            return msg("calendar.gap_of.repeating", day_type=self.day_type)
        return msg("calendar.gap_of.share")


@dataclass(frozen=True)
class CalendarPlan:
    dates: pl.DataFrame  # DATES
    plans: dict[str, DatedPlan]  # by name, in order of first use; a stage's own plan bears the stage's name
    repeating: dict[str, dict[str, str]]  # the name of the repeating plan, by stage and `DayKind.name`
    uncovered: pl.DataFrame  # DATED_UNCOVERED

    def by_date(self) -> dict[datetime.date, DatedPlan]:
        return {date: self.plans[name] for date, name in self.dates.select("date", "plan").iter_rows()}

    def name_on(self, date: datetime.date) -> str:
        """The name of the date's plan."""
        return str(self.dates.filter(date=date)["plan"].item())

    def duties(self) -> dict[datetime.date, pl.DataFrame]:
        return {date: plan.solution.duties for date, plan in self.by_date().items()}

    def amended(self, name: str) -> str | None:
        """The repeating plan of which this one is an amendment."""
        plan = self.plans[name]
        base = self.repeating.get(plan.stage or "", {}).get(plan.today.name)
        return None if base == name else base


@dataclass(frozen=True)
class CalendarVerdict:
    breaches: pl.DataFrame  # `date`, then BREACHES; an uncovered trip is none
    uncovered: pl.DataFrame  # `date`, then TRIPS of that date's timetable
    dates: pl.DataFrame  # DATE_FIGURES
    stranded: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.DATED_STRANDED))

    @property
    def legal(self) -> bool:
        return self.breaches.is_empty()
