"""A day on which no train runs, such as Sunday on a line that closes then."""

import polars as pl

from data_contracts import tables
from data_contracts.problems import InputRefused
from tasks.ingest.imported import Imported

# A table with only its header, a date within a feed's range, and an empty diagram.
_CODES = ("timetable.no_trains", "gtfs.idle_on", "timetable.nothing")


def has_no_trains(refused: InputRefused) -> bool:
    """Whether a timetable was refused only for being empty. One whose trains cannot be read has more problems."""
    return all(problem.code in _CODES for problem in refused.problems)


def no_trains() -> Imported:
    return Imported(tables.frame(tables.TIMETABLE).with_columns(row=pl.lit(None, pl.Int32)))
