"""A plan for every date, and where two of them disagree."""

import datetime
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl

from data_contracts.dated import DatedPlan
from tasks.calendar.date_inputs import DateInputs, DateTask, Legs, Work, legs_of, on_day
from tasks.calendar.dates import date_of
from tasks.calendar.periods import CrewPeriod
from tasks.calendar.rest import Limit, Rest, Turn, tightest

_FEW_AWAY = 5


class PlannedDate(NamedTuple):
    """A date's plan, with the task that it was made for."""

    task: DateTask
    work: Work
    plan: DatedPlan


@dataclass(frozen=True)
class Works:
    """What the duties of each date do, and so what they leave to other dates: trips, and slack in the crews' rest."""

    inputs: DateInputs
    works: Mapping[datetime.date, Work]
    after_the_end: frozenset[int]  # the trips of the day after `until` that its own plan would work

    def worked(self, date: datetime.date, by: Callable[[datetime.date], bool] = lambda _: True) -> frozenset[int]:
        """The date's trips that have a crew, of the duties which start on the dates that `by` accepts."""
        sides = ((one, day) for one, day in self.inputs.dates.sides.get(date, ()) if one in self.works and by(one))
        return frozenset[int]().union(*(on_day(self.works[one].works, day) for one, day in sides))

    def uncovered(self, date: datetime.date) -> frozenset[int]:
        left = self.inputs.crewed(self.inputs.dates.kind(date)) - self.worked(date) - self._worked_outside(date)
        return left and left - self.inputs.dates.after_until(date)

    def _worked_outside(self, date: datetime.date) -> frozenset[int]:
        """The trips that are left to duties which start before the calendar's first date, or after its last.

        A past date's trips are no longer anybody's to work either.
        """
        dates = self.inputs.dates
        if date == dates.morning_after:
            return self.after_the_end
        counts = date in dates.pairs and date != dates.data.lead_in and date not in dates.past
        return frozenset() if counts else self.inputs.crewed(dates.kind(date)) - self.worked(date)

    def uncovered_around(self, date: datetime.date) -> Legs:
        return self._legs(date, self.uncovered)

    def worked_by_neighbours(self, date: datetime.date) -> Legs:
        return self._legs(date, lambda seen: self.worked(seen, lambda one: one != date) | self._worked_outside(seen))

    def _legs(self, date: datetime.date, trips_on: Callable[[datetime.date], frozenset[int]]) -> Legs:
        """Some trips of each day that the date's duties can meet, as their legs."""
        return legs_of(self.inputs.dates.pairs[date].days, lambda day: trips_on(date_of(date, day)))

    def beyond(self, turn: Turn, end: str) -> int:
        """A crew that stands by, or whose date is not planned, keeps its base hours."""
        work = self.works.get(turn.date)
        return work.beyond.get((turn.duty, end), 0) if work else 0

    def has_begun(self, turn: Turn) -> bool:
        return not self._begun(turn).is_empty()

    def has_finished(self, turn: Turn) -> bool:
        """Whether no plan can shorten the duty: its date is past, or it has begun and works no more trips."""
        if turn.date in self.inputs.dates.past:
            return True
        begun = self._begun(turn)
        return bool(begun.height) and "work" not in self.rows(turn)["activity"][begun.height :]

    def is_as_held(self, turn: Turn) -> bool:
        """Whether a duty of a date under way is still the one that its crew holds."""
        return self.rows(turn).equals(self.inputs.as_held(turn.date).held.filter(duty=turn.duty))

    def rows(self, turn: Turn) -> pl.DataFrame:
        return self.works.get(turn.date, self.inputs.nothing).duties.filter(duty=turn.duty)

    def _begun(self, turn: Turn) -> pl.DataFrame:
        pair = self.inputs.dates.pairs.get(turn.date)
        return self.inputs.begun(pair).filter(duty=turn.duty) if pair and pair.under_way else self.inputs.nothing.duties

    def short_rests(self, date: datetime.date) -> Iterator[Rest]:
        for rest in self.inputs.dates.rests.get(date, ()):
            if self.beyond(rest.before, "sign_off") + self.beyond(rest.after, "sign_on") > rest.slack:
                yield rest

    def hours(self, turn: Turn, column: str = "work_left") -> int:
        """The seconds of a turn's work or driving. Standing by counts nothing."""
        work = self.works.get(turn.date)
        return work.hours.get((turn.duty, column), 0) if work else 0

    def excess(self, period: CrewPeriod) -> int:
        """The seconds by which a crew exceeds the period; 0 or less if it does not."""
        return -self._spare(period) if self.hours(period.turns[-1]) else 0

    def _spare(self, period: CrewPeriod) -> int:
        return period.most - sum(self.hours(turn, period.column) for turn in period.turns)

    def over_limits(self, date: datetime.date) -> set[Turn]:
        """The turns of each rest that is too short, and of each period that is exceeded, for the date's crews."""
        exceeded = (period.turns for period in self.inputs.dates.periods.get(date, ()) if self.excess(period) > 0)
        return set[Turn]().union(*exceeded, *((rest.before, rest.after) for rest in self.short_rests(date)))

    def room(self, date: datetime.date, *, no_worse: bool = False) -> frozenset[Limit]:
        """The limits that give this date all the slack which the other dates' duties leave.

        With `no_worse`, a duty whose crew already exceeds a period may stay as long as it is.
        """
        limits = []
        for period in self.inputs.dates.periods.get(date, ()):
            if period.turns[-1].date == date or self.hours(period.turns[-1]):
                own = {turn: most for turn, most in zip(period.turns, period.longest, strict=True) if turn.date == date}
                spare = max(0, self._spare(period)) if no_worse else self._spare(period)
                hours = {turn: self.hours(turn, period.column) + spare // len(own) for turn in own}
                limits += [period.limit(turn, hours[turn]) for turn in own if hours[turn] < own[turn]]
        for rest in self.inputs.dates.rests.get(date, ()):
            left = rest.slack - self.beyond(rest.after, "sign_on"), rest.slack - self.beyond(rest.before, "sign_off")
            room = rest.halves() if rest.before.date == rest.after.date else left
            limits += [limit for its_date, limit in rest.limits(*room) if its_date == date]
        return tightest(limits)


@dataclass(frozen=True)
class DatePlans(Works):
    by_date: Mapping[datetime.date, PlannedDate]
    frozen: frozenset[datetime.date]

    def amended(self, by_date: Mapping[datetime.date, PlannedDate]) -> "DatePlans":
        works = {date: entry.work for date, entry in by_date.items()}
        return replace(self, by_date={**self.by_date, **by_date}, works={**self.works, **works})

    def may_change(self, date: datetime.date) -> bool:
        return date in self.by_date and date not in self.frozen

    def agrees(self, date: datetime.date) -> bool:
        """Whether the date's plan and those around it can all be worked."""
        seen = {date_of(date, day) for day in self.inputs.dates.pairs[date].days}

        def stopped(one: datetime.date) -> frozenset[int]:
            return self.uncovered(one) if one in seen else frozenset()

        riders = self.inputs.dates.neighbours(date)
        return not any(self.by_date[rider].work.rides & self._legs(rider, stopped) for rider in riders) and not (
            self.by_date[date].work.works & self.worked_by_neighbours(date)
        )

    def fitted_task(self, date: datetime.date) -> DateTask:
        """The date's task, narrowed just where its plan clashes with another or with the date. It never widens."""
        task, work, _ = self.by_date[date]
        away, others = self.inputs.dates.away[date], self.inputs.dates.neighbours(date) - {date}
        # Of two plans that work one trip, the later gives way, unless it is frozen.
        rivals = {other for other in others if other < date or other in self.frozen}
        twice = work.works & self._legs(date, lambda seen: self.worked(seen, rivals.__contains__))
        stopped = work.rides & self.uncovered_around(date)
        if missed := work.used & away:
            # First only those whom the plan misses, so that dates share a plan even if other crews are away too.
            # Where it misses many, it will call on all who stand by.
            task = replace(task, away=away if task.away or len(missed) > _FEW_AWAY else frozenset(missed))
        if stopped:
            task = replace(task, idle=task.idle | (self.uncovered_around(date) - task.to_work) | stopped)
        limits = tightest(
            [*task.limits, *(limit for rest in self.short_rests(date) for limit in self._fair(rest, date))]
        )
        return replace(task, to_work=task.to_work - twice, limits=limits)

    def _is_pinned(self, turn: Turn) -> bool:
        service = self.inputs.dates.data.service_on(turn.date)
        return service is not None and turn.duty in service.pinned["duty"]

    def _fair(self, rest: Rest, date: datetime.date) -> Iterator[Limit]:
        overrun, advance = rest.halves()
        late, early = self.beyond(rest.before, "sign_off"), self.beyond(rest.after, "sign_on")
        # A pinned duty has the first claim on the slack, after a date that cannot change.
        if self._is_pinned(rest.before) and late <= rest.slack:
            overrun, advance = max(0, late), rest.slack - max(0, late)
        elif self._is_pinned(rest.after) and early <= rest.slack:
            overrun, advance = rest.slack - max(0, early), max(0, early)
        if rest.after.date in self.frozen:
            overrun = max(0, rest.slack - early)
        if rest.before.date in self.frozen:
            advance = max(0, rest.slack - late)
        # A crew that comes home too late for its rest signs on later than its base hours.
        if self.has_finished(rest.before) and not self.has_begun(rest.after):
            overrun, advance = late, rest.slack - late
        for its_date, limit in rest.limits(overrun, advance):
            if its_date == date and self.beyond(Turn(date, limit.duty), limit.end) > limit.seconds:
                yield limit
