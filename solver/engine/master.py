"""The restricted master problem (the paper's equations 1 to 5 and 7), less the columns fixed so far."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Flags, Ints, Reals
from solver.engine.columns import Columns, join
from solver.engine.problem import CoveringProblem, SurchargedPricer
from solver.engine.proximal import Rows, descend

_STEPS = 1.0, 10.0  # the shortest and the longest: longer reaches far duals sooner, and overshoots
_LONG = 15  # tasks in a column. Few so long survive a fixing, and each is one of countless that are nearly as good.
# Over the columns in each descent. More give better duals, which pays where pricing takes most of a round.
_SWEEPS, _DENSE_SWEEPS = 16, 32
_COLUMNS_PER_ROW = 5  # kept: more spare pricing from finding them again, and slow each sweep
_PRICING_WORK = 1000  # in a round, for each open task: more prices more of the crews, and moves the duals less often
_PRICED_AS, _FEWEST_CREWS = 500, 32  # tasks and crews, at least


class Master:
    """Solved approximately, a little further at each call, by `proximal.descend`.

    `add` and `solve` run in every round, so each is one kernel: threads would queue for the GIL between NumPy calls.
    """

    def __init__(self, problem: CoveringProblem) -> None:
        self.problem = problem
        tasks, crews, limits = problem.tasks, problem.crews, problem.limits
        self._tasks, self._crews, self._limits = slice(tasks), slice(tasks, tasks + crews), slice(tasks + crews, None)
        self.columns = Columns.of()
        self.values: Reals = np.zeros(0)
        self.reduced: Reals = np.zeros(0)
        self.estimate = 0.0
        self.step_length, self.steps = 1.0, _STEPS
        self.work_per_crew = 0.0  # of its last round of pricing
        self.warm_start: Any = None  # from that round
        self.reserve = 0.0  # the share of each limit that is held back until little of it is left
        used = np.argsort(limits.uses == 0, axis=1, kind="stable")[:, : (limits.uses != 0).sum(axis=1).max(initial=0)]
        centre = np.concatenate([problem.first_duals, np.zeros(crews + len(limits.amounts))])
        self.rows = Rows(
            demand=np.zeros(len(centre)),
            lowest=np.zeros(len(centre)),
            highest=np.zeros(len(centre)),
            step_factor=np.zeros(len(centre)),
            step=np.zeros(len(centre)),
            centre=centre,
            move=np.zeros(len(centre)),
            duals=centre.copy(),
            mean=centre.copy(),
            of_crew=np.column_stack([tasks + np.arange(crews), tasks + crews + used]),
            crew_use=np.column_stack([np.ones(crews), np.take_along_axis(limits.uses, used, axis=1)]),
        )
        self._reset(Columns.of(), np.ones(crews, dtype=bool))

    @property
    def duals(self) -> Reals:
        return self.rows.duals[self._tasks]

    @property
    def limit_duals(self) -> Reals:
        return self.rows.duals[self._limits]

    @property
    def crew_duals(self) -> Reals:
        """What each crew's own row and its limits add to the worth of its columns."""
        return np.asarray((self.rows.duals[self.rows.of_crew] * self.rows.crew_use).sum(axis=1))

    @property
    def in_use(self) -> Columns:
        return self.columns.take(np.flatnonzero(self.values))

    @property
    def is_dense(self) -> bool:
        """Whether the columns in use are long, as on a city network, where a duty has dozens of short trips."""
        # No dot product: a long one wakes BLAS's threads, which then spin on the cores that pricing needs.
        return bool((self.values * self.columns.size).sum() > _LONG * self.values.sum())

    @property
    def shortfall(self) -> float:
        """How many tasks the relaxation gives up, at their full penalty."""
        given_up = self.open & (self.duals >= self.problem.penalty)
        return float(np.maximum(1 - self.columns.spread(self.values, self.problem.tasks), 0.0)[given_up].sum())

    def smoothed(self) -> "Master":
        """A copy with the mean of the last duals. Until the LP has settled, they prove more than the very last."""
        other = self.copy()
        other.rows.duals[:] = other.rows.centre[:] = self.rows.mean
        return other

    def copy(self) -> "Master":
        other = copy.copy(self)
        other.rows, other.values = Rows._make(array.copy() for array in self.rows), self.values.copy()
        return other

    def become(self, other: "Master") -> None:
        """Go on from where a copy has got to."""
        vars(self).update(vars(other))

    def branch(self, fixed: Columns, crews: Flags | None = None, reserve: float = 0.0) -> "Master":
        """A copy in which these columns are fixed instead, and only these crews may be used."""
        other = self.copy()
        other.step_length, other.steps, other.reserve = 1.0, _STEPS, reserve
        other._reset(fixed, self.available if crews is None else crews)
        return other

    def only(self, tasks: Flags, crews: Flags) -> "Master":
        """A copy for the problem of these tasks and crews alone."""
        other = self.copy()
        other.problem = replace(self.problem, exempt=np.union1d(self.problem.exempt, np.flatnonzero(~tasks)))
        return other.branch(Columns.of(), crews)

    def start_from(self, columns: Columns, values: Reals | float = 1.0) -> None:
        """Take these as the only columns."""
        self.columns, self.reduced = columns, np.zeros(columns.total)
        self.values = self.reduced + values

    def relaxed(self) -> "Master":
        """The master to prove bounds on: this one, or a copy that the problem's relaxation prices."""
        if self.problem.relaxation is None:
            return self
        other = self.branch(self.fixed)
        other.problem = replace(self.problem, pricer=self.problem.relaxation, relaxation=None)
        return other

    def with_dearer_days(self, surcharge: float) -> "Master":
        """A copy in which each work day costs this much more."""
        problem, other = self.problem, self.copy()
        ratio, extra = 1 + surcharge / problem.day_cost, surcharge * problem.days
        other.problem = replace(
            problem,
            pricer=SurchargedPricer(problem.pricer, extra),
            scale=max(ratio, 0.3) * problem.scale,
            penalty=max(ratio, 1.0) * problem.penalty,
        )
        other.columns = self.columns.dearer(extra)
        other.rows.centre[:] *= ratio
        other._reset(self.fixed.dearer(extra), self.available)
        return other

    def fix(self, chosen: Ints) -> None:
        self.adopt(self.columns.take(chosen))

    def adopt(self, columns: Columns) -> None:
        self._reset(join(self.fixed, columns), self.available)

    def drop_stranded(self, held: int) -> bool:
        """Unfix the columns that ride an open task, but for the first `held`. Return whether there were any."""
        workable = self.problem.workable(self.fixed, held)
        if dropped := workable.total < self.fixed.total:
            self._reset(workable, self.available)
        return dropped

    def raise_duals_to_penalty(self) -> None:
        """Set the duals so that pricing covers as many open tasks as it can."""
        self.rows.duals[self._tasks] = self.rows.highest[self._tasks]
        self.rows.duals[self._tasks.stop :] = 0.0

    def reduced_costs(self, columns: Columns) -> Reals:
        return np.asarray(columns.cost - columns.sums(self.duals) - self.crew_duals[columns.crew])

    def _reset(self, fixed: Columns, available: Flags) -> None:
        problem, rows = self.problem, self.rows
        self.fixed, self.available = fixed, available
        self.fixed_cost = problem.score(fixed).cost
        coverage, resources = fixed.coverage(problem.tasks), problem.resources
        self.open = coverage == 0
        self.open[problem.exempt] = False
        left = self.open.astype(np.int64)
        left[resources] = problem.capacities - coverage[resources]
        self.spare = spare = problem.spare(fixed)
        self.free = available & (problem.limits.uses <= spare).all(axis=1)
        self.free[fixed.crew] = False
        self.free_crews = np.flatnonzero(self.free)
        held_back = np.minimum(self.reserve * problem.limits.amounts, 0.15 * spare) * ~problem.limits.exact
        rows.demand[:] = np.concatenate([left, self.free, spare - held_back])
        # A closed task's dual is pinned to minus its surplus cost, which is what covering it again costs.
        rows.lowest[:] = -np.inf
        rows.lowest[self._tasks] = -problem.surplus_cost
        rows.highest[:] = 0.0
        rows.highest[self._tasks] = np.where(self.open, problem.penalties, -problem.surplus_cost)
        rows.highest[resources][left[resources] > 0] = 0.0
        rows.highest[self._limits][problem.limits.exact] = problem.penalty
        np.clip(rows.centre, rows.lowest, rows.highest, out=rows.duals)
        rows.mean[:] = rows.duals
        self._open_rows = np.flatnonzero(np.concatenate([left > 0, self.free, np.ones(len(spare), dtype=bool)]))
        self._keep(np.flatnonzero(self.usable(self.columns)))
        most_used = problem.limits.uses[self.free].max(axis=0, initial=1.0)
        rows.step_factor[:] = np.concatenate([left > 0, np.full(problem.crews, 2.0), 0.5 / most_used**2])

    def pack(self, columns: Columns, order: Ints) -> Ints:
        """Those of the columns, in this order, that can be fixed together."""
        problem, capacity = self.problem, self.problem.capacity.copy()
        capacity[problem.resources] = self.rows.demand[problem.resources]
        return columns.pack(order, capacity, problem.limits.uses, self.spare)

    def usable(self, columns: Columns) -> Flags:
        barred = np.isinf(self.duals).astype(np.float64)
        return np.asarray(self.free[columns.crew] & (columns.sums(barred) == 0))

    def _keep(self, chosen: Ints) -> None:
        self.columns, self.values, self.reduced = self.columns.take(chosen), self.values[chosen], self.reduced[chosen]

    def add(self, columns: Columns) -> None:
        room = _COLUMNS_PER_ROW * len(self._open_rows) + 50
        if self.columns.total > 1.3 * room:
            merit = np.where(self.values > 0, -np.inf, self.reduced)
            self._keep(np.sort(np.argsort(merit, kind="stable")[: max(room, int((self.values > 0).sum()))]))
        self.columns, self.values, self.reduced = self.columns.extended(columns, self.values, self.reduced)

    @property
    def crews_in_a_round(self) -> int:
        """On a dense network the master gains more from new columns of a few crews often than of all crews seldom."""
        affordable = _PRICING_WORK * max(int(self.open.sum()), _PRICED_AS) / max(1.0, self.work_per_crew)
        return min(len(self.free_crews), max(_FEWEST_CREWS, int(affordable)))

    @property
    def share_in_a_round(self) -> float:
        return max(1, self.crews_in_a_round) / max(1, len(self.free_crews))

    def solve(self) -> int:
        """Return the work done."""
        tasks, scale, step = self.problem.tasks, self.problem.scale, self.step_length * self.share_in_a_round
        sweeps = _DENSE_SWEEPS if self.is_dense else _SWEEPS
        descent = descend(self.rows, self._open_rows, tasks, self.columns, self.values, step, scale, sweeps)
        self.reduced, self.estimate = descent.reduced, self.fixed_cost + descent.value
        shortest, longest = self.steps
        # Duals that keep their direction have far to go, as when crews are short, so their steps lengthen.
        self.step_length = min(max(self.step_length * (1.3 if descent.same_direction else 0.8), shortest), longest)
        return descent.work
