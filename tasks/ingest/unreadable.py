"""Trains that should run but cannot be read. Each becomes a job that nobody may work, so it is listed as uncovered."""

from collections.abc import Collection

import polars as pl

from data_contracts import tables
from data_contracts.clock import HOUR
from data_contracts.messages import to_json
from tasks.ingest.imported import UnreadableTrain
from tasks.ingest.spelling import distinct

_NO_TIME = 12 * HOUR  # where a train that has no time at all is shown


def with_unreadable(
    jobs: pl.DataFrame, trains: Collection[UnreadableTrain], stations: Collection[str], ride_only: Collection[str]
) -> pl.DataFrame:
    """JOBS. Each train lies between those of its stations and times that are known; what others run needs no crew."""
    trains = [train for train in trains if train.type not in ride_only]
    if not trains:
        return jobs
    rows, names = [], distinct([*jobs["job"], *(train.name for train in trains)])[jobs.height :]
    for name, train in zip(names, trains, strict=True):
        way = [station for station in train.stations if station in stations] or [min(stations)]
        start = _NO_TIME if train.start is None else train.start
        span = way[0], start, way[-1], max(start, train.end or 0)
        rows.append((name, train.type or tables.UNTYPED_JOB, *span, to_json(train.fault)))
    return pl.concat([jobs, tables.frame(tables.JOBS, rows)])


def in_draft(
    trains: Collection[UnreadableTrain], draft: pl.DataFrame, without_types: Collection[str]
) -> list[UnreadableTrain]:
    """The unreadable trains that a draft might run: all but those that call nowhere on its track."""
    served = set(draft["station"])
    return [
        train
        for train in trains
        if train.type not in without_types and (not train.stations or served.intersection(train.stations))
    ]
