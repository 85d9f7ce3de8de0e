"""Planning every date of tiny calendars, with the real solver and the verifier of the chain."""

from dataclasses import replace

import polars as pl
import pytest

from tasks.calendar import date_input
from tasks.calendar.waves import digest
from tasks.verify import verify
from tests.support.calendars import CREWS, LATER, SHUTTLE, Solver, july, make_calendar, planned_record
from tests.support.stages import make_plan, make_rules

RETIMED = ("V1 B 06:30 A 07:30", *SHUTTLE[1:3], "V1 A 19:00 B 20:00")
TWO_TYPES = {"weekday": SHUTTLE, "holiday": (*LATER[:3], "V1 A 21:00 B 22:00")}
TAXI = {"transfers": ["A B 40"]}


def planned(stages, until, base_duties=CREWS, solver=None, options=None, **arguments):
    record = planned_record(make_calendar(stages, until, base_duties, **TAXI | arguments), solver, **options or {})
    assert record.verdict.breaches.rows() == []
    assert all(verdict.legal for verdict in record.verdicts.values())
    planners = record.plan.uncovered.filter(pl.col("date") <= july(until))
    assert sorted(record.verdict.uncovered["date", "trip"].rows()) == sorted(planners["date", "trip"].rows())
    return record


def names(record):
    return {date.day: name for date, name in record.plan.dates["date", "plan"].rows()}


def differing(one, other):
    ours, theirs = one.plan.duties(), other.plan.duties()
    return [date.day for date in ours if date in theirs and not ours[date].equals(theirs[date])]


def test_ordinary_dates_share_a_plan_and_the_others_amend_it():
    record = planned({"a": (9, TWO_TYPES)}, 20)
    week = ["a", "a-weekday-holiday", "a-holiday", "a-holiday-weekday", "a", "a", "a"]
    assert list(names(record).values()) == ["a-eve", *week, *week[:5]]
    assert record.plan.uncovered.is_empty()
    assert [record.plan.amended(name) for name in week[:4]] == [None, "a", None, "a-holiday"]


@pytest.mark.parametrize(("sign_on", "arrival"), [("17:00", 21), ("22:00", 23)])
def test_an_eves_crew_reaches_its_bed_in_the_evening_if_its_base_hours_allow(sign_on, arrival):
    record = planned({"a": (7, SHUTTLE[:1])}, 7, [f"N1 A overnight {sign_on} 09:00"], transfers=["A B 40 06:00 27:00"])
    assert record.plan.plans["a-eve"].solution.duties.row(0)[-2:] == ("B", arrival * 3600)


def test_dates_with_the_same_duties_share_a_plan_whatever_their_type():
    assert set(planned({"a": (9, SHUTTLE)}, 20).plan.plans) == {"a", "a-eve"}


@pytest.mark.slow
def test_stages_one_day_apart_are_each_an_eve():
    record = planned({"a": (7, SHUTTLE), "b": (8, RETIMED), "c": (9, LATER)}, 9)
    assert names(record) == {6: "a-eve", 7: "b-eve", 8: "c-eve", 9: "c"}
    assert record.plan.uncovered.is_empty()


def test_an_eve_has_no_duty_where_nobody_sleeps_out():
    record = planned({"a": (7, SHUTTLE[1:3])}, 8)
    assert record.plan.plans["a-eve"].solution.duties.is_empty()


def test_an_absence_changes_its_date_alone():
    usual = planned({"a": (7, TWO_TYPES)}, 16)
    used = usual.plan.plans["a"].solution.duties["duty"][0]
    record = planned({"a": (7, TWO_TYPES)}, 16, absences=[f"14 {used}", f"15 {used}"])
    assert differing(usual, record) == [14, 15]
    assert names(record)[14] == names(record)[15] == "a-2026-07-14"
    assert record.plan.uncovered.is_empty()


@pytest.mark.slow
def test_the_next_date_takes_over_a_morning_that_lost_its_crew():
    early = "E1 A day 04:00 09:00"
    record = planned({"a": (7, SHUTTLE)}, 10, (*CREWS, early), absences=["8 N1"])
    assert record.plan.uncovered["date", "start", "proven"].rows() == [(july(8), 20 * 3600, True)]
    assert "E1" in record.plan.duties()[july(9)]["duty"]


def test_an_uncovered_trip_has_its_date_cause_and_remedy():
    record = planned({"a": (7, SHUTTLE)}, 8, transfers=())
    (gap,) = record.plan.uncovered.to_dicts()
    assert (gap["date"], gap["start"], gap["plan"], gap["proven"]) == (july(7), 6 * 3600, "a-eve", True)
    assert gap["cause"] and gap["explanation"] and gap["remedy"]


@pytest.mark.parametrize(("first", "plan"), [(7, "a"), (11, "a-weekday-holiday"), (13, "a-holiday-weekday")])
def test_on_a_running_railway_the_first_date_is_ordinary_and_its_trips_are_not_counted(first, plan):
    record = planned({"a": (first, TWO_TYPES)}, first + 1, running=True)
    assert record.plan.dates["stage", "plan"].row(0) == ("a", plan)
    assert record.verdict.dates["trips", "uncovered"].rows() == [(0, 0), (4, 0), (4, 0)]


def test_an_absence_on_a_running_railways_first_date_costs_only_the_next_morning():
    record = planned({"a": (7, SHUTTLE)}, 7, running=True, transfers=(), absences=["6 D1", "6 D2", "6 N1"])
    assert record.plan.uncovered["date", "start"].rows() == [(july(7), 6 * 3600)]


@pytest.mark.slow
def test_moving_a_later_stage_asks_for_no_new_plan_of_the_first():
    first, second = Solver(), Solver()
    planned({"a": (7, TWO_TYPES), "b": (14, LATER), "c": (23, SHUTTLE)}, 28, solver=first)
    planned({"a": (7, TWO_TYPES), "b": (14, LATER), "c": (25, SHUTTLE)}, 28, solver=second)
    solved = {digest(order.data) for order in first.orders}
    assert {order.stage for order in second.orders if digest(order.data) not in solved} <= {"c"}


RESTLESS = ("D1 A day 09:40 12:00", CREWS[2])  # the day's work ends 40 minutes late


def roster(crews_of_d1):
    lines = [(7 + day, crew) for day, crew in enumerate(crews_of_d1)]
    return [f"{day} {crew} D1" for day, crew in lines] + [f"{day} N{day} N1" for day, _ in lines]


@pytest.mark.slow
def test_a_late_sign_off_is_given_up_only_on_the_date_whose_crew_needs_the_rest():
    rest = {"rules": make_rules(min_rest=21 * 60 + 30), "roster": roster(["Ann", "Bob", "Bob", "Cy"])}
    record = planned({"a": (7, SHUTTLE)}, 10, RESTLESS, **rest)
    assert set(record.plan.uncovered["date"]) == {july(8)}
    assert not record.plan.uncovered["proven"].any()


@pytest.mark.slow
@pytest.mark.parametrize("absences", [(), ("14 D1", "14 N1")])
def test_plans_in_force_stay_whatever_the_solver_would_now_choose(absences):
    stages, crews = {"a": (9, TWO_TYPES), "b": (16, LATER)}, (*CREWS, "N2 A overnight 17:00 09:00")
    before = planned(stages, 19, crews, absences=absences)
    after = planned(stages, 19, crews[::-1], absences=absences, options={"in_force": before.plan})
    assert differing(before, after) == []


@pytest.mark.slow
def test_the_same_input_solves_nothing_when_its_plans_are_in_force():
    stages, solver = {"a": (9, TWO_TYPES), "b": (16, RETIMED)}, Solver()
    before = planned(stages, 16, absences=["14 D1"])
    after = planned(stages, 16, absences=["14 D1"], solver=solver, options={"in_force": before.plan})
    assert solver.orders == []
    assert names(before) == names(after)


@pytest.mark.slow
def test_a_later_plan_fits_the_morning_that_an_issued_one_covers():
    crews = (*CREWS, "E1 A day 04:00 09:00")
    before = planned({"a": (7, SHUTTLE)}, 10, crews)
    usual = before.plan.plans["a"]
    rows = "N1 work 1 V1 A 20:00 B 21:00", "N1 ride 2 V1 B 06:00 A 07:00"
    duties = pl.concat([usual.solution.duties.filter(pl.col("duty") != "N1"), make_plan(*rows)])
    issued = {july(8): replace(usual, repeats=False, solution=replace(usual.solution, duties=duties))}
    data = make_calendar({"a": (7, SHUTTLE)}, 10, crews, **TAXI)
    record = planned_record(data, issued=issued)
    assert record.verdict.legal and record.verdict.uncovered.is_empty()
    assert record.plan.duties()[july(8)].equals(duties)
    assert "E1" in record.plan.duties()[july(9)]["duty"]


@pytest.mark.slow
def test_an_issued_plan_keeps_its_bound_only_under_the_rules_that_it_was_proven_for():
    issued = planned({"a": (7, SHUTTLE)}, 10).plan.by_date()
    same, eased = (
        planned({"a": (7, SHUTTLE)}, 10, options={"issued": issued}, rules=rules).plan.by_date()[july(6)]
        for rules in (make_rules(), make_rules(late_sign_off=300))
    )
    assert same.solution.search.lower_bound == issued[july(6)].solution.search.lower_bound > 0
    assert eased.solution.search.lower_bound == 0


def test_an_issued_plan_is_amended_only_when_asked():
    before = planned({"a": (7, SHUTTLE)}, 10)
    used = before.plan.plans["a"].solution.duties["duty"][0]
    data, issued = make_calendar({"a": (7, SHUTTLE)}, 10, absences=[f"8 {used}"], **TAXI), before.plan.by_date()
    frozen, amended = (planned_record(data, issued=issued, amend_issued=amend) for amend in (False, True))
    assert differing(before, frozen) == []
    assert frozen.verdict.breaches["date", "rule"].rows() == [(july(8), "unavailable")]
    assert differing(before, amended) == [8]
    assert amended.verdict.legal


@pytest.mark.slow
def test_one_date_is_held_to_what_the_others_leave_it():
    record = planned({"a": (7, TWO_TYPES)}, 12)
    for date, duties in record.plan.duties().items():
        data = date_input(record.data, record.plan.duties(), date)
        verdict = verify(data, duties)
        assert verdict.legal and not verdict.uncovered
        assert verdict.figures.trips == duties.filter(activity="work").height
