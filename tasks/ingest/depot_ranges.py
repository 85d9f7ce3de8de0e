"""A depot's `range` may hold stretches of line, as "A – C", beside single stations."""

import re
from collections.abc import Collection, Iterable
from functools import cache
from itertools import pairwise

import polars as pl

from data_contracts.names import fold
from data_contracts.problems import Problem
from data_contracts.scenario import Depot, ScenarioSpec
from tasks.ingest.network import derive_track

_DASH = re.compile(r" ?(?:[-–—―~→]|\bto\b) ?")  # `fold` has made a ~ of 〜


def with_whole_ranges(
    scenario: ScenarioSpec, stations: Collection[str], timetables: Iterable[pl.DataFrame], file: str
) -> tuple[ScenarioSpec, list[Problem]]:
    """Each stretch becomes all the stations along it. A station's own name is never taken for a stretch."""
    known, problems = {fold(name): name for name in stations}, []
    track = cache(lambda: derive_track(timetables))

    def along(entry: str, place: str) -> list[str]:
        ends = [] if fold(entry) in known else _ends(fold(entry), known)
        if not ends:
            # Validation names whichever end is unknown.
            parts = re.split(" ?[–〜～] ?", entry)
            return [entry] if fold(entry) in known or not all(parts) else parts
        ways = [track().ways(section) for section in pairwise(ends)]
        if not all(ways):
            problems.append(Problem.of(file, place, "name.no_way", entry))
        return [*ends, *(station for section in ways for way in section for station in way)]

    def whole(name: str, depot: Depot) -> Depot:
        every = (station for entry in depot.range or () for station in along(entry, f"depots.{name}.range"))
        return depot if depot.range is None else depot.model_copy(update={"range": tuple(dict.fromkeys(every))})

    depots = {name: whole(name, depot) for name, depot in scenario.depots.items()}
    return scenario.model_copy(update={"depots": depots}), problems


def _ends(text: str, known: dict[str, str]) -> list[str]:
    """The stations of "A – C", or of "A – B – C" by way of B. Their names may have dashes too."""
    if text in known:
        return [known[text]]
    for dash in reversed(list(_DASH.finditer(text))):
        if text[: dash.start()] in known:
            rest = _ends(text[dash.end() :], known)
            return rest and [known[text[: dash.start()]], *rest]
    return []
