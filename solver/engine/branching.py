"""Branch and price, which ends a small problem with a proof: on the tasks left uncovered, and then on the cost."""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Reals
from solver.engine.bound import proof_from
from solver.engine.branches import WHOLE, Branch
from solver.engine.budget import Budget, Cut
from solver.engine.columns import Columns
from solver.engine.incumbent import Incumbent, Proof
from solver.engine.problem import Beam, CoveringProblem
from solver.engine.simplex import HighsMaster

_SMALL = 60  # tasks: beyond that, simplex needs so many rounds that the work would be spent on the first branches
_WIDTH = 512
_ROUND_WORK = 25_000  # what a round costs beside its kernels
_MUST = 10  # penalties, for a task that a crew has been given


class Relaxed(NamedTuple):
    """A branch with the columns and the bound that its relaxation found."""

    branch: Branch
    parts: list[Branch]
    plan: Columns | None
    work: int


def settle(
    incumbent: Incumbent, costless: CoveringProblem, repriced: Callable[[Columns], Columns], work: float, budget: Budget
) -> None:
    """`costless` is as for `bound_shortage`, and `repriced` gives its columns their costs."""
    problem, score = incumbent.problem, incumbent.score
    small = problem.tasks - len(problem.exempt) <= _SMALL
    if budget.was_cut or not (work and small) or score is None or incumbent.optimal:
        return
    if not incumbent.plan.coverage(problem.tasks)[problem.required].all():
        return
    incumbent.phase = "proving"
    try:
        for tree in _Counting(incumbent, costless, repriced), _Costing(incumbent, problem, lambda plan: plan):
            left = tree.prove(work / 2, budget)
            if problem.relaxation:
                tree.seek(left, budget)
    except Cut:
        budget.go_into_overtime()


class _Tree:
    """Takes the branch of the lowest bound first, and the newest of those. Its bound is the lowest of its leaves'."""

    def __init__(self, incumbent: Incumbent, problem: CoveringProblem, repriced: Callable[[Columns], Columns]) -> None:
        self.incumbent, self._repriced = incumbent, repriced
        barred, none = np.zeros((problem.crews, problem.tasks), dtype=bool), np.zeros(0, dtype=np.int64)
        barred[:, problem.exempt] = True
        barred[:, problem.resources] = False
        self.root = Branch(problem, barred, none, Columns.of(), -np.inf)
        self._open: list[tuple[float, int, Branch]] = []
        self._closed, self._numbers = np.inf, count()

    @property
    def uncovered(self) -> int:
        assert self.incumbent.score is not None
        return self.incumbent.score.uncovered

    def first_branches(self) -> Iterable[Branch]:
        raise NotImplementedError

    def aim(self) -> tuple[int, float, float]:
        """A better plan's most uncovered tasks and highest bound, and what the relaxation's value has on top of it."""
        raise NotImplementedError

    def record(self, bound: float) -> None:
        raise NotImplementedError

    def prove(self, work: float, budget: Budget) -> float:
        """Return the work that is left."""
        try:
            return self._explore(work, budget)
        finally:
            self.record(min([self._closed, *(branch.bound for *_, branch in self._open)]))

    def seek(self, work: float, budget: Budget) -> None:
        """A relaxation's leaves may be no plans, and hide some. Without it the tree finds those, and proves nothing."""
        self.root = replace(self.root, problem=replace(self.root.problem, relaxation=None))
        self._explore(work, budget)

    def _explore(self, work: float, budget: Budget) -> float:
        self._open.clear()
        self._add(self.first_branches())
        while self._open and work > 0:
            branch, (most, ceiling, offset) = self._open[0][2], self.aim()
            relaxed = Relaxed(branch, [], None, 0)
            if branch.bound <= ceiling:
                job = partial(_relax, _within(branch, most), ceiling, offset, work, budget.halt)
                relaxed = budget.result(budget.submit(job))
            heapq.heappop(self._open)
            work -= relaxed.work
            if relaxed.plan is not None:
                self.incumbent.offer(self._repriced(relaxed.plan))
            if relaxed.parts:
                self._add(relaxed.parts)
            else:
                self._closed = min(self._closed, relaxed.branch.bound)
        return work

    def _add(self, branches: Iterable[Branch]) -> None:
        for branch in reversed([*branches]):
            if len(branch.cancelled) <= self.aim()[0]:
                heapq.heappush(self._open, (self.incumbent.on_grid(branch.bound), -next(self._numbers), branch))


class _Counting(_Tree):
    def first_branches(self) -> Iterable[Branch]:
        return [replace(self.root, bound=self.incumbent.fewest_uncovered)]

    def aim(self) -> tuple[int, float, float]:
        return self.uncovered - 1, self.uncovered - 1 + 0.01, 0.0

    def record(self, bound: float) -> None:
        self.incumbent.fewest_uncovered = math.ceil(min(bound, self.uncovered) - 0.01)


class _Costing(_Tree):
    def first_branches(self) -> Iterable[Branch]:
        problem, bounds = self.root.problem, self.incumbent.bounds_by_days(self.uncovered)
        root = replace(self.root, columns=self.incumbent.plan, bound=float(bounds.min()))
        if not problem.day_cost:
            return [root]
        days = problem.days.astype(np.float64)
        return [replace(root.limited(days, total), bound=bound) for total, bound in enumerate(bounds.tolist())]

    def aim(self) -> tuple[int, float, float]:
        problem, score = self.root.problem, self.incumbent.score
        assert score is not None
        step = 0.999 * problem.grid or 5e-4 * problem.scale
        return score.uncovered, score.cost - step, problem.penalty * score.uncovered

    def record(self, bound: float) -> None:
        """It holds for plans that leave no more uncovered than the incumbent, which is all that is asked of it."""
        assert self.incumbent.score is not None
        by_days = np.full(self.root.problem.days.sum() + 1, min(bound, self.incumbent.score.cost))
        self.incumbent.proofs.append(Proof(by_days, np.zeros(0)))


def _within(branch: Branch, most_uncovered: int) -> Branch:
    """Once that many tasks are cancelled, all others are required."""
    if len(branch.cancelled) < most_uncovered:
        return branch
    others = np.delete(np.arange(branch.problem.tasks), branch.problem.exempt)
    return replace(branch, problem=replace(branch.problem, required=others))


def _relax(branch: Branch, ceiling: float, offset: float, most_work: float, halt: Flags) -> Relaxed:
    """Generate columns until none improves the relaxation, or its bound passes the ceiling."""
    problem, bound, work = branch.problem, branch.bound, _ROUND_WORK
    offset -= problem.penalty * len(branch.cancelled)
    pricer = branch.narrowed(problem.relaxation or problem.pricer)
    crews = np.flatnonzero((problem.limits.uses <= problem.limits.amounts).all(axis=1))
    beam = Beam(_WIDTH, columns=2, ceiling=-1e-5 * problem.scale, proving=True)
    master = HighsMaster(problem, Columns.of(), halt)
    master.add(branch.columns)
    while True:
        values, row_duals = master.solve()
        duals, own_duals, limit_duals = master.parted(row_duals)
        priced = pricer.price(duals, own_duals + problem.limits.uses @ limit_duals, crews, beam, halt)
        proof = proof_from(problem, duals, limit_duals, crews, priced.reduced_cost_bounds + own_duals[crews])
        bound, work = max(bound, proof.value - offset), work + _ROUND_WORK + priced.effort + 100 * master.iterations
        if halt[0] or bound > ceiling or work > most_work:
            return Relaxed(replace(branch, bound=bound), [], None, work)
        if not (new := priced.columns.without(master.columns)).total:
            break
        master.add(new)
    kept = np.argsort(np.where(values > WHOLE, -np.inf, master.reduced_costs), kind="stable")[: 4 * _SMALL]
    branch, values = replace(branch, columns=master.columns.take(kept), bound=bound), values[kept]
    of_crew = values[:, None] * (branch.columns.crew[:, None] == np.arange(problem.crews))
    shares = (branch.columns.matrix(problem.tasks) @ of_crew).T
    return Relaxed(branch, [*branch.split(values, shares)], _plan_from(branch, shares, beam, halt), work)


def _plan_from(branch: Branch, shares: Reals, beam: Beam, halt: Flags) -> Columns:
    """For each crew, its cheapest legal column for the tasks that are mostly its own."""
    problem, given = branch.problem, shares > 0.5 + WHOLE
    pricer = replace(branch, barred=~given).narrowed(problem.pricer)
    duals, crews = np.full(problem.tasks, _MUST * problem.penalty), np.flatnonzero(given.any(axis=1))
    duals[problem.resources] = 0.0
    found = pricer.price(duals, np.zeros(problem.crews), crews, beam._replace(columns=1), halt).columns
    order = np.argsort(found.cost - found.sums(duals), kind="stable")
    return found.take(order[np.unique(found.crew[order], return_index=True)[1]])
