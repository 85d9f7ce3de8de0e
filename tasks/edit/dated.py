"""With a calendar: one date's duties between those of its neighbours, or the plan that a stage repeats."""

import datetime
from collections import defaultdict
from dataclasses import replace

from data_contracts.breach import Breach, read_breach
from data_contracts.calendar import ONE_DAY
from data_contracts.dated import CalendarInput, CalendarPlan
from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from data_contracts.stage_input import StageInput
from data_contracts.stage_record import StageRecord
from tasks.duties.trips import TripIndex, ends, starts
from tasks.report.dated.records import dated_record, record_of_date
from tasks.run.dated.chains import dated_breach
from tasks.run.dated.checking import DutiesByDate, terms_of_date
from tasks.run.dated.records import load_calendar_record
from tasks.store.manifest import CalendarEntry, StageEntry
from tasks.store.out import Store
from tasks.verify import by_duty, verify_chain

Stranded = dict[int, list[Breach]]  # by trip: what other dates' duties would break if it did not run


def dated_plans(entry: CalendarEntry) -> dict[str, list[datetime.date | None]]:
    """By stage: None for the plan that it repeats, and each of its dates."""
    plans: dict[str, list[datetime.date | None]] = {
        stage: [None] if _repeating(entry, stage) else [] for stage in entry.starts
    }
    for date, plan in entry.by_date().items():
        plans[plan.stage].append(date)
    return plans


def repeating_plan(store: Store, entry: CalendarEntry, data: CalendarInput, stage: str) -> StageRecord:
    """As it is in force, under the calendar `data` of today."""
    if (own := _repeating(entry, stage)) is None:
        raise InputRefused.of("--stage", "", "editor.never_repeated", found=stage)
    calendar = replace(load_calendar_record(store, entry), data=data)
    _check_current(entry, calendar.plan, data)
    terms = data.days[stage][calendar.plan.plans[stage].day_type].data
    return replace(dated_record(calendar, stage), data=terms, issue=own.issue)


def plan_of_date(
    store: Store, entry: CalendarEntry, data: CalendarInput, date: datetime.date, stage: str | None
) -> tuple[StageRecord, Stranded]:
    """Its input has the trips that the neighbours leave, that date's crews, and the hours that their rest allows."""
    calendar = replace(load_calendar_record(store, entry), data=data)
    _check_current(entry, calendar.plan, data)
    terms = terms_of_date(data, chain := calendar.plan.duties(), date, "--date")
    plan, own = calendar.plan.by_date()[date], entry.on(date)
    if stage not in (None, plan.stage, plan.next_stage):
        raise InputRefused.of("--date", "", "editor.other_stage", found=str(date), stage=plan.next_stage)
    record = replace(record_of_date(calendar, date, terms), issue=own.issue if own else None)
    return record, stranded_riders(data, chain, date, terms)


def _repeating(entry: CalendarEntry, stage: str) -> StageEntry | None:
    return next((plan for plan in entry.plans if plan.name == stage and plan.dates), None)


def _check_current(entry: CalendarEntry, plan: CalendarPlan, data: CalendarInput) -> None:
    day_type, planned = data.calendar.day_type, plan.dates.select("date", "day_type", "next_day_type").iter_rows()
    if entry.starts != data.starts or any(
        types != [day_type(date), day_type(date + ONE_DAY)] for date, *types in planned if date <= data.calendar.until
    ):
        raise InputRefused.of(msg("dated.the_plan"), "", "dated.outdated")


def stranded_riders(data: CalendarInput, chain: DutiesByDate, date: datetime.date, terms: StageInput) -> Stranded:
    """The verifier is shown the neighbours as if nobody worked on this date."""
    neighbours = {other: chain[other] for other in (date - ONE_DAY, date + ONE_DAY) if other in chain}
    duties = {other: by_duty(table) for other, table in neighbours.items()}
    trips, stranded = TripIndex(terms), defaultdict(list)
    for row in verify_chain(data, neighbours).breaches.filter(rule="no_driver").iter_rows(named=True):
        ride = duties[row["date"]][row["duty"]][row["activity"]]
        days = (row["date"] - date).days
        day = max(1, min(2, ride.day + days))
        shift = terms.terms.midnight(ride.day + days) - terms.terms.midnight(day)
        if run := trips.run(ride._replace(day=day, start=ride.start + shift, end=ride.end + shift)):
            span, message = (starts(run.ride), ends(run.ride)), dated_breach(row)
            stranded[run.trip].append(read_breach(row)._replace(message=message, duty=None, activity=None, span=span))
    return dict(stranded)
