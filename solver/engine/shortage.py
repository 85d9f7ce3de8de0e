"""Bounds for a plan that leaves tasks uncovered: on their number, and on the cost of leaving that many."""

import math
from dataclasses import replace

import numpy as np

from solver.engine.bound import Prover
from solver.engine.budget import Budget, Cut
from solver.engine.generation import Generator
from solver.engine.master import Master
from solver.engine.problem import Problem
from solver.engine.search import Effort
from solver.engine.standing import Proof, Standing


def bound_shortage(standing: Standing, costless: Problem, effort: Effort, budget: Budget) -> None:
    """`costless` is the problem with every cost zero and a penalty of one, so its value counts uncovered tasks."""
    if budget.was_cut or standing.score is None or not standing.score.uncovered:
        return
    standing.phase, problem = "proving", standing.problem
    try:
        standing.fewest_uncovered = max(0, math.ceil(_root_proof(costless, effort, budget).value - 1e-6))
        # At the full penalty the relaxation covers more than the plan does, and its bound says little.
        for share in (0.3, 0.1):
            if not standing.optimal:
                standing.proofs.append(_root_proof(replace(problem, penalty=share * problem.penalty), effort, budget))
    except Cut:
        budget.go_into_overtime()


def _root_proof(problem: Problem, effort: Effort, budget: Budget) -> Proof:
    master = Master(problem).relaxed()
    Generator(np.random.default_rng(0), budget).relax(master, effort.root_rounds, effort.root_tolerance)
    return Prover(master, budget, effort.proof_work).prove()
