"""The first plan of each date: one in force, the repeating plan, or an amendment of that for its two days."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import polars as pl

from data_contracts.changes import differing_duties
from data_contracts.dated import CalendarPlan, DatedPlan, DayKind
from data_contracts.stage_input import StageInput
from tasks.calendar.amendments import Amendments
from tasks.calendar.date_inputs import DateTask, Legs, Work, legs_of, on_day
from tasks.calendar.date_plans import DatePlans, PlannedDate, Works
from tasks.calendar.dates import DayPair, date_of
from tasks.calendar.known_plans import KnownPlans
from tasks.calendar.present import is_begun
from tasks.calendar.repeating import afresh
from tasks.calendar.rest import but_for_pins, limits_in, with_limits
from tasks.calendar.waves import Steps, digest
from tasks.split.stage_input import to_amend
from tasks.verify import verify
from tasks.verify.in_force import amending, unproven, with_new_vehicles


class DateInForce(NamedTuple):
    """A date's plan in force."""

    plan: DatedPlan
    work: Work
    stays: bool  # it is frozen, or breaks no rule of the date


class FirstPlans:
    def __init__(self, amendments: Amendments, repeating: Mapping[DayKind, DatedPlan]) -> None:
        self._amendments, self._inputs, self._dates = amendments, amendments.inputs, amendments.inputs.dates
        self._repeating = repeating
        self._usual = {
            kind: self._inputs.read(self._dates.repeating(kind), plan.solution.duties)
            if plan.today == kind
            else self._read(self._dates.repeating(kind), plan)
            for kind, plan in repeating.items()
        }
        self._has_old_base_plan = cache(self._base_plan_was_corrected)
        self._as_normal = cache(self._base_plan_if_legal)
        self._carried_over, self._as_base_plan = cache(self._carry_over), cache(self._base_plan_as_it_is)
        self._standing: dict[datetime.date, DateInForce] = {}
        self._held: dict[datetime.date, Work] = {}  # for the dates under way that have no plan which can stay
        self._legal, self._renamed, self._unchanged = (
            cache(self._is_legal),
            cache(self._read),
            cache(self._is_unchanged),
        )

    def start_from(
        self, in_force: CalendarPlan | None, issued: Mapping[datetime.date, DatedPlan], frozen: frozenset[datetime.date]
    ) -> None:
        """Take up the plans in force. One made for other days, or that only repeated an outdated plan, is dropped."""
        before = in_force.by_date() if in_force else {}
        rows = in_force.dates.select("date", "stage", "day_type", "next_stage", "next_day_type") if in_force else None
        pairs = {row[0]: (row[1:3], row[3:5]) for row in rows.iter_rows()} if rows is not None else {}
        outdated = self._outdated(in_force) if in_force else {}
        same = {
            date for date, pair in self._dates.pairs.items() if pairs.get(date) == (pair.today[:2], pair.tomorrow[:2])
        }
        same -= {date for date in same - frozen - issued.keys() if self._has_old_base_plan(before[date])}
        moved = {date for date, plan in issued.items() if in_force and self._has_moved(date, plan, in_force)}
        known = KnownPlans(self._dates, {date: issued.get(date) or before[date] for date in sorted(same - moved)})
        for date, pair in self._dates.pairs.items():
            plan = issued.get(date) or (before[date] if date in same else None)
            own = self._in_force(date, plan, date in frozen) if plan else None
            if pair.under_way and not (own and own.stays) and (date in issued or is_begun(self._dates.data, date)):
                self._held[date] = self._inputs.read(pair, self._inputs.as_held(date).held)
                continue
            if own and date not in issued and own.work.works & self._pinned_to_other_dates(date):
                own = own._replace(stays=False)
            kept = date in frozen or (date in issued and date not in moved)
            if own is None or (date in moved and not kept and not self._covers(pair, own)):
                like = known.for_date(date)
                own = other if like and (other := self._in_force(date, like, False)).stays else None
            if own and (kept or not own.plan.repeats or (own.stays and not outdated.get(pair.today))):
                self._standing[date] = own

    def _base_plan_was_corrected(self, plan: DatedPlan) -> bool:
        data = self._dates.data
        tomorrow = data.calendar.usually_next(plan.day_type) if plan.repeats else plan.next_day_type
        base_plan = data.base_plan_of(plan.day_type, tomorrow)
        return not base_plan.is_empty() and bool(differing_duties(plan.data.base_plan, base_plan))

    def keep_past(self, plans: Mapping[datetime.date, DatedPlan]) -> None:
        """Each past date keeps its plan, or else takes the base plan."""
        dates, inputs = self._dates, self._inputs
        for date in dates.past:
            pair = dates.pairs[date]
            plan = plans.get(date) or self._as_base_plan(pair)
            rows = inputs.as_held(date).held if date in dates.data.present.holding else plan.solution.duties
            self._standing[date] = DateInForce(plan, replace(inputs.read(pair, rows), rides=frozenset()), True)

    def _base_plan_as_it_is(self, pair: DayPair) -> DatedPlan:
        data = self._inputs.input(self._inputs.whole(pair))
        rows = data.listed_base_plan
        return DatedPlan.of(pair.today, pair.tomorrow, False, data, unproven(data, with_new_vehicles(rows, data)))

    def _has_moved(self, date: datetime.date, issued: DatedPlan, in_force: CalendarPlan) -> bool:
        """Whether a stage's date has moved across this one, so that it falls to another stage or is no eve any more."""
        if (pair := self._dates.pairs.get(date)) is None or pair.today.stage not in in_force.repeating:
            return False
        # Crews who are at work keep their plan, and so do those who will begin the date with it.
        earlier = self._dates.kind(date_of(date, 0)).stage
        if pair.under_way or (self._dates.data.is_first_day(pair.today) and issued.stage == earlier):
            return False
        return issued.stage != pair.today.stage or (issued.eve and not pair.eve)

    def _in_force(self, date: datetime.date, plan: DatedPlan, frozen: bool) -> DateInForce:
        pair = self._dates.pairs[date]
        work = self._inputs.read(pair, plan.solution.duties) if frozen else self._renamed(pair, plan)
        return DateInForce(plan, work, frozen or self._legal(self._as_it_is(pair, work, self._dates.away[date]), work))

    def _pinned_to_other_dates(self, date: datetime.date) -> Legs:
        """The trips within reach of the date's duties that are pinned to a duty of another date."""
        dates, pinned = self._dates, self._inputs.pinned

        def on(day: int) -> frozenset[int]:
            sides = (side for side in dates.sides.get(date_of(date, day), ()) if side[0] != date)
            return frozenset[int]().union(*(on_day(pinned(dates.pairs[other]), its_day) for other, its_day in sides))

        return legs_of(dates.pairs[date].days, on) - pinned(dates.pairs[date])

    def _as_it_is(self, pair: DayPair, work: Work, away: frozenset[str]) -> DateTask:
        return DateTask(pair, work.works | self._inputs.pinned(pair), away=away, cautious=False)

    def _covers(self, pair: DayPair, own: DateInForce) -> bool:
        """Whether a plan of another stage is legal here, and works as many trips as this stage's own."""
        usual = self._usual.get(pair.today) or self._inputs.nothing
        return own.stays and len(own.work.works) >= len(usual.works)

    def plan(self, frozen: frozenset[datetime.date]) -> DatePlans:
        dates = self._dates
        divided = {date: self._divide(date, frozen) for date in dates.sides}
        lines = {date: self._first_plan(date, self._task(date, divided), date in frozen) for date in dates.planned}
        by_date = self._amendments.waves.for_dates(lines)
        return DatePlans(self._inputs, {}, on_day(divided[dates.morning_after], 1), {}, frozen).amended(by_date)

    def _divide(self, date: datetime.date, frozen: frozenset[datetime.date]) -> Legs:
        """Each trip of the date, with the day that it is to the duties which are to work it: 2 for last night's."""
        left, legs = self._inputs.crewed(self._dates.kind(date)), set[tuple[int, int]]()
        if date == self._dates.data.lead_in:  # its morning was worked by crews who signed on before the calendar
            left -= {trip for day, trip in self._usual[self._dates.kind(date)].works if day != 1}
        for other, day in self._dates.sides[date]:
            if day != 1 and left:
                seen = on_day(self._inputs.seen(self._dates.pairs[other]), day)
                theirs = self._falling_to(other, day, frozen) & left & seen
                left, legs = left - theirs, legs | {(day, trip) for trip in theirs}
        return frozenset(legs | {(1, trip) for trip in left})

    def _falling_to(self, other: datetime.date, day: int, frozen: frozenset[datetime.date]) -> frozenset[int]:
        """The trips that the plan of one date is to work on this day of its duties, which is not their first."""
        date = date_of(other, day)
        kind, theirs, own = self._dates.kind(date), self._standing.get(other), self._standing.get(date)
        if theirs and theirs.stays:
            return on_day(theirs.work.works, day)
        usual = self._usual.get(kind) or self._inputs.nothing
        falling = on_day((self._as_normal(self._dates.pairs[other]) or usual).works, day)
        if held := self._held.get(other):
            falling = (falling - on_day(own.work.works, 1) if own else falling) | on_day(held.works, day)
        falling -= on_day(self._held[date].works, 1) if date in self._held else frozenset()
        if own and theirs and date not in frozen:
            falling = (falling - on_day(own.work.works, 1)) | on_day(theirs.work.works, day)
        elif own and day == 2:
            later = {trip for its_day, trip in usual.works if its_day not in (1, 2)}
            falling = self._inputs.crewed(kind) - self._left_by(kind) - later - on_day(own.work.works, 1)
        falling |= on_day(self._inputs.pinned(self._dates.pairs[other]), day)
        pinned = on_day(self._inputs.pinned(self._dates.pairs[date]), 1) if date in self._dates.pairs else frozenset()
        return falling - pinned - (on_day(own.work.works, 1) if own and own.stays else frozenset())

    def _left_by(self, kind: DayKind) -> frozenset[int]:
        """The trips that the repeating plan leaves uncovered."""
        if kind not in self._usual:  # no train runs, or it lies outside the calendar
            return frozenset()
        return self._inputs.crewed(kind) - {trip for _, trip in self._usual[kind].works}

    def _spare(self, pair: DayPair) -> Legs:
        return legs_of(pair.days, lambda day: self._left_by(pair.days[day]))

    def _task(self, date: datetime.date, divided: Mapping[datetime.date, Legs]) -> DateTask:
        pair = self._dates.pairs[date]
        to_work = legs_of(pair.days, lambda day: on_day(divided[date_of(date, day)], day))
        idle = self._spare(pair) - to_work
        limits = but_for_pins(self._dates.usual_limits.get(pair.day_types, ()), self._dates.service(pair.today))
        return DateTask(pair, to_work, idle, limits=limits)

    def _first_plan(self, date: datetime.date, task: DateTask, frozen: bool) -> Steps[PlannedDate]:
        pair, standing = task.pair, self._standing.get(date)
        usual, away = self._usual.get(pair.today) or self._inputs.nothing, self._dates.away[date]
        if standing and frozen:
            return PlannedDate(task, standing.work, self._carried_over(standing.plan, task, away))
        if held := self._held.get(date):
            works = {other: one.work for other, one in self._standing.items()} | self._held
            limits = Works(self._inputs, works, frozenset()).room(date, no_worse=True)
            task = replace(task, idle=task.idle - held.rides, away=away, limits=limits, cautious=False)
            return (yield from self._amendments.of(held, task))
        ordinary = pair.ordinary
        if standing and not (ordinary and standing.stays and standing.work.duties.equals(usual.duties)):
            if not standing.stays:
                return (yield from self._amendments.of(standing.work, self._without(date, task, standing)))
            # It may lean on slack or on rides that only this date has; `Amendments.fit` sees whether they are left.
            task = DateTask(pair, task.to_work, away=away, cautious=False)
            if self._unchanged(standing.plan, pair, away):
                to_work = self._inputs.legs(pair, standing.plan.data.trips.filter("needs_crew"))
                limits = limits_in(standing.plan.data.base_duties)
                return PlannedDate(
                    replace(task, to_work=to_work | task.to_work, limits=limits),
                    standing.work,
                    _for(pair, standing.plan),
                )
            return (yield from self._amendments.of(standing.work, task))
        if normal := self._as_normal(pair):
            return (yield from self._amendments.of(normal, task))
        if ordinary and usual.works <= task.to_work <= usual.works | self._spare(pair) and self._legal(task, usual):
            return PlannedDate(task, usual, self._repeating[pair.today])
        return (yield from self._amendments.of(usual, task, None if ordinary else self._usual[pair.tomorrow]))

    def _base_plan_if_legal(self, pair: DayPair) -> Work | None:
        """A Saturday's duty table has Sunday's trains on its second day, which no repeating plan can show."""
        data = self._dates.data
        if pair.eve or pair.today.day_type == pair.tomorrow.day_type or not data.base_plan_of(*pair.day_types).height:
            return None
        whole = self._inputs.whole(pair)
        work = self._inputs.read(pair, to_amend(self._inputs.input(whole), None).in_force)
        return work if work.duties.height and self._legal(whole, work) else None

    def _without(self, date: datetime.date, task: DateTask, standing: DateInForce) -> DateTask:
        """The date's task without its absent crews.

        If only they break its plan, it gets all the rest and hours that the other dates really leave. The usual limits
        are tighter, and would change duties for no need.
        """
        task = replace(task, away=self._dates.away[date])
        if not self._legal(self._as_it_is(task.pair, standing.work, frozenset()), standing.work):
            return task
        others = Works(self._inputs, {other: one.work for other, one in self._standing.items()}, frozenset())
        return replace(task, limits=others.room(date), idle=task.idle - standing.work.rides, cautious=False)

    def _carry_over(self, plan: DatedPlan, task: DateTask, away: frozenset[str]) -> DatedPlan:
        """Issued duties stay when trains, rules or crews change. Their bounds were proven before that, and go."""
        pair, data = task.pair, self._inputs.input(replace(task, limits=frozenset(), cautious=False))
        repeating = self._repeating.get(pair.today) if plan.repeats and pair.ordinary else None
        no_bounds = {"lower_bound": 0.0, "uncovered_lower_bound": 0, "stopped": "finished"}
        solution = replace(plan.solution, search=plan.solution.search.model_copy(update=no_bounds))
        if _timetable(plan.data).equals(_timetable(repeating.data if repeating else data)):
            proven = _basis(plan.data) == _basis(repeating.data) if repeating else self._unchanged(plan, pair, away)
            return _for(pair, plan if proven else replace(plan, solution=solution))
        solution = replace(solution, uncovered=solution.uncovered.clear())
        return _for(pair, replace(plan, repeats=False, data=data, solution=solution))

    def _outdated(self, in_force: CalendarPlan) -> dict[DayKind, bool]:
        """Whether the repeating plan now covers more than the one in force."""
        outdated = {}
        for kind, plan in self._repeating.items():
            if name := in_force.repeating.get(plan.stage or "", {}).get(kind.name):
                old = amending(plan.data, in_force.plans[name].solution.duties).in_force
                outdated[kind] = len(verify(plan.data, old).uncovered) > len(self._left_by(kind))
        return outdated

    def _read(self, pair: DayPair, plan: DatedPlan) -> Work:
        """The plan's work, with the names that the vehicles have now."""
        whole = self._inputs.input(self._inputs.whole(pair))
        return self._inputs.read(pair, amending(whole, plan.solution.duties).in_force)

    def _is_legal(self, task: DateTask, work: Work) -> bool:
        return verify(self._inputs.input(task), work.duties).legal

    def _is_unchanged(self, plan: DatedPlan, pair: DayPair, away: frozenset[str]) -> bool:
        """Whether the plan was solved under what holds now, so that its bound and its findings still stand."""
        whole = self._inputs.whole(pair, away)
        return any(
            set(plan.data.terms.unavailable) <= set(now.terms.unavailable) and _basis(plan.data) == _basis(now)
            for now in (self._inputs.input(replace(whole, cautious=cautious)) for cautious in (True, False))
        )


def _for(pair: DayPair, plan: DatedPlan) -> DatedPlan:
    """Stages and day types may have other names than when the plan was made."""
    if (plan.today, plan.tomorrow) == (pair.today, pair.tomorrow):
        return plan
    return DatedPlan.of(pair.today, pair.tomorrow, plan.repeats, plan.data, plan.solution)


def _timetable(data: StageInput) -> pl.DataFrame:
    return data.trips.drop("needs_crew", "rideable")


def _basis(data: StageInput) -> str:
    """A digest of all in the input that no `DateTask` changes."""
    return digest(
        replace(
            afresh(data),
            terms=data.terms.model_copy(update={"unavailable": (), "horizon": None, "halted": ()}),
            held=data.held.clear(),
            trips=_timetable(data),
            base_duties=with_limits(data.base_duties, ()),
            reference=pl.DataFrame(),
        )
    )
