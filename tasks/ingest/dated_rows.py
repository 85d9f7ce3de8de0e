"""Rows of stations, transfers and base duties that hold only from `valid_from` to `valid_until`."""

import datetime
from collections.abc import Iterable

import polars as pl

from data_contracts.calendar import ONE_DAY, is_valid_on

VALIDITY = ("valid_from", "valid_until")
Validity = tuple[datetime.date | None, datetime.date | None]


def has_dates(table: pl.DataFrame | None) -> bool:
    return table is not None and any(table[name].is_not_null().any() for name in VALIDITY if name in table.columns)


def rows_on(table: pl.DataFrame, date: datetime.date) -> pl.DataFrame:
    if not has_dates(table):
        return table
    return table.filter([is_valid_on(date, *period) for period in table.select(VALIDITY).iter_rows()])


def stations_on(stations: pl.DataFrame, date: datetime.date) -> pl.DataFrame:
    """A row for every station. One that has none for the date is no relief point then, and has no beds."""
    if not has_dates(stations):
        return stations
    names, valid = stations.select("station").unique(maintain_order=True), rows_on(stations, date)
    return names.join(valid, on="station", how="left", maintain_order="left").with_columns(
        pl.col("relief", "beds").fill_null(False)
    )


def periods_of(tables: Iterable[pl.DataFrame | None]) -> set[Validity]:
    dated = (table for table in tables if table is not None and has_dates(table))
    return {period for table in dated for period in table.select(VALIDITY).iter_rows()}


def change_dates(tables: Iterable[pl.DataFrame | None]) -> set[datetime.date]:
    """The dates on which some row begins to hold, or no longer holds."""
    periods = periods_of(tables)
    ends = {last + ONE_DAY for _, last in periods if last and last < datetime.date.max}
    return {first for first, _ in periods if first} | ends
