"""A first-order method for the master: coordinate descent on its augmented Lagrangian.

Each dual stays near a centre, and is moved from it by `step` times its row's shortfall, within its bounds. The centre
drifts after the duals. That both solves the LP and keeps the duals steady from one round of pricing to the next.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Ints, Reals
from solver.engine.columns import Columns
from solver.jit import inline, kernel, unsigned

_STEP = 0.35  # how far a dual moves for a whole task's shortfall, as a share of what a task is worth
_DRIFT = 1.6  # of the centre towards the duals, over a descent's sweeps: faster converges sooner, and steadies less
_FORGETTING = 0.15  # of the duals' mean, in each descent: less smooths more, and lags further behind
_NEAR = 0.03  # a column whose reduced cost is below this share of a typical cost is nearly worth using


class Rows(NamedTuple):
    """Tasks, then crews, then limits."""

    demand: Reals
    lowest: Reals
    highest: Reals
    step_factor: Reals  # the step, as a multiple of the usual one
    step: Reals
    centre: Reals
    move: Reals  # of the centre, in the last descent
    duals: Reals
    mean: Reals  # of the duals over the last descents
    of_crew: Ints  # [crew, slot]: the rows that a crew's columns have beside their tasks
    crew_use: Reals  # [crew, slot]: their coefficients


class Descent(NamedTuple):
    reduced: Reals  # each column's reduced cost
    value: float  # of the Lagrangian
    same_direction: bool  # whether the duals kept the direction of the last descent
    work: int


def descend(
    rows: Rows,
    open_rows: Ints,
    tasks: int,
    columns: Columns,
    values: Reals,
    step_length: float,
    scale: float,
    sweeps: int,
) -> Descent:
    """Improve `values` and the rows' duals in place. `step_length` lengthens the steps; `scale` is a typical cost."""
    return Descent(*_descend(rows, open_rows, tasks, columns, values, step_length, scale, sweeps))


@inline
def _set_steps(rows: Rows, open_rows: Ints, tasks: int, step_length: float, scale: float) -> None:
    worth, count = 0.0, 0
    for row in open_rows:
        if row < tasks:
            worth, count = worth + max(rows.centre[row], 0.0), count + 1
    usual = max(worth / max(1, count), 0.05 * scale)
    for row in range(len(rows.step)):
        own = max(rows.centre[row], 0.0) if row < tasks else 0.0
        rows.step[row] = _STEP * step_length * rows.step_factor[row] * (usual + own)


@inline
def _keeps_direction(rows: Rows, open_rows: Ints, before: Reals) -> bool:
    along = now = last = 0.0
    for row in open_rows:
        move = rows.centre[row] - before[row]
        along, now, last = along + move * rows.move[row], now + move * move, last + rows.move[row] * rows.move[row]
        rows.move[row] = move
    return bool(along > 0.7 * np.sqrt(now * last))


@inline
def _reduced_cost(rows: Rows, columns: Columns, column: int) -> float:
    reduced, crew, first = columns.cost[column], unsigned(columns.crew[column]), np.uint64(columns.start[column])
    for at in range(first, first + np.uint64(columns.size[column])):
        reduced -= rows.duals[unsigned(columns.entries[at])]
    for slot in range(rows.of_crew.shape[1]):
        reduced -= rows.duals[unsigned(rows.of_crew[crew, slot])] * rows.crew_use[crew, slot]
    return float(reduced)


@inline
def _update_dual(rows: Rows, shortfall: Reals, row: int, amount: float) -> None:
    shortfall[row] -= amount
    rows.duals[row] = min(max(rows.centre[row] + rows.step[row] * shortfall[row], rows.lowest[row]), rows.highest[row])


@inline
def _increase_value(rows: Rows, columns: Columns, shortfall: Reals, column: int, amount: float) -> None:
    crew, first = unsigned(columns.crew[column]), np.uint64(columns.start[column])
    for at in range(first, first + np.uint64(columns.size[column])):
        _update_dual(rows, shortfall, unsigned(columns.entries[at]), amount)
    for slot in range(rows.of_crew.shape[1]):
        _update_dual(rows, shortfall, unsigned(rows.of_crew[crew, slot]), amount * rows.crew_use[crew, slot])


@kernel
def _descend(
    rows: Rows,
    open_rows: Ints,
    tasks: int,
    columns: Columns,
    values: Reals,
    step_length: float,
    scale: float,
    sweeps: int,
) -> tuple[Reals, float, bool, int]:
    _set_steps(rows, open_rows, tasks, step_length, scale)
    total, before = len(values), rows.centre.copy()
    shortfall, curvature, reduced = rows.demand.copy(), np.empty(total), np.empty(total)
    for row in open_rows:
        _update_dual(rows, shortfall, row, 0.0)
    for column in range(total):
        crew, second_derivative = columns.crew[column], 0.0
        for at in range(columns.start[column], columns.start[column] + columns.size[column]):
            second_derivative += rows.step[columns.entries[at]]
        for slot in range(rows.of_crew.shape[1]):
            second_derivative += rows.step[rows.of_crew[crew, slot]] * rows.crew_use[crew, slot] ** 2
        curvature[column] = second_derivative
        if values[column] > 0:
            _increase_value(rows, columns, shortfall, column, values[column])
    active, count, seed = np.empty(total, dtype=np.int64), 0, np.uint64(total)
    for sweep in range(sweeps):
        # Most columns stay at zero, so most sweeps visit only those in use or nearly worth using.
        if sweep % 8 == 0:
            count = 0
            for column in range(total):
                if values[column] > 0 or _reduced_cost(rows, columns, column) < _NEAR * scale:
                    active[count] = column
                    count += 1
        for position in range(count):
            # In a fixed order, columns from one round of pricing would push the duals the same way together.
            seed = seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            other = position + np.int64(((seed >> np.uint64(32)) * np.uint64(count - position)) >> np.uint64(32))
            column = active[other]
            active[other], active[position] = active[position], column
            change = max(-values[column], -_reduced_cost(rows, columns, column) / curvature[column])
            if change != 0:
                values[column] += change
                _increase_value(rows, columns, shortfall, column, change)
        for row in open_rows:
            rows.centre[row] += _DRIFT / sweeps * (rows.duals[row] - rows.centre[row])
            _update_dual(rows, shortfall, row, 0.0)
    value, entries = 0.0, 0
    for row in open_rows:
        value += rows.duals[row] * rows.demand[row]
        rows.mean[row] += _FORGETTING * (rows.duals[row] - rows.mean[row])
    for column in range(total):
        reduced[column] = _reduced_cost(rows, columns, column)
        value, entries = value + values[column] * reduced[column], entries + columns.size[column]
    return reduced, value, _keeps_direction(rows, open_rows, before), (entries + 4 * total) * sweeps // 64
