"""Other listings of a calendar's plans: under other names, or with only some of them."""

import datetime
from collections.abc import Collection, Mapping
from dataclasses import replace

import polars as pl

from data_contracts.dated import CalendarPlan


def renamed(calendar: CalendarPlan, names: Mapping[str, str]) -> CalendarPlan:
    column = pl.col("plan").replace(names)
    return CalendarPlan(
        calendar.dates.with_columns(column),
        {names[name]: plan for name, plan in calendar.plans.items()},
        {stage: {kind: names[name] for kind, name in own.items()} for stage, own in calendar.repeating.items()},
        calendar.uncovered.with_columns(column),
    )


def only(calendar: CalendarPlan, names: Collection[str]) -> CalendarPlan:
    """The calendar with these plans alone, and with their dates."""
    repeating = {
        stage: {kind: name for kind, name in own.items() if name in names} for stage, own in calendar.repeating.items()
    }
    plans = {name: plan for name, plan in calendar.plans.items() if name in names}
    return CalendarPlan(calendar.dates.filter(pl.col("plan").is_in(list(names))), plans, repeating, calendar.uncovered)


def on_dates(calendar: CalendarPlan, name: str, dates: Collection[datetime.date]) -> CalendarPlan:
    """The calendar in which this plan has only these dates, and is compared with no usual plan."""
    elsewhere = (pl.col("plan") == name) & ~pl.col("date").is_in(list(dates))
    listed = calendar.dates.with_columns(plan=pl.when(elsewhere).then(pl.lit("")).otherwise("plan"))
    return replace(calendar, dates=listed, plans=calendar.plans | {"": calendar.plans[name]}, repeating={})
