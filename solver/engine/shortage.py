"""Bounds for a plan that leaves tasks uncovered: on their number, and on the cost of leaving that many."""

from dataclasses import replace

import numpy as np

from solver.engine.bound import Prover
from solver.engine.budget import Budget, Cut
from solver.engine.generation import Generator
from solver.engine.master import Master
from solver.engine.problem import Problem
from solver.engine.search import Effort
from solver.engine.standing import Standing


def bound_shortage(standing: Standing, costless: Problem, effort: Effort, budget: Budget) -> None:
    """`costless` is the problem with every cost zero and a penalty of one, so its value counts uncovered tasks."""
    if budget.was_cut or not effort.proof_rounds or standing.score is None or not standing.score.uncovered:
        return
    standing.phase, problem = "proving", standing.problem
    try:
        standing.fewest_uncovered = round(_proven(replace(costless, grid=1.0), effort, 3, budget).bound)
        # At the full penalty the relaxation covers more than the plan does, and its bound says little.
        for share in (0.3, 0.1):
            if not standing.optimal:
                standing.proofs += _proven(replace(problem, penalty=share * problem.penalty), effort, 0, budget).proofs
    except Cut:
        budget.go_into_overtime()


def _proven(problem: Problem, effort: Effort, patience: int, budget: Budget) -> Standing:
    master, generator, standing = (
        Master(problem).relaxed(),
        Generator(np.random.default_rng(0), budget),
        Standing(problem),
    )
    generator.relax(master, effort.root_rounds, effort.root_tolerance, effort.root_work)
    Prover(master, budget, effort.proof_work).tighten(standing, generator, 1 + patience * effort.proof_rounds)
    return standing
