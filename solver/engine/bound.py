"""Proofs. Any duals give one, provided that pricing yields a true floor for each crew's reduced costs."""

import numpy as np

from solver.arrays import Ints, Reals
from solver.engine.budget import Budget
from solver.engine.generation import Generator, price_crews
from solver.engine.master import Master
from solver.engine.problem import Beam, Problem
from solver.engine.standing import Proof, Standing

_WIDEST = 2048
_DEARER = 3  # how much more work a beam four times as wide may take


def proof_from(problem: Problem, duals: Reals, limit_duals: Reals, floors: Reals) -> Proof:
    """`floors` are of each usable crew's reduced costs, with the limits' duals in them but not the crew's own."""
    wanted = np.delete(duals, problem.excused)
    value = wanted.sum() + limit_duals @ problem.limits.amounts + np.minimum(floors, 0.0).sum()
    return Proof(float(value), -np.sort(-wanted[wanted > 0]))


class Prover:
    """Prices a master's duals for floors, with a beam that widens for as long as its allowance of work lasts."""

    def __init__(self, master: Master, budget: Budget, work: float) -> None:
        """`master` is `Master.relaxed`, and gets the columns found. `work` is for each task."""
        self._master, self._budget, self._work = master, budget, work * master.problem.tasks
        self._width = 2 * master.problem.width

    def prove(self) -> Proof:
        master, problem, crews = self._master, self._master.problem, self._master.free_crews
        duals, limit_duals, crew_duals = master.duals.copy(), master.limit_duals.copy(), master.crew_duals
        while True:
            widened = self._width > 2 * problem.width
            beam = Beam(self._width, 1, margin=2e-4 * problem.scale, fine=widened, proving=True)
            priced = price_crews(problem.pricer, duals, crew_duals, crews, beam, self._budget)
            self._work -= priced.effort
            if priced.exact or self._width >= _WIDEST or _DEARER * priced.effort > self._work:
                break
            self._width *= 4
        master.add(priced.columns)
        own_duals = crew_duals - problem.limits.uses @ limit_duals
        return proof_from(problem, duals, limit_duals, priced.floors + own_duals[crews])

    def tighten(self, standing: Standing, generator: Generator, rounds: int) -> None:
        """Alternate proofs and generation, until the bound can rise no further on the cost's grid."""
        master = self._master
        for left in reversed(range(rounds)):
            standing.proofs.append(self.prove())
            proven = standing.on_grid(max(proof.value for proof in standing.proofs))
            slack = 1e-3 * master.problem.scale + 2e-4 * abs(master.estimate)
            if not left or self._work <= 0 or standing.optimal or proven >= standing.on_grid(master.estimate - slack):
                return
            master.solve()
            generator.converge(master, 8, 0.0, least=4)


def hopeless_tasks(costless: Problem, budget: Budget) -> Ints:
    """The tasks that no column holds, where that can be proved. `costless` is the problem with every cost zero."""
    unseen = np.ones(costless.tasks)
    unseen[costless.excused] = 0.0
    crews = np.flatnonzero((costless.limits.uses <= costless.limits.amounts).all(axis=1))
    searching, proving = Beam(2, 1, margin=0.3, share=0.5, spend=1.0), Beam(256, 1, margin=0.3, share=0.5, proving=True)
    beam = searching
    while unseen.any():
        pricer = costless.relaxation or costless.pricer
        priced = price_crews(pricer, unseen, np.zeros(costless.crews), crews, beam, budget)
        seen = unseen * priced.columns.coverage(costless.tasks) > 0
        if beam is proving and not seen.any():
            return np.flatnonzero(unseen * (priced.floors > -0.9).all())
        unseen, beam = unseen * ~seen, searching if seen.any() else proving
    return np.zeros(0, dtype=np.int64)
