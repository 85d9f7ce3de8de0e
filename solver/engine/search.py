"""The fast method: relax, dive, prove, improve."""

from typing import NamedTuple

import numpy as np

from solver.engine.bound import Prover
from solver.engine.budget import Budget, Cut
from solver.engine.dive import Pace, dive, hurried
from solver.engine.generation import Generator
from solver.engine.improve import Improver
from solver.engine.master import Master
from solver.engine.problem import Beam, Problem
from solver.engine.standing import Standing

_RESERVE = 0.025
_RESCUED_AS = 500  # tasks, at least: a small problem with few crews is no easier to cover


class Effort(NamedTuple):
    root_rounds: int  # at most
    root_tolerance: float
    root_work: float  # for each task, at most
    pace: Pace
    proof_work: float  # for each task
    proof_rounds: int
    work: float  # in all, for each task; improvement gets what is left, or a quarter
    rescue: float  # more of that, while tasks are left out


EFFORTS = {
    "quick": Effort(60, 0.01, 60_000, Pace(25, 3, 0.01), 5_000, 1, 25_000, 60_000),
    "normal": Effort(150, 0.001, 250_000, Pace(50, 6, 0.003), 60_000, 4, 180_000, 150_000),
    "thorough": Effort(400, 0.0002, 2_000_000, Pace(100, 10, 0.001), 300_000, 10, 900_000, 1_000_000),
}
ROUGH = Effort(15, 0.05, 60_000, Pace(12, 1, 0.05), 0, 0, 0, 0)  # the search ends after its dive


def search(standing: Standing, effort: Effort, seed: int, budget: Budget) -> None:
    """Leave the best plan and its proofs in `standing`, also when the budget cuts the search short."""
    random = np.random.default_rng(seed)
    generator = Generator(random, budget)
    root = diver = Master(standing.problem)
    if not (root.open.any() and len(root.free_crews)):
        standing.offer(root.fixed)
        return
    if budget.was_cut:
        finish_in_a_hurry(standing, root, diver, seed, budget)
        return
    try:
        generator.relax(root, effort.root_rounds, effort.root_tolerance, effort.root_work)
        standing.phase = "diving"
        diver = root.branch(root.fixed)
        dive(diver, generator, effort.pace)
        standing.offer(diver.fixed)
        if diver.open.any() and (diver.spare < root.problem.limits.uses.max(axis=0))[~root.problem.limits.exact].any():
            # The relaxation spends a limit in full, and leaves none for what whole columns waste.
            diver = root.branch(root.fixed, reserve=_RESERVE)
            generator.relax(diver, effort.root_rounds // 4, 0.01, effort.root_work / 4)
            dive(diver, generator, effort.pace)
            standing.offer(diver.fixed)
        if not effort.proof_rounds:
            return
        standing.phase = "proving"
        relaxed = root.relaxed()
        if relaxed is not root:
            generator.relax(relaxed, effort.root_rounds, effort.root_tolerance, effort.root_work / 3)
        Prover(relaxed, budget, effort.proof_work).tighten(standing, generator, effort.proof_rounds)
        standing.phase, tasks = "improving", max(int(root.open.sum()), 100)  # small problems get a few tries too
        left = max(effort.work * tasks - generator.work, effort.work * tasks / 4)
        Improver(root, standing, budget, random).run(left, effort.rescue * max(tasks, _RESCUED_AS))
    except Cut:
        finish_in_a_hurry(standing, root, diver, seed, budget)


def compile_kernels(problem: Problem) -> None:
    """Compile every kernel, or load it from the cache, by a call that has nothing to do."""
    master, nothing, halt = Master(problem), np.zeros(0, dtype=np.int64), np.zeros(1, dtype=bool)
    master.add(problem.pricer.price(master.duals, master.crew_duals, nothing, Beam(), halt).columns)
    master.solve()
    places = np.zeros(1, dtype=np.int64)
    room = master.columns.presence(places, master.values)
    master.columns.pack(nothing, master.values > 0, places, room, problem.limits.uses, master.spare)


def finish_in_a_hurry(standing: Standing, root: Master, diver: Master, seed: int, budget: Budget) -> None:
    budget.go_into_overtime()
    standing.phase = "finishing"
    generator = Generator(np.random.default_rng(seed), budget)
    if not root.columns.total:
        generator.converge(root, 5, 0.0)
    if not standing.proofs:
        standing.proofs.append(Prover(root.relaxed(), budget, work=0).prove())
    if standing.score is None:
        diver = diver.branch(diver.fixed)
        dive(diver, generator, hurried(diver))
        standing.offer(diver.fixed)
