"""The dates of rows: they need a calendar, and no date may fit two rows of one name."""

import datetime
import itertools
from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from data_contracts.calendar import ONE_DAY
from data_contracts.problems import Problem, row_place
from tasks.ingest.dated_rows import VALIDITY, Validity, change_dates, has_dates, rows_on
from tasks.ingest.day_types import period_of
from tasks.ingest.loaded import Loaded


def first_common_date(one: Validity, other: Validity) -> datetime.date | None:
    """The first date on which both rows hold: `date.min` if neither has a beginning, and None if there is none."""
    first = max(one[0] or datetime.date.min, other[0] or datetime.date.min)
    return first if first <= min(one[1] or datetime.date.max, other[1] or datetime.date.max) else None


def dated_row_errors(loaded: Loaded) -> Iterator[Problem]:
    for file, table in _dated_tables(loaded):
        for first, last, row in table.select(*VALIDITY, "row").iter_rows():
            if (first or last) and loaded.scenario.calendar is None:
                yield Problem.of(file, row_place(row, VALIDITY[first is None]), "dates.row_needs_calendar")
                break
            if first and last and last < first:
                yield Problem.of(file, row_place(row, "valid_until"), "dates.row_backwards", str(last), first=first)
    if loaded.stations is not None and has_dates(loaded.stations):
        yield from _stations_twice(loaded.stations, loaded.scenario.stations)


def dated_row_warnings(loaded: Loaded) -> Iterator[Problem]:
    if loaded.scenario.calendar is None:
        return
    period = period_of(loaded.scenario)
    for file, table in _dated_tables(loaded):
        for first, last, row in table.select(*VALIDITY, "row").iter_rows():
            if first_common_date((first, last), (period.first, period.last + ONE_DAY)) is None:
                place = row_place(row, VALIDITY[first is None])
                yield Problem.of(file, place, "dates.row_unused", first=period.first, last=period.last)
    if (stations := loaded.stations) is not None and has_dates(stations):
        unlisted: dict[str, tuple[int, datetime.date]] = {}
        for date in sorted(
            one for one in {period.first, *change_dates([stations])} if period.first <= one <= period.last
        ):
            valid = rows_on(stations, date)
            for station, row in stations.join(valid, on="station", how="anti").select("station", "row").iter_rows():
                unlisted.setdefault(station, (row, date))
        for station, (row, date) in unlisted.items():
            yield Problem.of(loaded.scenario.stations, row_place(row, "station"), "dates.no_row", station, date=date)


def _dated_tables(loaded: Loaded) -> Iterator[tuple[str, pl.DataFrame]]:
    scenario = loaded.scenario
    named = (scenario.stations, loaded.stations), (scenario.base_duties, loaded.base_duties)
    for file, table in (*named, (scenario.transfers, loaded.transfers)):
        if file and table is not None and has_dates(table):
            yield file, table


def _stations_twice(stations: pl.DataFrame, file: str) -> Iterator[Problem]:
    rows = defaultdict(list)
    for station, row, *validity in stations.select("station", "row", *VALIDITY).drop_nulls("station").iter_rows():
        rows[station].append((row, (validity[0], validity[1])))
    for station, own in rows.items():
        for (other, one), (row, another) in itertools.combinations(own, 2):
            if first_common_date(one, another):
                yield Problem.of(file, row_place(row, "station"), "dates.station_twice", station, other=other)
                break
