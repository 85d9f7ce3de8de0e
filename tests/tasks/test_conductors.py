"""Drivers and conductors are two scenarios over one timetable, in which some trains need no conductor."""

import kouro
from tasks.calendar.inputs import load_calendar
from tests.support.scenarios import RULES, write_scenario

TIMETABLE = """\
train,type,vehicle,A,B,C
1,one-man,V1,7:00,7:30,8:00
2,express,V1,9:20,,8:20
3,empty,V1,9:40,10:00,
"""
SCENARIO = """\
name = "{0}"
timetable = "normal.csv"
stations = "stations.csv"
base_duties = "base_duties.csv"
rules = "{0}-rules.toml"
depots.A.station = "A"

[[stages]]
name = "normal"
date = 2026-07-09
timetable = "normal.csv"
"""
CLOSURE = """\
running = true

[[stages]]
name = "closed"
date = 2026-07-10
starts = "07:10"
closes = [["B", "C"]]

[calendar]
until = 2026-07-11
week = ["daily", "daily", "daily", "daily", "daily", "daily", "daily"]
"""


def both(folder, more=""):
    write_scenario(folder, normal=TIMETABLE + "4,empty,V1,10:30,10:05,\n", scenario=None)
    for name, riding in ("drivers", "[]"), ("conductors", '["one-man", "empty"]'):
        (folder / f"{name}.toml").write_text(SCENARIO.format(name) + more)
        (folder / f"{name}-rules.toml").write_text(f'empty_stock = ["empty"]\nride_only = {riding}\n{RULES}')
    return folder / "drivers.toml", folder / "conductors.toml"


def test_a_conductor_rides_the_one_man_train_to_work_the_express(tmp_path):
    drivers, conductors = (kouro.load_scenario(file) for file in both(tmp_path))
    plans = [kouro.plan_stage(scenario, "normal") for scenario in (drivers, conductors)]
    assert [(plan.summary["trips"], plan.summary["uncovered"]) for plan in plans] == [(3, 0), (1, 0)]
    assert plans[1].duties["activity"].to_list() == ["ride", "work"]
    assert not conductors.warnings


def test_a_closure_stops_the_same_trains_for_both(tmp_path):
    drivers, conductors = (
        {name: day.timetable.rows() for name, day in load_calendar(file).days["closed"].items()}
        for file in both(tmp_path, CLOSURE)
    )
    assert drivers == conductors and len(drivers) == 2
