"""With a calendar: one date's duties between those of its neighbours, or the plan that a stage repeats."""

import datetime
from collections import defaultdict
from dataclasses import replace

from data_contracts.breach import Breach, breach_text, read_breach
from data_contracts.calendar import ONE_DAY
from data_contracts.calendar_record import CalendarRecord
from data_contracts.dated import CalendarInput
from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from data_contracts.stage_input import StageInput
from data_contracts.stage_record import StageRecord
from tasks.duties.trips import TripIndex, ends, starts
from tasks.report.dated.records import dated_record, record_of_date
from tasks.run.dated.checking import DutiesByDate, terms_of_date
from tasks.run.records import Records
from tasks.verify import by_duty, verify_calendar

Stranded = dict[int, list[Breach]]  # by trip: what other dates' duties would break if it did not run


def repeating_plan(records: Records, data: CalendarInput, stage: str) -> StageRecord:
    """The stage's own plan as it is in force, under the calendar `data` of today."""
    own = next((plan for plan in records.ledger.plans if plan.name == stage and plan.dates), None)
    if own is None:
        raise InputRefused.of("--stage", "", "editor.never_repeated", found=stage)
    calendar = _current(records, data)
    terms = data.days[stage][calendar.plan.plans[stage].day_type].data
    return replace(dated_record(calendar, stage), data=terms, issue=own.issue)


def plan_of_date(
    records: Records, data: CalendarInput, date: datetime.date, stage: str | None
) -> tuple[StageRecord, Stranded]:
    """The date's input has the trips that the neighbours leave, its crews, and the hours that their rest allows."""
    calendar = _current(records, data)
    terms = terms_of_date(data, duties := calendar.plan.duties(), date, "--date")
    if stage not in (None, data.kind(date).stage, own := records.ledger.stage_of(date)):
        raise InputRefused.of("--date", "", "editor.other_stage", found=str(date), stage=own)
    record = replace(record_of_date(calendar, date, terms), issue=calendar.issues.get(date))
    return record, stranded_riders(data, duties, date, terms)


def _current(records: Records, data: CalendarInput) -> CalendarRecord:
    """The calendar in force under today's input, unless it was made for other dates or day types."""
    calendar, day_type = records.calendar, data.calendar.day_type
    assert calendar is not None
    planned = calendar.plan.dates.select("date", "day_type", "next_day_type").iter_rows()
    if calendar.data.starts != data.starts or any(
        types != [day_type(date), day_type(date + ONE_DAY)] for date, *types in planned if date <= data.calendar.until
    ):
        raise InputRefused.of(msg("dated.the_plan"), "", "dated.outdated")
    return replace(calendar, data=data)


def stranded_riders(data: CalendarInput, planned: DutiesByDate, date: datetime.date, terms: StageInput) -> Stranded:
    """The verifier is shown the neighbours as if nobody worked on this date."""
    neighbours = {other: planned[other] for other in (date - ONE_DAY, date + ONE_DAY) if other in planned}
    duties = {other: by_duty(table) for other, table in neighbours.items()}
    trips, stranded = TripIndex(terms), defaultdict(list)
    for row in verify_calendar(data, neighbours).breaches.filter(rule="no_driver").iter_rows(named=True):
        ride = duties[row["date"]][row["duty"]][row["activity"]]
        days = (row["date"] - date).days
        day = max(1, min(2, ride.day + days))
        shift = terms.terms.midnight(ride.day + days) - terms.terms.midnight(day)
        if run := trips.run(ride._replace(day=day, start=ride.start + shift, end=ride.end + shift)):
            span, message = (starts(run.ride), ends(run.ride)), breach_text(row)
            stranded[run.trip].append(read_breach(row)._replace(message=message, duty=None, activity=None, span=span))
    return dict(stranded)
