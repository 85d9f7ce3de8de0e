"""What a calendar needs beside each stage's tables."""

from dataclasses import dataclass

import polars as pl

from data_contracts import tables
from tasks.ingest.day_types import period_of
from tasks.ingest.loaded import Loaded
from tasks.ingest.stage_tables import table_or_empty


@dataclass(frozen=True)
class CalendarTables:
    base_duties: pl.DataFrame  # DATED_BASE_DUTIES
    stations: pl.DataFrame  # STATIONS of the first date, with no bed lost
    transfers: pl.DataFrame  # TRANSFERS of the first date, with none lost
    absences: pl.DataFrame  # ABSENCES: those of the file and those of `absent`
    roster: pl.DataFrame  # ROSTER


def calendar_tables(loaded: Loaded) -> CalendarTables:
    absent = loaded.scenario.calendar.absent if loaded.scenario.calendar else {}
    listed = tables.frame(tables.ABSENCES, [(date, duty) for date, duties in absent.items() for duty in duties])
    absences = pl.concat([table_or_empty(loaded.absences, tables.ABSENCES), listed])
    first = loaded.as_of(period_of(loaded.scenario).first)
    return CalendarTables(
        table_or_empty(loaded.base_duties, tables.DATED_BASE_DUTIES),
        table_or_empty(first.stations, tables.STATIONS),
        table_or_empty(first.transfers, tables.TRANSFERS),
        # Of two absences that take one duty, the earlier counts.
        absences.drop_nulls("duty")
        .sort("date", "duty", "leaves_at", "crew")
        .unique(["date", "duty"], keep="first", maintain_order=True),
        table_or_empty(loaded.roster, tables.ROSTER).unique().sort("date", "duty"),
    )
