"""Whether trains and transfers lead from a depot to a trip and back at all, whatever the labour rules say."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from scipy.sparse import csgraph

from data_contracts.clock import DAY, MINUTE
from data_contracts.stage_input import StageInput
from solver.arrays import Flags, Ints, Reals
from solver.railway.rules.cover import crewed_already
from solver.railway.rules.qualification import qualified_trips
from solver.railway.timetable import plain_rows

TripRow = Mapping[str, Any]  # a row of TRIPS

SAME_DAY, WITH_A_SLEEP, NEVER = range(3)
_UNKNOWN_WAY = 60  # minutes, between stations that nothing joins


class Distances:
    """Travelling times by train and transfer, in either direction and with no waiting."""

    def __init__(self, stage: StageInput) -> None:
        self._stations = _numbers(stage)
        trains = stage.trips.select("from", "to", seconds=pl.col("end") - pl.col("start"))
        self._seconds = _shortest(_direct(pl.concat([trains, _transfers(stage)]), self._stations))

    def seconds(self, one: str, other: str) -> float:
        return float(self._seconds[self._stations[one], self._stations[other]])

    def to_trip(self, station: str, trip: TripRow) -> float:
        return self.seconds(station, trip["from"]) + self.seconds(station, trip["to"])

    def by_taxi(self, one: str, other: str) -> int:
        """A guess, in minutes: as long as by train, rounded up."""
        seconds = self.seconds(one, other)
        return 5 * max(1, math.ceil(seconds / MINUTE / 5)) if math.isfinite(seconds) else _UNKNOWN_WAY


class Reachability(NamedTuple):
    """For each trip: SAME_DAY, WITH_A_SLEEP or NEVER."""

    there: Ints
    home: Ints


class _Runs(NamedTuple):
    origin: Ints
    start: Ints
    destination: Ints
    end: Ints


def ways(stage: StageInput, depot: str) -> Reachability:
    """The way home is the way there with time running backwards. Connections and transfers' hours count as rules."""
    rows = plain_rows(stage)
    crew, trips = _Traveller(stage, depot, rows["trip"].to_numpy()), rows["trip"].to_numpy()
    origin, destination = (np.array([crew.stations[name] for name in rows[end]]) for end in ("from", "to"))
    start, end = rows["start"].to_numpy(), rows["end"].to_numpy()
    day_1, day_2 = ((rows["day"] == day).to_numpy() for day in (1, 2))
    there = crew.reached(_Runs(origin, start, destination, end), 0, day_1, day_2, either_day=stage.terms.eve)
    home = crew.reached(_Runs(destination, -end, origin, -start), -3 * DAY, day_2, day_1, either_day=True)
    best = np.full((2, stage.trips.height), NEVER)
    for of_trips, of_rows in zip(best, (there, home), strict=True):
        np.minimum.at(of_trips, trips, of_rows)
    return Reachability(*best)


class _Traveller:
    """A crew of one depot that keeps no hours."""

    def __init__(self, stage: StageInput, depot: str, trips: Ints) -> None:
        self.stations = _numbers(stage)
        self._homes = [self.stations[name] for name in stage.terms.depots[depot].homes]
        self._beds = stage.stations["beds"].to_numpy()
        workable = qualified_trips(stage, depot) & ~crewed_already(stage)
        self._usable = (stage.trips["rideable"].to_numpy() | workable)[trips]
        self._anywhere = stage.terms.rules_of(depot).transfers_anywhere
        direct, staying = (_direct(links, self.stations) for links in (_transfers(stage), _transfers(stage).clear()))
        # [from, to]: the seconds by transfer, at the start of a duty and later in it.
        self._opening, self._later = (_shortest(direct),) * 2 if self._anywhere else (direct, staying)

    def reached(self, runs: _Runs, dawn: int, first: Flags, second: Flags, *, either_day: bool) -> Ints:
        """`first` and `second` are the trips of its two days. With `either_day`, it may set out on the second."""
        setting_out = dawn + self._opening[self._homes].min(axis=0)
        same_day, visited = self._scan(runs, first, setting_out)
        if either_day:
            same_day |= self._scan(runs, second, setting_out)[0]
        waking = dawn + self._later[self._beds & visited].min(axis=0, initial=np.inf)
        return np.where(same_day, SAME_DAY, np.where(self._scan(runs, second, waking)[0], WITH_A_SLEEP, NEVER))

    def _scan(self, runs: _Runs, running: Flags, ready: Reals) -> tuple[Flags, Flags]:
        """The trips that it can board, given when it is `ready` at each station, and where its day can end."""
        boards, visited = np.zeros(len(running), dtype=bool), np.zeros(len(ready), dtype=bool)
        order = np.lexsort((runs.end, runs.start))
        for trip in order[running[order]]:
            boards[trip] = ready[runs.origin[trip]] <= runs.start[trip]
            if boards[trip] and self._usable[trip]:
                station = runs.destination[trip]
                visited[station] = True
                if runs.end[trip] < ready[station]:
                    ready = np.minimum(ready, runs.end[trip] + self._later[station])
        return boards, np.isfinite(ready) if self._anywhere else visited


def _numbers(stage: StageInput) -> dict[str, int]:
    return {name: number for number, name in enumerate(stage.stations["station"])}


def _transfers(stage: StageInput) -> pl.DataFrame:
    return stage.transfers.select("from", "to", seconds=pl.col("minutes") * MINUTE)


def _direct(links: pl.DataFrame, stations: Mapping[str, int]) -> Reals:
    """[from, to]: the seconds that the fastest of these links takes, either way."""
    seconds = np.where(np.eye(len(stations), dtype=bool), 0.0, np.inf)
    for one, other, time in links.group_by("from", "to").min().iter_rows():
        pair = [stations[one], stations[other]]
        seconds[pair, pair[::-1]] = min(time, seconds[pair[0], pair[1]])
    return seconds


def _shortest(direct: Reals) -> Reals:
    return np.asarray(csgraph.dijkstra(csgraph.csgraph_from_dense(direct, null_value=np.inf)))
