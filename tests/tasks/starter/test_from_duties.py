"""`kouro init --duties`, on a line A - B - C."""

import datetime
import tomllib

import pytest

from data_contracts.problems import InputRefused
from data_contracts.timetable_source import TimetableSource
from tasks.calendar import load_calendar
from tasks.ingest.scenario import load_scenario
from tasks.starter.explanation import kept_limits
from tasks.starter.folder import write_starter
from tasks.starter.from_duties import scenario_from_duties
from tasks.starter.reading import read_week
from tests.support.calendars import planned_record

# Crews change at B in the middle of trains 1 and 2, and one crew sleeps at C.
TIMETABLE = """\
vehicle,train,station,arrival,departure,days
V1,1,A,,07:00,
V1,1,B,07:40,07:41,
V1,1,C,08:20,,
V1,2,C,,08:40,
V1,2,B,09:19,09:20,
V1,2,A,10:00,,
V1,3,A,,18:00,
V1,3,B,18:40,18:41,
V1,3,C,19:20,,
V2,4,C,,05:30,
V2,4,B,06:09,06:10,
V2,4,A,06:50,,
"""
TABLE = """\
duty,train,from,to
North-1,1,A,B
North-1,2,B,A
Mid-1,1,B,C
Mid-1,2,C,B
North-2,3,,
North-2,4,,
"""


def started(folder, table=TABLE, timetable=TIMETABLE, preset=None):
    (folder / "trains.csv").write_text(timetable, "utf-8")
    (folder / "duties.csv").write_text(table, "utf-8")
    week = read_week(folder / "trains.csv", TimetableSource(file="trains.csv"), datetime.date(2026, 7, 6))
    starter = scenario_from_duties(week, "trains.csv", [folder / "duties.csv"], preset)
    write_starter(starter, folder / "line", "trains.csv", "en")
    return starter


def planned(folder):
    record = planned_record(load_calendar(folder / "line"))
    assert record.verdict.legal and record.plan.uncovered.is_empty()
    return record


def test_the_table_gives_the_depots_the_relief_points_and_the_plan(tmp_path):
    starter = started(tmp_path)
    assert {depot.station for depot in starter.stage.terms.depots.values()} == {"A", "B"}
    assert starter.stage.stations["relief", "beds"].rows() == [(True, False), (True, False), (True, True)]
    assert starter.preset.rules.handover == 1
    assert "- overnight.min_sleep = 610, reached by duty North-2" in kept_limits(starter)
    assert load_scenario(tmp_path / "line").base_plan.warnings == ()
    duties = planned(tmp_path).plan.plans["normal"].solution.duties
    assert duties.filter(duty="Mid-1")["from", "to"].rows() == [("B", "C"), ("C", "B")]
    assert set(duties["duty"]) == {"North-1", "North-2", "Mid-1"}


def test_a_depot_column_names_the_depots(tmp_path):
    rows = [f"{row},{'Hill' if row.startswith('Mid') else 'Port'}" for row in TABLE.splitlines()[1:]]
    depots = started(tmp_path, "\n".join(["duty,train,from,to,depot", *rows])).stage.terms.depots
    assert {name: depot.station for name, depot in depots.items()} == {"Port": "A", "Hill": "B"}


@pytest.mark.parametrize(("preset", "spread"), [(None, 780), ("jp-lsa", 660)])
def test_an_illustrative_preset_gives_way_to_the_table_and_a_statute_does_not(tmp_path, preset, spread):
    timetable = TIMETABLE.partition("V1,3")[0] + "V1,3,A,,18:00,\nV1,3,B,18:40,,\nV1,4,B,,18:50,\nV1,4,A,19:30,,\n"
    started(tmp_path, "duty,train 1,train 2,train 3,train 4\n1,1,2,3,4\n", timetable, preset)
    assert tomllib.loads((tmp_path / "line/rules.toml").read_text("utf-8"))["day"]["max_spread"] == spread
    planned(tmp_path)


def test_a_train_that_the_table_mistypes_is_named_and_still_gets_a_crew(tmp_path):
    starter = started(tmp_path, TABLE.replace("North-2,4", "North-2,44"))
    assert "row 7" in str(starter.warnings[0])
    planned(tmp_path)


@pytest.mark.slow
def test_a_day_type_that_has_no_table_gets_duties_of_its_own(tmp_path):
    weekend = "V3,5,A,,12:00,weekends\nV3,5,C,13:00,,weekends\nV3,6,C,,13:20,weekends\nV3,6,A,14:20,,weekends\n"
    starter = started(tmp_path, timetable=TIMETABLE + weekend)
    assert list(starter.duty_tables.files) == ["weekday"]
    assert set(planned(tmp_path).plan.plans["normal"].solution.duties["duty"]) == {"North-1", "North-2", "Mid-1"}


def test_the_table_of_another_timetable_is_refused(tmp_path):
    with pytest.raises(InputRefused, match="do not fit the timetable"):
        started(tmp_path, "duty,train\nA-1,901\nA-2,902\n")
