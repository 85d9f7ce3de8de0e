"""The fast method: relax, dive, prove, improve."""

import numpy as np

from solver.engine.bound import Prover
from solver.engine.budget import Budget, Cut
from solver.engine.dive import dive
from solver.engine.effort import Effort
from solver.engine.generation import ColumnGeneration
from solver.engine.improve import Improver
from solver.engine.incumbent import Incumbent
from solver.engine.master import Master
from solver.engine.stopgap import Stopgap
from solver.engine.whole_days import bound_whole_days

_RESERVE = 0.025  # of each limit, held back in a second dive: more covers more surely, at a higher cost
_RESCUED_AS = 500  # tasks, at least: a small problem with few crews is no easier to cover
_IMPROVED_AS = 100  # tasks, at least, so that small problems get a few attempts too


def search(incumbent: Incumbent, effort: Effort, seed: int, budget: Budget) -> None:
    """Leave the best plan and its proofs in `incumbent`, also when the budget cuts the search short."""
    random = np.random.default_rng(seed)
    generation = ColumnGeneration(random, budget)
    root = Master(incumbent.problem)
    if not (root.open.any() and len(root.free_crews)):
        incumbent.offer(root.fixed)
        return
    stopgap = Stopgap(incumbent, root, seed, budget)
    try:
        if budget.was_cut:
            raise Cut
        stopgap.cover_greedily()
        rounds = effort.root_rounds
        generation.relax(root, rounds, effort.root_tolerance, effort.root_work, stopgap.after_round, least=rounds // 5)
        usual, tasks = effort, max(int(root.open.sum()), _IMPROVED_AS)
        if root.is_dense:
            effort = effort.for_dense(tasks)
            if generation.unsettled and effort != usual:
                generation.relax(root, rounds, effort.root_tolerance, effort.root_work - usual.root_work)
            root.rows.centre[:] = root.rows.mean
        incumbent.phase, diver = "diving", stopgap.branch()
        dive(diver, generation, effort.dive)
        incumbent.offer(diver.fixed)
        if diver.open.any() and (diver.spare < root.problem.limits.uses.max(axis=0))[~root.problem.limits.exact].any():
            # The relaxation spends a limit in full, and leaves none for what whole columns waste.
            diver = root.branch(root.fixed, reserve=_RESERVE)
            generation.relax(diver, effort.root_rounds // 4, 0.01, effort.root_work / 4)
            dive(diver, generation, effort.dive)
            incumbent.offer(diver.fixed)
        if not effort.proof_rounds:
            return
        incumbent.phase = "proving"
        relaxed = root.relaxed()
        if relaxed is not root:
            generation.relax(relaxed, effort.root_rounds, effort.root_tolerance, effort.root_work / 3)
        prover = Prover(relaxed, budget, effort)
        prover.tighten(incumbent, generation, effort.proof_rounds, 0 if root.is_dense else effort.loose_proof_work)
        # A proof may spare the improvement. Far from the bound, a sparse problem's needs a better plan to aim at.
        days_pending = effort.proof_rounds > 1 and (root.is_dense or not generation.unsettled)
        is_near = incumbent.score and incumbent.score.cost - incumbent.bound < root.problem.day_cost
        if days_pending and (is_near or root.is_dense) and not (incumbent.score and incumbent.score.uncovered):
            days_pending = False
            bound_whole_days(incumbent, relaxed, generation, effort, budget)
        incumbent.phase = "improving"
        least = (effort.multiple(tasks) if root.is_dense else 1) * effort.work * tasks / 4
        left = max(effort.work * tasks - generation.work, least)
        more = (effort.multiple(tasks) - 1) * effort.work * tasks / 2
        Improver(root, incumbent, budget, random).run(left, effort.rescue_work * max(tasks, _RESCUED_AS), more)
        if days_pending:
            bound_whole_days(incumbent, relaxed, generation, effort, budget)
    except Cut:
        stopgap.finish()
