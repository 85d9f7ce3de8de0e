"""Compiles the kernels, or loads them from their cache, by calls that have nothing to do."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
from filelock import FileLock

from data_contracts.stage_input import StageInput
from solver.engine.columns import Columns
from solver.engine.master import Master
from solver.engine.problem import Beam, CoveringProblem
from solver.kernel_cache import is_compiled, pricing_folder
from solver.railway.model import StageModel


def empty_problem(stage: StageInput) -> CoveringProblem:
    return StageModel(replace(stage, trips=stage.trips.head(0), reference=stage.reference.head(0))).costless()


def compile_kernels(problem: CoveringProblem, *, pricing_first: bool = False) -> None:
    """Pricing takes most of the time. While one process compiles it, another does the rest and then waits for it."""
    for part in (_pricing, _master) if pricing_first else (_master, _pricing):
        part(problem)


def _pricing(problem: CoveringProblem) -> None:
    crews, halt = np.zeros(0, dtype=np.int64), np.zeros(1, dtype=bool)
    with nullcontext() if is_compiled() else FileLock(pricing_folder() / "compiling.lock"):
        problem.pricer.price(np.zeros(problem.tasks), np.zeros(problem.crews), crews, Beam(around=Columns.of()), halt)


def _master(problem: CoveringProblem) -> None:
    master, nothing = Master(problem), np.zeros(0, dtype=np.int64)
    master.add(Columns.of())
    master.solve()
    master.columns.distinct()
    master.columns.spread(master.values, problem.tasks)
    master.pack(master.columns, nothing)
