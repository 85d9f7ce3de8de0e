"""A reopening that moves after crews were told."""

from dataclasses import replace
from types import SimpleNamespace

import polars as pl

from tasks.calendar import plan_calendar
from tasks.calendar.amendments import plan_name
from tasks.calendar.dates import Dates
from tasks.run.dated.stored import PlanStore
from tasks.store.artifacts import Artifacts
from tests.support.calendars import LATER, SHUTTLE, Solver, july, make_calendar, planned_record

DAILY = ("weekday",) * 7


def calendar(reopening, **more):
    return make_calendar({"b": (6, SHUTTLE), "c": (reopening, LATER)}, 20, week=DAILY, **more)


def with_crews_swapped(plan):
    swapped = plan.solution.duties.with_columns(pl.col("duty").replace({"D1": "D2", "D2": "D1"}))
    return replace(plan, repeats=False, solution=replace(plan.solution, duties=swapped))


def test_the_dates_in_between_go_on_with_the_duties_that_crews_worked_even_if_a_planner_chose_them():
    before = plan_calendar(calendar(13), Solver())
    edited = with_crews_swapped(before.plans["b"])
    issued = {date: edited if plan is before.plans["b"] else plan for date, plan in before.by_date().items()}
    after = planned_record(calendar(17), in_force=before, issued=issued, amend_issued=True)
    assert after.verdict.legal
    assert after.plan.uncovered["date"].to_list() == [july(6)]  # nobody can be at B on the very first morning
    duties = after.plan.duties()
    assert all(duties[july(day)].equals(edited.solution.duties) for day in range(6, 16))
    assert duties[july(16)].equals(before.duties()[july(12)])  # the eve moves with its stage
    assert duties[july(18)].equals(before.duties()[july(18)])


def test_a_reopening_that_comes_sooner_brings_its_own_plan():
    before = plan_calendar(calendar(13), Solver())
    issued = {date: with_crews_swapped(one) if one.stage == "c" else one for date, one in before.by_date().items()}
    after = plan_calendar(calendar(10), Solver(), in_force=before, issued=issued, amend_issued=True)
    assert after.duties()[july(11)].equals(issued[july(15)].solution.duties)


def test_a_date_with_an_absence_is_no_model_for_another():
    absences = [f"{day} {duty}" for day in (10, 11) for duty in ("D1", "D2")]
    before = plan_calendar(calendar(13, absences=absences), Solver())
    after = planned_record(calendar(17, absences=absences), in_force=before, issued=before.by_date(), amend_issued=True)
    assert after.plan.duties()[july(14)].equals(before.duties()[july(7)])


def test_the_date_on_which_a_stage_starts_amends_the_plan_that_its_crews_hold():
    data = calendar(10)
    days = data.days | {"c": data.days["c"] | {f"weekday-from-{july(10)}": data.days["b"]["weekday"]}}
    data = replace(data, days=days, since=((july(10), july(10)),), start_times={"c": 14 * 3600})
    before = plan_calendar(calendar(13), Solver())
    issued = {july(10): with_crews_swapped(before.plans["b"])}
    after = plan_calendar(data, Solver(), in_force=before, issued=issued, amend_issued=True)
    day_duties = (
        plan.solution.duties.filter(pl.col("duty") != "N1") for plan in (issued[july(10)], after.by_date()[july(10)])
    )
    assert next(day_duties).equals(next(day_duties))
    assert plan_name(Dates(data).pairs[july(9)]) == "c-day-before"


def test_an_issued_date_remembers_its_own_stage_though_it_shares_the_plan_of_another(tmp_path):
    plans = PlanStore(Artifacts(tmp_path))
    listing = plans.put_calendar(plan_calendar(make_calendar({"b": (6, SHUTTLE), "c": (9, SHUTTLE)}, 10), Solver()))
    assert plans.as_issued(SimpleNamespace(calendar=listing), july(9)).stage == "c"
