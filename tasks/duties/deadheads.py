"""Ways by which a crew can get from one worked trip to the next, or between its depot and a trip.

This is a connection scan (Dibbelt, Pajor, Strasser and Wagner, 2013) over the trips that run. It heeds connections,
beds and the transfers' hours only so as to propose few ways that fail: the verifier has the last word.
"""

import heapq
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from itertools import count, islice
from typing import NamedTuple

from data_contracts.clock import DAY, MINUTE
from data_contracts.rules import Rules
from data_contracts.stage_input import StageInput
from tasks.duties.trips import Activities, Run, TripIndex, ends, starts
from tasks.verify import Activity

_MOST_DEADHEADS = 12  # in one way
_NOT_LEFT = 10 * DAY


class Link(NamedTuple):
    """A row of TRANSFERS, in one direction and in seconds."""

    destination: str
    length: int
    first: int
    last: int
    day: int | None


@dataclass(frozen=True)
class Leg:
    """What a way must join. Without `before` it opens the duty, and without `after` it closes it."""

    before: Activity | None
    after: Activity | None
    homes: tuple[str, ...]
    overnight: bool
    earliest: int  # for an opening way to start, counted from the start of day 1
    latest: int  # for a closing way to end
    has_begun: bool = False  # then an overnight duty may end on its first day


class _Way(NamedTuple):
    activities: Activities
    left: int  # when its first activity starts


class DeadheadNetwork:
    def __init__(self, data: StageInput, trips: TripIndex) -> None:
        self.trips, self.eve = trips, data.terms.eve
        self.clock_change = data.terms.midnight(2) - DAY  # which `starts` and `ends` leave out
        horizon = data.terms.horizon or 0
        self.horizons = {1: horizon, 2: max(DAY, horizon - self.clock_change)}  # by day: nothing new starts earlier
        rides = (run for run in trips.runs if run.rideable and starts(run.ride) >= self.horizons[run.ride.day])
        self.rides = sorted(rides, key=lambda run: starts(run.ride))
        self.departures = [starts(run.ride) for run in self.rides]
        self.beds = set(data.stations.filter("beds")["station"])
        self._connections = dict(data.stations.select("station", "connection").drop_nulls().iter_rows())
        self.links: dict[str, list[Link]] = defaultdict(list)
        columns = "from", "to", "minutes", "first", "last", "day"
        for one, other, minutes, first, last, day in data.transfers.select(columns).iter_rows():
            hours = first or 0, 2 * DAY if last is None else last
            self.links[one].append(Link(other, minutes * MINUTE, *hours, day))
            self.links[other].append(Link(one, minutes * MINUTE, *hours, day))

    def connection(self, station: str, rules: Rules) -> int:
        return int(self._connections.get(station, rules.min_connection)) * MINUTE

    def ways(self, leg: Leg, rules: Rules, stopped: Container[int]) -> list[Activities]:
        """Each way that is quicker, later or shorter than the others. Nobody rides the `stopped` trips."""
        found = _Scan(self, leg, rules, stopped).ways()
        return list(dict.fromkeys(timed for way in found for timed in self._timings(way, leg, rules)))

    def _timings(self, way: Activities, leg: Leg, rules: Rules) -> Iterator[Activities]:
        """The scan takes each transfer at once. An opening one should leave late, and any other may."""
        late, following = list(way), leg.after
        for place in reversed(range(len(way))):
            if way[place].activity == "transfer" and following and following.day == way[place].day:
                late[place] = self._put_off(way[place], following, rules)
            following = late[place]
        yield tuple(late)
        if leg.before:
            yield way

    def _put_off(self, transfer: Activity, following: Activity, rules: Rules) -> Activity:
        length, due = transfer.end - transfer.start, following.start - self.connection(following.origin, rules)
        end = max(
            min(due, link.last)
            for link in self.links[transfer.origin]
            if (link.destination, link.length) == (transfer.destination, length)
            and link.first <= transfer.start
            and link.day in (None, transfer.day)
        )
        return transfer._replace(start=end - length, end=end) if end > transfer.end else transfer


class _Scan:
    def __init__(self, network: DeadheadNetwork, leg: Leg, rules: Rules, stopped: Container[int]) -> None:
        self._network, self._leg, self._rules, self._stopped = network, leg, rules, stopped
        self._until = starts(leg.after) if leg.after else leg.latest
        self._last_day = leg.after.day if leg.after else 1 + leg.overnight
        night = rules.overnight
        self._night = (night.before_sleep + night.min_sleep + night.after_sleep) * MINUTE - network.clock_change
        self._due: list[tuple[int, int, str, int, _Way]] = []  # a heap of crews that will be ready to go on
        self._serial = count()
        self._waiting: dict[tuple[str, int], list[_Way]] = {}  # by station and day
        self._aboard: dict[tuple[str | None, int, int, int], list[_Way]] = {}  # by vehicle, days and order
        self._found: list[Activities] = []

    def ways(self) -> list[Activities]:
        leg, network, here = self._leg, self._network, _Way((), _NOT_LEFT)
        if leg.before:
            self._arrive(here, leg.before, network.trips.run(leg.before))
        else:
            self._start_at_home(here)
        first = bisect_left(network.departures, ends(leg.before) if leg.before else leg.earliest)
        last = bisect_left(network.departures, self._until)
        for run, departure in islice(zip(network.rides, network.departures, strict=True), first, last):
            if self._due and self._due[0][0] <= departure:
                self._get_ready(departure)
            self._board(run, departure)
        self._get_ready(self._until)
        return self._found

    def _start_at_home(self, here: _Way) -> None:
        leg = self._leg
        for day in range(1, 1 + (self._last_day if self._network.eve else 1)):  # an eve's duty may skip day 1
            if leg.after and leg.after.origin in leg.homes and leg.after.day == day:
                self._found.append(())
            for home in leg.homes:
                self._expect(here, home, day, leg.earliest)

    def _board(self, run: Run, departure: int) -> None:
        ride = run.ride
        waiting = self._waiting.get((ride.origin, ride.day))
        if waiting is None and not self._aboard:
            return
        aboard = self._aboard.pop((ride.vehicle, ride.day, run.service_day, run.order), None)
        if not (waiting or aboard) or run.trip in self._stopped or ends(ride) > self._until:
            return
        ways: list[_Way] = []
        for way in (*(waiting or ()), *(aboard or ())):
            if _came_to(way, self._leg, ride.origin):
                _admit(ways, way)
        for way in ways:
            self._go(way, ride, departure, run)

    def _go(self, way: _Way, activity: Activity, departure: int, run: Run | None) -> None:
        if len(way.activities) < _MOST_DEADHEADS:
            self._arrive(_Way((*way.activities, activity), min(way.left, departure)), activity, run)

    def _arrive(self, way: _Way, by: Activity, run: Run | None) -> None:
        if self._completes(by, run):
            self._found.append(way.activities)
            if by.day == self._last_day:
                return
        opening = self._leg.before is None and len(way.activities) == 1
        if run is None and not (self._rules.transfers_anywhere or opening):
            return
        station, arrival = by.destination, ends(by)
        self._expect(way, station, by.day, arrival + self._network.connection(station, self._rules))
        if run:
            self._aboard.setdefault((by.vehicle, by.day, run.service_day, run.order + 1), []).append(way)
        if by.day < self._last_day and self._can_sleep(by, run):
            self._expect(way, station, 2, arrival + self._night)

    def _completes(self, by: Activity, run: Run | None) -> bool:
        leg, after = self._leg, self._leg.after
        if after is None:
            return by.destination in leg.homes and (by.day == self._last_day or self._network.eve or leg.has_begun)
        if by.destination != after.origin:
            return False
        gap = starts(after) - ends(by)
        if by.day != after.day:
            return by.day < after.day and self._can_sleep(by, run) and gap >= self._night
        following = self._network.trips.run(after)
        stays_aboard = run and following and (by.vehicle, run.order + 1) == (after.vehicle, following.order)
        return gap >= (0 if stays_aboard else self._network.connection(after.origin, self._rules))

    def _can_sleep(self, after: Activity, run: Run | None) -> bool:
        return after.destination in self._network.beds and (run is not None or self._rules.transfers_anywhere)

    def _expect(self, way: _Way, station: str, day: int, time: int) -> None:
        heapq.heappush(self._due, (max(time, self._network.horizons[day]), next(self._serial), station, day, way))

    def _get_ready(self, now: int) -> None:
        while self._due and self._due[0][0] <= now:
            time, _, station, day, way = heapq.heappop(self._due)
            if _admit(self._waiting.setdefault((station, day), []), way):
                for transfer in self._transfers(way, station, day, time - (day - 1) * DAY):
                    self._go(way, transfer, starts(transfer), None)

    def _transfers(self, way: _Way, station: str, day: int, ready: int) -> Iterable[Activity]:
        leg, last = self._leg, way.activities[-1] if way.activities else self._leg.before
        closing = last is not None and leg.after is None and last.activity != "transfer" and last.day == day
        for link in self._network.links.get(station, ()):
            if not (self._rules.transfers_anywhere or last is None or (closing and link.destination in leg.homes)):
                continue
            start = max(ready, link.first)
            transfer = Activity("transfer", day, None, station, start, link.destination, start + link.length)
            if link.day in (None, day) and transfer.end <= link.last and ends(transfer) <= self._until:
                yield transfer


def _came_to(way: _Way, leg: Leg, station: str) -> bool:
    """A vehicle's next trip may leave from elsewhere."""
    last = way.activities[-1] if way.activities else leg.before
    return last is None or last.destination == station


def _admit(ways: list[_Way], new: _Way) -> bool:
    """Keep only the ways of which no other is as short and leaves as late."""
    length = len(new.activities)
    if any(len(way.activities) <= length and way.left >= new.left for way in ways):
        return False
    ways[:] = [way for way in ways if len(way.activities) < length or way.left > new.left]
    ways.append(new)
    return True
