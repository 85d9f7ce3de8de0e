"""The fast method from a plan that is nearly right: cover what it leaves, then open the search around that.

After Potthoff, Huisman and Desaulniers, Transportation Science 44, 2010.
"""

import numpy as np

from solver.engine.bound import Prover
from solver.engine.budget import Budget, Cut
from solver.engine.columns import Columns
from solver.engine.dive import dive
from solver.engine.effort import Effort
from solver.engine.generation import ColumnGeneration
from solver.engine.improve import Improver
from solver.engine.incumbent import Incumbent
from solver.engine.master import Master
from solver.engine.stopgap import finish_after_cut

_LOOSE = 0.03  # of a typical column's cost for each one in the plan: a bound so far below the root gets more work
_MORE_PROOFS = 3  # at most; a small problem's are cheap, so it gets them at a smaller gap
_MENDED_AS = 500  # tasks, at least: what broke is as hard to mend in a small problem


def mend(incumbent: Incumbent, start: Columns, effort: Effort, seed: int, budget: Budget, *, stands: bool) -> None:
    """As `search`. If the `start` stands, only a plan that covers more is of use."""
    problem, random = incumbent.problem, np.random.default_rng(seed)
    generation, root = ColumnGeneration(random, budget), Master(problem)
    if not stands:  # the fullest columns stay where two clash
        start = start.take(np.sort(root.pack(start, np.argsort(-start.size, kind="stable"))))
    root.start_from(start)
    diver = root.branch(start)
    if not (root.open.any() and len(root.free_crews)):
        incumbent.offer(start)
        return
    try:
        if budget.was_cut:
            raise Cut
        if diver.open.any() and len(diver.free_crews):
            generation.converge(diver, 20, effort.dive.tolerance, least=5)
            dive(diver, generation, effort.dive)
        incumbent.offer(diver.fixed)
        done, plan_size = stands and not diver.open.any(), problem.scale * diver.fixed.total
        generation.relax(root, effort.root_rounds, effort.root_tolerance, effort.root_work)
        incumbent.phase, relaxed = "proving", root.relaxed()
        Prover(relaxed, budget, effort).tighten(incumbent, generation, effort.proof_rounds)
        loose = _LOOSE * plan_size * min(1, problem.tasks / _MENDED_AS)
        for _ in range(effort.proof_rounds and _MORE_PROOFS):
            if relaxed.estimate - incumbent.bounds_by_days(0).min() <= loose:
                break
            # The duals have not settled, or do not suit the relaxed network of an eve.
            generation.relax(relaxed, effort.root_rounds // 2, effort.root_tolerance, effort.root_work / 2)
            Prover(relaxed, budget, effort).tighten(incumbent, generation, 2)
        if done or incumbent.optimal:
            return
        incumbent.phase, diver = "diving", root.branch(root.fixed)
        dive(diver, generation, effort.dive)
        incumbent.offer(diver.fixed)
        incumbent.phase, tasks = "improving", max(problem.tasks, _MENDED_AS)
        changed = incumbent.plan.without(start).total
        improver = Improver(root, incumbent, budget, random, in_play=changed)
        improver.run(0 if stands else effort.work * _MENDED_AS, effort.rescue_work * tasks)
    except Cut:
        finish_after_cut(incumbent, root, diver, budget)
