"""Service days on one timeline: when each starts, and which trip a duty's row means.

Days are numbered as a duty sees them. It starts on day 1, so day 0 is the day before and day 2 the day after. A trip
that Friday lists at 29:15 is `05:15` in a duty that starts on Saturday, for which Friday is day 0.
"""

import numpy as np
import polars as pl

from data_contracts.clock import DAY

# The days that are not 24 hours long, each with the seconds that it gains: ((1, -3600),) before summer time starts.
ClockChanges = tuple[tuple[int, int], ...]
ROW_KEY = ("day", "vehicle", "from", "start", "to", "end")  # the cells of DUTIES by which a row names its trip
DUTY_DAYS = (1, 2)
LAST_START = 2 * DAY  # a row names another day's trip by a time from 00:00 up to this


def midnight(day: int, changes: ClockChanges = ()) -> int:
    """When a service day starts, in elapsed seconds from the start of day 1."""
    gained = sum(seconds * ((1 <= changed < day) - (day <= changed < 1)) for changed, seconds in changes)
    return (day - 1) * DAY + gained


def trip_rows(trips: pl.DataFrame, changes: ClockChanges = ()) -> pl.DataFrame:
    """Every way in which a duty's row can name one of these TRIPS. Join DUTIES to it on `ROW_KEY`.

    The columns are those of TRIPS, with `day`, `start` and `end` as the row has them, and then `service_day`: the day
    whose timetable lists the trip. Where two trips would read the same, the row means the one of its own day.
    """
    daily = trips["day"].is_null().to_numpy()
    listed, start = trips["day"].fill_null(0).to_numpy(), trips["start"].to_numpy()
    found = []
    for day in DUTY_DAYS:
        for service_day in range(day - int(start.max(initial=0)) // DAY - 1, day + 2):
            shift = midnight(service_day, changes) - midnight(day, changes)
            in_reach = ((start + shift >= 0) & (start + shift < LAST_START)) | (service_day == day)
            rows = np.flatnonzero((daily | (listed == service_day)) & in_reach)
            found.append(np.stack(np.broadcast_arrays(rows, day, service_day, shift)))
    table = np.hstack(found).astype(np.int32)
    chosen, days, service_days, shifts = map(pl.Series, table[:, np.argsort(table[3] != 0, kind="stable")])
    moved = trips[chosen].with_columns(pl.col("start", "end") + shifts, day=days, service_day=service_days)
    return moved.unique(ROW_KEY, keep="first", maintain_order=True)
