"""A relaxation of `transfers_anywhere`, for bounds.

A legal transfer may leave at any second, which `AnywhereLinker` does not offer. Here each such link gets the fewest
legs, the shortest time, and every break and meal that some timing could give it. Its routes are not duties.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csgraph

from data_contracts.clock import DAY
from solver.arrays import Ints, Reals, Records
from solver.railway.links import Linker
from solver.railway.records import BOARDING

_ENOUGH_BREAKS = 1 << 24


class Walks(NamedTuple):
    """The least of each between two stations; infinite where there is no way."""

    seconds: Reals  # with a connection for each leg
    travel: Reals
    legs: Reals

    def between(self, origin: Ints | int, destination: Ints | int) -> tuple[Ints, ...]:
        """Every (i, seconds, travel, legs) where there is a way."""
        i = np.flatnonzero(np.isfinite(self.seconds[origin, destination]))
        return i, *(least[origin, destination][i].astype(np.int64) for least in self)


def _joined(first: Reals, second: Reals, through: Ints) -> Reals:
    least = np.full(first.shape, np.inf)
    for station in through:
        np.minimum(least, first[:, station, None] + second[station], out=least)
    return least


class OptimisticLinker(Linker):
    def links(self) -> Iterator[Records]:
        yield from super().links()
        moving, any_length = self._walks()
        yield from self._between_trips(moving, self.nodes, sleeps=False)
        # Between two transfers a crew can take a break, so a second leg may pay where one would reach home.
        chains = moving._replace(legs=np.maximum(moving.legs, 2))
        yield self._openings(chains, day=1, asleep=0)
        yield self._closings(chains, day=self.days, asleep=0)
        if self.days == 2:
            beds = np.flatnonzero(self.timetable.beds)
            early = Walks(*(_joined(a, b, beds) for a, b in zip(moving, any_length, strict=True)))
            late = Walks(*(walks.T for walks in early))
            either = Walks(*map(np.minimum, early, late))
            yield from self._between_trips(either, self.nodes[self.day == 1], sleeps=True)
            yield self._openings(early, day=2, asleep=self.sleep)
            yield self._closings(late, day=1, asleep=self.sleep)

    def _walks(self) -> tuple[Walks, Walks]:
        """Those of at least one leg, round trips included, and those that may have none."""
        ways, moving, any_length = self.timetable.transfers, [], []
        for weight in ways.seconds + self.connection, ways.seconds - (ways.legs - 1) * self.connection, ways.legs:
            least = csgraph.dijkstra(self.timetable.graph(ways.origin, ways.destination, weight))
            any_length.append(least.copy())
            np.fill_diagonal(least, np.inf)
            np.fill_diagonal(least, 2 * least.min(axis=1))
            moving.append(least)
        return Walks(*moving), Walks(*any_length)

    def _between_trips(self, walks: Walks, nodes: Ints, *, sleeps: bool) -> Iterator[Records]:
        for station in np.unique(self.origin):
            leaving = nodes if sleeps else nodes[self.destination[nodes] != station]
            i, seconds, travel, legs = walks.between(self.destination[leaving], station)
            source, there = leaving[i], np.full(len(i), station)
            travel_of = np.zeros(len(self.nodes), dtype=np.int64)
            travel_of[source] = travel
            for links in self.rests(source, there, self.end[source] + seconds, sleeps=sleeps, deadheads=legs):
                since, until = self.end[links["source"]], self.start[links["target"]]
                # The connections delay the crew, but they may be part of its breaks.
                moving, boards = travel_of[links["source"]], links["place"] == BOARDING
                gaps = self.gaps(since + moving, until, sleeps=sleeps, travel=moving)
                links["work"], links["breaks"] = gaps["work"], gaps["breaks"] + _ENOUGH_BREAKS * sleeps
                links["meals"] = np.where(boards, self.meals.taken(since, until), self.meals.possible(since))
                yield links

    def _openings(self, walks: Walks, day: int, asleep: int) -> Records:
        node, seconds, travel, legs = walks.between(self.home, self.origin)
        fields: dict[str, Any] = {
            "meals": self.meals.begun(self.start[node]),
            "breaks": _ENOUGH_BREAKS,
            "deadheads": legs,
        }
        return self.openings(self.day[node] == day, node, seconds + asleep, asleep=seconds + asleep - travel, **fields)

    def _closings(self, walks: Walks, day: int, asleep: int) -> Records:
        node, seconds, travel, legs = walks.between(self.destination, self.home)
        lag = np.maximum(seconds + asleep, (self.days - 1) * DAY - self.end[node])
        fields = {"meals": self.meals.possible(self.end[node]), "breaks": _ENOUGH_BREAKS, "deadheads": legs}
        return self.closings(self.day[node] == day, node, lag, asleep=lag - travel, **fields)
