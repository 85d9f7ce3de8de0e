"""The track as lines: chains of stations that a train diagram or a schematic can lay along one axis."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from statistics import median

from data_contracts.dated import ServiceDay
from data_contracts.stage_record import StageRecord
from tasks.ingest.network.graph import shortest_path

Link = frozenset[str]  # two neighbouring stations
Call = tuple[str, int, int]  # station, arrival, departure

_CLOSED_DETOUR = 1000  # a train takes any open way before a closed one


def link(one: str, other: str) -> Link:
    return frozenset((one, other))


def calls_by_train(record: StageRecord | ServiceDay) -> dict[tuple[str, str], list[Call]]:
    trains = defaultdict(list)
    for vehicle, train, *call in record.timetable.select("vehicle", "train", "station", "arrival", "departure").rows():
        trains[vehicle, train].append((call[0], call[1], call[2]))
    return trains


class Network:
    """The track of one stage, or of several together."""

    def __init__(self, records: Sequence[StageRecord | ServiceDay]) -> None:
        self.neighbours: dict[str, list[str]] = defaultdict(list)
        self._closed: set[Link] = set()
        self._routes: dict[tuple[str, str], list[str]] = {}
        self._rank = {name: place for place, name in enumerate(records[-1].data.stations["station"])}
        for record in records:
            self._connect(record.track.select("from", "to").rows())
        trains = [calls for record in records for calls in calls_by_train(record).values()]
        self._patterns = Counter(tuple(call[0] for call in calls) for calls in trains)

        # Without a normal timetable, the track holds nothing of a section that has never been open.
        hops = [hop for pattern in self._patterns for hop in pairwise(pattern)]
        for hop in dict.fromkeys([*hops, *(section for record in records for section in record.closed)]):
            if not self.route(*hop):
                self._connect([hop])
        self._closed = self.closed_links(records[-1])
        self._routes.clear()

        times = defaultdict(list)
        for calls in trains:
            for before, after in pairwise(calls):
                times[link(before[0], after[0])].append(after[1] - before[2])
        self._seconds = {hop: max(1.0, median(runs)) for hop, runs in times.items()}
        self._usual_seconds = median(self._seconds.values()) if self._seconds else 1.0

    def closed_links(self, record: StageRecord | ServiceDay) -> set[Link]:
        known = {link(one, other): closed for one, other, closed in record.track.select("from", "to", "closed").rows()}
        named = {link(*hop) for section in record.closed for hop in pairwise(self.route(*section))}
        return {hop for hop in {*known, *named} if known.get(hop, True)}

    def seconds(self, one: str, other: str) -> float:
        """The usual running time between neighbours, which stands in for distance."""
        return self._seconds.get(link(one, other), self._usual_seconds)

    def route(self, origin: str, destination: str) -> list[str]:
        """Every station on the way, also those that a train passes; empty where there is no way."""
        if destination in self.neighbours.get(origin, ()):
            return [origin, destination]
        if (origin, destination) not in self._routes:
            self._routes[origin, destination] = self._search(origin, destination)
        return self._routes[origin, destination]

    def lines(self) -> list[list[str]]:
        """Each link once, in chains that follow the through trains, longest first. A loop ends where it began."""
        onward = self._through_ways()
        ends = [(station, other) for station, others in self.neighbours.items() for other in others]
        ends.sort(key=lambda end: ((end[1], end[0]) in onward, self._place(end[0]), self._place(end[1])))
        lines, used = [], set()
        for station, first in ends:
            line = [station]
            following: str | None = first
            while following is not None and link(line[-1], following) not in used:
                used.add(link(line[-1], following))
                line.append(following)
                following = onward.get((line[-2], line[-1]))
            if len(line) > 1:
                lines.append(line)
        return sorted(lines, key=len, reverse=True)

    def _through_ways(self) -> dict[tuple[str, str], str]:
        """Where a line goes on to, having come from one station to the next."""
        traffic: Counter[tuple[str, Link]] = Counter()
        for pattern, count in self._patterns.items():
            way = [pattern[0], *(station for hop in pairwise(pattern) for station in self.route(*hop)[1:])]
            for before, station, after in zip(way, way[1:], way[2:], strict=False):
                traffic[station, link(before, after)] += count

        onward: dict[tuple[str, str], str] = {}
        for station, others in self.neighbours.items():
            arms = {other: self._arm_length(station, other) if len(others) > 2 else 0 for other in others}
            pairs = [(traffic[station, link(a, b)], arms[a] + arms[b], a, b) for a, b in combinations(others, 2)]
            for place, (trains, _, one, other) in enumerate(sorted(pairs, reverse=True)):
                if (trains or place == 0) and (one, station) not in onward and (other, station) not in onward:
                    onward[one, station], onward[other, station] = other, one
        return onward

    def _arm_length(self, junction: str, first: str) -> int:
        """How far the track goes this way, which tells the main line where no train runs through."""
        seen, front, length = {junction, first}, {first}, 0
        while front:
            front = {other for station in front for other in self.neighbours[station]} - seen
            seen |= front
            length += 1
        return length

    def _place(self, station: str) -> tuple[int, str]:
        return self._rank.get(station, len(self._rank)), station

    def _connect(self, hops: Iterable[tuple[str, str]]) -> None:
        self._routes.clear()
        for one, other in hops:
            if one != other and other not in self.neighbours[one]:
                self.neighbours[one].append(other)
                self.neighbours[other].append(one)

    def _search(self, origin: str, destination: str) -> list[str]:
        track = {
            one: {other: _CLOSED_DETOUR if link(one, other) in self._closed else 1 for other in others}
            for one, others in self.neighbours.items()
        }
        return shortest_path(track, origin, destination) or []
