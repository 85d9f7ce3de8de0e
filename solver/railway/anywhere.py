"""The further links of `transfers_anywhere`: between trips, beside the sleep, and as a day's only activity."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from data_contracts.clock import DAY
from solver.arrays import Ints, Records
from solver.railway.links import Linker, make_links, matches
from solver.railway.records import NONE, SLEEPING
from solver.railway.timetable import Timetable


class Nights(NamedTuple):
    """Ways from a station, through a bed, to a station, in order of origin. Either transfer may be NONE."""

    origin: Ints
    destination: Ints
    early: Ints
    late: Ints
    early_seconds: Ints  # with the connection to its trip
    late_seconds: Ints
    legs: Ints


def nights(timetable: Timetable, connection: int, *, early: bool = False, late: bool = False) -> Nights:
    """Between each two stations, the ways that none beats in both legs and time. A flag demands that transfer."""
    ways = timetable.transfers
    found = defaultdict(list)
    for bed in np.flatnonzero(timetable.beds):
        none = [(bed, NONE, 0, 0)]
        there = [
            (ways.origin[i], i, ways.seconds[i] + connection, ways.legs[i])
            for i in np.flatnonzero(ways.destination == bed)
        ]
        onward = [
            (ways.destination[i], i, ways.seconds[i] + connection, ways.legs[i])
            for i in np.flatnonzero(ways.origin == bed)
        ]
        for origin, first, before, first_legs in there + ([] if early else none):
            for destination, second, after, second_legs in onward + ([] if late else none):
                found[origin, destination].append((first_legs + second_legs, before + after, after, first, second))
    rows = []
    for ends, options in sorted(found.items()):
        quickest = np.inf
        for legs, seconds, after, first, second in sorted(options):
            # A way with no more legs stays if its travel comes at the other end of the night.
            if legs and (seconds < quickest or NONE in (first, second)):
                rows.append((*ends, first, second, seconds - after, after, legs))
            quickest = min(quickest, seconds)
    return Nights(*np.array(rows, dtype=np.int64).reshape(-1, len(Nights._fields)).T)


class AnywhereLinker(Linker):
    """A transfer leaves as soon as it can, except after the sleep, where it leaves as late as it can."""

    def links(self) -> Iterator[Records]:
        yield from super().links()
        ways = self.timetable.transfers
        source, way = matches(self.destination, ways.origin)
        arrival = self.end[source] + self.connection + ways.seconds[way]
        fields = {"early_transfer": way, "deadheads": ways.legs[way]}
        yield from self.rests(source, ways.destination[way], arrival, sleeps=False, **fields)
        if self.days == 2:
            yield from self._nights_between_trips()
            yield self._first_day_without_trips()
            yield self._second_day_without_trips()

    def _nights_between_trips(self) -> Iterator[Records]:
        ways = nights(self.timetable, self.connection)
        source, way = matches(np.where(self.day == 1, self.destination, NONE), ways.origin)
        bedtime = self.end[source] + ways.early_seconds[way]
        at_bed = ways.late[way] == NONE
        fields = {"early_transfer": ways.early[way[at_bed]], "deadheads": ways.legs[way[at_bed]]}
        yield from self.rests(source[at_bed], ways.destination[way[at_bed]], bedtime[at_bed], sleeps=True, **fields)

        # A later train only lengthens the sleep, so link to the first one for each further meal that the sleep holds.
        source, way, bedtime = source[~at_bed], way[~at_bed], bedtime[~at_bed]
        earliest = np.maximum(bedtime + np.maximum(self.sleep, self.long_rest(bedtime)), DAY)
        for served in (0, *self.meals.serving_times()):
            waking = np.maximum(earliest, served)
            target = self.first_departure(ways.destination[way], self.day[source] + 1, waking + ways.late_seconds[way])
            travel = ways.early_seconds[way] + ways.late_seconds[way]
            gaps = self.gaps(bedtime, self.start[target] - ways.late_seconds[way], sleeps=True, travel=travel)
            fields = {"early_transfer": ways.early[way], "late_transfer": ways.late[way], "deadheads": ways.legs[way]}
            where = (target != NONE) & ((served == 0) | (served > earliest))
            yield make_links(where, source=source, target=target, place=SLEEPING, **fields, **gaps)

    def _first_day_without_trips(self) -> Records:
        ways = nights(self.timetable, self.connection, early=True)
        from_home = np.flatnonzero(ways.origin == self.home)
        node, position = matches(self.origin, ways.destination[from_home])
        way = from_home[position]
        waking = self.start[node] - ways.late_seconds[way]
        lead = ways.early_seconds[way] - self.connection + self.sleep + ways.late_seconds[way]
        fields = {"early_transfer": ways.early[way], "late_transfer": ways.late[way], "deadheads": ways.legs[way]}
        meals = self.meals.taken(waking - self.sleep, waking)
        where = (self.day[node] == 2) & (waking >= DAY)
        return self.openings(where, node, lead, asleep=self.sleep, meals=meals, sleeps=True, **fields)

    def _second_day_without_trips(self) -> Records:
        ways = nights(self.timetable, self.connection, late=True)
        homeward = np.flatnonzero(ways.destination == self.home)
        node, position = matches(self.destination, ways.origin[homeward])
        way = homeward[position]
        bedtime = self.end[node] + ways.early_seconds[way]
        waking = np.maximum(bedtime + self.sleep, DAY)
        lag = waking + ways.late_seconds[way] - self.connection - self.end[node]
        fields = {"early_transfer": ways.early[way], "late_transfer": ways.late[way], "deadheads": ways.legs[way]}
        meals = self.meals.taken(bedtime, waking)
        return self.closings(
            self.day[node] == 1, node, lag, asleep=waking - bedtime, meals=meals, sleeps=True, **fields
        )
