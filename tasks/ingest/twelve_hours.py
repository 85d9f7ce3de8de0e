"""Timetables on a 12-hour clock. Times with AM or PM are read; with neither, the afternoon would pass for the night."""

from collections.abc import Sequence

import polars as pl

from data_contracts.clock import DAY, HOUR
from data_contracts.problems import InputRefused, row_place
from tasks.ingest.cells import names_half_day

_HALF_DAY = DAY // 2
_FIRST_TRAINS = 4 * HOUR  # an earlier time after a morning's trains is an afternoon
_OUT_OF_ORDER = 2 * HOUR  # a grid's trains stand in order of time, but for those that overtake


def with_half_days(times: Sequence[tuple[int, str]], heading: str | None) -> list[int]:
    """One train's times, each given with its cell. AM or PM may stand in its heading, or beside one time alone."""
    marked = [time for time, cell in times if names_half_day(cell)]
    if not times or not (marked or heading) or len(marked) == len(times):
        return [time for time, _ in times]
    afternoon = bool(heading and ("p" in heading.lower() or "後" in heading))
    last, result = marked[0] if marked else times[0][0] % _HALF_DAY + afternoon * _HALF_DAY, []
    for time, cell in times:
        if not names_half_day(cell) and HOUR <= time < 13 * HOUR:
            readings = time % _HALF_DAY, time % _HALF_DAY + _HALF_DAY
            time = min(readings, key=lambda one: min((one - last) % DAY, (last - one) % DAY))
        result.append(last := time)
    return result


def check_clock(calls: pl.DataFrame, file: str, in_order: bool) -> None:
    """Refuse calls that start again after noon. `bare` marks those without AM or PM.

    With `in_order`, any train that stands after a much later one of its direction is a sign of it.
    """
    time = pl.col("departure")
    if not calls.filter("bare").select(time.is_between(HOUR, 13 * HOUR - 1).all() & (pl.len() > 0)).item():
        return
    same_train = pl.col("run") == pl.col("run").shift()
    wraps = calls.with_columns(earlier=time.shift()).filter(same_train, pl.col("earlier") - time > 10 * HOUR)
    ends = pl.col("station").first().over("run"), pl.col("station").last().over("run").alias("last")
    starts = calls.with_columns(ends).filter(pl.col("run").is_first_distinct())
    starts = starts.with_columns(earlier=time.cum_max().shift(), last_left=time.shift().over("station", "last"))
    afternoon = (time < _FIRST_TRAINS) & (pl.col("earlier") > time + _OUT_OF_ORDER)
    unsorted = in_order & pl.col("vehicle").is_null() & (pl.col("last_left") > time + _OUT_OF_ORDER)
    for found in wraps, starts.filter(afternoon | unsorted):
        for row, earlier, later in found.filter("bare").select("row", "earlier", time).head(1).iter_rows():
            raise InputRefused.of(file, row_place(row), "timetable.twelve_hours", earlier=earlier, later=later)
