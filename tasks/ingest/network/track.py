"""Derive the track from the trains.

A hop is a train's run from one call to its next. It is a piece of track, unless other hops explain it: an express
from A to C runs over the track of the locals that call at A, B and C.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from data_contracts.clock import MINUTE
from data_contracts.scenario import Section
from tasks.ingest.network.graph import Graph, Paths

# How many times longer than a hop the path that explains it may take. Beyond that it is another line, or the long way
# round a loop. A train that calls at both ends and in between is better evidence than a change of trains.
_SLOWER_BY_ONE_TRAIN = 3.0
_SLOWER_BY_SEVERAL = 1.5
_ROUNDING = 2 * MINUTE
_SHORTEST_HOP = 30  # seconds; timetables in whole minutes have hops that take none


def edge(one: str, other: str) -> Section:
    return (one, other) if one <= other else (other, one)


@dataclass(frozen=True)
class Track:
    neighbours: Graph  # running times between neighbouring stations, both ways
    worked: Graph  # the same, in the directions that trains run
    routes: dict[Section, tuple[str, ...]]  # for each hop, the stations that it runs through, with its ends
    types: frozenset[str]  # of the trains that it was derived from

    @property
    def edges(self) -> list[Section]:
        return sorted({edge(one, other) for one, others in self.neighbours.items() for other in others})

    @cached_property
    def _paths(self) -> tuple[Paths, Paths]:
        return Paths(self.neighbours), Paths(self.worked)

    def ways(self, section: Section) -> list[list[str]]:
        """The quickest way between two stations, and then the way that trains take in each direction."""
        (one, other), (any_way, worked) = section, self._paths
        direct = any_way.shortest(one, other)
        if direct is None:
            return []
        limit = _SLOWER_BY_SEVERAL * sum(self.neighbours[a][b] for a, b in itertools.pairwise(direct)) + _ROUNDING
        return [way for way in (direct, worked.shortest(one, other, limit), worked.shortest(other, one, limit)) if way]

    def between(self, section: Section) -> set[Section]:
        """All the track between two stations, with both sides where the directions part. Empty if there is none."""
        return {edge(a, b) for way in self.ways(section) for a, b in itertools.pairwise(way)}

    def closed(self, sections: Iterable[Section]) -> dict[Section, Section]:
        """Each edge that these sections close, and the section that closes it."""
        return {piece: section for section in sections for piece in self.between(section)}


def hops(calls: pl.DataFrame) -> pl.DataFrame:
    """A row for each run from one call to the next, with the `seconds` that it takes."""
    onward = pl.col("station", "arrival").shift(-1).over("vehicle", "train").name.prefix("next_")
    return (
        calls.with_columns(onward)
        .filter(pl.col("station") != pl.col("next_station"))
        .with_columns(seconds=pl.col("next_arrival") - pl.col("departure"))
    )


def derive_track(timetables: Iterable[pl.DataFrame]) -> Track:
    seconds: dict[Section, float] = {}
    directions: set[Section] = set()
    patterns: set[tuple[str, ...]] = set()
    types: set[str] = set()
    for calls in timetables:
        typical = hops(calls).group_by("station", "next_station").agg(pl.col("seconds").median())
        for one, other, time in typical.iter_rows():
            directions.add((one, other))
            seconds[edge(one, other)] = max(_SHORTEST_HOP, min(time, seconds.get(edge(one, other), time)))
        patterns.update(map(tuple, calls.group_by("vehicle", "train").agg("station")["station"].unique().to_list()))
        types.update(calls["type"].drop_nulls().unique())

    neighbours: dict[str, dict[str, float]] = defaultdict(dict)
    for (one, other), time in sorted(seconds.items()):
        neighbours[one][other] = neighbours[other][one] = time
    routes = _take_out_expresses(neighbours, seconds, _skipping_hops(patterns, neighbours))

    worked: dict[str, dict[str, float]] = defaultdict(dict)
    for hop in sorted(directions):
        for one, other in itertools.pairwise(routes[hop]):
            worked[one][other] = neighbours[one][other]
    return Track(dict(neighbours), dict(worked), routes, frozenset(types))


def _skipping_hops(patterns: Collection[tuple[str, ...]], hop_graph: Graph) -> set[Section]:
    """The hops whose ends another train also serves, calling elsewhere in between, and not much later.

    A hop whose own train comes from one of those calls, or goes on to one, closes a loop and skips nothing.
    """
    beyond: dict[Section, set[str]] = defaultdict(set)
    for pattern in patterns:
        for before, station, after in zip(pattern, pattern[1:], pattern[2:], strict=False):
            beyond[edge(before, station)].add(after)
            beyond[edge(station, after)].add(before)
    skipping = set()
    for pattern in patterns:
        steps = (hop_graph.get(one, {}).get(other, 0) for one, other in itertools.pairwise(pattern))
        elapsed = [0.0, *itertools.accumulate(steps)]
        last_seen: dict[str, int] = {}
        for at, station in enumerate(pattern):
            for other, time in hop_graph.get(station, {}).items():
                start, hop = last_seen.get(other, at), edge(station, other)
                near = start < at - 1 and elapsed[at] - elapsed[start] <= _SLOWER_BY_ONE_TRAIN * time + _ROUNDING
                if near and station not in pattern[start:at] and beyond[hop].isdisjoint(pattern[start + 1 : at]):
                    skipping.add(hop)
            last_seen[station] = at
    return skipping


def _take_out_expresses(
    graph: dict[str, dict[str, float]], seconds: dict[Section, float], skipping: set[Section]
) -> dict[Section, tuple[str, ...]]:
    """Remove each hop that a path explains from the graph, and return every hop's route over what remains."""
    explained, paths = dict[Section, list[str]](), Paths(graph)
    for hop in sorted(seconds, key=lambda hop: (hop not in skipping, -seconds[hop], hop)):
        one, other = hop
        paths.set_length(one, other, math.inf)
        slower = _SLOWER_BY_ONE_TRAIN if hop in skipping else _SLOWER_BY_SEVERAL
        path = paths.shortest(one, other, slower * seconds[hop] + _ROUNDING)
        if path and (hop in skipping or all(graph[a][b] < seconds[hop] for a, b in itertools.pairwise(path))):
            explained[hop] = path
            del graph[one][other], graph[other][one]
        else:
            paths.set_length(one, other, seconds[hop])

    routes: dict[Section, tuple[str, ...]] = {(a, b): (a, b) for a, others in graph.items() for b in others}
    for (one, other), path in reversed(explained.items()):  # a path holds only hops that were removed after it
        route = [one]
        for step in itertools.pairwise(path):
            for station in routes[step][1:]:
                if station in route:  # two expresses that meet beyond a junction: the hop itself does not go there
                    del route[route.index(station) :]
                route.append(station)
        routes[one, other], routes[other, one] = tuple(route), tuple(route[::-1])
    return routes
