"""The nodes that leave each station on each day, in order of time."""

import numpy as np

from solver.arrays import Flags, Ints, Records
from solver.railway.joins import ranges
from solver.railway.records import NONE

_ERA = 1 << 24  # longer than any time, so that station, day and time sort as one number
END_OF_DAY = _ERA // 2


def _key(station: Ints, day: Ints, time: Ints) -> Ints:
    return (station * 3 + day) * _ERA + time


class Departures:
    def __init__(self, activities: Records, boards: Flags) -> None:
        """`boards` marks the nodes that a crew at the station can take."""
        keys = _key(activities["origin"], activities["day"], activities["start"])
        order = np.argsort(keys, kind="stable")
        self._nodes, self._count = order[boards[order]], len(keys)
        self._keys = keys[self._nodes]

    def between(self, station: Ints, day: Ints, earliest: Ints, before: Ints) -> tuple[Ints, Ints]:
        """Every (i, node) that leaves station[i] on day[i] within the times given."""
        first, last = (np.searchsorted(self._keys, _key(station, day, time)) for time in (earliest, before))
        owner, position = ranges(first, last)
        return owner, self._nodes[position]

    def first(self, station: Ints, day: Ints, earliest: Ints) -> Ints:
        key = _key(station, day, earliest)
        position = np.searchsorted(self._keys, key)
        found = np.append(self._keys, -_ERA)[position] // _ERA == key // _ERA
        return np.where(found, np.append(self._nodes, NONE)[position], NONE)

    def following(self) -> Ints:
        """For each node, the next from its station on its day."""
        following = np.full(self._count, NONE)
        same = self._keys[1:] // _ERA == self._keys[:-1] // _ERA
        following[self._nodes[:-1][same]] = self._nodes[1:][same]
        return following
