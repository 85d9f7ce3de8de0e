"""The time at which a calendar is planned, checked or edited: the clock's, or the one given with `--now`."""

import datetime

from data_contracts.calendar import Calendar
from data_contracts.dated import CalendarInput
from data_contracts.dates import typed_moment
from data_contracts.present import Present
from tasks.calendar.present import present_at
from tasks.ledger import Ledger
from tasks.run.dated.stored import PlanStore
from tasks.store import history
from tasks.store.out import Store


def is_exercise(calendar: Calendar, store: Store | None) -> bool:
    """Whether the calendar was over before the first run of its output folder, or before now if there is none."""
    runs = history.run_ids(store) if store else []
    first = history.started(runs[-1]) if runs else datetime.datetime.now(datetime.UTC)
    return first.astimezone(calendar.zone).date() > calendar.until


def time_of(calendar: Calendar, store: Store | None, now: str | None) -> datetime.datetime | None:
    """`now` as it was typed, or else the clock. In an exercise the clock does not count."""
    if now:
        return typed_moment(now, calendar.zone, "--now")
    return None if is_exercise(calendar, store) else datetime.datetime.now(calendar.zone).replace(microsecond=0)


def present_for(store: Store, ledger: Ledger, data: CalendarInput, now: str | None) -> Present:
    """What is past, and what crews hold, as the ledger has it."""
    moment, plans = time_of(data.calendar, store, now), PlanStore(store)
    if moment is None and data.absences["leaves_at"].is_null().all():
        return Present()
    issued = {date: plans.as_issued(entry, date) for date, entry in ledger.issued_dates.items()}
    in_force = plans.get_calendar(ledger.calendar.plan).by_date() if ledger.calendar else {}
    return present_at(data, moment, issued, in_force)
