"""Bounds for a plan that leaves tasks uncovered: on their number, and on the cost of leaving that many."""

from dataclasses import replace

import numpy as np

from solver.engine.bound import Prover
from solver.engine.budget import Budget, Cut
from solver.engine.effort import Effort
from solver.engine.generation import ColumnGeneration
from solver.engine.incumbent import Incumbent
from solver.engine.master import Master
from solver.engine.problem import CoveringProblem


def bound_shortage(incumbent: Incumbent, costless: CoveringProblem, effort: Effort, budget: Budget) -> None:
    """`costless` is the problem with every cost zero and a penalty of one, so its value counts uncovered tasks."""
    if budget.was_cut or not effort.proof_rounds or incumbent.score is None or not incumbent.score.uncovered:
        return
    incumbent.phase, problem = "proving", incumbent.problem
    try:
        if incumbent.fewest_uncovered < incumbent.score.uncovered:
            fewest = _proven(replace(costless, grid=1.0, required=costless.required[:0]), effort, 3, budget).bound
            incumbent.fewest_uncovered = max(incumbent.fewest_uncovered, round(fewest))
        # At the full penalty the relaxation covers more than the plan does, and its bound says little.
        for share in (0.3, 0.1):
            if not incumbent.optimal:
                incumbent.proofs += _proven(replace(problem, penalty=share * problem.penalty), effort, 0, budget).proofs
    except Cut:
        budget.go_into_overtime()


def _proven(problem: CoveringProblem, effort: Effort, patience: int, budget: Budget) -> Incumbent:
    master, incumbent = Master(problem).relaxed(), Incumbent(problem)
    generation = ColumnGeneration(np.random.default_rng(0), budget)
    generation.relax(master, effort.root_rounds, effort.root_tolerance, effort.root_work)
    Prover(master, budget, effort).tighten(incumbent, generation, 1 + patience * effort.proof_rounds)
    return incumbent
