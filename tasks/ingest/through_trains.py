"""Trains that go straight on as another, however short the wait: the halves of one train, and the laps of a loop."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from data_contracts.clock import DAY, MINUTE

_LONGEST_WAIT = 30 * MINUTE  # between two halves that have one number
_SUFFIX = r"\+.*$|-\d{1,2}$"  # which Kouro adds to a number that is listed again


class _Train(NamedTuple):
    sequence: int
    number: str
    fleet: object
    stations: list[str]
    start: int
    end: int


def link_through_trains(calls: pl.DataFrame, min_turnaround: int) -> pl.DataFrame:
    """Give such trains one `sequence`, so that they get one inferred vehicle. Trains that have a vehicle keep it."""
    linked = calls if "sequence" in calls.columns else calls.with_columns(sequence="run")
    rows = (
        linked.filter(pl.col("vehicle").is_null())
        .group_by("run", maintain_order=True)
        .agg(
            pl.col("sequence").first(),
            pl.col("train").first().str.replace(_SUFFIX, ""),
            pl.col("fleet").first() if "fleet" in calls.columns else pl.lit(None).alias("fleet"),
            pl.col("station"),
            pl.col("departure").first(),
            pl.col("arrival").last(),
        )
        .drop_nulls(["departure", "arrival"])
        .sort("departure", "run")
    )
    trains = [train for row in rows.iter_rows() if len((train := _Train(*row[1:])).stations) > 1]
    starts = {train.sequence: train.start for train in reversed(trains)}
    joined: dict[int, int] = {}
    for before, after in sorted(_links(trains, min_turnaround * MINUTE), key=lambda link: link[1].start):
        first = joined.get(before.sequence, before.sequence)
        if after.end < starts[first] + DAY:  # the working repeats daily
            joined[after.sequence] = first
    return linked.with_columns(pl.col("sequence").replace(joined)) if joined else calls


def _links(trains: list[_Train], turnaround: int) -> Iterator[tuple[_Train, _Train]]:
    ending, starting = defaultdict(list), defaultdict(list)
    for train in {train.sequence: train for train in trains}.values():
        ending[train.stations[-1], train.fleet].append(train)
    for train in {train.sequence: train for train in reversed(trains)}.values():
        starting[train.stations[0], train.fleet].append(train)
    for place, arrivals in ending.items():
        departures = sorted(starting[place], key=lambda train: train.start)
        near = [
            (one, other)
            for one in sorted(arrivals, key=lambda train: train.end)
            for other in departures
            if 0 <= other.start - one.end <= _LONGEST_WAIT and one.start < other.start
        ]
        onward = [(one, other) for one, other in near if other.stations[1] != one.stations[-2]]
        quick = [(one, other) for one, other in near if other.start - one.end < turnaround]
        halves = [(one, other) for one, other in onward if one.number == other.number]
        laps = [(one, other) for one, other in quick if one.stations == other.stations]
        # Where no train does anything else, the file cuts every train there, as some do at a border.
        border = [(one, other) for one, other in onward if other.start - one.end < turnaround]
        uses = Counter(end for one, other in border for end in (("in", one.sequence), ("out", other.sequence)))
        is_border = len(uses) == len(arrivals) + len(departures) == 2 * len(border)
        yield from _first_of_each([*halves, *laps, *(border if is_border else [])])


def _first_of_each(links: list[tuple[_Train, _Train]]) -> Iterator[tuple[_Train, _Train]]:
    befores, afters = set(), set()
    for before, after in links:
        if before.sequence not in befores and after.sequence not in afters:
            befores.add(before.sequence)
            afters.add(after.sequence)
            yield before, after
