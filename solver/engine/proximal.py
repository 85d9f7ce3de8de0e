"""A first-order method for the master: coordinate descent on its augmented Lagrangian.

Each dual stays near a centre, and is moved from it by `step` times its row's shortfall, within its bounds. The centre
drifts after the duals. That both solves the LP and keeps the duals steady from one round of pricing to the next.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Ints, Reals
from solver.engine.columns import Columns
from solver.jit import inline, kernel, unsigned


class Rows(NamedTuple):
    """Tasks, then crews, then limits."""

    demand: Reals
    lowest: Reals
    highest: Reals
    step: Reals
    centre: Reals
    duals: Reals
    of_crew: Ints  # [crew, slot]: the rows that a crew's columns have beside their tasks
    crew_use: Reals  # [crew, slot]: their coefficients


@inline
def _reduced_cost(rows: Rows, columns: Columns, column: int) -> float:
    reduced, crew, first = columns.cost[column], unsigned(columns.crew[column]), np.uint64(columns.start[column])
    for at in range(first, first + np.uint64(columns.size[column])):
        reduced -= rows.duals[unsigned(columns.entries[at])]
    for slot in range(rows.of_crew.shape[1]):
        reduced -= rows.duals[unsigned(rows.of_crew[crew, slot])] * rows.crew_use[crew, slot]
    return float(reduced)


@inline
def _relieve(rows: Rows, shortfall: Reals, row: int, amount: float) -> None:
    shortfall[row] -= amount
    rows.duals[row] = min(max(rows.centre[row] + rows.step[row] * shortfall[row], rows.lowest[row]), rows.highest[row])


@inline
def _raise(rows: Rows, columns: Columns, shortfall: Reals, column: int, amount: float) -> None:
    crew, first = unsigned(columns.crew[column]), np.uint64(columns.start[column])
    for at in range(first, first + np.uint64(columns.size[column])):
        _relieve(rows, shortfall, unsigned(columns.entries[at]), amount)
    for slot in range(rows.of_crew.shape[1]):
        _relieve(rows, shortfall, unsigned(rows.of_crew[crew, slot]), amount * rows.crew_use[crew, slot])


@kernel
def descend(
    rows: Rows, open_rows: Ints, columns: Columns, values: Reals, sweeps: int, drift: float, near: float
) -> Reals:
    """Improve `values` and the rows' duals in place. Return the reduced costs."""
    total = len(values)
    shortfall, curvature, reduced = rows.demand.copy(), np.empty(total), np.empty(total)
    for row in open_rows:
        _relieve(rows, shortfall, row, 0.0)
    for column in range(total):
        crew, bend = columns.crew[column], 0.0
        for at in range(columns.start[column], columns.start[column] + columns.size[column]):
            bend += rows.step[columns.entries[at]]
        for slot in range(rows.of_crew.shape[1]):
            bend += rows.step[rows.of_crew[crew, slot]] * rows.crew_use[crew, slot] ** 2
        curvature[column] = bend
        if values[column] > 0:
            _raise(rows, columns, shortfall, column, values[column])
    active, count, seed = np.empty(total, dtype=np.int64), 0, np.uint64(total)
    for sweep in range(sweeps):
        # Most columns stay at zero, so most sweeps visit only those in use or nearly worth using.
        if sweep % 8 == 0:
            count = 0
            for column in range(total):
                if values[column] > 0 or _reduced_cost(rows, columns, column) < near:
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
                _raise(rows, columns, shortfall, column, change)
        for row in open_rows:
            rows.centre[row] += drift * (rows.duals[row] - rows.centre[row])
            _relieve(rows, shortfall, row, 0.0)
    for column in range(total):
        reduced[column] = _reduced_cost(rows, columns, column)
    return reduced
