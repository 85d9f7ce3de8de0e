"""Who has a duty is part of what is issued. These tables name people, so none of them goes into a log or an event."""

import datetime
from collections.abc import Collection

import polars as pl
import pyarrow as pa

from data_contracts import tables
from tasks.ledger import Ledger, LogEntry
from tasks.ledger.model import ABSENCES_FILE, ROSTER_FILE, roster_of
from tasks.store.artifacts import Artifact
from tasks.store.manifest import CalendarEntry
from tasks.store.out import Store


def roster_told(store: Store, entry: LogEntry, dates: Collection[datetime.date]) -> pl.DataFrame:
    """ROSTER: the people who were given these dates of one issue."""
    return _read(store, entry.roster).filter(pl.col("date").is_in(list(dates)))


def absences_then(store: Store, entry: LogEntry) -> pl.DataFrame:
    """ABSENCES, as they stood at one issue."""
    return _read(store, entry.roster, ABSENCES_FILE, tables.ABSENCES)


def roster_as_issued(store: Store, ledger: Ledger, roster: pl.DataFrame) -> pl.DataFrame:
    """ROSTER: on issued dates the people who were told, and on all other dates those of `roster`."""
    issued = ledger.issued_dates
    told = [
        roster_told(store, entry, dates)
        for entry in ledger.log
        if (dates := [date for date in entry.dates if issued.get(date) is entry])
    ]
    rest = roster.filter(~pl.col("date").is_in(list(issued)))
    return pl.concat([rest, *told]).sort("date", maintain_order=True)


def reassigned(store: Store, ledger: Ledger, roster: pl.DataFrame) -> pl.DataFrame:
    """`date,duty,issued_to,crew`: each duty of an issued date that `roster` gives to another person, or to nobody.

    A date that the roster no longer covers keeps its people, since depots trim their rosters.
    """
    told = roster_as_issued(store, ledger, roster).filter(pl.col("date").is_in(roster["date"].implode()))
    old, new = (table.select("date", "duty", "crew") for table in (told, roster))
    both = old.rename({"crew": "issued_to"}).join(new, on=["date", "duty"], how="full", coalesce=True)
    return both.filter(pl.col("issued_to").ne_missing(pl.col("crew"))).sort("date", "duty")


def reassignments(store: Store, ledger: Ledger, proposed: CalendarEntry | None) -> pl.DataFrame:
    """The duties that the waiting proposal gives to other people, as `reassigned` lists them."""
    people = reassigned(store, ledger, _read(store, roster_of(proposed) if proposed else None))
    return people.filter(pl.col("date").is_in([date for plan in ledger.proposals for date in plan.dates]))


def people_of(store: Store, calendar: CalendarEntry) -> dict[tuple[datetime.date, str], str]:
    """Who has each duty on each date, by the roster that the calendar was planned with."""
    return {(date, duty): crew for date, crew, duty in _read(store, roster_of(calendar))["date", "crew", "duty"].rows()}


def _read(
    store: Store, stored: Artifact | None, file: str = ROSTER_FILE, schema: pa.Schema = tables.ROSTER
) -> pl.DataFrame:
    return tables.conform(pl.read_parquet(store.read(stored, file)), schema) if stored else tables.frame(schema)
