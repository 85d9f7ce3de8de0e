"""Work days are whole, and the relaxation's are not. Bounds at other prices of a day make use of that.

With a day dearer by s, a bound V says that a plan of D days costs at least V - s D. A dear day rules out the whole
numbers below the relaxation's, and a cheap one makes those above it pay in full.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.bound import Prover
from solver.engine.budget import Budget
from solver.engine.columns import Columns
from solver.engine.effort import Effort
from solver.engine.generation import ColumnGeneration
from solver.engine.incumbent import Incumbent, Proof
from solver.engine.master import Master

_PRICES_TRIED = 4
_LARGEST = 200  # work days, beyond which one more is not worth a proof
_SMALL = 60  # tasks: branching proves more for so few
_CLOSE = 0.005  # a gap that is not worth the time
# The rounds that the work must pay for, or it would end before any gain. Separate lines have more to gain.
_FEWEST_ROUNDS, _FEWEST_ROUNDS_FOR_LINES = 100, 15
_WORK_AS = 2800  # tasks, whatever their number: a day counts for less in a larger problem
_CHEAPEST, _DEAREST = 0.1, 1000.0  # times a day's cost
_STEEPNESS = 10  # days' costs that a dear day should add where there are too few; one is needed, and proofs fall short
_SAME_DAYS = 0.002  # the master's noise
_ROUNDS = 12  # between two proofs


class Mix(NamedTuple):
    """A solution of the relaxation, at the true costs."""

    days: float
    cost: float


def bound_whole_days(
    incumbent: Incumbent, root: Master, generation: ColumnGeneration, effort: Effort, budget: Budget
) -> None:
    """`root` is the converged `Master.relaxed`."""
    problem, score, phase = root.problem, incumbent.score, incumbent.phase
    if not problem.day_cost or score is None or score.uncovered:
        return
    if score.cost > _LARGEST * problem.day_cost or score.cost - incumbent.bound < _CLOSE * score.cost:
        return
    work, lines = effort.proof_work * _WORK_AS, _lines(root)
    rounds = _FEWEST_ROUNDS_FOR_LINES if len(lines) > 1 else _FEWEST_ROUNDS
    if rounds * root.work_per_crew * problem.crews > work:
        return
    incumbent.phase = "proving"
    if len(lines) > 1:
        bounds = (
            _bound_line(incumbent.plan, line, generation, work * line.open.sum() / root.open.sum(), effort, budget)
            for line in lines
        )
        incumbent.proofs.append(Proof(np.full(problem.days.sum() + 1, sum(bounds)), np.zeros(0)))
    else:
        _try_prices(incumbent, root, generation, work, effort, budget)
    incumbent.phase = phase


def _lines(root: Master) -> list[Master]:
    """A master for each line that shares no crew with another, since each has a whole number of days."""
    if root.problem.lines is None or root.open.sum() <= _SMALL:
        return []
    of_task, of_crew = root.problem.lines()
    return [root.only(of_task == line, of_crew == line) for line in np.unique(of_task[root.open])]


def _bound_line(
    plan: Columns, line: Master, generation: ColumnGeneration, work: float, effort: Effort, budget: Budget
) -> float:
    own = Incumbent(line.problem)
    own.offer(plan.take(np.flatnonzero(line.available[plan.crew])))
    line.solve()
    own.proofs.append(Prover(line, budget, effort, 1 / 2).prove())
    _try_prices(own, line, generation, work, effort, budget)
    return own.bound


def _try_prices(
    incumbent: Incumbent, root: Master, generation: ColumnGeneration, work: float, effort: Effort, budget: Budget
) -> None:
    day, score = root.problem.day_cost, incumbent.score
    assert score is not None
    mixes, tried = [_mix(root, 0.0)], set[float]()
    most_work, enough = generation.work + work, min(score.cost, incumbent.on_grid(incumbent.bound + day))
    while len(tried) < _PRICES_TRIED and not incumbent.optimal:
        days = _weakest(incumbent, mixes[0])
        surcharge = _surcharge_for(days, incumbent, mixes)
        if surcharge is None or surcharge in tried:
            break
        tried.add(surcharge)
        master, most_work = _surcharged(root, surcharge), max(most_work, generation.work + work / 8)
        while generation.work < most_work:
            before = generation.work
            for _ in range(_ROUNDS):
                generation.round(master, fine=True)
                generation.work += master.solve()
            by_days, savings = Prover(master, budget, effort, 1 / 4).prove()
            generation.work += (generation.work - before) // 2  # about what the proof took
            incumbent.proofs.append(Proof(by_days - surcharge * np.arange(len(by_days)), savings))
            within_reach = min(incumbent.on_grid(master.estimate - surcharge * days - 0.005 * day), enough)
            if incumbent.on_grid(incumbent.bounds_by_days(0)[days]) >= within_reach:
                break
        mixes.append(_mix(master, surcharge))


def _mix(master: Master, surcharge: float) -> Mix:
    problem, columns, values = master.problem, master.columns, master.values
    days, surplus = problem.days[columns.crew], np.maximum(columns.spread(values, problem.tasks) - 1, 0.0)
    cost = values @ (columns.cost - surcharge * days) + surplus @ np.nan_to_num(problem.surplus_cost, posinf=0.0)
    return Mix(float(values @ days), float(cost))


def _weakest(incumbent: Incumbent, root: Mix) -> int:
    """A number of days at which the bound is lowest. Too few come first, since they are the harder to rule out."""
    bounds = np.array([incumbent.on_grid(value) for value in incumbent.bounds_by_days(0)])
    lowest = np.flatnonzero(bounds == bounds.min())
    fewer = lowest[lowest <= root.days]
    return int(fewer[-1] if len(fewer) else lowest[0])


def _surcharge_for(days: int, incumbent: Incumbent, mixes: list[Mix]) -> float | None:
    """The one most likely to raise the bound at so many days; None if the relaxation allows no higher bound there."""
    day = incumbent.problem.day_cost
    below = max((mix for mix in mixes if mix.days <= days + _SAME_DAYS), default=None)
    above = min((mix for mix in mixes if mix.days >= days - _SAME_DAYS), default=None)
    if above is None:
        return (_CHEAPEST - 1) * day
    if below is None:
        return round(min(_STEEPNESS / (above.days - days), _DEAREST - 1), 1) * day
    slope = (above.cost - below.cost) / max(above.days - below.days, _SAME_DAYS)
    within_reach = incumbent.on_grid(below.cost + slope * (days - below.days) - 0.01 * day)
    if above.days - below.days <= 2 * _SAME_DAYS or within_reach <= incumbent.bound:
        return None
    return round(max(-slope, (_CHEAPEST - 1) * day), 2)


def _surcharged(root: Master, surcharge: float) -> Master:
    master = root.branch(root.fixed).with_dearer_days(surcharge)
    for _ in range(10):
        master.solve()
    return master
