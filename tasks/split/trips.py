"""Cut a timetable into trips, the least that one crew works without relief."""

import polars as pl

from data_contracts import tables
from data_contracts.clock import MINUTE
from data_contracts.rules import Rules

_TRAIN = ("vehicle", "train")


def split_trips(
    timetable: pl.DataFrame, stations: pl.DataFrame, rules: Rules, jobs: pl.DataFrame | None = None
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """TRIPS and SEGMENTS, by vehicle and time whatever the order of trains in the timetable, and then the jobs."""
    runs = _runs(timetable)
    stands = pl.col("start") - pl.col("end").shift()
    at_relief = pl.col("from").is_in(stations.filter("relief")["station"].to_list())
    ride_only = pl.col("type").is_in(list(rules.ride_only)).fill_null(False)
    cut = (
        (pl.col("vehicle") != pl.col("vehicle").shift())
        | (pl.col("from") != pl.col("to").shift())
        | (at_relief & (ride_only | (stands >= rules.handover * MINUTE)))
        | (ride_only != ride_only.shift())
        | (stands >= rules.stabling * MINUTE)
    )
    runs = runs.with_columns(cut=cut.fill_null(True), job=False, fault=pl.lit(None, pl.String))
    if jobs is not None:
        # The vehicle of a train that could not be read is not known.
        vehicle = pl.when(pl.col("fault").is_null()).then("job").otherwise(pl.col("job") + "?")
        as_runs = tables.conform(jobs, tables.JOBS).sort("job").with_columns(vehicle=vehicle, train="job", cut=True)
        as_runs = as_runs.with_columns(job=True)
        runs = pl.concat([runs, as_runs.select(runs.columns)], how="vertical_relaxed")
    runs = runs.with_columns(trip=pl.col("cut").cum_sum() - 1)

    span = (pl.col("from", "start").first(), pl.col("to", "end").last())
    segments = runs.group_by("trip", "train", maintain_order=True).agg(pl.col("type").first(), *span)
    untyped_job = pl.col("job") & (pl.col("type") == tables.UNTYPED_JOB)
    trips = runs.group_by("trip", maintain_order=True).agg(
        pl.col("vehicle", "job", "fault").first(),
        *span,
        trains=pl.col("train").unique(maintain_order=True),
        types=pl.col("type").filter(~untyped_job).unique(maintain_order=True),
        stations=pl.col("to"),
        empty=pl.col("type").is_in(list(rules.empty_stock)).any(),
        needs_crew=(pl.col("job") | ~ride_only).any(),
    )
    trips = trips.with_columns(
        order=pl.int_range(pl.len()).over("vehicle"),
        stations=pl.concat_list("from", "stations"),
        rideable=~(pl.col("empty") | pl.col("job")),
    )
    return tables.conform(trips, tables.TRIPS), tables.conform(segments, tables.SEGMENTS)


def in_running_order(timetable: pl.DataFrame) -> pl.DataFrame:
    """Each vehicle's trains in time order, and each train's calls as they stand."""
    first, last = pl.col("departure").first().over(_TRAIN), pl.col("arrival").last().over(_TRAIN)
    return timetable.sort("vehicle", first, last, "train", maintain_order=True)


def _runs(timetable: pl.DataFrame) -> pl.DataFrame:
    """A row for each run from one call to the next."""
    runs = in_running_order(timetable).select(
        *_TRAIN,
        "type",
        pl.col("station").alias("from"),
        start="departure",
        to=pl.col("station").shift(-1).over(_TRAIN),
        end=pl.col("arrival").shift(-1).over(_TRAIN),
    )
    return runs.drop_nulls("to")
