"""Proofs. Any duals give one, provided that pricing yields a true bound on each crew's reduced costs."""

import numpy as np

from solver.arrays import Ints, Reals
from solver.engine.budget import Budget
from solver.engine.effort import Effort
from solver.engine.generation import ColumnGeneration, price_crews
from solver.engine.incumbent import Incumbent, Proof
from solver.engine.master import Master
from solver.engine.problem import Beam, CoveringProblem

_WIDEST = 2048  # labels at a node: wider proves a little more, in far more memory
_WIDENING_COST = 3  # how much more work a beam four times as wide may take
_WORTH_WIDENING = 0.3  # the share by which the reduced costs' bounds must lie below those found
_PROVED_AS = 500  # tasks, at least: a small problem needs as wide a beam
_LOOSE = 0.01  # of the relaxation's value
# For asking whether a task fits any column, at duals of 0 and 1: a narrow beam finds most, a wide one proves the rest.
COVERING_BEAMS = (
    Beam(width=2, columns=1, margin=0.3, share=0.5, spend=1.0),
    Beam(width=256, columns=1, margin=0.3, share=0.5, proving=True),
)


def proof_from(problem: CoveringProblem, duals: Reals, limit_duals: Reals, crews: Ints, reduced: Reals) -> Proof:
    """`reduced` bounds the reduced costs of the usable `crews`, with the limits' duals but not the crew's own."""
    wanted, least = np.delete(duals, problem.exempt), np.full(problem.days.sum() + 1, np.inf)
    least[0] = wanted.sum() + limit_duals @ problem.limits.amounts
    least[0] += duals[problem.resources][problem.capacities > 0] @ problem.capacities[problem.capacities > 0]
    for days, cost in zip(problem.days[crews] if len(problem.days) else 0 * crews, reduced, strict=True):
        least[days:] = np.minimum(least[days:], least[: len(least) - days] + cost)
    return Proof(least, -np.sort(-wanted[wanted > 0]))


def first_proof(problem: CoveringProblem, budget: Budget) -> Proof:
    """From the first duals: the tasks' time, over the most of it that a work day can hold."""
    duals = problem.first_duals.copy()
    duals[problem.exempt] = -problem.surplus_cost[problem.exempt]
    duals[problem.resources] = 0.0
    return rough_proof(problem, duals, np.zeros(len(problem.limits.amounts)), budget)


def rough_proof(problem: CoveringProblem, duals: Reals, limit_duals: Reals, budget: Budget) -> Proof:
    """By one narrow pass, which is many times quicker than a `Prover`, and bounds less tightly."""
    crews, beam = np.arange(problem.crews), Beam(width=1, columns=1, share=0.02, bound_first=True)
    pricer, crew_duals = problem.relaxation or problem.pricer, problem.limits.uses @ limit_duals
    priced = price_crews(pricer, duals, crew_duals, crews, beam, budget)
    return proof_from(problem, duals, limit_duals, crews, priced.reduced_cost_bounds)


class Prover:
    """Prices a master's duals for a bound, with a beam that widens for as long as its allowance of work lasts."""

    def __init__(self, master: Master, budget: Budget, effort: Effort, share: float = 1.0) -> None:
        """`master` is `Master.relaxed`, and gets the columns found. The allowance is this share of the effort's."""
        self._master, self._budget = master, budget
        self._work = share * effort.proof_work * max(master.problem.tasks, _PROVED_AS)
        self._width, self._last_work = effort.proof_width * master.problem.width, 0

    def prove(self, *, smoothed: bool = False) -> Proof:
        master = self._master.smoothed() if smoothed else self._master
        problem, crews = master.problem, master.free_crews
        duals, limit_duals, crew_duals = master.duals.copy(), master.limit_duals.copy(), master.crew_duals
        while True:
            beam = Beam(self._width, columns=1, margin=2e-4 * problem.scale, proving=True, bound_first=True)
            beam = beam._replace(warm_start=master.warm_start)
            priced = price_crews(problem.pricer, duals, crew_duals, crews, beam, self._budget)
            self._work, self._last_work = self._work - priced.effort, priced.effort
            found = np.zeros(problem.crews)
            np.minimum.at(found, priced.columns.crew, master.reduced_costs(priced.columns))
            # A wider beam can win back only what is lost to dropped labels, and not what the columns found would save.
            worth_widening = priced.reduced_cost_bounds.sum() < (1 + _WORTH_WIDENING) * found.sum()
            affordable = self._width < _WIDEST and _WIDENING_COST * priced.effort <= self._work
            if priced.exact or not (worth_widening and affordable):
                break
            self._width *= 4
        self._master.add(priced.columns)
        own_duals = crew_duals - problem.limits.uses @ limit_duals
        return proof_from(problem, duals, limit_duals, crews, priced.reduced_cost_bounds + own_duals[crews])

    def tighten(self, incumbent: Incumbent, generation: ColumnGeneration, rounds: int, more: float = 0.0) -> None:
        """Alternate proofs and generation, until the bound can rise no further on the cost's grid.

        If a full cover's bound is then still far below the relaxation's value, `more` work goes into wider beams.
        """
        master, score = self._master, incumbent.score
        self._alternate(incumbent, generation, rounds, smoothed=generation.unsettled or master.is_dense)
        is_loose = master.estimate - incumbent.bound > _LOOSE * abs(master.estimate)
        if more and is_loose and master.problem.day_cost and score and not score.uncovered and not incumbent.optimal:
            self._work = more
            master.solve()
            self._alternate(incumbent, generation, 2, smoothed=True)

    def _alternate(self, incumbent: Incumbent, generation: ColumnGeneration, rounds: int, *, smoothed: bool) -> None:
        master = self._master
        for left in reversed(range(rounds)):
            incumbent.proofs.append(self.prove(smoothed=smoothed))
            is_spent = self._work < self._last_work
            proven = incumbent.on_grid(float(incumbent.bounds_by_days(uncovered=0).min()))
            slack = 1e-3 * master.problem.scale + 2e-4 * abs(master.estimate)
            if not left or is_spent or incumbent.optimal or proven >= incumbent.on_grid(master.estimate - slack):
                return
            before = generation.work
            master.solve()
            generation.converge(master, 8, 0.0, least=4)
            self._work -= generation.work - before


def uncoverable_tasks(costless: CoveringProblem, budget: Budget) -> Ints:
    """The tasks that no column holds, where that can be proved. `costless` is the problem with every cost zero."""
    unseen = np.ones(costless.tasks)
    unseen[costless.exempt] = 0.0
    crews = np.flatnonzero((costless.limits.uses <= costless.limits.amounts).all(axis=1))
    searching, proving = COVERING_BEAMS
    beam = searching
    while unseen.any():
        pricer = costless.relaxation or costless.pricer
        priced = price_crews(pricer, unseen, np.zeros(costless.crews), crews, beam, budget)
        seen = unseen * priced.columns.coverage(costless.tasks) > 0
        if beam is proving and not seen.any():
            return np.flatnonzero(unseen * (priced.reduced_cost_bounds > -0.9).all())
        unseen, beam = unseen * ~seen, searching if seen.any() else proving
    return np.zeros(0, dtype=np.int64)
