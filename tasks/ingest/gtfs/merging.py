"""Which stops are one station, beyond those that the feed gives one parent."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import polars as pl

from data_contracts.messages import msg
from data_contracts.names import fold
from tasks.ingest.imported import ImportLog, some_of
from tasks.ingest.trains import ENDS_TRAIN, STARTS_TRAIN

WALK_METRES = 500  # between stops that something besides their distance shows to be one station
_ANY_NAME_METRES = 50
_ONE_POINT_METRES = 10


@dataclass(eq=False)
class StopGroup:
    id: str
    name: str
    point: tuple[float, float, float] | None
    declared: bool  # it is a parent_station, so the feed says what belongs to it
    stops: list[str]

    def absorb(self, other: "StopGroup") -> None:
        if other.declared and not self.declared:
            self.id, self.name, self.declared = other.id, other.name, True
        self.stops += other.stops

    def metres_to(self, other: "StopGroup") -> float | None:
        return math.dist(self.point, other.point) if self.point and other.point else None


def merge_namesakes(stations: list[StopGroup]) -> list[StopGroup]:
    """Stops of one name are one station, unless they lie far apart or the feed gives them different parents."""
    by_name: dict[str, list[StopGroup]] = {}
    for station in stations:
        namesakes = by_name.setdefault(fold(station.name).casefold(), [])
        for other in namesakes:
            if (station.metres_to(other) or 0) <= WALK_METRES and not (station.declared and other.declared):
                other.absorb(station)
                break
        else:
            namesakes.append(station)
    return [station for namesakes in by_name.values() for station in namesakes]


def merge_neighbours(stations: list[StopGroup], calls: pl.DataFrame, log: ImportLog) -> list[StopGroup]:
    """Stops across the street from each other are one station whatever their names, unless trains run between them.

    The two ends of a loop are one station.
    """
    pairs = _within(_ANY_NAME_METRES, stations)
    pairs = [(one, other) for one, other in pairs if not (one.declared and other.declared)]
    runs, hops = (_calls_on_the_way(calls), _hops(calls)) if pairs else ({}, set())
    left = {stop for stop, _ in hops}
    absorbed: dict[StopGroup, str] = {}
    for one, other in pairs:
        both_ways = _share_a_train(one, other, runs) and all(left & set(each.stops) for each in (one, other))
        apart = both_ways or _joined(one, other, hops) or _on_one_way(one, other, runs)
        if not (apart or one in absorbed or other in absorbed or (one.declared and other.declared)):
            absorbed[other] = f"{one.name} = {other.name}"
            one.absorb(other)
    if absorbed:
        log.notes.append(msg("gtfs.neighbours", metres=_ANY_NAME_METRES, names=some_of([*absorbed.values()])))
    return [station for station in stations if station not in absorbed]


def merge_termini(
    stations: list[StopGroup], calls: pl.DataFrame, turns: Collection[tuple[str, str]], log: ImportLog
) -> list[StopGroup]:
    """A terminus may set down at one stop and take up at another. `turns` are the stops between which vehicles do so.

    Where the feed names no vehicles, a stop that no train leaves, beside one that none reaches, shows the same.
    """
    home = {stop: station for station in stations for stop in station.stops}
    hops = _hops(calls)
    left, reached = ({home[hop[side]] for hop in hops} for side in (0, 1))
    sinks = [station for station in stations if station in reached and station not in left]
    sources = [station for station in stations if station not in reached and station in left]
    pairs = []
    for one, other in ((home[one], home[other]) for one, other in sorted(turns)):
        metres = one.metres_to(other)
        if (one in sinks and other in sources) if metres is None else metres <= WALK_METRES:
            pairs.append((one, other))
    for sink in sinks:
        near = {source: metres for source in sources if (metres := sink.metres_to(source)) is not None}
        if near and min(near.values()) <= WALK_METRES:
            pairs.append((sink, min(near, key=near.__getitem__)))
    on_the_way = _calls_on_the_way(calls) if pairs else {}
    absorbed: dict[StopGroup, str] = {}
    for pair in pairs:
        one, other = (home[station.stops[0]] for station in pair)
        if one is not other and not _joined(one, other, hops) and not _on_one_way(one, other, on_the_way):
            absorbed[other] = f"{one.name} = {other.name}"
            home.update(dict.fromkeys(other.stops, one))
            one.absorb(other)
    if absorbed:
        log.notes.append(msg("gtfs.termini", names=some_of([*absorbed.values()])))
    return [station for station in stations if station not in absorbed]


def warn_of_copied_points(stations: list[StopGroup], calls: pl.DataFrame, log: ImportLog) -> None:
    """Two stations of one train's way cannot lie at one point, so the feed has copied the coordinates of one."""
    pairs = _within(_ONE_POINT_METRES, stations)
    runs = _calls_on_the_way(calls) if pairs else {}
    if names := [f"{one.name} / {other.name}" for one, other in pairs if _share_a_train(one, other, runs)]:
        log.warn(msg("gtfs.copied_point", names=some_of(names)), msg("gtfs.copied_point.remedy"))


def _within(metres: float, stations: list[StopGroup]) -> list[tuple[StopGroup, StopGroup]]:
    from scipy.spatial import KDTree

    placed = [station for station in stations if station.point]
    points = np.array([station.point for station in placed]).reshape(-1, 3)
    return [(placed[one], placed[other]) for one, other in sorted(KDTree(points).query_pairs(metres))]


def _share_a_train(one: StopGroup, other: StopGroup, runs: dict[str, dict[int, bool]]) -> bool:
    return any(runs[a].keys() & runs[b].keys() for a in one.stops for b in other.stops)


def _hops(calls: pl.DataFrame) -> set[tuple[str, str]]:
    onward = calls.select("stop_id", next=pl.when(~ENDS_TRAIN).then(pl.col("stop_id").shift(-1)))
    return set(onward.drop_nulls().unique().rows())


def _joined(one: StopGroup, other: StopGroup, hops: set[tuple[str, str]]) -> bool:
    return any((a, b) in hops or (b, a) in hops for a in one.stops for b in other.stops)


def _calls_on_the_way(calls: pl.DataFrame) -> dict[str, dict[int, bool]]:
    """For each stop, the runs that call there, and whether they do so between their two ends."""
    runs: dict[str, dict[int, bool]] = defaultdict(dict)
    marked = calls.select("stop_id", "run", inner=~(STARTS_TRAIN | ENDS_TRAIN))
    for stop, run, inner in marked.group_by("stop_id", "run").agg(pl.col("inner").any()).iter_rows():
        runs[stop][run] = inner
    return runs


def _on_one_way(one: StopGroup, other: StopGroup, runs: dict[str, dict[int, bool]]) -> bool:
    """Whether a train calls at both, other than as the two ends of a loop. They are then two stations of its line."""
    pairs = ((runs[a], runs[b]) for a in one.stops for b in other.stops)
    return any(here[run] or there[run] for here, there in pairs for run in here.keys() & there.keys())
