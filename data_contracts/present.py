"""The time at which a calendar is planned, and what its crews hold at that time."""

import datetime
from dataclasses import dataclass, field

import polars as pl
import pyarrow as pa

from data_contracts import tables

# A row for each crew to call, the most urgent first. It is at `station` from `since`, or null if it has not set out.
# The columns of PLAN are its first new row, or null if it has none. `since` and `reach_by` are Unix seconds.
CALLS = pa.schema(
    [
        *tables.DATED_PLAN,
        ("change", pa.string()),
        ("station", pa.string()),
        ("since", pa.int64()),
        ("reach_by", pa.int64()),
    ]
)


@dataclass(frozen=True)
class Present:
    """The default is an exercise in which nothing has happened yet."""

    now: datetime.datetime | None = None
    horizon: datetime.datetime | None = None  # no new row starts before it
    past: tuple[datetime.date, ...] = ()  # these dates keep their plans, and are not judged
    # The dates whose rows may have begun, or that a crew leaves in mid-duty, and the last of the past ones.
    holding: tuple[datetime.date, ...] = ()
    held: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.DATED_PLAN))  # on those dates

    def is_under_way(self, date: datetime.date) -> bool:
        return date in self.holding and date not in self.past

    def has_come(self, date: datetime.date) -> bool:
        """Whether the date is past or under way. Its duties may then break a rule, as a stranded crew's does."""
        return date in self.holding or date in self.past

    def held_on(self, date: datetime.date) -> pl.DataFrame:
        """The rows that crews hold for the date, as a PLAN."""
        return self.held.filter(date=date).drop("date")
