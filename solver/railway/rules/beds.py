"""A station's `bed_count`. Each counted station is a task after the trips, held by every duty that sleeps there."""

from collections import Counter

import polars as pl


def bed_counts(stations: pl.DataFrame) -> dict[str, int]:
    """The stations whose beds are counted, in the order of their tasks."""
    return dict(stations.filter("beds")["station", "bed_count"].drop_nulls().iter_rows())


def sleeps(duties: pl.DataFrame) -> dict[str, str]:
    """For each of the DUTIES that has a sleep, its station."""
    wakes_next = (pl.col("day").shift(-1) > pl.col("day")).over("duty")
    return dict(duties.filter(wakes_next)["duty", "to"].iter_rows())


def beds_left(stations: pl.DataFrame, duties: pl.DataFrame) -> dict[str, int]:
    """What the DUTIES leave of each count."""
    if not (counts := bed_counts(stations)):
        return {}
    sleepers = Counter(sleeps(duties).values())
    return {station: max(0, count - sleepers[station]) for station, count in counts.items()}
