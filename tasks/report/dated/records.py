"""One plan of a calendar as the record that every report is drawn from."""

import datetime
from collections import defaultdict
from dataclasses import replace

import polars as pl

from data_contracts import tables
from data_contracts.calendar import ONE_DAY
from data_contracts.calendar_record import CalendarRecord
from data_contracts.dated import DatedPlan, ServiceDay
from data_contracts.stage_input import StageInput
from data_contracts.stage_record import Neighbours, PlanDates, StageRecord
from tasks.ingest.plan_file import with_trains
from tasks.verify import verify

_JOURNEY = ("vehicle", "from", "start", "to", "end")


def dated_record(record: CalendarRecord, name: str) -> StageRecord:
    return _record(record, name, record.plan.plans[name], tuple(record.plan.dates.filter(plan=name)["date"]))


def record_of_date(record: CalendarRecord, date: datetime.date, data: StageInput) -> StageRecord:
    """The date's duties, for that date alone, judged under the input that `tasks.calendar.date_input` gives it."""
    name = record.plan.name_on(date)
    solution, days = record.plan.plans[name].solution, (record.data.kind(date), record.data.kind(date + ONE_DAY))
    plan = DatedPlan.of(*days, False, data, replace(solution, uncovered=solution.uncovered.clear()))
    return replace(_record(record, name, plan, (date,)), verdict=verify(data, solution.duties))


def _record(record: CalendarRecord, name: str, plan: DatedPlan, dates: tuple[datetime.date, ...]) -> StageRecord:
    starts = record.data.starts
    first, second = record.data.service(plan.today), record.data.days[plan.next_stage][plan.tomorrow.name]
    days = _service_days(record, plan, dates)
    own = plan.repeats and name in starts
    later = [start for start in starts.values() if start > starts[plan.next_stage]]
    return StageRecord(
        scenario=record.scenario,
        stage=plan.next_stage,  # an eve is issued with the stage that it prepares
        date=starts[plan.next_stage] if own or not dates else dates[0],
        until=min(later, default=record.data.calendar.until + ONE_DAY) if own or not dates else dates[-1] + ONE_DAY,
        run=record.run,
        what_if=record.what_if,
        inputs=record.inputs,
        draft=second.draft or bool(first and first.draft),
        closed=(first or second).closed,
        timetable=(first or second).timetable,
        track=(first or second).track,
        segments=second.segments if plan.repeats else _segments(plan, days),
        data=plan.data,
        solution=plan.solution,
        verdict=record.verdicts[name],
        gtfs=second.gtfs,
        folder=record.folders[name],
        dated=_plan_dates(record, name, plan, dates, days),
    )


def _plan_dates(
    record: CalendarRecord,
    name: str,
    plan: DatedPlan,
    dates: tuple[datetime.date, ...],
    days: dict[int, ServiceDay],
) -> PlanDates:
    held = {*plan.data.pinned["duty"], *plan.data.pinned_trains["duty"]}
    pins = (*days[1].pinned["duty"], *days[1].pinned_trains["duty"]) if 1 in days else ()
    found = PlanDates(
        name,
        dates,
        plan,
        days,
        _neighbours(record, dates),
        {date: record.issues[date] for date in dates if date in record.issues},
        record.data.calendar.time_zone,
        dropped_pins=tuple(dict.fromkeys(duty for duty in pins if duty not in held)),
    )
    if (usual := record.plan.amended(name)) is None:
        return found
    duties = with_trains(record.plan.plans[usual].solution.duties, record.plan.plans[usual].data.trips)
    return replace(found, usual=usual, usual_folder=record.folders[usual], usual_duties=duties)


def _service_days(record: CalendarRecord, plan: DatedPlan, dates: tuple[datetime.date, ...]) -> dict[int, ServiceDay]:
    kinds = {1: plan.today, 2: plan.tomorrow}
    for day in set(plan.data.trips["day"].drop_nulls()) - kinds.keys():
        kinds[day] = record.data.kind(dates[0] + (day - 1) * ONE_DAY) if dates else plan.today
    return {day: service for day, kind in sorted(kinds.items()) if (service := record.data.service(kind))}


def _segments(plan: DatedPlan, days: dict[int, ServiceDay]) -> pl.DataFrame:
    """A dated plan numbers the trips of all its days anew."""
    found = [tables.frame(tables.SEGMENTS)]
    for day, service in days.items():
        listed = service.data.trips.select(*_JOURNEY, listed="trip")
        numbers = plan.data.trips.filter(day=day).join(listed, on=_JOURNEY).select("trip", "listed")
        found.append(service.segments.rename({"trip": "listed"}).join(numbers, on="listed", maintain_order="left"))
    return pl.concat(table.select(tables.SEGMENTS.names) for table in found)


def _neighbours(record: CalendarRecord, dates: tuple[datetime.date, ...]) -> tuple[Neighbours, ...]:
    plans, alike = record.plan.by_date(), defaultdict(list)
    for date in dates:
        alike[plans.get(date - ONE_DAY), plans.get(date + ONE_DAY)].append(date)
    return tuple(
        Neighbours(tuple(own), *(plan.solution.duties if plan else None for plan in sides))
        for sides, own in alike.items()
    )
