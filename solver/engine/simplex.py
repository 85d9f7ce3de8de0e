"""The master problem in HiGHS: the paper's equations 1 to 5, and 7."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from solver.arrays import Flags, Ints, Reals
from solver.engine.budget import Cut
from solver.engine.columns import Columns, join
from solver.engine.problem import CoveringProblem

_STATUS = highspy.HighsModelStatus
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1


class HighsMaster:
    """Rows are tasks, then crews, then limits. Variables are shortfalls and surpluses, then the columns."""

    def __init__(self, problem: CoveringProblem, fixed: Columns, halt: Flags) -> None:
        self.problem, self.columns, self._halt = problem, Columns.of(), halt
        # Its annotations want arrays of exact widths, though it converts any.
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs = highs
        highs.silent()
        highs.setOptionValue("threads", 1)  # more would make its answers depend on timing
        wanted = fixed.coverage(problem.tasks) == 0
        wanted[problem.exempt] = False
        spare, exact = problem.spare(fixed), problem.limits.exact
        lower = np.concatenate([wanted, np.full(problem.crews, -np.inf), np.where(exact, spare, -np.inf)])
        upper = np.concatenate([wanted, 1 - np.bincount(fixed.crew, minlength=problem.crews), spare])
        lower[problem.resources] = -np.inf
        upper[problem.resources] = problem.capacities - fixed.coverage(problem.tasks)[problem.resources]
        _check(highs.addRows(len(lower), lower, upper, 0, np.zeros(len(lower)), np.zeros(0), np.zeros(0)))
        short = np.concatenate([np.flatnonzero(wanted), problem.tasks + problem.crews + np.flatnonzero(exact)])
        over = np.flatnonzero(np.isfinite(problem.surplus_cost))
        penalties = np.append(problem.penalties[wanted], np.full(exact.sum(), problem.penalty))
        self._add(penalties, sparse.eye_array(len(lower), format="csc")[:, short])
        self._add(problem.surplus_cost[over], -sparse.eye_array(len(lower), format="csc")[:, over])
        self._first = len(short) + len(over)

    def _add(self, costs: Reals, matrix: sparse.csc_array) -> None:
        bounds = np.zeros(len(costs)), np.full(len(costs), np.inf)
        _check(self._highs.addCols(len(costs), costs, *bounds, matrix.nnz, matrix.indptr, matrix.indices, matrix.data))

    def _indices(self, columns: Ints) -> Ints:
        return (self._first + columns).astype(np.int32)

    def add(self, columns: Columns) -> None:
        crews = sparse.eye_array(self.problem.crews, format="csc")[:, columns.crew]
        limits = sparse.csc_array(self.problem.limits.uses[columns.crew].T)
        self._add(columns.cost, sparse.vstack([columns.matrix(self.problem.tasks), crews, limits], format="csc"))
        self.columns = join(self.columns, columns)
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)  # the last basis stays feasible

    def fix(self, chosen: Ints) -> None:
        ones = np.ones(len(chosen))
        _check(self._highs.changeColsBounds(len(chosen), self._indices(chosen), ones, ones))
        self._highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)  # the last basis stays dual feasible

    def keep(self, kept: Flags) -> None:
        """Drop the other columns. None of them may be in the basis."""
        dropped = self._indices(np.flatnonzero(~kept))
        _check(self._highs.deleteCols(len(dropped), dropped))
        self.columns = self.columns.take(np.flatnonzero(kept))

    @property
    def value(self) -> float:
        return float(self._highs.getInfo().objective_function_value)

    @property
    def reduced_costs(self) -> Reals:
        return np.array(self._highs.getSolution().col_dual)[self._first :]

    def solve(self) -> tuple[Reals, Reals]:
        """The LP's values for the columns, and its duals. Each call starts from the last one's basis."""
        self._highs.setOptionValue("simplex_iteration_limit", 2000)  # a run cannot be interrupted, so keep it short
        while self._run() == _STATUS.kIterationLimit:
            if self._halt[0]:
                raise Cut
        if self._highs.getModelStatus() not in (_STATUS.kOptimal, _STATUS.kModelEmpty):
            raise RuntimeError(f"HiGHS ended the master problem with {self._highs.getModelStatus().name}")
        solution = self._highs.getSolution()
        return np.array(solution.col_value)[self._first :], np.array(solution.row_dual)

    def parted(self, row_duals: Reals) -> tuple[Reals, Reals, Reals]:
        """The duals of the tasks, the crews and the limits, without the rounding that would spoil a proof."""
        problem = self.problem
        duals, own_duals, limit_duals = np.split(row_duals, [problem.tasks, problem.tasks + problem.crews])
        limit_duals = np.where(problem.limits.exact, limit_duals, np.minimum(limit_duals, 0.0))
        duals[problem.resources] = np.minimum(duals[problem.resources], 0.0)
        return np.maximum(duals, -problem.surplus_cost), own_duals, limit_duals

    def solve_whole(self, start: Ints, nodes: int) -> Columns:
        """The best plan of whole columns that so many nodes of branching find, from the plan `start`."""
        highs, every = self._highs, self._indices(np.arange(self.columns.total))
        _check(highs.changeColsIntegrality(len(every), every, np.full(len(every), highspy.HighsVarType.kInteger)))
        _check(highs.setSolution(len(every), every, np.isin(every, self._indices(start)).astype(np.float64)))
        options = {"mip_max_nodes": nodes, "mip_rel_gap": 0.0, "mip_abs_gap": 0.99 * self.problem.grid}
        options |= {"simplex_strategy": _DUAL_SIMPLEX, "mip_allow_restart": False, "mip_pscost_minreliable": 0}
        for name, value in options.items():
            _check(highs.setOptionValue(name, value))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(self._halt[0])))
        self._run()
        if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return self.columns.take(start)
        return self.columns.take(np.flatnonzero(np.array(highs.getSolution().col_value)[self._first :] > 0.5))

    @property
    def iterations(self) -> int:
        return max(0, int(self._highs.getInfo().simplex_iteration_count))

    def _run(self) -> highspy.HighsModelStatus:
        _check(self._highs.run())
        return highspy.HighsModelStatus(self._highs.getModelStatus())


def _check(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a call on the master problem")
