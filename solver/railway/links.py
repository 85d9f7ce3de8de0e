"""The links between one depot's trips: connections, rests, sleep, and the ways out from home and back."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from data_contracts.clock import DAY, MINUTE
from data_contracts.rules import Rules
from solver.arrays import Flags, Ints, Records
from solver.railway.meals import Meals
from solver.railway.records import BOARDING, HOME, LINK, NONE, RESTING, SLEEPING
from solver.railway.timetable import Timetable
from solver.railway.transfers import Transfers

_ERA = 1 << 24  # longer than any time, so that station, day and time sort as one number


def ranges(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Every (i, n) with first[i] <= n < last[i]."""
    counts = np.maximum(last - first, 0)
    owner = np.repeat(np.arange(len(first)), counts)
    return owner, first[owner] + np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def matches(keys: Ints, sorted_keys: Ints) -> tuple[Ints, Ints]:
    """Every (i, n) with keys[i] == sorted_keys[n]."""
    return ranges(np.searchsorted(sorted_keys, keys), np.searchsorted(sorted_keys, keys, side="right"))


def make_links(where: Flags, **fields: Any) -> Records:
    links = np.zeros(len(where), dtype=LINK)
    defaults = {"source": NONE, "target": NONE, "early_transfer": NONE, "late_transfer": NONE}
    for name, values in (defaults | fields).items():
        links[name] = values
    return np.asarray(links[where])


class Linker:
    """Lays the given trips out as nodes, in order of day and time, and links them."""

    def __init__(self, timetable: Timetable, rules: Rules, trips: Ints, home: int, days: int) -> None:
        trips = trips[np.lexsort((timetable.order[trips], timetable.end[trips], timetable.start[trips]))]
        self.timetable, self.rules, self.home, self.days = timetable, rules, home, days
        self.meals = Meals(rules)
        self.trip = np.tile(trips, days)
        self.day = np.repeat(np.arange(1, days + 1), len(trips))
        self.start = timetable.start[self.trip] + (self.day - 1) * DAY
        self.end = timetable.end[self.trip] + (self.day - 1) * DAY
        self.origin, self.destination = timetable.origin[self.trip], timetable.destination[self.trip]
        self.nodes = np.arange(len(self.trip))
        self.connection = rules.min_connection * MINUTE
        self.sign_on, self.sign_off = rules.sign_on * MINUTE, rules.sign_off * MINUTE
        self.sleep = max(rules.overnight.min_sleep * MINUTE, self.connection)
        keys = self._key(self.origin, self.day, self.start)
        self._departures = np.argsort(keys, kind="stable")
        self._keys = keys[self._departures]

    def links(self) -> Iterator[Records]:
        yield self._staying_aboard()
        yield from self.rests(self.nodes, self.destination, self.end, sleeps=False)
        if self.days == 2:
            tired = self.nodes[(self.day == 1) & self.timetable.beds[self.destination]]
            yield from self.rests(tired, self.destination[tired], self.end[tired], sleeps=True)
        yield from self.ends(self.timetable.transfers)

    @staticmethod
    def _key(station: Ints, day: Ints, time: Ints) -> Ints:
        return (station * 3 + day) * _ERA + time

    def departures(self, station: Ints, day: Ints, earliest: Ints, before: Ints) -> tuple[Ints, Ints]:
        """Every (i, node) that leaves station[i] on day[i] within the times given."""
        first, last = (np.searchsorted(self._keys, self._key(station, day, time)) for time in (earliest, before))
        owner, position = ranges(first, last)
        return owner, self._departures[position]

    def first_departure(self, station: Ints, day: Ints, earliest: Ints) -> Ints:
        key = self._key(station, day, earliest)
        position = np.searchsorted(self._keys, key)
        found = np.append(self._keys, -_ERA)[position] // _ERA == key // _ERA
        return np.where(found, np.append(self._departures, NONE)[position], NONE)

    def next_departures(self) -> Ints:
        following = np.full(len(self.nodes), NONE)
        same = self._keys[1:] // _ERA == self._keys[:-1] // _ERA
        following[self._departures[:-1][same]] = self._departures[1:][same]
        return following

    def long_rest(self, starts: Ints) -> Ints:
        """From this length on a gap is a break, ends a spell, and holds any meal under way."""
        least = max(self.rules.min_break * MINUTE, self.rules.spell_interval * MINUTE, self.connection, 1)
        return np.maximum(self.meals.under_way(starts), least)

    def gaps(self, starts: Ints, ends: Ints, *, sleeps: bool, travel: Ints | int = 0) -> dict[str, Any]:
        """What each gap, and the travel beside it, adds to working time, breaks and meals."""
        awake = (ends - starts) * (not sleeps)
        breaks = awake * (awake >= self.rules.min_break * MINUTE)
        meals = self.meals.taken(starts, ends)
        return {"work": awake - breaks + travel, "breaks": breaks, "meals": meals, "sleeps": sleeps}

    def _staying_aboard(self) -> Records:
        node_of = np.full((len(self.timetable.start) + 1, 3), NONE)  # the extra row answers for NONE
        node_of[self.trip, self.day] = self.nodes
        target = node_of[self.timetable.same_vehicle_next[self.trip], self.day]
        gap = self.start[target] - self.end
        where = (target != NONE) & (self.origin[target] == self.destination) & (gap >= 0) & (gap < self.connection)
        gaps = self.gaps(self.end, self.start[target], sleeps=False)
        return make_links(where, source=self.nodes, target=target, place=BOARDING, **gaps)

    def rests(self, source: Ints, station: Ints, since: Ints, *, sleeps: bool, **extra: Ints) -> Iterator[Records]:
        """Link crews that are free at a station to its departures.

        Each short gap gets a link. For all the longer ones, one link joins the crews that rest there.
        """
        day = self.day[source] + sleeps
        earliest = since + (self.sleep if sleeps else self.connection)
        rested = np.maximum(earliest, since + self.long_rest(since))
        # The connection before a transfer is too short to matter as a rest, so it counts as working time.
        travel = since - self.end[source]

        i, target = self.departures(station, day, earliest, rested)
        gaps = self.gaps(since[i], self.start[target], sleeps=sleeps, travel=travel[i])
        fields = {"source": source[i], "target": target, **gaps} | {name: values[i] for name, values in extra.items()}
        yield make_links(target > source[i], place=BOARDING, **fields)

        target = self.first_departure(station, day, rested)
        gaps = self.gaps(since, self.start[target], sleeps=sleeps, travel=travel)
        gaps["meals"] = self.meals.possible(since)
        fields = {"source": source, "target": target, **gaps, **extra}
        yield make_links(target > source, place=SLEEPING if sleeps else RESTING, **fields)

    def _with_home(self, stations: Ints, home_end: Ints, far_end: Ints) -> tuple[Ints, Ints]:
        """Every (i, transfer) between stations[i] and the depot."""
        ours = np.flatnonzero(home_end == self.home)
        i, position = matches(stations, far_end[ours])
        return i, ours[position]

    def ends(self, transfers: Transfers) -> Iterator[Records]:
        """Openings and closings. A transfer goes as near to its trip as it can: waiting beside it is only work."""
        first_day, last_day = self.day == 1, self.day == self.days
        yield self.openings(first_day & (self.origin == self.home), self.nodes, 0)
        yield self.closings(last_day & (self.destination == self.home), self.nodes, 0)
        node, transfer = self._with_home(self.origin, transfers.origin, transfers.destination)
        fields = {"late_transfer": transfer, "deadheads": transfers.legs[transfer]}
        yield self.openings(first_day[node], node, transfers.seconds[transfer] + self.connection, **fields)
        node, transfer = self._with_home(self.destination, transfers.destination, transfers.origin)
        fields = {"early_transfer": transfer, "deadheads": transfers.legs[transfer]}
        yield self.closings(last_day[node], node, transfers.seconds[transfer] + self.connection, **fields)

    def openings(
        self, where: Flags, node: Ints, lead: Ints | int, *, asleep: Ints | int = 0, meals: Ints | int = 0, **extra: Any
    ) -> Records:
        """The duty's first activity starts `lead` before the node."""
        time = self.start[node] - lead - self.sign_on
        # A window that opens before sign-on is not owed, which is as good as taken.
        fields = {"work": lead + self.sign_on - asleep, "meals": meals | self.meals.begun(time), **extra}
        return make_links(where, target=node, place=BOARDING, time=time, **fields)

    def closings(self, where: Flags, node: Ints, lag: Ints | int, *, asleep: Ints | int = 0, **extra: Any) -> Records:
        """The duty's last activity ends `lag` after the node."""
        time = self.end[node] + lag + self.sign_off
        return make_links(where, source=node, place=HOME, time=time, work=lag + self.sign_off - asleep, **extra)
