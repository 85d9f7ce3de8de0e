"""Slow orders: each train needs longer over a section, and a vehicle that then misses its next train is linked anew."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import polars as pl

from data_contracts.clock import MINUTE
from data_contracts.scenario import Section
from data_contracts.timetable_source import SlowOrder
from tasks.ingest.network.track import Track
from tasks.ingest.vehicles import train_ends


def slowed(calls: pl.DataFrame, track: Track, orders: Sequence[SlowOrder]) -> pl.DataFrame:
    """Each train leaves its first station on time, and keeps the delay that it gathers on the way."""
    lost: dict[Section, float] = defaultdict(float)
    for order in orders:
        for piece, seconds in _losses(track, order).items():
            lost[piece] += seconds
    by_hop = pl.DataFrame(
        [(*hop, sum(lost[piece] for piece in pairwise(route))) for hop, route in track.routes.items()],
        schema={"last": pl.String, "station": pl.String, "lost": pl.Float64},
        orient="row",
    )
    calls = calls.with_columns(last=pl.col("station").shift().over("run"))
    calls = calls.join(by_hop, on=["last", "station"], how="left", maintain_order="left")
    delay = (pl.col("lost").fill_null(0).cum_sum().over("run") / MINUTE).round().cast(pl.Int32) * MINUTE
    return calls.with_columns(pl.col("arrival", "departure") + delay).drop("last", "lost")


def _losses(track: Track, order: SlowOrder) -> dict[Section, float]:
    """The order's seconds, shared among the section's pieces by their running times, for each direction."""
    ways = track.ways(order.section)
    losses: dict[Section, float] = {}
    for way in (*(way[::-1] for way in ways[:1]), *ways):
        times = {(one, other): track.neighbours[one][other] for one, other in pairwise(way)}
        losses |= {piece: order.minutes * MINUTE * time / sum(times.values()) for piece, time in times.items()}
    return losses


def with_turns_that_hold(on_time: pl.DataFrame, late: pl.DataFrame, min_turnaround: int) -> pl.DataFrame:
    """The late calls. A working with a turn that no longer holds loses its vehicle, and falls into sequences to link.

    A turn holds while it has `min_turnaround`, or as long as it had before.
    """
    ends = train_ends(on_time).join(train_ends(late).select("run", late_end="end"), on="run", maintain_order="left")
    had, has = (pl.col("start") - pl.col(end).shift().over("vehicle") for end in ("end", "late_end"))
    missed = (has < pl.min_horizontal(had, min_turnaround * MINUTE)).fill_null(False)
    ends = ends.with_columns(missed=missed & pl.col("vehicle").is_not_null())
    begins = pl.col("missed") | pl.col("vehicle").is_null() | pl.col("vehicle").is_first_distinct()
    ends = ends.with_columns(first=pl.when(begins).then("run")).select(
        "run",
        sequence=pl.col("first").forward_fill().over("vehicle"),
        vehicle=pl.when(~pl.col("missed").any().over("vehicle")).then("vehicle"),
    )
    return late.drop("vehicle").join(ends, on="run", maintain_order="left")
