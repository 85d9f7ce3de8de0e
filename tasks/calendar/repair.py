"""Covers what the first plans left: by the rest that a date really has, and by moving trips between two plans."""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from typing import Literal, NamedTuple

from data_contracts.dated import DatedPlan, DayKind
from tasks.calendar.amendments import Amendments
from tasks.calendar.date_inputs import DateTask, on_day
from tasks.calendar.date_plans import DatePlans, PlannedDate
from tasks.calendar.dates import date_of
from tasks.calendar.proofs import Proofs
from tasks.calendar.rest import limits_in, with_limits
from tasks.calendar.waves import PlanOrder, Steps
from tasks.verify.in_force import amending

ByDate = dict[datetime.date, PlannedDate]
_MANY = 10  # uncovered trips. With more it is a bad day: crews are lacking, and exchanges between plans gain little.
# Plans that may be solved for one date: so many trips' worth, and no fewer than this.
_MOST_TRIPS, _FEWEST_PLANS = 6000, 4


class RepairMove(NamedTuple):
    """Plans to solve again in turn, each for all that its neighbours then leave.

    The first may also be "hopeful", and ride what only the second could work; or "greedy", and take all that it can
    of the `shared` date.
    """

    dates: Sequence[datetime.date]
    opening: Literal["plain", "hopeful", "greedy"] = "plain"
    shared: datetime.date = datetime.date.min


class Repair:
    def __init__(self, amendments: Amendments, proofs: Proofs, repeating: Mapping[DayKind, DatedPlan]) -> None:
        self._amendments, self._inputs, self._proofs = amendments, amendments.inputs, proofs
        self._repeating, self._waves = repeating, amendments.waves
        self._solved = Counter[datetime.date]()  # plans, for each date's sake

    def run(self, planned: DatePlans) -> DatePlans:
        """Dates are mended side by side, and each gain is taken if it still is one beside those before it."""
        while True:
            dates = [date for date in (*planned.by_date, self._inputs.dates.morning_after) if self._open(planned, date)]
            start, taken = planned, set[datetime.date]()
            for by_date in self._waves.for_dates({date: self._mend(planned, date) for date in dates}).values():
                if (
                    by_date
                    and taken.isdisjoint(by_date)
                    and _gains(planned, by_date)
                    and _keeps_limits(planned, by_date)
                ):
                    planned = planned.amended(by_date)
                    taken.update(by_date)
            if planned is start:
                return planned

    def _open(self, planned: DatePlans, date: datetime.date) -> frozenset[int]:
        uncovered = planned.uncovered(date)
        return uncovered and uncovered - self._proofs.uncoverable(date)

    def _mend(self, planned: DatePlans, date: datetime.date) -> Steps[ByDate | None]:
        is_bad = len(self._open(planned, date)) > _MANY
        behind = len(planned.uncovered(date)) > (yield from self._par(self._inputs.dates.kind(date)))
        for move in self._moves(planned, date, behind, is_bad):
            # First with no limit for rest: that is the same problem on many dates, and if it gains nothing, none will.
            for unlimited in [0] if is_bad else dict.fromkeys((len(move.dates), 0, 1)):
                if self._is_spent(date):
                    return None
                by_date = yield from self._attempt(planned, move, unlimited, date)
                if by_date and _keeps_limits(planned, by_date):
                    return by_date
                if not by_date and unlimited == len(move.dates):
                    break
        return None

    def _is_spent(self, date: datetime.date) -> bool:
        """Only the plans' own results say that the time is up, so that a replay stops at the same place."""
        trips = len(self._inputs.crewed(self._inputs.dates.kind(date)))
        return self._waves.cut_in_a_row > 1 or self._solved[date] >= max(_FEWEST_PLANS, _MOST_TRIPS // trips)

    def _par(self, kind: DayKind) -> Steps[int]:
        """How many trips a repeating plan leaves, its mornings being free and its crews' rest no object."""
        data, solution = self._repeating[kind].data, self._repeating[kind].solution
        if solution.uncovered.height and limits_in(data.base_duties):
            free = amending(replace(data, base_duties=with_limits(data.base_duties, ())), solution.duties)
            solution = yield PlanOrder(f"{kind.stage}-{kind.name}", kind.stage or "", free)
        return solution.uncovered.height

    def _moves(self, planned: DatePlans, date: datetime.date, behind: bool, is_bad: bool) -> Iterator[RepairMove]:
        """A date that is not behind the repeating plan is a short-staffed one like any other, and gets little time.

        A bad day's trips are only offered to each plan that has not yet been solved for them.
        """
        sides = [(one, day) for one, day in self._inputs.dates.sides[date] if planned.may_change(one)]
        for one, day in sides:
            workable = self._open(planned, date) & self._proofs.workable(one, day)
            if is_bad:
                workable -= on_day(planned.by_date[one].task.to_work, day)
            if workable and (behind or not planned.by_date[one].plan.repeats):
                yield RepairMove([one])
        for opening in ("hopeful", "greedy") if behind and not is_bad else ():
            for (one, _), (other, _) in permutations(sides, 2):
                yield RepairMove([one, other, one], opening, date)

    def _attempt(
        self, planned: DatePlans, move: RepairMove, unlimited: int, sake: datetime.date
    ) -> Steps[ByDate | None]:
        """The links that cover more, rest aside. The first `unlimited` plans are solved as if there were no roster."""
        by_date: ByDate = {}
        for step, date in enumerate(move.dates):
            trial = planned.amended(by_date)
            task = self._leftover(trial, date)
            if step == 0 and move.opening != "plain":
                task = self._opening(task, move)
            if step >= unlimited:
                task = replace(task, limits=trial.room(date))
            self._solved[sake] += 1
            by_date[date] = yield from self._amendments.of(trial.by_date[date].work, task)
            if _gains(planned, by_date) and (unlimited == len(move.dates) or _keeps_limits(planned, by_date)):
                return by_date
        return None

    def _leftover(self, planned: DatePlans, date: datetime.date) -> DateTask:
        whole = self._inputs.whole(self._inputs.dates.pairs[date], self._inputs.dates.away[date])
        left = whole.to_work - planned.worked_by_neighbours(date)
        beyond_reach = {leg for leg in self._proofs.unworkable(date) if leg[0] != 1} - planned.by_date[
            date
        ].task.to_work
        return replace(whole, to_work=left - beyond_reach, idle=left & beyond_reach)

    def _opening(self, task: DateTask, move: RepairMove) -> DateTask:
        date, other = move.dates[:2]
        day, its_day = ((move.shared - one).days + 1 for one in (date, other))
        shared = {leg for leg in self._inputs.whole(task.pair).to_work if leg[0] == day}
        theirs = {(day, trip) for trip in on_day(self._inputs.pinned(self._inputs.dates.pairs[other]), its_day)}
        hopeless = {(day, trip) for trip in self._proofs.uncoverable(move.shared)}
        theirs |= (shared & self._proofs.unworkable(date)) - hopeless
        to_work = task.to_work | (shared - hopeless) if move.opening == "greedy" else task.to_work
        return replace(task, to_work=to_work - theirs, idle=task.idle - theirs)


def _gains(planned: DatePlans, by_date: ByDate) -> bool:
    after, seen = (
        planned.amended(by_date),
        {date_of(date, day) for date, entry in by_date.items() for day in entry.task.pair.days},
    )
    fewer = sum(len(after.uncovered(date)) for date in seen) < sum(len(planned.uncovered(date)) for date in seen)
    return fewer and all(after.agrees(date) for date in by_date)


def _keeps_limits(planned: DatePlans, by_date: ByDate) -> bool:
    """A limit that no plan can keep any more, such as a stranded crew's, stops no gain among the other duties."""
    after = planned.amended(by_date)
    return all(after.rows(turn).equals(planned.rows(turn)) for date in by_date for turn in after.over_limits(date))
