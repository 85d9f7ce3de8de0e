"""Which dates are past at some moment, which are under way, and what crews hold for them."""

import datetime
from collections.abc import Collection, Mapping
from functools import cache

import polars as pl

from data_contracts import tables
from data_contracts.calendar import ONE_DAY
from data_contracts.clock import MINUTE
from data_contracts.dated import CalendarInput, DatedPlan
from data_contracts.present import Present
from tasks.ingest.plan_file import with_trains


def present_at(
    data: CalendarInput,
    now: datetime.datetime | None,
    issued: Mapping[datetime.date, DatedPlan],
    in_force: Mapping[datetime.date, DatedPlan],
    horizon: datetime.datetime | None = None,
) -> Present:
    """The `horizon` is `now` plus the calendar's notice, unless it is given. Without `now`, nothing is past."""
    calendar = data.calendar
    if now and not horizon:
        horizon = datetime.datetime.fromtimestamp(now.timestamp() + calendar.notice * MINUTE, calendar.zone)
    moment = horizon.timestamp() if horizon else -float("inf")
    leaving = set(data.absences.drop_nulls("leaves_at")["date"])
    past, held, all_over = [], {}, 0
    for date in data.planned_dates:
        if calendar.midnight(date - ONE_DAY) >= moment and date not in leaving:
            continue
        begins, ends = hours_of(data, date)
        is_past, all_over = ends <= moment, max(all_over, ends)
        plan = issued.get(date) or (in_force.get(date) if is_past else None)
        if plan is None and data.base_plan_on(date).is_empty():
            continue
        past += [date] * is_past
        last_day = datetime.datetime.fromtimestamp(ends, calendar.zone).date()
        if all_over <= moment and hours_of(data, last_day)[1] <= moment:
            continue  # every date whose trips its duties can work is past too
        if begins < moment or date in leaving:
            held[date] = plan_rows(plan) if plan else data.base_plan_on(date)
    rows = (tables.conform(plan.with_columns(date=date), tables.DATED_PLAN) for date, plan in held.items())
    return Present(now, horizon, tuple(past), tuple(held), pl.concat([tables.frame(tables.DATED_PLAN), *rows]))


def is_begun(data: CalendarInput, date: datetime.date) -> bool:
    """Whether crews are at work on the date. One that a crew will leave in mid-duty is under way even before that."""
    horizon = data.present.horizon
    return data.present.is_under_way(date) and horizon is not None and hours_of(data, date)[0] < horizon.timestamp()


def plan_rows(plan: DatedPlan) -> pl.DataFrame:
    """The plan's duties with their trains, as a PLAN."""
    return with_trains(plan.solution.duties, plan.data.trips, plan.data.terms.clock_changes)


def hours_of(data: CalendarInput, date: datetime.date) -> tuple[int, int]:
    """In Unix seconds: when the date's first duty may sign on, and when its day, its duties and its trips are over."""
    rules_of, service = cache(data.terms_on(date).rules_of), data.service_on(date)
    today, tomorrow = map(data.calendar.midnight, (date, date + ONE_DAY))
    times = [tomorrow, today + max(service.data.trips["end"], default=0) if service else tomorrow]
    for depot, kind, sign_on, sign_off in data.base_duties_on(date)["depot", "kind", "sign_on", "sign_off"].rows():
        times.append(today + sign_on - rules_of(depot).early_sign_on * MINUTE)
        times.append((tomorrow if kind == "overnight" else today) + sign_off + rules_of(depot).late_sign_off * MINUTE)
    return min(times), max(times)


def first_to_pass(data: CalendarInput, dates: Collection[datetime.date]) -> datetime.datetime | None:
    """The last moment at which none of the dates is past."""
    if not dates:
        return None
    over = min(hours_of(data, date)[1] for date in dates) - data.calendar.notice * MINUTE
    return datetime.datetime.fromtimestamp(over - 1, data.calendar.zone)
