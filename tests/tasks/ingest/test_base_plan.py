"""The scenario's base plan: what is taken from it, and what is said of its faults."""

import pytest

from data_contracts import tables
from data_contracts.problems import InputRefused
from tasks.ingest.base_plan import duties_named
from tasks.ingest.scenario import load_scenario, locate_in
from tasks.validate import validate
from tests.support.scenarios import SCENARIO, write_scenario

TABLE = "duty,train 1,train 2,train 3,train 4\nA-01,101,102\nA-03,202,203,204,201\n"
WITH_PLAN = 'base_plan = "table.csv"\n' + SCENARIO
CALENDAR = '[calendar]\nuntil = 2026-08-31\nweek = ["wd", "wd", "wd", "wd", "wd", "hd", "hd"]\n'
HOURS = [("A-01", "A", "day", 24000, 34200), ("A-03", "A", "overnight", 63600, 25800)]


def load(tmp_path, scenario=WITH_PLAN, table=TABLE, **files):
    return load_scenario(write_scenario(tmp_path, scenario=scenario, table=table, **files))


def hours(loaded):
    return loaded.base_duties.select(tables.BASE_DUTIES.names[:5]).rows()


@pytest.mark.parametrize("base_duties", ["duty\nA-01\n", "duty,depot,kind,sign_on,sign_off\nA-01,A,,,\n", None])
def test_base_duties_take_what_they_lack_from_their_trains(tmp_path, base_duties):
    scenario = WITH_PLAN if base_duties else WITH_PLAN.replace('base_duties = "base_duties.csv"\n', "")
    loaded = load(tmp_path, scenario, base_duties=base_duties)
    assert (hours(loaded), loaded.problems, loaded.base_plan.warnings) == (HOURS, (), ())


def test_hours_that_are_given_stay(tmp_path):
    loaded = load(tmp_path, base_duties="duty,sign_on\nA-01,06:00\n")
    assert hours(loaded)[0] == ("A-01", "A", "day", 21600, 34200)


def test_a_faulty_duty_is_named_with_its_row_and_the_rest_is_read(tmp_path):
    loaded = load(tmp_path, table=TABLE.replace("102", "120") + "A-02,202,203\n")
    said = [(warning.place, warning.message) for warning in loaded.base_plan.warnings]
    assert said[0] == ("row 2", "duty A-01 contradicts the timetable: no train 120 runs (the nearest number is 204)")
    assert {(place, message[:33]) for place, message in said[1:-1]} == {
        ("row 3", "duty A-03 breaks the rule cover: "),
        ("row 4", "duty A-02 breaks the rule cover: "),
    }
    assert said[-1][1].endswith(": 102")
    assert set(loaded.base_plan.warnings) <= set(validate(loaded).warnings)


def test_each_day_type_has_its_own_table_and_its_own_duties(tmp_path):
    scenario = 'base_plan = { wd = "table.csv", hd = "other.csv" }\n' + SCENARIO + CALENDAR
    loaded = load(tmp_path, scenario, other=TABLE.replace("A-01", "H-01"), base_duties="duty\n")
    days = dict(loaded.base_duties.select("duty", "days").iter_rows())
    assert days == {"A-01": ["wd>wd", "wd>hd"], "A-03": None, "H-01": ["hd>wd", "hd>hd"]}


def test_an_absence_by_name_finds_a_duty_that_only_the_table_has(tmp_path):
    files = {"roster": "date,crew,duty\n2026-07-10,Abe,A-03\n", "absences": "crew,from\nAbe,2026-07-11\n"}
    keys = 'roster = "roster.csv"\nabsences = "absences.csv"\n'
    loaded = load(tmp_path, WITH_PLAN + CALENDAR + keys, base_duties="duty\n", **files)
    assert loaded.absences["duty"].drop_nulls().to_list() == ["A-03"]


def test_a_table_for_an_unknown_day_type_is_refused(tmp_path):
    with pytest.raises(InputRefused, match=r"base_plan.*sunday"):
        validate(load(tmp_path, 'base_plan = { sunday = "table.csv" }\n' + SCENARIO + CALENDAR))


def test_an_override_may_name_a_duty_that_only_the_table_has(tmp_path):
    scenario = load(tmp_path, base_duties="duty\nA-02\n").scenario
    assert duties_named(scenario, locate_in(tmp_path)) == {"A-01", "A-02", "A-03"}
