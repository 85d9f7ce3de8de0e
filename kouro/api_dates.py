"""The public Python API for a scenario with a calendar: plan every date, and check one."""

import datetime
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from data_contracts.dated import CalendarInput, CalendarPlan, DatedPlan
from data_contracts.dates import typed_date
from data_contracts.messages import msg
from data_contracts.present import Present
from data_contracts.problems import InputRefused
from data_contracts.settings import Effort, Method, Settings
from data_contracts.solution import Progress, Solution
from kouro.api import Check, Plan, Scenario, as_check, as_duties, as_plan
from tasks import calendar
from tasks.calendar.calls import call_sheet
from tasks.calendar.present import present_at
from tasks.ingest.csv_file import write_csv
from tasks.run import outputs
from tasks.run.dated import checking
from tasks.run.dated.clock import time_of
from tasks.run.dated.entries import BESIDE_PLANS
from tasks.run.dated.solving import weighted
from tasks.run.dated.stored import CalendarStart
from tasks.run.dated.verifying import verify_dates
from tasks.run.request import checked_weight
from tasks.solve import solve_stage
from tasks.store.names import CALENDAR_CSV, folder_name, free_name

__all__ = ["DatedPlans", "check_date", "plan_calendar"]


@dataclass(frozen=True, eq=False)
class DatedPlans:
    """A plan for every date. Together they passed the verifier."""

    summary: dict[str, Any]  # sums over all dates
    dates: pl.DataFrame = field(repr=False)  # as calendar.csv
    plans: dict[str, Plan] = field(repr=False)  # by the names in `dates`
    uncovered: pl.DataFrame = field(repr=False)
    stranded: pl.DataFrame = field(repr=False)  # the crews that have no legal way on
    calls: pl.DataFrame = field(repr=False)  # the crews whose duties differ from `steady`, the most urgent first
    _planned: CalendarPlan = field(repr=False)

    def on(self, date: datetime.date | str) -> Plan:
        """The plan of the duties that start on a date."""
        dates = self.dates["date"]
        if (day := _day(date)) not in dates:
            raise InputRefused.of("date", "", "dated.outside", found=str(day), first=dates[0], last=dates[-1])
        return self.plans[self.dates.filter(date=day)["plan"].item()]

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write calendar.csv, and a folder for each plan as `Plan.write` does."""
        folders: dict[str, str] = {}
        for name, plan in self.plans.items():
            folders[name] = free_name(folder_name(name), [*folders.values(), *BESIDE_PLANS])
            plan.write(Path(folder) / folders[name])
        write_csv(self.dates.with_columns(pl.col("plan").replace(folders)), Path(folder) / CALENDAR_CSV)


def plan_calendar(
    scenario: Scenario,
    *,
    method: Method = "fast",
    effort: Effort = "normal",
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    steady: DatedPlans | None = None,
    change_weight: float | None = None,
    now: datetime.datetime | str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> DatedPlans:
    """Solve and verify every date, with the settings of `kouro plan`.

    Pass the plans that crews hold as `steady`. A date then keeps its plan if that still fits, and gets an amendment
    if not. Work that has begun by `now`, which is the clock by default, stays as it is.
    """
    settings = Settings(method=method, effort=effort, seed=seed, threads=threads, time_limit=time_limit)
    data, weight = _calendar(scenario), checked_weight(change_weight, "plan_calendar")
    if steady is not None and not isinstance(steady, DatedPlans):
        raise InputRefused.of("steady", "", "dated.no_plans", found=repr(steady)[:40])
    held = steady._planned.by_date() if steady else {}
    present = _present(data, now, held)
    past = {date: held[date] for date in present.past if date in held}
    start = CalendarStart(steady._planned if steady else None, present=present, past=past)

    def solve(orders: Sequence[calendar.PlanOrder]) -> list[Solution]:
        return [
            solve_stage(weighted(order.data, weight if steady else None), order.limited(settings), on_progress)
            for order in orders
        ]

    planned = start.plan(data, calendar.TimeLimit(settings.time_limit).share_out(solve))
    verified = verify_dates(data, start, planned, {})
    plans = {
        name: as_plan(one.next_stage, one.data, one.solution, verified.verdicts[name])
        for name, one in planned.plans.items()
    }
    why = ("cause", "rule", "explanation", "remedy", "proven", "plan")
    uncovered = outputs.trip_table(planned.uncovered, *why, "date").sort("date", maintain_order=True)
    dates = planned.dates.select("date", "stage", "day_type", "plan")
    moments = pl.from_epoch(pl.col("since", "reach_by")).dt.convert_time_zone(data.calendar.zone.key)
    calls = call_sheet(data.at(present), held, planned.by_date()).calls.with_columns(moments)
    uncovered, stranded = uncovered.select("date", pl.exclude("date")), verified.verdict.stranded.drop("cause", "coded")
    return DatedPlans(verified.sums(), dates, plans, uncovered, stranded, calls, planned)


def check_date(
    scenario: Scenario,
    plans: DatedPlans,
    date: datetime.date | str,
    duties: Plan | pl.DataFrame | str | os.PathLike[str] | None = None,
    *,
    now: datetime.datetime | str | None = None,
) -> Check:
    """Judge the duties that start on a date, while the other dates keep theirs. By default they are its own.

    Crews hold `plans`, so their rows that have begun by `now`, or else by the clock, must stay as they are.
    """
    data, day, planned = _calendar(scenario), _day(date), plans._planned.duties()
    data = data.at(_present(data, now, plans._planned.by_date()))
    terms = checking.terms_of_date(data, planned, day, "date")
    judged = planned[day] if duties is None else as_duties(duties, terms)
    return as_check(terms, checking.check_date(data, planned, day, terms, judged), "day")


def _present(
    data: CalendarInput, now: datetime.datetime | str | None, held: Mapping[datetime.date, DatedPlan]
) -> Present:
    return present_at(data, time_of(data.calendar, None, str(now) if now else None), held, held)


def _calendar(scenario: Scenario) -> CalendarInput:
    if scenario._calendar is None:
        raise InputRefused.of(scenario.name, "", "dated.no_calendar", remedy=msg("dated.plan_stages"))
    return scenario._calendar


def _day(date: datetime.date | str) -> datetime.date:
    return typed_date(str(date.date() if isinstance(date, datetime.datetime) else date), "date")
