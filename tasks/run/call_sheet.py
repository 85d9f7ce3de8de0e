"""A stored calendar's call sheet: the time at which it was planned, whom to call, and the stranded crews."""

import polars as pl

from data_contracts import tables
from data_contracts.calls import moment_in_words
from data_contracts.dated import CalendarVerdict
from data_contracts.messages import msg
from data_contracts.present import CALLS
from tasks.store.manifest import CalendarEntry
from tasks.store.out import Store


def time_in_words(calendar: CalendarEntry) -> str:
    """One line that says at what time the calendar was planned, or that it is an exercise."""
    if calendar.now is None or calendar.horizon is None:
        return msg("now.exercise") if calendar.exercise else ""
    times = {"now": moment_in_words(calendar.now), "horizon": moment_in_words(calendar.horizon)}
    return msg("now.exercise_at" if calendar.exercise else "now.planned_at", **times)


def calls_of(store: Store, calendar: CalendarEntry) -> pl.DataFrame:
    """The crews to call, as a table of CALLS."""
    return store.get(pl.DataFrame, calendar.calls) if calendar.calls else tables.frame(CALLS)


def stranded_of(store: Store, calendar: CalendarEntry) -> pl.DataFrame:
    """The stranded crews, as a table of DATED_STRANDED."""
    if not calendar.figures.stranded:
        return tables.frame(tables.DATED_STRANDED)
    return store.get(CalendarVerdict, calendar.verdict).stranded
