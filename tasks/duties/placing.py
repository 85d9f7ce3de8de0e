"""Finds the trips that the rows of a duty table mean.

A row such as "117D" may mean several things: a part of the train, one of two trains with that number, today's or
tomorrow's. Each is a reading, and a duty takes the readings that follow on from each other best.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.messages import msg
from data_contracts.names import nearest
from data_contracts.stage_input import StageInput
from tasks.duties.cells import name_key

Trip = dict[str, Any]  # a row of TRIPS
_RENAMED = re.compile(r"(.+)-[0-9]+")  # an import names the second train 102D as 102D-2
NEXT_MORNING = DAY + 3 * HOUR  # an earlier train ends a crew's evening
_STRAY = 6 * HOUR  # a reading so far outside the base hours is on the wrong day


class Entry(NamedTuple):
    """One train, trip or transfer of a duty, as far as the table names it."""

    row: int
    activity: str
    day: int | None
    train: str | None
    vehicle: str | None
    origin: str | None
    start: int | None
    destination: str | None
    end: int | None
    in_part: bool = False  # the duty may have only a part of the train, though the row does not say which

    @property
    def is_spelt_out(self) -> bool:
        """Whether it has all that a row of DUTIES has, but for its day."""
        span = self.origin, self.start, self.destination, self.end
        return None not in span and (self.vehicle is not None or self.activity == "transfer")


class Journey(NamedTuple):
    """A trip or a transfer, with its times counted from the start of the duty's first day."""

    vehicle: str | None
    origin: str
    start: int
    destination: str
    end: int
    trains: list[str] | None

    def goes_on_from(self, last: "Journey | None") -> bool:
        """Whether two rows name two trains of one trip, which turns where no relief is possible."""
        return self == last and len(self.trains or ()) > 1


class Reading(NamedTuple):
    journeys: list[Journey]
    days_on: int = 0  # the service day that has them, in days after the duty's first
    doubts: int = 0  # how far it stretches what the row says
    fault: str | None = None  # where the row contradicts the timetable


class Hours(NamedTuple):
    """What is known of a duty before its rows are read."""

    homes: Collection[str]
    sign_on: int | None = None
    sign_off: int | None = None  # counted from the start of day 1


class Timetable:
    """A stage's trips, by the train and by the vehicle that makes them."""

    def __init__(self, data: StageInput) -> None:
        self.names: dict[str, str] = {}  # of the trains, by `name_key`
        self._runs: dict[str, list[tuple[str, list[Trip]]]] = defaultdict(list)
        self._workings: dict[tuple[str, int | None], list[Trip]] = defaultdict(list)
        by_train: dict[tuple[str, int | None], list[Trip]] = defaultdict(list)
        for trip in data.trips.sort("start", "order").iter_rows(named=True):
            self._workings[trip["vehicle"], trip["day"]].append(trip)
            for train in trip["trains"]:
                by_train[train, trip["day"]].append(trip)
        self._days = list(data.trips["day"].unique(maintain_order=True))
        for (train, _), trips in by_train.items():
            self.names[name_key(train)] = train
            renamed = _RENAMED.fullmatch(train)
            for run in _unbroken_runs(trips):
                for name in (train, renamed[1]) if renamed else (train,):
                    self._runs[name_key(name)].append((train, run))

    def read(self, entries: Sequence[Entry], hours: Hours) -> list[Reading]:
        """A reading for each of a duty's entries. That of an entry which fits no trip has a fault and no journey."""
        best: list[tuple[tuple[int, ...], Journey | None, list[Reading]]] = [((0, 0, 0, 0), None, [])]
        for entry in entries:
            options = self._readings(entry) or [Reading([], fault=self._why_not(entry))]
            extended = []
            for reading in options:
                paths = ((_added(score, _step(last, reading, entry, hours)), last, path) for score, last, path in best)
                score, last, path = min(paths, key=lambda one: one[0])
                extended.append((score, reading.journeys[-1] if reading.journeys else last, [*path, reading]))
            best = extended
        away = [_added(score, (0, bool(last and last.destination not in hours.homes), 0, 0)) for score, last, _ in best]
        return best[away.index(min(away))][2]

    def _readings(self, entry: Entry) -> list[Reading]:
        if not entry.is_spelt_out:
            return list(self._by_train(entry) if entry.train else self._by_vehicle(entry))
        # A row that is spelt out and fits no trip stays as it is, and the verifier names it.
        exact = [reading for reading in self._by_vehicle(entry) if not reading.fault]
        return exact or [reading for reading in self._by_train(entry) if not reading.fault] or list(_as_typed(entry))

    def _by_vehicle(self, entry: Entry) -> Iterator[Reading]:
        for day in self._days:
            trips = self._workings.get((entry.vehicle or "", day), [])
            firsts = [at for at, trip in enumerate(trips) if _agrees(trip, "from", entry.origin, "start", entry.start)]
            lasts = [at for at, trip in enumerate(trips) if _agrees(trip, "to", entry.destination, "end", entry.end)]
            for first in firsts if entry.start is not None else ():
                for last in [at for at in lasts if at >= first][:1]:
                    yield from _on_each_day(trips[first : last + 1], entry)

    def _by_train(self, entry: Entry) -> Iterator[Reading]:
        for train, run in self._runs.get(name_key(entry.train or ""), ()):
            renamed = name_key(train) != name_key(entry.train or "")
            firsts = _stops(run, train, 0, entry.origin, entry.start, entry.in_part)
            lasts = _stops(run, train, -1, entry.destination, entry.end, entry.in_part)
            for first, doubts, fault in firsts:
                for last, more, other_fault in lasts:
                    if first <= last:
                        trips = run[first : last + 1]
                        yield from _on_each_day(trips, entry, renamed + doubts + more, fault or other_fault)

    def _why_not(self, entry: Entry) -> str:
        if entry.train is None:
            return msg("duty_table.no_trip", vehicle=entry.vehicle) if entry.vehicle else msg("duty_table.no_train")
        runs = self._runs.get(name_key(entry.train))
        if not runs:
            near = nearest(entry.train, self.names.values())
            guess = msg("duty_table.nearest", train=near) if near else ""
            return msg("duty_table.unknown_train", train=entry.train, guess=guess)
        trips = [trip for _, run in runs for trip in run]
        ends = {trip[end] for trip in trips for end in ("from", "to")}
        for station in filter(None, (entry.origin, entry.destination)):
            if station not in ends:
                calls = any(station in trip["stations"] for trip in trips)
                return msg(
                    "duty_table.no_relief" if calls else "duty_table.no_call", train=entry.train, station=station
                )
        run = runs[0][1]
        return msg("duty_table.other_way", train=entry.train, origin=run[0]["from"], destination=run[-1]["to"])


def _unbroken_runs(trips: Sequence[Trip]) -> list[list[Trip]]:
    """One number may name several trains, such as the pieces on either side of a closure."""
    runs: list[list[Trip]] = []
    for trip in trips:
        before = [run for run in runs if run[-1]["to"] == trip["from"] and 0 <= trip["start"] - run[-1]["end"] < _STRAY]
        if before:
            max(before, key=lambda run: run[-1]["vehicle"] == trip["vehicle"]).append(trip)
        else:
            runs.append([trip])
    return runs


def _agrees(trip: Trip, place: str, station: str | None, clock: str, time: int | None) -> bool:
    return station in (None, trip[place]) and (time is None or (trip[clock] - time) % DAY == 0)


def _stops(
    run: Sequence[Trip], train: str, side: int, station: str | None, time: int | None, in_part: bool
) -> list[tuple[int, int, str | None]]:
    """The trips at which a crew may join the train (side 0) or leave it (side -1), each with its doubts and fault."""
    place, clock = ("to", "end") if side else ("from", "start")
    own_end, found = len(run) - 1 if side else 0, list[tuple[int, int, str | None]]()
    for at, trip in enumerate(run):
        # Where a vehicle turns with no relief, the train starts or ends inside the trip.
        inside = trip["trains"][side] != train
        if inside and (station is None or station in trip["stations"][1:-1]):
            in_time = time is None or (time - trip["start"]) % DAY <= trip["end"] - trip["start"]
            found.append((at, 0, None if in_time else _other_time(train, trip, place, clock, time)))
        elif station == trip[place] or (station is None and (in_part or time is not None or at == own_end)):
            # A table in whole minutes may round a timetable's seconds either way.
            in_time = time is None or (trip[clock] - time + MINUTE - 1) % DAY < 2 * MINUTE - 1
            found.append((at, inside, None if in_time else _other_time(train, trip, place, clock, time)))
    return found


def _other_time(train: str, trip: Trip, place: str, clock: str, time: int | None) -> str:
    code = "duty_table.other_departure" if place == "from" else "duty_table.other_arrival"
    return msg(code, train=train, station=trip[place], at=trip[clock], typed=time)


def _on_each_day(trips: Sequence[Trip], entry: Entry, doubts: int = 0, fault: str | None = None) -> Iterator[Reading]:
    only_on = trips[0]["day"]
    typed = (entry.start or 0) + (entry.day - 1) * DAY if entry.is_spelt_out and entry.day else None
    for days_on in (0, 1, -1) if only_on is None else (only_on - 1,):
        shift = days_on * DAY
        journeys = [
            Journey(
                trip["vehicle"], trip["from"], trip["start"] + shift, trip["to"], trip["end"] + shift, trip["trains"]
            )
            for trip in trips
        ]
        if journeys[0].start >= 0 and (typed is None or abs(journeys[0].start - typed) < MINUTE):
            yield Reading(journeys, days_on, doubts, fault)


def _as_typed(entry: Entry) -> Iterator[Reading]:
    assert entry.origin and entry.destination and entry.start is not None and entry.end is not None
    end = entry.end + DAY * (entry.start - entry.end > DAY // 2)
    for days_on in (entry.day - 1,) if entry.day else (0, 1):
        span = entry.origin, entry.start + days_on * DAY, entry.destination, end + days_on * DAY
        yield Reading([Journey(entry.vehicle, *span, [entry.train] if entry.train else None)], days_on)


def _step(last: Journey | None, reading: Reading, entry: Entry, hours: Hours) -> tuple[int, ...]:
    """What speaks against the reading after that journey, the gravest first. The last is for the longest reading."""
    if not reading.journeys:
        return 0, 0, 0, 0
    first, end = reading.journeys[0], reading.journeys[-1].end
    goes_on = first.goes_on_from(last)
    too_soon = bool(last and first.start < last.end and not goes_on)
    early = 0 if hours.sign_on is None else hours.sign_on - first.start
    outside = max(early, 0 if hours.sign_off is None else end - hours.sign_off)
    elsewhere = not goes_on and (first.origin != last.destination if last else first.origin not in hours.homes)
    other_day = abs(reading.days_on - (entry.day or 1) + 1)
    doubts = reading.doubts + other_day + 2 * (outside > HOUR and entry.day is None)
    return too_soon + (outside > _STRAY) + bool(reading.fault), elsewhere, doubts, -len(reading.journeys)


def _added(score: tuple[int, ...], step: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(one + other for one, other in zip(score, step, strict=True))


def longest_night(journeys: Sequence[Journey]) -> tuple[int, int]:
    """The longest gap that ends the next morning, with the place of the journey that follows it. Zeros if none does."""
    gaps = (
        (after.start - before.end, at)
        for at, (before, after) in enumerate(pairwise(journeys), 1)
        if after.start >= NEXT_MORNING
    )
    return max(gaps, default=(0, 0))
