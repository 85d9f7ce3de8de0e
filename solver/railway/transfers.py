"""Timed ways by transfer, onward from trips or up to them.

A transfer may leave at any second, but only a few times can pay: as soon as the connection or the sleep allows, which
is the usual way, or as soon as a break or a meal is over. The way up to a trip is the same with time reversed.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from data_contracts.clock import MINUTE
from data_contracts.rules import Rules
from solver.arrays import Flags, Ints, Records
from solver.railway.joins import matches, undominated
from solver.railway.records import ACTIVITY, NONE
from solver.railway.rules.connection import connections
from solver.railway.rules.meals import Meals
from solver.railway.rules.sleep import shortest_night, sleep_margins
from solver.railway.rules.working_time import shortest_break
from solver.railway.timetable import Timetable

_MOST_UNUSUAL_LEGS = 4  # in a way with a wait or a detour; more find hardly any further duty


class Ways(NamedTuple):
    """Ways with the same number of legs."""

    node: Ints  # from which each starts, or up to which it leads
    legs: Records  # ACTIVITY, as [way, leg], in order of time

    @classmethod
    def staying(cls, nodes: Ints) -> "Ways":
        return cls(nodes, np.zeros((len(nodes), 0), dtype=ACTIVITY))

    def take(self, chosen: Ints | Flags) -> "Ways":
        return Ways(self.node[chosen], self.legs[chosen])


class WayFinder:
    """Finds ways on the given days, onward in time, or with `backwards` up to the nodes."""

    def __init__(self, timetable: Timetable, rules: Rules, days: tuple[int, ...], *, backwards: bool = False) -> None:
        self._timetable, self._rules, self._backwards = timetable, rules, backwards
        self._connections, self._last_day = connections(timetable, rules), days[0] if backwards else days[-1]
        self._longest = max(rules.day.max_work, rules.overnight.max_work) * MINUTE
        self._transfers, meals = timetable.transfers.copy(), Meals(rules, timetable.second_day)
        self._meals, self._margins = np.column_stack([meals.opens, meals.closes, meals.lasts]), sleep_margins(rules)
        origins = self._transfers["origin"][self._transfers["day"] == days[0]]
        self._waits_at = np.bincount(origins, minlength=len(timetable.stations)) * timetable.allows_breaks
        if backwards:
            self._transfers["first"], self._transfers["last"] = -self._transfers["last"], -self._transfers["first"]
            self._meals[:, :2], self._margins = -self._meals[:, 1::-1], self._margins[::-1]

    def ways(self, activities: Records, nodes: Ints, *, sleeps: bool, unusual: int = 0) -> Iterator[Ways]:
        """The usual ways, one leg at a time, and with each leg at most this many unusual ones: the least so first.

        A way is unusual by a wait, or by arriving no sooner and with no less travel than one with no more legs.
        """
        ways, tips = Ways.staying(nodes), self._mirrored(activities[nodes])
        oddities, travel = np.zeros((2, len(nodes)), dtype=np.int64)
        bed = np.full(len(nodes), NONE)
        reached = np.stack([self._goal(nodes, tips, bed), tips["end"], travel, travel])
        for legs in count(1):
            # A wait can come before nearly any leg. Where those ways alone would be too many, none is made.
            fits = (
                legs <= _MOST_UNUSUAL_LEGS and self._waits_at[tips["destination"][oddities == 0]].sum() <= 2 * unusual
            )
            room = unusual if fits else 0
            days, (parent, tips, waits) = tips["day"], self._next_legs(tips, sleeps=sleeps, waits=room > 0)
            bed = np.where(tips["day"] != days[parent], self._timetable.bed_task[tips["origin"]], bed[parent])
            oddities, travel = oddities[parent] + waits, travel[parent] + tips["end"] - tips["start"]

            usual = np.flatnonzero(oddities == 0)
            rivals = np.stack([self._goal(ways.node[parent], tips, bed), tips["end"], travel, np.full(len(tips), legs)])
            known, reached = reached.shape[1], np.hstack([reached, rivals[:, usual]])
            best = undominated(reached[0], list(reached[1:]))
            oddities[np.delete(usual, best[best >= known] - known)] = 1
            reached = reached[:, best]

            affordable = np.count_nonzero(np.cumsum(np.bincount(oddities)[1:]) <= room)
            kept = np.flatnonzero((oddities <= affordable) & (travel <= self._longest))
            if not len(kept):
                return
            ways, tips, oddities, travel = ways.take(parent[kept]), tips[kept], oddities[kept], travel[kept]
            bed, parts = bed[kept], [ways.legs, self._mirrored(tips)[:, None]]
            ways = ways._replace(legs=np.hstack(parts[::-1] if self._backwards else parts))
            yield ways

    def _goal(self, nodes: Ints, tips: Records, bed: Ints) -> Ints:
        """Ways are rivals only if this is equal. A counted bed may be taken, so a way by another is still of use."""
        place = (nodes * len(self._timetable.stations) + tips["destination"]) * 3 + tips["day"]
        return np.asarray(place * (self._timetable.bed_task.max() + 2) + bed)

    def _mirrored(self, activities: Records) -> Records:
        if not self._backwards:
            return activities
        mirrored = activities.copy()
        mirrored["origin"], mirrored["destination"] = activities["destination"], activities["origin"]
        mirrored["start"], mirrored["end"] = -activities["end"], -activities["start"]
        return mirrored

    def _next_legs(self, tips: Records, *, sleeps: bool, waits: bool) -> tuple[Ints, Records, Ints]:
        """Every (tip, leg that can follow it, 1 if it waits longer than it must)."""
        station, transfers = tips["destination"], self._transfers
        soonest = tips["end"] + self._connections[station]
        tired = self._timetable.beds[station] & (tips["day"] != self._last_day) & sleeps
        waking = np.maximum(soonest, tips["end"] + shortest_night(self._rules))
        choices: list[tuple[Flags, Ints | int, Ints, int]] = [
            (np.ones(len(tips), dtype=bool), tips["day"], soonest, 0),
            (tired, self._last_day, waking, 0),
        ]
        if waits:
            free, (to_bed, getting_up) = self._timetable.allows_breaks[station], self._margins
            for wanted, ends in self._rests(tips["end"]):
                choices.append((free & wanted & (ends > soonest), tips["day"], ends, 1))
            for wanted, ends in self._meals_from(tips["end"] + to_bed):
                choices.append((tired & wanted & (ends + getting_up > waking), self._last_day, ends + getting_up, 1))
        numbers = np.arange(len(tips))
        table = np.hstack([np.stack(np.broadcast_arrays(numbers, *rest))[:, where] for where, *rest in choices])

        stations = len(self._timetable.stations)
        choice, run = matches(
            table[1] * stations + station[table[0]], transfers["day"] * stations + transfers["origin"]
        )
        (tip, _, ready, waited), runs = table[:, choice], transfers[run]
        start = np.maximum(ready, runs["first"])
        since = start - start.min(initial=0)
        _, distinct = np.unique((tip * len(transfers) + run) * (since.max(initial=0) + 1) + since, return_index=True)
        legs = np.zeros(len(run), dtype=ACTIVITY)
        legs["day"], legs["origin"], legs["destination"] = runs["day"], runs["origin"], runs["destination"]
        legs["start"], legs["end"] = start, start + runs["seconds"]
        in_time = distinct[legs["end"][distinct] <= runs["last"][distinct]]
        return tip[in_time], legs[in_time], waited[in_time]

    def _rests(self, since: Ints) -> Iterator[tuple[Flags, Ints]]:
        """Where a rest can be had, and when it is over: a break, all the breaks that can be owed, or a meal."""
        shortest = shortest_break(self._rules)
        for length in sorted({max(shortest, step.at_least * MINUTE) for step in self._rules.breaks} | {shortest}):
            yield np.ones(len(since), dtype=bool), since + length
        yield from self._meals_from(since)

    def _meals_from(self, since: Ints) -> Iterator[tuple[Flags, Ints]]:
        for opens, closes, lasts in self._meals:
            ends = np.maximum(since, opens) + lasts
            yield (ends <= closes) & (ends - since <= self._longest), ends
