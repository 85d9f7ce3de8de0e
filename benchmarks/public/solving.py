"""Runs the engine on a problem, as `solver.solve` does on a stage."""

import time
from typing import NamedTuple

from solver.engine.budget import Budget
from solver.engine.problem import Problem
from solver.engine.search import EFFORTS, compile_kernels, search
from solver.engine.standing import Standing


class Solved(NamedTuple):
    paths: list[list[int]]
    bound: float
    seconds: float


def solve_paths(problem: Problem, effort: str = "normal", seed: int = 0) -> Solved:
    compile_kernels(problem)
    started, standing = time.perf_counter(), Standing(problem)
    with Budget(threads=2) as budget:
        search(standing, EFFORTS[effort], seed, budget)
    paths = [standing.plan.tasks(column).tolist() for column in range(standing.plan.total)]
    return Solved(paths, standing.bound, time.perf_counter() - started)
