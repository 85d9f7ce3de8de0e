"""From normal service through a closure and back: A – B – C, where B – C closes at noon."""

import pytest

from data_contracts import tables
from data_contracts.changes import changed_duties
from data_contracts.overrides import Closure
from tasks.calendar import calendar_input, plan_calendar
from tasks.ingest.scenario import load_inputs, locate_in, read_scenario
from tasks.report.train_diagram import diagram_lines
from tasks.verify import verify_calendar
from tests.support.calendars import Solver, july
from tests.support.scenarios import NORMAL, SCENARIO, write_scenario

TOP = SCENARIO.partition("[[stages]]")[0]
RUNNING = """
[calendar]
until = 2026-07-14
week = ["weekday", "weekday", "weekday", "weekday", "weekday", "holiday", "holiday"]

[[stages]]
name = "normal"
date = 2026-07-06
running = true
"""
STORM = """
[[stages]]
name = "storm"
date = 2026-07-08
starts = "12:00"
closes = [["B", "C"]]

[[stages]]
name = "full"
date = 2026-07-13
reopens = [["B", "C"]]
"""
# A-02 is a work day more than the best plan needs.
TABLE = "duty,train 1,train 2\nA-01,101,102\nA-02,202,203\nA-03,204,201\n"
STATIONS = ("B,no,no", "B,yes,yes")


def planned(folder, scenario, closure=None, in_force=None, **files):
    write_scenario(folder, scenario=scenario, **{"table": TABLE, "stations": STATIONS} | files)
    spec = read_scenario(folder)
    loaded = load_inputs(closure.apply(spec) if closure else spec, locate_in(folder))
    assert not loaded.problems
    data = calendar_input(loaded)
    plan = plan_calendar(data, Solver(), in_force=in_force)
    assert verify_calendar(data, plan.duties()).legal
    return data, plan


def as_usual(data, plan):
    """The days of July on which the crews work the base plan, row for row."""
    usual = (
        date
        for date, duties in plan.duties().items()
        if duties.equals(tables.conform(data.base_plan_on(date), tables.DUTIES))
    )
    return [date.day for date in usual]


@pytest.fixture(scope="module")
def storm(tmp_path_factory):
    return planned(tmp_path_factory.mktemp("storm"), 'base_plan = "table.csv"\n' + TOP + RUNNING + STORM)


def test_crews_work_the_base_plan_before_the_closure_and_after_it(storm):
    assert as_usual(*storm) == [5, 6, 7, 13, 14]


def test_the_date_of_the_closure_has_an_eves_freedoms_and_its_morning_as_usual(storm):
    data, plan = storm
    by_date = plan.by_date()
    assert [date.day for date, own in by_date.items() if own.eve] == [8, 12]
    first = by_date[july(8)]
    assert "A-01" not in changed_duties(first.data.base_plan, first.solution.duties, first.data)
    assert data.service_on(july(8)).timetable.filter(station="C")["train"].to_list() == ["101", "102", "201"]


@pytest.mark.slow
def test_a_closure_that_a_run_is_given_ends_in_the_same_duties_as_before_it(tmp_path):
    closure = Closure(section=("B", "C"), date=july(8), starts="12:00", until=july(10))
    _, plan = planned(
        tmp_path, TOP + RUNNING, closure, base_duties=("A-01,A,day", "A-09,A,day,06:30,15:00\nA-01,A,day")
    )
    before, after = (plan.by_date()[july(day)] for day in (6, 13))
    assert after.solution.duties.equals(before.solution.duties)
    assert plan.plans["closure-2026-07-08"].solution.search.changed_duties is not None


def test_an_overnight_duty_has_the_next_day_types_trains_on_its_second_day(tmp_path):
    keys = 'base_plan = { weekday = "table.csv", "weekday>holiday" = "friday.csv", holiday = "friday.csv" }\n'
    keys += 'timetables = { holiday = "holiday.csv" }\n'
    # On holidays 201 leaves later, as 211. On Friday night, the table has A-03 work the evening's trains too.
    holiday = NORMAL.replace("201", "211").replace("06:00", "06:10")
    friday = "duty,train 1,train 2,train 3,train 4\nA-01,101,102\nA-03,202,203,204,211\n"
    data, plan = planned(tmp_path, keys + TOP + RUNNING, holiday=holiday, friday=friday)
    assert as_usual(data, plan) == [
        5 + day for day in range(10) if day not in (0, 7)
    ]  # Sundays have no table of their own
    assert plan.uncovered.is_empty()


@pytest.mark.slow
def test_a_corrected_base_plan_replaces_the_plan_that_was_made_from_it(tmp_path, storm):
    table = "duty,train 1,train 2,train 3,train 4\nA-01,101,102\nA-03,202,203,204,201\n"
    data, plan = planned(tmp_path, 'base_plan = "table.csv"\n' + TOP + RUNNING + STORM, in_force=storm[1], table=table)
    assert as_usual(data, plan) == [5, 6, 7, 13, 14]


def test_a_pinned_train_is_with_its_duty_on_every_date_on_which_that_has_a_crew(tmp_path):
    scenario = TOP + RUNNING.replace("until =", 'absent = { 2026-07-09 = ["A-02"] }\nuntil =') + 'pinned = "pins.csv"\n'
    data, plan = planned(tmp_path, scenario, pins="duty,train\nA-02,203\n")
    workers = {
        date.day: duties.filter(activity="work", start=68700)["duty"].item() for date, duties in plan.duties().items()
    }
    assert workers == dict.fromkeys(range(5, 15), "A-02") | {9: "A-03"}
    moved = plan.duties() | {july(7): plan.duties()[july(9)]}
    assert verify_calendar(data, moved).breaches["date", "rule"].rows() == [(july(7), "pinned")]


def test_the_train_diagram_of_that_date_shows_the_section_closed_from_noon(storm):
    (line,) = diagram_lines(storm[0].service_on(july(8)), [])
    assert (line["stations"], line["closed"]) == (["A", "B", "C"], [[1, 2, 43200, None]])
