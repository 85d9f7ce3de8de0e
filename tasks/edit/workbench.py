"""Turning an edit into the duties that it changes, with their rides and transfers filled in."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace

import polars as pl

from data_contracts.breach import Breach, breach_table
from data_contracts.messages import msg
from data_contracts.stage_input import StageInput
from data_contracts.verdict import Verdict
from tasks.duties.routing import Routed, Router
from tasks.duties.trips import Activities, Duties, changed, ends, starts, worked
from tasks.edit.draft import DraftStep
from tasks.edit.edits import DutyEdit, EditRefused, LockEdit, Move, PlanEdit, SwapTails
from tasks.verify import Activity, PlanChecker

Work = Mapping[str, Activities]  # the trips that some duties are to work from now on


@dataclass(frozen=True)
class JudgedPlan:
    duties: Duties
    locked: Set[str]
    verdict: Verdict


class Workbench:
    def __init__(
        self, data: StageInput, in_force: Duties, stranded: Mapping[int, Sequence[Breach]] | None = None
    ) -> None:
        """`stranded` has, by trip, the breaches that other dates get if it is left uncovered."""
        self._stranded = stranded or {}
        self.data, self.in_force, self.checker = data, in_force, PlanChecker(data)
        self.router = Router(data, self.checker.duties)
        self.trips = self.router.trips
        self.names: list[str] = data.base_duties["duty"].to_list()
        self.pinned = frozenset(data.pinned["duty"])

    def pinned_trains(self, duty: str) -> list[str]:
        pinned = self.trips.numbers(self.checker.duties.stage.pinned_trains.get(duty, ()), "work")
        return list(dict.fromkeys(map(self.trips.name, pinned)))

    def judge(self, duties: Duties, locked: Set[str]) -> JudgedPlan:
        verdict = self.checker.verify(duties)
        if elsewhere := [breach for trip in verdict.uncovered for breach in self._stranded.get(trip, ())]:
            verdict = replace(verdict, breaches=pl.concat([verdict.breaches, breach_table(elsewhere)]))
        return JudgedPlan(duties, locked, verdict)

    def step(self, plan: JudgedPlan, edit: PlanEdit) -> DraftStep:
        match edit:
            case Move():
                return self._move(plan, edit)
            case SwapTails():
                return self._swap(plan, edit)
            case LockEdit():
                return self._lock(plan, edit)
            case DutyEdit():
                self._check_known(plan, edit.duty)
                self.check_unlocked(plan, [edit.duty])
                actions = {"stand_down": self._stand_down, "refill": self._refill, "restore": self._restore}
                return actions[edit.kind](plan, edit.duty)

    def crews_of(self, plan: JudgedPlan, trips: Iterable[int]) -> dict[str, Activities]:
        """Who works these trips, and as which activities."""
        wanted: set[Activity] = set()
        for trip in trips:
            if not (rows := self.trips.works(trip)):
                raise EditRefused(msg("editor.no_such_trip", trip=trip))
            wanted.update(rows)
        crews = (duty for duty, activities in plan.duties.items() if not wanted.isdisjoint(activities))
        return {duty: tuple(one for one in plan.duties[duty] if one in wanted) for duty in crews}

    def moves(self, plan: JudgedPlan, trips: Sequence[int], crews: Work, to: str | None) -> list[Work]:
        """One for each time at which `to` might work the trips. `crews` is their `crews_of`."""
        left = {duty: _without(worked(plan.duties[duty]), its_work) for duty, its_work in crews.items()}
        if to is None:
            return [left]
        own = left.get(to, worked(plan.duties.get(to, ())))
        rows = {run.trip: one for its_work in crews.values() for one in its_work if (run := self.trips.run(one))}
        moved = [rows.get(trip) or self.trips.works(trip)[0] for trip in dict.fromkeys(trips)]
        firsts = moved[:1] if len({one.day for one in moved}) > 1 else self.router.rows_for(to, moved[0])
        return [left | {to: (*own, *self._shifted(moved, moved[0], first, to))} for first in firsts]

    def swaps(self, plan: JudgedPlan, duty: str, cut: Activity, other: str) -> list[Work]:
        """One for each time at which the other duty might take over at `cut`."""
        ours, theirs, options = worked(plan.duties[duty]), worked(plan.duties.get(other, ())), list[Work]()
        our_tail = tuple(one for one in ours if starts(one) >= starts(cut))
        for their_cut in self.router.rows_for(other, cut):
            their_tail = tuple(one for one in theirs if ends(one) > starts(their_cut))
            options.append(
                {
                    duty: (*_without(ours, our_tail), *self._shifted(their_tail, their_cut, cut, duty)),
                    other: (*_without(theirs, their_tail), *self._shifted(our_tail, cut, their_cut, other)),
                }
            )
        return options

    def stopped_after(self, plan: JudgedPlan, work: Work) -> frozenset[int]:
        """The trips that would be uncovered, and so would not run."""
        given_up = {trip for duty in work for trip in self.trips.numbers(plan.duties.get(duty, ()), "work")}
        given_up -= {trip for trips in work.values() for trip in self.trips.numbers(trips, "work")}
        if given_up:  # a trip that was worked twice still runs
            others = [
                its_work for duty, its_work in self.crews_of(plan, self._workable(given_up)).items() if duty not in work
            ]
            given_up -= {trip for its_work in others for trip in self.trips.numbers(its_work, "work")}
        taken = (trip for trips in work.values() for trip in self.trips.numbers(trips, "work"))
        return frozenset(given_up.union(plan.verdict.uncovered).difference(taken))

    def known(self, plan: JudgedPlan, duty: str) -> list[Activities]:
        """What the crew has been told comes before what the draft made of it."""
        return [self.in_force.get(duty, ()), plan.duties.get(duty, ())]

    def settle(self, plan: JudgedPlan, options: Sequence[Work]) -> dict[str, Activities]:
        """The duties that the best of the options changes, with those of crews whose rides it stops or brings back."""
        stopped = self.stopped_after(plan, options[0])
        routings = (
            {duty: self.router.route(duty, trips, self.known(plan, duty), stopped) for duty, trips in work.items()}
            for work in options
        )
        best = min(routings, key=lambda routing: _totals(routing.values()))
        duties = {duty: routed.activities for duty, routed in best.items()}
        for duty in self._bystanders(plan, stopped):
            if duty not in duties and duty not in plan.locked and duty not in self.pinned:
                duties[duty] = self._rerouted(plan, duty, stopped)
        return {duty: activities for duty, activities in duties.items() if activities != plan.duties.get(duty, ())}

    def _bystanders(self, plan: JudgedPlan, stopped: Set[int]) -> list[str]:
        """The crews who ride a trip that stops, and if one runs again, those who may have lacked it."""
        before = set(plan.verdict.uncovered)
        lost = {ride for trip in stopped - before for ride in self.trips.rides(trip)}
        riders = [duty for duty, activities in plan.duties.items() if not lost.isdisjoint(activities)] if lost else []
        return [*riders, *(changed(self.in_force, plan.duties) if before - stopped else ())]

    def _rerouted(self, plan: JudgedPlan, duty: str, stopped: Set[int]) -> Activities:
        now = self.router.judge(duty, plan.duties.get(duty, ()), stopped)
        if now.faults or worked(now.activities) == worked(self.in_force.get(duty, ())):
            new = self.router.route(duty, worked(now.activities), self.known(plan, duty), stopped)
            if not new.faults and (now.faults or new.activities == self.in_force.get(duty)):
                return new.activities
        return now.activities

    def _move(self, plan: JudgedPlan, edit: Move) -> DraftStep:
        crews = self.crews_of(plan, edit.trips)
        self.check_not_begun(edit.trips)
        if edit.to is not None:
            self._check_known(plan, edit.to)
        self.check_unlocked(plan, [*crews, *filter(None, [edit.to])])
        values = {"n": len(set(edit.trips)), "train": self.trips.name(edit.trips[0])}
        label = (
            msg("editor.did.uncover", **values) if edit.to is None else msg("editor.did.move", duty=edit.to, **values)
        )
        return DraftStep(label=label, duties=self.settle(plan, self.moves(plan, edit.trips, crews, edit.to)))

    def _swap(self, plan: JudgedPlan, edit: SwapTails) -> DraftStep:
        self._check_known(plan, edit.to)
        crews = {duty: its_work for duty, its_work in self.crews_of(plan, [edit.trip]).items() if duty != edit.to}
        if not crews:
            raise EditRefused(msg("editor.no_tail"))
        self.check_not_begun([edit.trip])
        duty, (cut, *_) = next(iter(crews.items()))
        self.check_unlocked(plan, [duty, edit.to])
        label = msg("editor.did.swap", duty=duty, other=edit.to, train=self.trips.name(edit.trip))
        return DraftStep(label=label, duties=self.settle(plan, self.swaps(plan, duty, cut, edit.to)))

    def _lock(self, plan: JudgedPlan, edit: LockEdit) -> DraftStep:
        self._check_known(plan, *edit.duties)
        locks = {duty: edit.locked for duty in edit.duties if (duty in plan.locked) != edit.locked}
        code = "lock" if edit.locked else "unlock" if any(duty in plan.duties for duty in locks) else "take_up"
        return DraftStep(label=msg(f"editor.did.{code}", duties=list(locks)), locks=locks)

    def _stand_down(self, plan: JudgedPlan, duty: str) -> DraftStep:
        duties = self.settle(plan, [{duty: worked(self.checker.duties.stage.begun.get(duty, ()))}])
        return DraftStep(label=msg("editor.did.stand_down", duty=duty), duties=duties, locks={duty: True})

    def _refill(self, plan: JudgedPlan, duty: str) -> DraftStep:
        trips = tuple(one for one in worked(plan.duties.get(duty, ())) if self.trips.run(one))
        return DraftStep(label=msg("editor.did.refill", duty=duty), duties=self.settle(plan, [{duty: trips}]))

    def _restore(self, plan: JudgedPlan, duty: str) -> DraftStep:
        """Restore the duty, which takes its trips back from whoever has them now."""
        issued = self.in_force.get(duty, ())
        crews = self.crews_of(plan, self._workable(self.trips.numbers(issued, "work")))
        self.check_unlocked(plan, crews)
        work = {other: _without(worked(plan.duties[other]), its_work) for other, its_work in crews.items()}
        duties = self.settle(plan, [work | {duty: worked(issued)}]) | {duty: issued}
        return DraftStep(label=msg("editor.did.restore", duty=duty), duties=duties)

    def _shifted(self, trips: Iterable[Activity], old: Activity, new: Activity, duty: str) -> Activities:
        """The trips, each moved in day and time as `old` is to `new`, as far as the duty has such a day."""
        last, shifted = self.router.days(duty)[-1], []
        for one in trips:
            day, time = max(1, min(last, one.day + new.day - old.day)), starts(one) + starts(new) - starts(old)
            rows = self.trips.same_work(one)
            shifted.append(min((row.day != day, abs(starts(row) - time), row) for row in rows)[-1])
        return tuple(shifted)

    def _workable(self, trips: Iterable[int]) -> list[int]:
        return [trip for trip in trips if self.trips.works(trip)]

    def _check_known(self, plan: JudgedPlan, *duties: str) -> None:
        known = {*self.names, *plan.duties, *plan.locked, *self.in_force}
        if unknown := [duty for duty in duties if duty not in known]:
            raise EditRefused(msg("editor.no_such_duty", duty=unknown[0]))

    def check_not_begun(self, trips: Iterable[int]) -> None:
        """What lies before the horizon is locked."""
        if (horizon := self.data.terms.horizon) is None:
            return
        for trip in trips:
            row = self.data.trips.row(trip, named=True)
            if self.data.terms.midnight(row["day"]) + row["start"] < horizon:
                raise EditRefused(msg("editor.has_begun", train=self.trips.name(trip), horizon=horizon))

    def check_unlocked(self, plan: JudgedPlan, duties: Iterable[str]) -> None:
        for duty in duties:
            if duty in plan.locked:
                raise EditRefused(msg("editor.is_locked" if duty in plan.duties else "editor.is_stood_down", duty=duty))


def _totals(duties: Iterable[Routed]) -> list[int]:
    return [sum(column) for column in zip(*(routed[:3] for routed in duties), strict=True)]


def _without(trips: Activities, gone: Activities) -> Activities:
    return tuple(one for one in trips if one not in gone)
