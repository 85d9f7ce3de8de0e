"""A date under way, where the roster ties its duties to those of other dates."""

import datetime
from dataclasses import replace

import polars as pl

from data_contracts import tables
from data_contracts.dates import parse_clock
from tasks.calendar import plan_calendar
from tasks.calendar.calls import call_sheet
from tasks.calendar.present import plan_rows, present_at
from tasks.verify import verify_calendar
from tests.support.calendars import Solver, july
from tests.support.stages import make_rules
from tests.tasks.calendar.test_now import CUT_BACK, MORNING, OUT_AND_BACK, TODAY, Amended, at, calendar

ROSTER = [f"{day} {crew}" for day in (8, 9) for crew in ("Ann D1", "Bob D2")]


def cut_back(taxi, roster=ROSTER, **rules):
    """At 13:10 the crew of D1 is on a train that now ends at B, from where only a taxi leads home."""
    more = {"roster": roster, "rules": make_rules(**rules), "transfers": [f"A B {taxi}"]}
    return Amended(calendar(CUT_BACK, **more), at("13:10"), calendar(**more))


def test_a_crew_that_comes_home_late_has_its_rest_before_its_next_duty():
    amended = cut_back(500, min_rest=12 * 60)  # it signs off at 22:05
    assert not any(row.startswith("D1 work A 09:00") for row in amended.rows(july(9)))
    too_soon = amended.plan.duties() | {july(9): amended.issued[july(9)].solution.duties.head(2)}
    assert verify_calendar(amended.data, too_soon).breaches["date", "rule"].rows() == [(july(9), "min_rest")]


def test_a_crew_whose_only_way_home_cuts_its_rest_short_is_stranded():
    amended = cut_back(185, ["8 Ann D1", "9 Ann D2", "9 Bob D1"], min_rest=20 * 60)  # D2 stands by from 12:00
    assert amended.verdict.stranded["duty", "rule"].rows() == [("D1", "min_rest")]


def test_a_crew_whose_only_way_home_exceeds_a_period_is_stranded():
    amended = cut_back(150, ROSTER[:2], periods=[{"days": 1, "max_work": 300}])
    assert amended.verdict.stranded["duty", "rule"].rows() == [("D1", "periods")]


def test_a_begun_duty_that_has_to_change_keeps_a_period_which_it_would_have_exceeded():
    more, trains = {"roster": ROSTER[:2], "transfers": ["A B 30"]}, (*CUT_BACK, "V1 B 14:30 A 15:00")
    rules = make_rules(periods=[{"days": 1, "max_driving": 130}])
    amended = Amended(calendar(trains, rules=rules, **more), at("11:00"), calendar(**more))
    assert amended.rows() == [*MORNING, "D2 work A 13:00 B", "D2 work B 14:30 A"]


def leaving(data, time):
    return replace(data, absences=tables.frame(tables.ABSENCES, [(TODAY, "D1", None, parse_clock(time))]))


def test_a_crew_that_will_leave_in_mid_duty_keeps_no_row_that_it_can_no_longer_reach():
    amended = Amended(leaving(calendar(OUT_AND_BACK[1:], transfers=["A B 30"]), "14:00"), at("12:00", 7))
    assert not any(row.startswith("D1") for row in amended.rows())


def test_an_absence_from_a_time_calls_nobody_for_a_date_that_is_neither_issued_nor_begun():
    base_plan = plan_rows(plan_calendar(calendar(), Solver()).by_date()[TODAY])
    data = leaving(replace(calendar(CUT_BACK, transfers=["A B 30"]), base_plans={"weekday": base_plan}), "11:00")
    data = data.at(present_at(data, None, {}, {}))
    assert call_sheet(data, {}, plan_calendar(data, Solver()).by_date()).calls.is_empty()


def test_a_stranded_crew_takes_no_bed_that_is_not_there():
    crews, evening = (
        ["N1 A overnight 17:00 12:00", "N2 A overnight 17:00 12:00"],
        ["V1 A 20:00 B 21:00", "V2 A 20:05 B 21:05"],
    )
    before = calendar([*evening, "V1 B 06:00 A 07:00", "V2 B 06:05 A 07:05"], crews)
    data = calendar(evening, crews, transfers=["A B 30 06:00 19:00"])
    day = data.days["a"]["weekday"]
    one_bed = replace(day.data, stations=day.data.stations.with_columns(bed_count=pl.lit(1, pl.Int32)))
    data = replace(data, days={"a": data.days["a"] | {"weekday": replace(day, data=one_bed)}})
    assert Amended(data, at("20:30"), before).verdict.stranded.filter(date=TODAY).height == 1


def test_a_crew_leaves_at_the_time_that_clocks_show_on_the_morning_after_they_change():
    eve, data = datetime.date(2027, 3, 27), calendar()
    absences = tables.frame(tables.ABSENCES, [(eve, "D1", None, parse_clock("31:00"))])
    data = replace(data, absences=absences, calendar=data.calendar.model_copy(update={"time_zone": "Europe/Berlin"}))
    assert f"{data.calendar.moment(eve, data.leaving_on(eve)['D1']):%d %H:%M}" == "28 07:00"
