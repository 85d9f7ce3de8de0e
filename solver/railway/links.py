"""The links between one depot's trips: connections, rests, sleep, and the ways out from home and back."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from data_contracts.clock import MINUTE
from data_contracts.rules import Rules
from solver.arrays import Flags, Ints, Records
from solver.railway.departures import END_OF_DAY, Departures
from solver.railway.records import ACTIVITY, BOARDING, HOME, LINK, NO_LIMIT, NODE, NONE, RESTING, SLEEPING
from solver.railway.rules.connection import aboard_for, connections
from solver.railway.rules.depot import Homes
from solver.railway.rules.meals import Meals
from solver.railway.rules.sleep import shortest_night, sleep_margins
from solver.railway.rules.without_break import break_due, stretches
from solver.railway.rules.working_time import gaps_between, shortest_break
from solver.railway.timetable import Timetable
from solver.railway.transfers import WayFinder, Ways


def make_links(where: Flags, **fields: Any) -> Records:
    links = np.zeros(len(where), dtype=LINK)
    for name, values in ({"source": NONE, "target": NONE, "bed": NONE} | fields).items():
        links[name] = values
    return np.asarray(links[where])


class Linker:
    """Lays the given runs of the timetable out as nodes, in order of day and time, and links them."""

    def __init__(self, timetable: Timetable, rules: Rules, runs: Ints, homes: Homes, days: tuple[int, ...]) -> None:
        self.timetable, self.rules, self.homes, self.days = timetable, rules, homes, days
        self.meals, self.connections = Meals(rules, timetable.second_day), connections(timetable, rules)
        self.sign_on, self.sign_off = rules.sign_on * MINUTE, rules.sign_off * MINUTE
        self.onward, self.backward = (WayFinder(timetable, rules, days, backwards=back) for back in (False, True))
        self.run, self.activities = self._lay_out(runs)
        self.trip = np.append(timetable.runs["trip"], NONE)[self.run]
        self.trip_nodes = np.flatnonzero(self.trip != NONE)
        self.on_call = np.append(timetable.on_call, False)[self.trip]
        self.departures = Departures(self.activities, ~np.append(timetable.is_so_far, False)[self.trip])
        self.legs = [np.zeros(0, dtype=ACTIVITY)]  # of the links made so far

    def _lay_out(self, runs: Ints) -> tuple[Ints, Records]:
        """Each node's run, or NONE for a transfer, and its activity."""
        timetable, chosen, activities = self.timetable, self.timetable.runs[runs], np.zeros(len(runs), dtype=ACTIVITY)
        activities["day"], activities["start"], activities["end"] = chosen["day"], chosen["start"], chosen["end"]
        activities["origin"] = timetable.origin[chosen["trip"]]
        activities["destination"] = timetable.destination[chosen["trip"]]
        return runs, activities

    def nodes(self) -> Records:
        """All but the places of their links."""
        nodes, start = np.zeros(len(self.trip), dtype=NODE), self.activities["start"]
        nodes["trip"], nodes["day"] = self.trip, self.activities["day"]
        nodes["start"], nodes["end"] = start, self.activities["end"]
        night_to_come = shortest_night(self.rules) * (nodes["day"] < self.days[-1])
        nodes["soonest_sign_off"] = nodes["end"] + night_to_come + self.sign_off
        nodes["next_departure"] = self.departures.following()
        nodes["rideable"] = np.append(self.timetable.rideable, True)[self.trip]
        nodes["meals_due"], nodes["meal_ahead"] = self.meals.due(start), self.meals.ahead(start)
        nodes["meal_begun"] = (nodes["meal_ahead"] & ~self.meals.begun(start + 1)) == 0
        free, waking = self.timetable.allows_breaks[self.activities["origin"]], start - sleep_margins(self.rules)[1]
        nodes["allows_breaks"] = free
        nodes["meals_if_rested"] = np.where(free, self.meals.served(start), ~0)
        nodes["meals_if_slept"] = self.meals.served(waking)
        nodes["break_due_if_rested"] = np.where(free, break_due(start, self.rules), NO_LIMIT)
        nodes["break_due_if_slept"] = break_due(waking, self.rules)
        return nodes

    def links(self) -> Iterator[Records]:
        """A transfer goes as near to its trip as it can: waiting beside it is only work."""
        staying = Ways.staying(self.trip_nodes)
        yield self._staying_aboard()
        yield from self.rests(staying)
        yield self.openings(staying)
        yield self.closings(staying)
        for ways in islice(self.backward.ways(self.activities, self.trip_nodes, sleeps=False), 1):
            yield self.openings(ways)
        for ways in islice(self.onward.ways(self.activities, self.trip_nodes, sleeps=False), 1):
            yield self.closings(ways)

    def _staying_aboard(self) -> Records:
        target = aboard_for(self.timetable, self.run)
        here, there = self.activities, self.activities[target]
        gap, station = there["start"] - here["end"], here["destination"]
        where = (target != NONE) & (there["origin"] == station) & (gap >= 0) & (gap < self.connections[station])
        return self.between(Ways.staying(np.flatnonzero(where)), target[where], BOARDING)

    def rests(self, ways: Ways) -> Iterator[Records]:
        """Link crews that have come these ways to the departures where they are, after a wait and after a sleep."""
        last = ways.legs[:, -1] if ways.legs.shape[1] else self.activities[ways.node]
        station, since, day = last["destination"], last["end"], last["day"]
        soonest = since + self.connections[station]
        on_call = self.on_call[ways.node] & (ways.legs.shape[1] == 0)
        for way, target, place in self.onward_from(ways.node, station, since, soonest, RESTING, on_call):
            yield self.between(ways.take(way), target, place)
        tired = self.timetable.beds[station] & (day < self.days[-1])
        ways, soonest = ways.take(tired), np.maximum(soonest, since + shortest_night(self.rules))[tired]
        for way, target, place in self.onward_from(ways.node, station[tired], since[tired], soonest, SLEEPING):
            yield self.between(ways.take(way), target, place)

    def onward_from(
        self, source: Ints, station: Ints, since: Ints, soonest: Ints, place: int, on_call: Flags | bool = False
    ) -> Iterator[tuple[Ints, Ints, int]]:
        """(i, target, place) for the links of crews that are at a station since one time, and can leave at another.

        Each short gap gets a link. For all the longer ones, one link joins the crews that rest or sleep there. Such a
        gap is long enough to be a break, to end a spell, and to hold any meal under way. For a crew that is
        `on_call` no gap is a rest, so each gets a link.
        """
        to_bed, getting_up = sleep_margins(self.rules) if place == SLEEPING else (0, 0)
        least = max(shortest_break(self.rules), self.rules.spell_interval * MINUTE, 1)
        long_rest = to_bed + np.maximum(self.meals.under_way(since + to_bed), least) + getting_up
        day, rested = self.activities["day"][source] + (place == SLEEPING), np.maximum(soonest, since + long_rest)
        rested = np.where(on_call, END_OF_DAY, rested)
        i, target = self.departures.between(station, day, soonest, rested)
        yield i[target > source[i]], target[target > source[i]], BOARDING
        target = self.departures.first(station, day, rested)
        yield np.flatnonzero(target > source), target[target > source], place

    def between(self, ways: Ways, target: Ints, place: int) -> Records:
        source = self.activities[ways.node]
        activities = np.hstack([source[:, None], ways.legs, self.activities[target][:, None]])
        span = source["end"], activities["start"][:, -1]
        return self._links(activities, ways.legs, *span, place=place, source=ways.node, target=target)

    def openings(self, ways: Ways) -> Records:
        """Those of the ways up to nodes that start a duty."""
        activities = np.hstack([ways.legs, self.activities[ways.node][:, None]])
        where = np.isin(activities["origin"][:, 0], self.homes.start) & (activities["day"][:, 0] == self.days[0])
        activities, ways = activities[where], ways.take(where)
        time, until = activities["start"][:, 0] - self.sign_on, activities["start"][:, -1]
        return self._links(activities, ways.legs, time, until, place=BOARDING, target=ways.node, time=time)

    def closings(self, ways: Ways) -> Records:
        """Those of the ways onward from nodes that end a duty."""
        activities = np.hstack([self.activities[ways.node][:, None], ways.legs])
        where = np.isin(activities["destination"][:, -1], self.homes.end) & (activities["day"][:, -1] == self.days[-1])
        activities, ways = activities[where], ways.take(where)
        since, time = activities["end"][:, 0], activities["end"][:, -1] + self.sign_off
        return self._links(activities, ways.legs, since, time, place=HOME, source=ways.node, time=time)

    def _links(self, activities: Records, legs: Records, since: Ints, until: Ints, **fields: Any) -> Records:
        """Apply each rule to the gaps between the activities: the nodes at a link's ends, and its legs."""
        opens, closes, count = "source" not in fields, "target" not in fields, legs.shape[1]
        allows_breaks, rules = self.timetable.allows_breaks, self.rules
        on_call = opens or self.on_call[fields["source"]]
        gaps = gaps_between(activities, allows_breaks, rules, opening_transfer=on_call, closing_transfer=closes)
        work, breaks = until - since - gaps.seconds(gaps.is_pause), gaps.seconds(gaps.is_break)
        if fields["place"] in (RESTING, SLEEPING):
            gaps.end[:, -1] = NO_LIMIT  # the node at which the crew boards says when
        meals = np.bitwise_or.reduce(self.meals.taken(gaps.start, gaps.end) * (gaps.is_free | gaps.is_sleep), axis=1)
        if opens:
            meals |= self.meals.begun(since)  # such a meal is not owed, which is as good as taken
        pause_starts, due, legal = stretches(gaps, since if opens else None, until, rules)
        first_leg = sum(map(len, self.legs)) + count * np.arange(len(legs))
        self.legs.append(legs.ravel())
        fields |= {"work": work, "breaks": breaks, "meals": meals, "pause_starts": pause_starts, "break_due": due}
        beds = np.where(gaps.is_sleep, self.timetable.bed_task[activities["destination"][:, :-1]], NONE)
        return make_links(legal, first_leg=first_leg, deadheads=count, bed=beds.max(axis=1, initial=NONE), **fields)
