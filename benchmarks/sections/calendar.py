"""A calendar.

`dated` has the three stages of `paper-size`, with holidays, three absences and a roster. Its seconds are those of
planning all its dates, one plan after another, from the tables as read. A plan that an earlier row solved from the same
input is not solved again, and counts at the time that it took. The verifier checks each result.
"""

import datetime
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from benchmarks import shared
from benchmarks.results import Results
from benchmarks.runs import USUAL, shared_run
from data_contracts import tables
from data_contracts.dated import CalendarInput
from data_contracts.settings import Settings
from data_contracts.solution import Solution
from tasks.calendar import PlanOrder, load_calendar, plan_calendar
from tasks.calendar.waves import digest
from tasks.solve import solve_stage
from tasks.verify import verify_calendar


def run() -> Results:
    results = Results(("calendar", "dates", "trips", "uncovered", "plans", "cost", "seconds", "plans solved anew"))
    with results.attempt("dated"):
        data, solved = load_calendar(shared("scenarios", "dated")), dict[str, Solution]()
        stages = sum(shared_run("paper-size", stage).seconds for stage in "abc")
        seconds = _measure(results, "`dated`", data, solved)
        calendar = data.calendar.model_copy(update={"until": data.calendar.until + datetime.timedelta(days=365)})
        later = _measure(results, "`until` a year later", replace(data, calendar=calendar), solved)
        starts = data.starts | {"c": data.starts["c"] + datetime.timedelta(days=2)}
        _measure(results, "stage c two days later", replace(data, starts=starts), solved)
        bad = _measure(results, "all overnight crews absent on 24 August", with_bad_day(data), solved)
        results.note(f"`dated` takes {seconds / stages:.1f} times as long as the three stages without a calendar.")
        results.note(
            f"With a year more, it takes {later / seconds:.2f} times as long, and with the bad day {bad / seconds:.2f}."
        )
    return results


def with_bad_day(data: CalendarInput) -> CalendarInput:
    overnight = data.base_duties.filter(kind="overnight")["duty"].unique(maintain_order=True)
    absent = tables.frame(tables.ABSENCES, [(datetime.date(2026, 8, 24), duty) for duty in overnight])
    return replace(data, absences=pl.concat([data.absences, absent]))


class MeasuredCalendar(NamedTuple):
    dates: int
    plans: int
    total: dict[str, float]  # the verifier's figures, over all dates
    worst_gap: float
    seconds: float


def _measure(results: Results, name: str, data: CalendarInput, solved: dict[str, Solution]) -> float:
    known = len(solved)
    dates, plans, total, _, seconds = measure_calendar(data, solved, USUAL)
    figures = f"{total['trips']:,}", total["uncovered"], plans, f"{total['cost']:,.1f}"
    results.row(name, dates, *figures, f"{seconds:.1f}", len(solved) - known)
    return seconds


def measure_calendar(data: CalendarInput, solved: dict[str, Solution], settings: Settings) -> MeasuredCalendar:
    correction = 0.0

    def solve(orders: Sequence[PlanOrder]) -> list[Solution]:
        """Each counts its `solve_seconds`, as a stage does, and so not the loading of the kernels."""
        nonlocal correction
        begun, solutions = time.perf_counter(), []
        for order in orders:
            if (key := digest(order.data)) not in solved:
                solved[key] = solve_stage(order.data, settings)
            solutions.append(solved[key])
        correction += sum(one.search.solve_seconds for one in solutions) - (time.perf_counter() - begun)
        return solutions

    started = time.perf_counter()
    plan = plan_calendar(data, solve)
    seconds = time.perf_counter() - started + correction
    verdict = verify_calendar(data, plan.duties())
    if not verdict.legal:
        raise ValueError(f"The plans are illegal: {verdict.breaches['message'][0]}")
    total, plans = verdict.dates.drop("date").sum().row(0, named=True), plan.dates["plan"].n_unique()
    gap = max(one.solution.search.gap for one in plan.plans.values())
    return MeasuredCalendar(verdict.dates.height, plans, total, gap, seconds)
