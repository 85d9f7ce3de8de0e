"""A plan at any time: rough ones made on the side under a time limit, and the little work that follows a cut."""

import numpy as np

from solver.engine.bound import Prover, first_proof, rough_proof
from solver.engine.budget import Budget
from solver.engine.columns import Columns
from solver.engine.dive import dive
from solver.engine.effort import HURRIED, ROUGH
from solver.engine.generation import ColumnGeneration
from solver.engine.greedy import cover_in_turn
from solver.engine.incumbent import Incumbent
from solver.engine.master import Master

FIRST_ROUNDS = 12  # of the root, before a dive is worth while
# Rounds. At first the bound rises much faster than a hurried plan falls.
_ROUGH_PROOFS_AT, _PROOFS_AT, _PLANS_AT = (FIRST_ROUNDS, 22), (36, 60, 100), (FIRST_ROUNDS, 36, 100)
_FIRST_WORK = 3000  # for each task: beyond that, a hurried dive covers the last ones sooner than the greedy plan does


class Stopgap:
    """Works on copies, with random numbers of its own. So a search that is not cut ends as it would with no limit."""

    def __init__(self, incumbent: Incumbent, root: Master, seed: int, budget: Budget) -> None:
        self._incumbent, self._root, self._budget = incumbent, root, budget
        self._generation = ColumnGeneration(np.random.default_rng([seed, 1]), budget)
        self._rough, self._diver = incumbent.stopgap or Incumbent(incumbent.problem), root

    def branch(self) -> Master:
        """A copy of the root to dive in. If that dive is cut, `finish` completes it."""
        self._diver = self._root.branch(self._root.fixed)
        return self._diver

    def cover_greedily(self) -> None:
        if self._incumbent.stopgap and self._incumbent.score is None:
            cover_in_turn(self._rough, self._root, Columns.of(), self._budget, _FIRST_WORK)
            self._rough.proofs.append(first_proof(self._root.problem, self._budget))

    def after_round(self, rounds: int) -> None:
        """Call after each round of the root."""
        if self._incumbent.stopgap is None:
            return
        root, rough, generation = self._root, self._rough, self._generation
        if rounds in _ROUGH_PROOFS_AT:
            smoothed = root.smoothed()
            rough.proofs.append(rough_proof(root.problem, smoothed.duals, smoothed.limit_duals, self._budget))
        if rounds in _PROOFS_AT:
            rough.proofs.append(Prover(root.smoothed().relaxed(), self._budget, ROUGH).prove())
        if rounds in _PLANS_AT:
            dive(self.branch(), generation, HURRIED)
            plan, self._diver = self._diver.fixed, root
            cover_in_turn(rough, root, plan, self._budget)

    def finish(self) -> None:
        finish_after_cut(self._incumbent, self._root, self._diver, self._budget)


def finish_after_cut(incumbent: Incumbent, root: Master, diver: Master, budget: Budget) -> None:
    """Complete the dive and prove a bound, as far as the overtime's work goes."""
    budget.go_into_overtime()
    generation, has_dived = ColumnGeneration(np.random.default_rng(0), budget), incumbent.score is not None
    incumbent.phase, has_proved = "finishing", bool(incumbent.proofs)
    incumbent.take_stopgap()
    if incumbent.score is None:
        with budget.ration(0.2):
            cover_in_turn(incumbent, diver.branch(diver.fixed), Columns.of(), budget)
    if not root.columns.total:
        with budget.ration(0.3):
            generation.converge(root, 5, 0.0)
    if not has_proved:
        with budget.ration(0.4):
            incumbent.proofs.append(Prover(root.smoothed().relaxed(), budget, ROUGH).prove())
    if not has_dived:
        diver = diver.branch(diver.fixed)
        with budget.ration(0.8):
            dive(diver, generation, HURRIED)
        is_far = 2 * diver.open.sum() < root.open.sum()
        with budget.ration(1.0):
            cover_in_turn(incumbent, root, diver.fixed if is_far else incumbent.plan, budget)
