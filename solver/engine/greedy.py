"""The quickest plan: each crew in turn takes the weightiest of its own tasks and the open ones.

A task gains weight for as long as it stays open, so crews trade it for tasks that others can take more easily.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from solver.arrays import Flags, Reals
from solver.engine.budget import Budget
from solver.engine.columns import Columns, join
from solver.engine.incumbent import Incumbent
from solver.engine.master import Master
from solver.engine.problem import Beam

_STEP_WORK = 400_000
_TURN_WORK = 2500  # what a turn costs beside its kernel
_GAIN = 1.0  # of an open task's weight in a round of turns, as a multiple of its first: more trades one for many
_PATIENCE = 3  # rounds of turns without covering more; four times as many where few tasks are left
_FEW = 5


def cover_in_turn(incumbent: Incumbent, master: Master, start: Columns, budget: Budget, most: float = np.inf) -> None:
    """Offer plans that hold the master's fixed columns. Those of `start` may change. `most` work is for each task."""
    incumbent.offer(join(master.fixed, start))
    steps, left = _steps(master, start, budget.halt), most * master.problem.tasks
    while left > 0:
        budget.foresee(_STEP_WORK)
        if not (step := budget.result(budget.submit(partial(next, steps, None)))):
            return
        plan, work, turns = step
        budget.charge(work)
        left -= work
        budget.work_per_crew = max(budget.work_per_crew, work / turns - _TURN_WORK)
        incumbent.offer(join(master.fixed, plan))


def _steps(master: Master, plan: Columns, halt: Flags) -> Iterator[tuple[Columns, int, int]]:
    """The fullest plan so far, with the work and the turns since the last."""
    problem, crews, random = master.problem, master.free_crews, np.random.default_rng(0)
    first = problem.penalties * (1 + np.maximum(problem.first_duals, 0.0) / problem.scale)
    weights, fullest = np.where(master.open, first, -np.inf), plan
    weights[problem.resources] = 0.0
    fewest, idle, gain, work, turns = (master.open & (plan.coverage(problem.tasks) == 0)).sum(), 0, 0.0, 0, 0
    while fewest and len(crews) and idle < _PATIENCE * (4 if fewest <= _FEW else 1):
        idle += 1
        for crew in random.permutation(crews):
            plan, effort = _take_turn(master, plan, weights, crew, halt)
            is_open, work, turns = master.open & (plan.coverage(problem.tasks) == 0), work + effort, turns + 1
            weights += gain * first * is_open
            if is_open.sum() < fewest:
                fullest, fewest, idle = plan, is_open.sum(), 0
            if work >= _STEP_WORK or halt[0] or not fewest:
                yield fullest, work, turns
                work = turns = 0
            if not fewest:
                return
        gain = _GAIN / len(crews)
    if turns:
        yield fullest, work, turns


def _take_turn(master: Master, plan: Columns, weights: Reals, crew: int, halt: Flags) -> tuple[Columns, int]:
    problem, uses = master.problem, master.problem.limits.uses
    own, others = plan.take(np.flatnonzero(plan.crew == crew)), plan.take(np.flatnonzero(plan.crew != crew))
    if (uses[crew] > master.spare - uses[others.crew].sum(axis=0)).any():
        return plan, _TURN_WORK
    duals = np.where(others.coverage(problem.tasks) < master.rows.demand[: problem.tasks], weights, -np.inf)
    held = float((own.cost - own.sums(duals)).sum())
    # No crew rides an open task, which might stay so.
    beam = Beam(2, 1, 0.1 * problem.penalty, held, share=0.0 if own.total else 0.1, no_rides_from=problem.penalty)
    priced = problem.pricer.price(duals, np.zeros(problem.crews), np.array([crew]), beam, halt)
    reduced = np.where(priced.columns.size > 0, priced.columns.cost - priced.columns.sums(duals), np.inf)
    if reduced.min(initial=held) < held:
        plan = join(others, priced.columns.take([int(np.argmin(reduced))]))
    return plan, _TURN_WORK + priced.effort
