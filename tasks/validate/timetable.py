"""What a timetable must satisfy on its own."""

import polars as pl

from data_contracts import suites
from data_contracts.problems import Problem
from tasks.split.trips import in_running_order
from tasks.validate.expectations import SuiteResult, run_suite

_TRAIN = ("vehicle", "train")


def check_timetable(calls: pl.DataFrame, file: str) -> list[Problem]:
    """Errors in TIMETABLE with its `row` column: time running backwards, a vehicle in two places, a lone call."""
    return list(run_timetable_suite(calls, file).problems)


def run_timetable_suite(calls: pl.DataFrame, file: str) -> SuiteResult:
    return run_suite(suites.TIMETABLE, _with_neighbours(calls), file)


def _with_neighbours(calls: pl.DataFrame) -> pl.DataFrame:
    """Expectations judge one row at a time, so bring beside each call what it must be compared with."""
    calls = calls.select(*_TRAIN, "station", "arrival", "departure", "row", r"^file$").drop_nulls("train")
    calls = in_running_order(calls).with_columns(
        left_at=pl.col("departure").shift().over(_TRAIN),
        left_from=pl.col("station").shift().over(_TRAIN),
        calls=pl.when(pl.struct(_TRAIN).is_first_distinct()).then(pl.len().over(_TRAIN)),
    )
    # A train with a wrong time is reported for that, and not again for the trains that it seems to overlap.
    backwards = (pl.col("arrival") < pl.col("left_at")) | (pl.col("departure") < pl.col("arrival"))
    trains = calls.group_by(_TRAIN, maintain_order=True).agg(end=pl.col("arrival").last(), wrong=backwards.any())
    latest = pl.col("end").cum_max()
    trains = trains.filter(~pl.col("wrong") & pl.col("end").is_not_null()).select(
        *_TRAIN,
        free_at=latest.shift().over("vehicle"),
        busy_with=pl.when(pl.col("end") == latest).then("train").forward_fill().shift().over("vehicle"),
    )
    calls = calls.join(trains, on=_TRAIN, how="left", maintain_order="left")
    return calls.with_columns(pl.when(pl.col("calls").is_not_null()).then("free_at"))
