"""Paths and connected parts of a graph of stations, found by SciPy."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
from scipy.sparse import csgraph, csr_array

Graph = Mapping[str, Mapping[str, float]]  # the length from each station to each of its neighbours


class Paths:
    """A graph in the form that SciPy searches. Keep it to search the same graph many times."""

    def __init__(self, graph: Graph) -> None:
        self.stations = sorted({*graph, *(other for others in graph.values() for other in others)})
        self._number = number = {station: at for at, station in enumerate(self.stations)}
        links = [(number[one], number[other], length) for one in graph for other, length in graph[one].items()]
        origins, destinations, lengths = np.array(links, dtype=np.float64).reshape(-1, 3).T
        ends = origins.astype(np.int32), destinations.astype(np.int32)
        self.lengths = csr_array((lengths, ends), shape=(len(number), len(number)))

    def set_length(self, one: str, other: str, length: float) -> None:
        """Change a link that the graph has, in both directions. An infinite length takes it out."""
        a, b = self._number[one], self._number[other]
        self.lengths[a, b] = self.lengths[b, a] = length

    def around(self, start: str, limit: float = math.inf) -> dict[str, tuple[float, str]]:
        """Each station within `limit` of the start, with its distance and the station before it."""
        found = {start: (0.0, start)}
        if start in self._number and limit >= 0:
            far, before = csgraph.dijkstra(
                self.lengths, indices=self._number[start], limit=limit, return_predecessors=True
            )
            for at in np.flatnonzero(np.isfinite(far) & (before >= 0)).tolist():
                found[self.stations[at]] = float(far[at]), self.stations[before[at]]
        return found

    def shortest(self, start: str, goal: str, limit: float = math.inf) -> list[str] | None:
        reached = self.around(start, limit)
        if goal not in reached:
            return None
        path = [goal]
        while path[-1] != start:
            path.append(reached[path[-1]][1])
        return path[::-1]


def shortest_paths(graph: Graph, start: str, limit: float = math.inf) -> dict[str, tuple[float, str]]:
    return Paths(graph).around(start, limit)


def shortest_path(graph: Graph, start: str, goal: str) -> list[str] | None:
    return Paths(graph).shortest(start, goal)


def connected_parts(links: Iterable[tuple[str, str]]) -> list[set[str]]:
    """The sets of stations that these links join, in order of their first name."""
    graph: dict[str, dict[str, float]] = defaultdict(dict)
    for one, other in links:
        graph[one][other] = 1
    paths, parts = Paths(graph), defaultdict(set)
    for station, part in zip(
        paths.stations, csgraph.connected_components(paths.lengths, directed=False)[1], strict=True
    ):
        parts[part].add(station)
    return list(parts.values())
