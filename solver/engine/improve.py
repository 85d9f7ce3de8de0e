"""Improves a plan by solving neighbourhoods again, and by recombining the columns found on the way."""

import math
from collections import deque
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.arrays import Flags
from solver.engine.budget import Budget
from solver.engine.columns import Columns, join
from solver.engine.dive import dive
from solver.engine.effort import DiveSettings
from solver.engine.generation import ColumnGeneration
from solver.engine.incumbent import Incumbent
from solver.engine.master import Master
from solver.engine.neighbourhoods import Neighbourhood, Neighbourhoods
from solver.engine.recombine import recombine

_DIVE = DiveSettings(columns_per_fixing=20, rounds=10, tolerance=0.001, tries=2)
_SMALLEST, _FIRST, _LARGEST = 10.0, 16.0, 60.0  # columns freed at a time: more finds more, in fewer attempts
_RECOMBINE_EVERY = 16  # attempts: sooner, the pool has too little that is new
_RECOMBINED = 100  # columns freed for the MIP
_RECOMBINING_SHARE = 0.15  # of the work, at most: with long columns one MIP costs as much as dozens of dives
_RESCUE_PATIENCE = 150  # attempts without a gain, while tasks are left out
# Attempts, and the columns that one of them frees. Where one kind of crew is scarce, only moving them all covers more.
_WIDE_RESCUE_EVERY, _WIDEST = 6, 100
_NEARLY_AS_FEW = 1.02  # times the tasks that the relaxation leaves out: such a plan gets no extra work
_NARROW = 0.0025  # a gap that is worth less work
_WIDE, _EARNINGS = 0.01, 4  # a gap, and how many gains earn more work while it is that wide
_FROM_THE_PLAN = 0.5  # of the attempts know the freed columns: those seldom end worse, and often where they began
_TAILS, _TAIL_SIZE = 0.5, 1.3  # on a dense problem, the share of attempts that free the tail, and its relative size
_POOL = 4000  # columns kept for the MIP: more gives it choice, and slows each attempt


class Attempt(NamedTuple):
    part: Neighbourhood
    found: Columns | None  # in place of the freed columns
    work: int
    lp_was_better: bool | None = None  # whether the neighbourhood's LP was better than the plan; None after a MIP
    seen: Columns = Columns.of()  # columns that its LP used


class Improver:
    """Attempts start and are collected in a fixed order, a fixed number apart, whichever thread ends first."""

    def __init__(
        self,
        root: Master,
        incumbent: Incumbent,
        budget: Budget,
        random: np.random.Generator,
        in_play: int | None = None,
    ) -> None:
        """`in_play` is how many of the plan's columns are worth another look, if not all."""
        self._in_play = in_play
        self._root, self._incumbent, self._budget, self._random = root, incumbent, budget, random
        self._problem, self._neighbourhoods = root.problem, Neighbourhoods(root)
        self._plan = self._pool = incumbent.plan
        self._size, self._started = _FIRST, 0
        self._spent = self._recombining = 0  # work
        self._unavoidable = math.ceil(_NEARLY_AS_FEW * root.shortfall - 0.2)

    def run(self, work: float, rescue: float, more: float = 0.0) -> None:
        """Work done while tasks are left out is paid from `rescue` first. While the gap is wide, gains earn `more`."""
        running: deque[Future[Attempt]] = deque()
        apart, idle, earnings = max(3, self._problem.tasks // 1000), 0, [more / _EARNINGS] * _EARNINGS
        while not self._incumbent.optimal:
            in_play = self._plan.total if self._in_play is None else self._in_play
            patience = max(10 + 4 * in_play, _RESCUE_PATIENCE if self._acceptance_threshold else 0)
            funded = work > 0 or (self._acceptance_threshold and rescue > 0)
            while len(running) < apart and funded and idle < patience:
                running.append(self._start())
            if not running:
                return
            attempt = self._budget.result(running.popleft())
            if self._acceptance_threshold and rescue > 0:
                rescue -= attempt.work
            else:
                work -= attempt.work * self._thrift
            idle = 0 if self._collect(attempt) else idle + 1
            if not idle and earnings and _WIDE < self._gap < math.inf:
                work += earnings.pop()

    @property
    def _thrift(self) -> int:
        """How many times work counts: more where little is left to gain."""
        score, problem = self._incumbent.score, self._problem
        is_fresh = self._in_play is None  # an amendment gains by changing less, and seldom a whole day
        within_a_day = (
            is_fresh and score and not score.uncovered and score.cost - self._incumbent.bound < problem.day_cost
        )
        return (2 if self._gap < _NARROW else 1) + bool(within_a_day)

    @property
    def _gap(self) -> float:
        """The share of the plan's cost that the bound leaves open; infinite while tasks are left out."""
        score = self._incumbent.score
        if score is None or score.uncovered or not score.cost:
            return math.inf
        return (score.cost - self._incumbent.bound) / abs(score.cost)

    @property
    def _acceptance_threshold(self) -> float:
        """While tasks are left out needlessly, a dearer plan is worth trying: it leaves out others."""
        score, unavoidable = self._incumbent.score, max(self._incumbent.fewest_uncovered, self._unavoidable)
        return 0.1 * self._problem.penalty if score and score.uncovered > unavoidable else 0.0

    def _start(self) -> Future[Attempt]:
        root, random, halt = self._root, self._random, self._budget.halt
        self._started += 1
        if self._started % _RECOMBINE_EVERY == 0 and self._recombining <= _RECOMBINING_SHARE * self._spent:
            part = self._neighbourhoods.around(self._plan, _RECOMBINED, random)
            pool = self._pool
            return self._budget.submit(lambda: Attempt(part, *recombine(root, part, pool, halt)))
        size = int(self._size * random.uniform(0.7, 1.4))
        if size >= self._plan.total > 2:  # freeing the whole plan every time would keep nothing that was gained
            size = int(random.integers(2, self._plan.total + 1))
        if self._acceptance_threshold and self._started % _WIDE_RESCUE_EVERY == 0:
            size = _WIDEST
        if root.is_dense and not self._acceptance_threshold and random.random() < _TAILS:
            part = self._neighbourhoods.tail(self._plan, int(size * _TAIL_SIZE), random)
        else:
            part = self._neighbourhoods.around(self._plan, size, random)
        return self._budget.submit(
            partial(_solve_again, root, part, self._acceptance_threshold, random.spawn(1)[0], halt)
        )

    def _collect(self, attempt: Attempt) -> bool:
        """Return whether the best plan improved."""
        problem, plan, part = self._problem, self._plan, attempt.part
        self._spent += attempt.work
        if attempt.lp_was_better is None:
            self._recombining += attempt.work
        else:
            self._size = min(max(self._size * (0.97 if attempt.lp_was_better else 1.1), _SMALLEST), _LARGEST)
        pool = join(attempt.found or Columns.of(), attempt.seen, self._pool)
        self._pool = pool.take(pool.distinct()[:_POOL])
        if attempt.found is None:
            return False
        # The plan may have moved on meanwhile, so try the change on it as well as on the plan that it was made for.
        untouched = plan.without(part.freed)
        changed = min(
            (problem.workable(join(rest, attempt.found)) for rest in (untouched, part.kept)), key=problem.score
        )
        score, held = problem.score(changed), problem.score(plan)
        if score <= held or (
            score.uncovered == held.uncovered and score.cost <= held.cost + self._acceptance_threshold
        ):
            self._plan = changed
        return self._incumbent.offer(changed)


def _solve_again(
    root: Master, part: Neighbourhood, threshold: float, random: np.random.Generator, halt: Flags
) -> Attempt:
    problem, generation = root.problem, ColumnGeneration(random, halt)
    held = problem.penalised(join(part.kept, part.freed))
    master = root.branch(part.kept, part.crews)
    if threshold or random.random() < _FROM_THE_PLAN:
        master.add(part.freed)
    generation.work += master.solve()
    generation.converge(master, 20, 0.003, least=3)
    step = problem.grid or 0.01 * problem.scale
    lp_was_better = master.estimate < held - 0.8 * step
    seen = master.columns.take(np.flatnonzero(master.values > 0.1))
    if not part.kept.total and master.values.any():
        # Where the neighbourhood is the whole plan, every dive would otherwise go the same way.
        master.fix(random.choice(master.columns.total, 1, p=master.values / master.values.sum()))
        generation.work += master.solve()
        generation.converge(master, _DIVE.rounds, _DIVE.tolerance)
    most = held + 0.7 * step + threshold
    if problem.day_cost and not threshold and _can_just_save_a_day(master, part):
        found = _dive_with_dear_days(master, generation, part, most)
    else:
        found = master.fixed if dive(master, generation, _DIVE, give_up_above=most) else None
    found = found and found.take(np.arange(part.kept.total, found.total))
    return Attempt(part, found, generation.work, lp_was_better, seen)


def _can_just_save_a_day(master: Master, part: Neighbourhood) -> bool:
    days = master.problem.days
    relaxed = days[master.fixed.crew].sum() + master.values @ days[master.columns.crew]
    return bool(0.9 < days[part.kept.crew].sum() + days[part.freed.crew].sum() - relaxed < 2)


def _dive_with_dear_days(
    master: Master, generation: ColumnGeneration, part: Neighbourhood, most: float
) -> Columns | None:
    """At twice the price of a day, a dive pays for its losses in deadheads, and less often with the day to be saved."""
    days, day_cost = master.problem.days, master.problem.day_cost
    most += day_cost * (days[part.kept.crew].sum() + days[part.freed.crew].sum() - 1)
    master = master.with_dearer_days(day_cost)
    generation.converge(master, _DIVE.rounds, _DIVE.tolerance)
    return master.fixed.dearer(-day_cost * days) if dive(master, generation, _DIVE, give_up_above=most) else None
