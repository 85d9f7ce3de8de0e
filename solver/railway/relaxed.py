"""A relaxation of `transfers_anywhere`, for bounds.

A legal transfer may leave at any second, which `AnywhereLinker` does not offer. Here each such link gets the fewest
legs, the shortest time, and every break and meal that some timing could give it. Its routes are not duties.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from data_contracts.rules import Rules
from solver.arrays import Flags, Ints, Reals, Records
from solver.railway.links import Linker, make_links
from solver.railway.records import BOARDING, HOME, NO_LIMIT, RESTING, SLEEPING
from solver.railway.rules.depot import Homes
from solver.railway.rules.sleep import shortest_night, sleep_margins
from solver.railway.rules.without_break import break_due
from solver.railway.rules.working_time import is_break
from solver.railway.timetable import Timetable

_ENOUGH_BREAKS = 1 << 24


class Walks(NamedTuple):
    """The least of each, as [station, station]; infinite where there is no way."""

    seconds: Reals  # with the connection before each leg
    travel: Reals
    legs: Reals

    def between(self, origin: Ints | int, destination: Ints | int) -> tuple[Ints, ...]:
        """Every (i, seconds, travel, legs) where there is a way."""
        i = np.flatnonzero(np.isfinite(self.seconds[origin, destination]))
        return i, *(least[origin, destination][i].astype(np.int64) for least in self)

    def then(self, other: "Walks", through: Ints) -> "Walks":
        joined = Walks(*(np.full(least.shape, np.inf) for least in self))
        for least, first, second in zip(joined, self, other, strict=True):
            for station in through:
                np.minimum(least, first[:, station, None] + second[station], out=least)
        return joined

    def reversed(self) -> "Walks":
        """Each walk the other way, and so with the connection after each leg."""
        return Walks(*(least.T for least in self))


class RelaxedLinker(Linker):
    def __init__(self, timetable: Timetable, rules: Rules, runs: Ints, homes: Homes, days: tuple[int, ...]) -> None:
        # Waiting then beats any detour to a station that allows breaks.
        has_transfer = np.isin(np.arange(len(timetable.stations)), timetable.transfers["origin"])
        free = replace(
            timetable, allows_breaks=timetable.allows_breaks | has_transfer, on_call=timetable.on_call & False
        )
        super().__init__(free, rules, runs, homes, days)

    def nodes(self) -> Records:
        """After the sleep and a transfer, a break may last until the trip leaves."""
        nodes = super().nodes()
        nodes["meals_if_slept"] = self.meals.served(nodes["start"])
        nodes["break_due_if_slept"] = break_due(nodes["start"], self.rules)
        return nodes

    def links(self) -> Iterator[Records]:
        yield from super().links()
        moving, any_length = self._walks()
        day = self.activities["day"]
        yield from self._between_trips(moving, self.trip_nodes, RESTING)
        # Between two transfers a crew can take a break, so a second leg may pay where one would reach home.
        chains = moving._replace(legs=np.maximum(moving.legs, 2))
        yield from self._ends(chains, day == self.days[0], day == self.days[-1], sleeps=False)
        beds, bed_task = self.timetable.beds, self.timetable.bed_task
        for bed in np.unique(bed_task[beds]) if len(self.days) == 2 else ():
            early = moving.then(any_length.reversed(), through=np.flatnonzero(beds & (bed_task == bed)))
            either = Walks(*map(np.minimum, early, early.reversed()))
            between = self._between_trips(either, np.flatnonzero(day == 1), SLEEPING)
            for links in *between, *self._ends(early, day == 2, day == 1, sleeps=True):
                links["bed"] = bed
                yield links

    def _walks(self) -> tuple[Walks, Walks]:
        """Those of at least one leg, round trips included, and those that may have none."""
        transfers, moving, any_length = self.timetable.transfers, [], []
        origin, destination, seconds = transfers["origin"], transfers["destination"], transfers["seconds"]
        for weight in seconds + self.connections[origin], seconds, np.ones_like(seconds):
            least = csgraph.dijkstra(self.timetable.graph(origin, destination, weight))
            any_length.append(least.copy())
            np.fill_diagonal(least, np.inf)
            np.fill_diagonal(least, (least + least.T).min(axis=1))
            moving.append(least)
        return Walks(*moving), Walks(*any_length)

    def _between_trips(self, walks: Walks, nodes: Ints, resting: int) -> Iterator[Records]:
        activities, rules, sleeps = self.activities, self.rules, resting == SLEEPING
        for station in np.unique(activities["origin"]):
            leaving = nodes if sleeps else nodes[activities["destination"][nodes] != station]
            reach, seconds, travel, legs = walks.between(activities["destination"][leaving], station)
            source, there = leaving[reach], np.full(len(reach), station)
            arrival = activities["end"][source] + seconds
            soonest = arrival + (shortest_night(rules) if sleeps else self.connections[station])
            for i, target, place in self.onward_from(source, there, arrival, soonest, resting):
                since, until = activities["end"][source[i]], activities["start"][target]
                # The connections delay the crew, but they may be part of its breaks.
                free = until - since - travel[i]
                pauses = is_break(free, rules) | sleeps
                rest_ends = until if place == BOARDING else np.full_like(until, NO_LIMIT)
                yield make_links(
                    np.ones(len(i), dtype=bool),
                    source=source[i],
                    target=target,
                    place=place,
                    deadheads=legs[i],
                    work=travel[i] + free * ~pauses + sleeps * sum(sleep_margins(rules)),
                    breaks=_ENOUGH_BREAKS if sleeps else free * pauses,
                    meals=self.meals.taken(since, rest_ends),
                    break_due=break_due(rest_ends, rules) * pauses,
                )

    def _ends(self, walks: Walks, may_open: Flags, may_close: Flags, *, sleeps: bool) -> Iterator[Records]:
        """The walks start at home, and need no connection there. A closing is one of them the other way."""
        activities, rules = self.activities, self.rules
        night, margins = sleeps * shortest_night(rules), sleeps * sum(sleep_margins(rules))
        for home in self.homes.start:
            node, seconds, travel, legs = walks.between(home, activities["origin"])
            start, lead = activities["start"][node], seconds + night - self.connections[home]
            lead += 0 if sleeps else self.connections[activities["origin"][node]]
            yield make_links(
                may_open[node],
                target=node,
                place=BOARDING,
                time=start - lead - self.sign_on,
                deadheads=legs,
                work=travel + margins + self.sign_on,
                breaks=_ENOUGH_BREAKS,
                meals=self.meals.begun(start),
                break_due=break_due(start, rules),
            )
        for home in self.homes.end:
            node, seconds, travel, legs = walks.between(home, activities["destination"])
            end, lag = activities["end"][node], seconds + night - self.connections[home]
            lag += 0 if sleeps else self.connections[activities["destination"][node]]
            yield make_links(
                may_close[node],
                source=node,
                place=HOME,
                time=np.maximum(end + lag, (self.days[-1] - 1) * self.timetable.second_day) + self.sign_off,
                deadheads=legs,
                work=travel + margins + self.sign_off,
                breaks=_ENOUGH_BREAKS,
                meals=self.meals.taken(end, np.full_like(end, NO_LIMIT)),
            )
