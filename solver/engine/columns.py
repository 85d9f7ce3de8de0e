"""Columns of the master problem, packed into arrays."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from solver.arrays import Ints, Reals
from solver.jit import inline, kernel


class Columns(NamedTuple):
    """Column j is `entries[start[j]:start[j + 1]]`: its `size[j]` tasks, then a route that only its pricer reads."""

    cost: Reals
    crew: Ints
    size: Ints
    start: Ints
    entries: Ints

    @classmethod
    def of(cls, columns: Iterable[tuple[float, int, Sequence[int], Sequence[int]]] = ()) -> "Columns":
        """From (cost, crew, tasks, route)."""
        listed = list(columns)
        return cls(
            np.array([cost for cost, *_ in listed], dtype=np.float64),
            np.array([crew for _, crew, *_ in listed], dtype=np.int32),
            np.array([len(tasks) for _, _, tasks, _ in listed], dtype=np.int32),
            np.cumsum([0, *(len(tasks) + len(route) for _, _, tasks, route in listed)], dtype=np.int64),
            np.array([entry for _, _, tasks, route in listed for entry in (*tasks, *route)], dtype=np.int32),
        )

    @property
    def total(self) -> int:
        return len(self.cost)

    def tasks(self, column: int) -> Ints:
        return self.entries[self.start[column] : self.start[column] + self.size[column]]

    def route(self, column: int) -> Ints:
        return self.entries[self.start[column] + self.size[column] : self.start[column + 1]]

    def take(self, chosen: Ints | Sequence[int]) -> "Columns":
        return Columns(*_take(self, np.ascontiguousarray(chosen, dtype=np.int64)))

    def dearer(self, by_crew: Reals) -> "Columns":
        return self._replace(cost=self.cost + by_crew[self.crew])

    def coverage(self, tasks: int) -> Ints:
        """How many of the columns hold each task."""
        return _coverage(self, tasks)

    def matrix(self, tasks: int) -> sparse.csc_array:
        """How often each column holds each task."""
        owner = np.repeat(np.arange(self.total), np.diff(self.start))
        is_task = np.arange(len(owner)) - self.start[owner] < self.size[owner]
        cells = self.entries[is_task], owner[is_task]
        return sparse.csc_array((np.ones(is_task.sum()), cells), shape=(tasks, self.total))

    def sums(self, values: Reals) -> Reals:
        """For each column, the sum of its tasks' values."""
        return _sums(self, values)

    def spread(self, weights: Reals, tasks: int) -> Reals:
        """For each task, the weight of the columns that hold it."""
        return _spread(self, weights, tasks)

    def pack(self, order: Ints, capacity: Ints, uses: Reals, spare: Reals) -> Ints:
        """Choose columns in order: one for a crew, within each task's capacity and what the limits have to spare."""
        return _pack(self, order, capacity.copy(), uses, spare.copy())

    def without(self, others: "Columns") -> "Columns":
        """The columns that are not among the others, each once."""
        return self.take(_unseen(self, others))

    def distinct(self) -> Ints:
        """The first of each set of equal columns."""
        return _unseen(self, Columns.of())

    def extended(self, new: "Columns", values: Reals, reduced: Reals) -> tuple["Columns", Reals, Reals]:
        """Append the columns that are not here yet, with a zero for each in the two arrays.

        This is `without` and `join` in one kernel, which spares the threads a queue for the GIL in every round.
        """
        *columns, values, reduced = _extended(self, new, values, reduced)
        return Columns(*columns), values, reduced


def join(*parts: Columns) -> Columns:
    offsets = np.cumsum([0, *(len(part.entries) for part in parts)])
    starts = [part.start[:-1] + offset for part, offset in zip(parts, offsets, strict=False)]
    return Columns(
        np.concatenate([part.cost for part in parts]),
        np.concatenate([part.crew for part in parts]),
        np.concatenate([part.size for part in parts]),
        np.concatenate([*starts, offsets[-1:]]),
        np.concatenate([part.entries for part in parts]),
    )


@kernel
def _take(columns: Columns, chosen: Ints) -> tuple[Reals, Ints, Ints, Ints, Ints]:
    start = np.zeros(len(chosen) + 1, dtype=np.int64)
    for new, old in enumerate(chosen):
        start[new + 1] = start[new] + columns.start[old + 1] - columns.start[old]
    cost, entries = np.empty(len(chosen)), np.empty(start[-1], dtype=np.int32)
    crew, size = np.empty(len(chosen), dtype=np.int32), np.empty(len(chosen), dtype=np.int32)
    for new, old in enumerate(chosen):
        cost[new], crew[new], size[new] = columns.cost[old], columns.crew[old], columns.size[old]
        for offset in range(start[new + 1] - start[new]):
            entries[start[new] + offset] = columns.entries[columns.start[old] + offset]
    return cost, crew, size, start, entries


@kernel
def _coverage(columns: Columns, tasks: int) -> Ints:
    counts = np.zeros(tasks, dtype=np.int64)
    for column in range(len(columns.cost)):
        for at in range(columns.start[column], columns.start[column] + columns.size[column]):
            counts[columns.entries[at]] += 1
    return counts


@kernel
def _sums(columns: Columns, values: Reals) -> Reals:
    sums = np.zeros(len(columns.cost))
    for column in range(len(columns.cost)):
        for at in range(columns.start[column], columns.start[column] + columns.size[column]):
            sums[column] += values[columns.entries[at]]
    return sums


@kernel
def _spread(columns: Columns, weights: Reals, tasks: int) -> Reals:
    spread = np.zeros(tasks)
    for column in range(len(columns.cost)):
        for at in range(columns.start[column], columns.start[column] + columns.size[column]):
            spread[columns.entries[at]] += weights[column]
    return spread


@kernel
def _pack(columns: Columns, order: Ints, capacity: Ints, uses: Reals, spare: Reals) -> Ints:
    busy, chosen, count = np.zeros(len(uses), dtype=np.bool_), np.empty(len(order), dtype=np.int64), 0
    for column in order:
        crew, first = columns.crew[column], columns.start[column]
        fits = not busy[crew]
        for limit in range(len(spare)):
            fits &= uses[crew, limit] <= spare[limit]
        for task in columns.entries[first : first + columns.size[column]]:
            fits &= capacity[task] > 0
        if not fits:
            continue
        for limit in range(len(spare)):
            spare[limit] -= uses[crew, limit]
        for task in columns.entries[first : first + columns.size[column]]:
            capacity[task] -= 1
        busy[crew], chosen[count] = True, column
        count += 1
    return chosen[:count]


@inline
def _is_first(columns: Columns, column: int, seen: Ints) -> bool:
    """Enter the column's fingerprint in `seen`, a hash table of a power of two slots. Return whether it was absent."""
    mixed = np.int64(columns.crew[column]) + 1
    for at in range(columns.start[column], columns.start[column + 1]):
        mixed = (mixed ^ (mixed >> 29)) * 6364136223846793005 + columns.entries[at]
    slot = (mixed ^ (mixed >> 29)) & (len(seen) - 1)
    while seen[slot] != 0:
        if seen[slot] == mixed:
            return False
        slot = (slot + 1) & (len(seen) - 1)
    seen[slot] = mixed
    return True


@kernel
def _unseen(columns: Columns, others: Columns) -> Ints:
    slots = 4
    while slots < 2 * (len(columns.cost) + len(others.cost)):
        slots *= 2
    seen, chosen, count = np.zeros(slots, dtype=np.int64), np.empty(len(columns.cost), dtype=np.int64), 0
    for column in range(len(others.cost)):
        _is_first(others, column, seen)
    for column in range(len(columns.cost)):
        if _is_first(columns, column, seen):
            chosen[count] = column
            count += 1
    return chosen[:count]


@kernel
def _followed_by(first: Any, second: Any) -> Any:
    both = np.empty(len(first) + len(second), dtype=first.dtype)
    for at in range(len(first)):
        both[at] = first[at]
    for at in range(len(second)):
        both[len(first) + at] = second[at]
    return both


@kernel
def _extended(old: Columns, new: Columns, values: Reals, reduced: Reals) -> tuple[Any, ...]:
    cost, crew, size, start, entries = _take(new, _unseen(new, old))
    for at in range(len(start)):
        start[at] += len(old.entries)
    zeros = np.zeros(len(cost))
    return (
        _followed_by(old.cost, cost),
        _followed_by(old.crew, crew),
        _followed_by(old.size, size),
        _followed_by(old.start[:-1], start),
        _followed_by(old.entries, entries),
        _followed_by(values, zeros),
        _followed_by(reduced, zeros),
    )
