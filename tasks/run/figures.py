"""A ledger's figures stage by stage, for those who are told of a run."""

import datetime

import polars as pl

from data_contracts.dated import CalendarVerdict
from tasks.ledger import Ledger
from tasks.run.dated.stored import StoredCalendar
from tasks.run.request import PlanResult
from tasks.store.manifest import CalendarEntry
from tasks.store.out import Store


def stage_figures(store: Store, ledger: Ledger, stage: str) -> dict[str, int]:
    """An eve's duties count for the stage that they prepare, and its trips for the stage that runs them."""
    calendar = ledger.calendar
    if calendar is None:
        return ledger.in_force[stage].figures.model_dump(include={"trips", "uncovered", "work_days"})
    sums = store.get(CalendarVerdict, calendar.verdict).dates
    own = [date for date in sums["date"] if calendar.stage_of(date) == stage]
    return {
        "trips": int(sums.filter(_running(calendar, stage))["trips"].sum()),
        "uncovered": uncovered_trips(store, calendar).filter(_running(calendar, stage)).height,
        "work_days": int(sums.filter(pl.col("date").is_in(own))["work_days"].sum()),
    }


def stages_lacking_crews(result: PlanResult) -> dict[str, list[datetime.date]]:
    """The stages for which a planning run published uncovered trips; with a calendar, each with those trips' dates."""
    if result.action != "plan" or result.run is None:
        return {}
    if calendar := result.calendar:
        trips = uncovered_trips(result.store, calendar)
        dates = {stage: sorted(set(trips.filter(_running(calendar, stage))["date"])) for stage in calendar.starts}
        return {stage: own for stage, own in dates.items() if own}
    new = (outcome.entry for outcome in result.outcomes if outcome.status in ("solved", "reused"))
    return {entry.stage: [] for entry in new if entry and entry.figures.uncovered}


def uncovered_trips(store: Store, calendar: CalendarEntry) -> pl.DataFrame:
    """The calendar's uncovered trips, as a table of DATED_UNCOVERED."""
    return store.get(StoredCalendar, calendar.plan).uncovered


def _running(calendar: CalendarEntry, stage: str) -> pl.Expr:
    start = calendar.starts[stage]
    end = min((date for date in calendar.starts.values() if date > start), default=datetime.date.max)
    return pl.col("date").is_between(start, end, closed="left")
