"""Guess the depots, and the taxis that take their crews to the other places where trips start and end."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import polars as pl

from data_contracts import tables
from data_contracts.clock import MINUTE
from data_contracts.scenario import Depot
from tasks.ingest.gtfs.stations import point_in_metres
from tasks.ingest.network.graph import shortest_paths
from tasks.ingest.network.track import Track
from tasks.ingest.spelling import distinct

_BUSY = 0.1  # the share of all trips that start or end at a station
_REACH_OF_BUSY, _REACH_OF_QUIET = 45, (70, 170)  # minutes by taxi from a depot
_MANY_DEPOTS = 10  # with more, the longer reach is taken
_ROAD_METRES_A_MINUTE = 600  # as the crow flies
_BOARDING = 5  # minutes
_ROUNDED_TO = 5
_STATION_WORD = re.compile(r"(?<=.)(?: Station|駅)$")


class Roads:
    """Estimates of the minutes by taxi: from coordinates where there are some, else from the stopping trains."""

    def __init__(self, calls: pl.DataFrame, track: Track) -> None:
        places = calls.select("station", "lat", "lon").drop_nulls().unique("station", keep="first")
        self._points = {station: point_in_metres(lat, lon) for station, lat, lon in places.iter_rows()}
        self._track = track
        self._known: dict[str, dict[str, int]] = {}

    def minutes_from(self, depot: str) -> dict[str, int]:
        """To each station that track joins to the depot. A line of its own has crews of its own."""
        if depot not in self._known:
            by_rail = shortest_paths(self._track.neighbours, depot)
            self._known[depot] = {other: self._minutes(depot, other, by_rail[other][0]) for other in by_rail}
        return self._known[depot]

    def _minutes(self, one: str, other: str, seconds_by_rail: float) -> int:
        minutes = seconds_by_rail / MINUTE
        if one in self._points and other in self._points:
            minutes = math.dist(self._points[one], self._points[other]) / _ROAD_METRES_A_MINUTE
        return math.ceil((minutes + _BOARDING) / _ROUNDED_TO) * _ROUNDED_TO


def trip_ends(trips: pl.DataFrame) -> dict[str, int]:
    """How many of these trips start or end at each station, the busiest first."""
    counts = Counter(station for ends in trips.select("from", "to").iter_rows() for station in ends)
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


def guess_depots(trips: pl.DataFrame, roads: Roads) -> list[str]:
    """The busiest station, then the busiest that lies out of its reach, and so on."""
    for reach_of_quiet in _REACH_OF_QUIET:
        depots: list[str] = []
        for station, ends in trip_ends(trips).items():
            reach = _REACH_OF_BUSY if ends >= _BUSY * trips.height else reach_of_quiet
            if all(roads.minutes_from(depot).get(station, math.inf) > reach for depot in depots):
                depots.append(station)
        if len(depots) <= _MANY_DEPOTS:
            break
    return depots


def guess_transfers(
    trips: pl.DataFrame, depots: Sequence[str], roads: Roads, remote: pl.DataFrame | None = None
) -> pl.DataFrame:
    """TRANSFERS: a taxi to each end of a trip from its nearest depot.

    A `remote` trip has no train back, so one depot gets a taxi to both its ends.
    """
    wanted = [(station,) for station in trip_ends(trips)] + ([] if remote is None else remote["from", "to"].rows())
    taxis = {}
    for ends in wanted:
        minutes, depot = min((sum(roads.minutes_from(one).get(end, math.inf) for end in ends), one) for one in depots)
        for end in ends if minutes < math.inf else ():
            taxis[frozenset((depot, end))] = depot, end, "taxi", roads.minutes_from(depot)[end]
    return tables.frame(tables.TRANSFERS, sorted(taxi for pair, taxi in taxis.items() if len(pair) == 2))


def name_depots(stations: Sequence[str]) -> dict[str, Depot]:
    names = distinct([_STATION_WORD.sub("", station) for station in stations])
    return {name: Depot(station=station) for name, station in zip(names, stations, strict=True)}
