"""What the engine solves: give each crew at most one column, so that every task is covered at least cost."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from solver.arrays import Flags, Ints, Reals
from solver.engine.columns import Columns

UNLIMITED = 1 << 30
_REQUIRED = 10  # penalties: enough to leave several other tasks for a required one


class Beam(NamedTuple):
    """How thoroughly to price."""

    width: int = 4  # labels kept at a node
    columns: int = 2  # wanted for each crew
    margin: float = 0.0  # columns that beat the best by less than this may be passed over
    ceiling: float = 0.0  # only reduced costs below this are wanted
    share: float = 0.0  # of the best reduced cost, added to the margin
    # After each crew, this share of its best reduced cost comes off the duals of that column's tasks, so that the next
    # crew finds other work. The reduced-cost bounds then prove nothing.
    spend: float = 0.0
    # With `spend`: look for a column in this many small parts of each crew's choices, and in all only if none is found.
    samples: int = 0
    fine: bool = False  # guide the beam better, at a price
    proving: bool = False  # tight bounds matter more than speed
    bound_first: bool = False  # a long search ends once it can prove no more, though it might find a better column
    no_rides_from: float = np.inf  # a task whose dual is this high may not be ridden
    # The columns in use. The pricer may then search only a sample of its choices around them, which proves nothing.
    around: Columns | None = None
    warm_start: Any = None  # from an earlier `Priced`, at similar duals


class Priced(NamedTuple):
    columns: Columns
    reduced_cost_bounds: Reals  # for each crew asked about, proven: none of its columns has a lower reduced cost
    exact: bool  # whether each crew's best column was found, to within the margin
    effort: int  # a repeatable count of the work done, in units of about a tenth of a microsecond
    warm_start: Any = None  # for the pricer's next call; only the pricer reads it


class Pricer(Protocol):
    def price(self, duals: Reals, crew_duals: Reals, crews: Ints, beam: Beam, halt: Flags) -> Priced:
        """Find these crews' columns of least `cost - sum(duals[tasks]) - crew_duals[crew]`.

        A task whose dual is minus infinity is barred. Calls must be repeatable, and safe side by side.
        Once `halt[0]` is set the result is thrown away.
        """


@dataclass(frozen=True)
class SurchargedPricer:
    """Another pricer's columns, each dearer by an amount that depends on its crew alone."""

    pricer: Pricer
    surcharge: Reals

    def price(self, duals: Reals, crew_duals: Reals, crews: Ints, beam: Beam, halt: Flags) -> Priced:
        priced = self.pricer.price(duals, crew_duals - self.surcharge, crews, beam, halt)
        return priced._replace(columns=priced.columns.dearer(self.surcharge))


@dataclass(frozen=True)
class Limits:
    """Rows beside the cover, such as a depot's cap on work days. Every column of a crew uses the same amount."""

    uses: Reals  # [crew, limit]
    amounts: Reals
    exact: Flags  # the amount must be used in full

    @classmethod
    def none(cls, crews: int) -> "Limits":
        return cls(np.zeros((crews, 0)), np.zeros(0), np.zeros(0, dtype=bool))


class Score(NamedTuple):
    """Plans compare as tuples: what they leave undone, then their cost."""

    uncovered: int
    cost: float


@dataclass(frozen=True)
class CoveringProblem:
    pricer: Pricer
    limits: Limits
    surplus_cost: Reals  # of covering a task once more; infinite where it must be covered exactly once
    first_duals: Reals  # a guess at each task's share of the cost
    scale: float  # the cost of a typical column
    penalty: float  # more than it could be worth to leave a task uncovered
    # Where and when each task starts and ends, as [task, 0 or 1], and each crew's home. These choose neighbourhoods.
    places: Ints
    times: Ints
    homes: Ints
    grid: float = 0.0  # every plan's cost is a multiple of this
    days: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))  # that each crew works, if it works
    day_cost: float = 0.0  # what each of them adds to a column's cost
    width: int = 4  # of the beam that generates columns
    least_cost: float = 0.0  # no plan costs less
    exempt: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))  # tasks that need no cover
    relaxation: Pricer | None = None  # for bounds, where `pricer` does not know every legal column
    # The same columns, with the tasks that each rides in place of those that it covers. Nobody rides an uncovered task.
    # The master leaves that out, so its bounds hold, and plans are cut down to `workable`.
    rides: Callable[[Columns], Columns] | None = None
    without_rides: Callable[[Pricer, Ints], Pricer] | None = None  # either pricer, with these tasks not ridden
    required: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))  # tasks ridden from outside the problem
    # A number for each task and crew. A column holds only tasks with the number of its crew, and resources.
    lines: Callable[[], tuple[Ints, Ints]] | None = None
    # The last tasks may be resources, such as a station's beds. They are exempt, and so many columns may hold each.
    capacities: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    @property
    def tasks(self) -> int:
        return len(self.surplus_cost)

    @property
    def crews(self) -> int:
        return len(self.limits.uses)

    @property
    def resources(self) -> slice:
        return slice(self.tasks - len(self.capacities), self.tasks)

    @cached_property
    def capacity(self) -> Ints:
        """How many columns may hold each task at no surplus cost."""
        return np.concatenate([np.ones(self.resources.start, dtype=np.int64), self.capacities])

    @property
    def penalties(self) -> Reals:
        penalties = np.full(self.tasks, self.penalty)
        penalties[self.required] *= _REQUIRED
        return penalties

    def stranded(self, columns: Columns, plan: Columns) -> Flags:
        """Which of the columns ride a task that the plan leaves uncovered."""
        if self.rides is None:
            return np.zeros(columns.total, dtype=bool)
        return self.rides(columns).sums((plan.coverage(self.tasks) == 0).astype(np.float64)) > 0

    def workable(self, plan: Columns, held: int = 0) -> Columns:
        """Without stranded columns, nor those that their loss strands. The first `held` columns stay regardless."""
        while (stranded := self.stranded(plan, plan) & (np.arange(plan.total) >= held)).any():
            plan = plan.take(np.flatnonzero(~stranded))
        return plan

    def admits(self, plan: Columns) -> bool:
        """Whether the plan can stand as it is, with no task covered twice."""
        coverage = plan.coverage(self.tasks)
        within = (coverage <= self.capacity).all() and (self.spare(plan) >= 0).all()
        return bool(within and coverage[self.required].all() and not self.stranded(plan, plan).any())

    def spare(self, plan: Columns) -> Reals:
        """What the plan leaves of each limit."""
        return np.asarray(self.limits.amounts - self.limits.uses[plan.crew].sum(axis=0))

    def penalised(self, plan: Columns) -> float:
        """The plan's value in the master problem."""
        uncovered, cost = self.score(plan)
        return cost + self.penalty * uncovered

    def score(self, plan: Columns) -> Score:
        coverage = plan.coverage(self.tasks)
        over = coverage > self.capacity
        cost = plan.cost.sum() + (self.surplus_cost[over] * (coverage - self.capacity)[over]).sum()
        spare = self.spare(plan)
        if np.isinf(cost) or (spare < 0).any() or np.bincount(plan.crew).max(initial=0) > 1:
            return Score(UNLIMITED, np.inf)
        coverage[self.resources] = 0  # an exempt task is counted as left out, and then taken off
        undone = (coverage == 0).sum() - len(self.exempt) + spare[self.limits.exact].sum()
        return Score(int(undone + self.tasks * (coverage[self.required] == 0).sum()), round(float(cost), 7))
