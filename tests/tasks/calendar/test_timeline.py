"""Trips after midnight, night shifts and changes of clocks, from a scenario's files to its plans."""

import datetime
import shutil
from dataclasses import replace

import polars as pl
import pytest

import kouro
from data_contracts.clock import format_clock
from data_contracts.problems import InputRefused
from tasks.calendar import date_input, load_calendar
from tasks.calendar.present import plan_rows
from tasks.verify import verify, verify_calendar
from tests.support.calendars import july, make_calendar, planned_record
from tests.support.exports import CASES
from tests.support.runs import edit
from tests.support.stages import make_plan, make_rules


def march(day):
    """In 2027 Berlin's clocks go forward on Sunday the 28th."""
    return datetime.date(2027, 3, day)


def case(name, tmp_path, *changes):
    folder = shutil.copytree(CASES / name, tmp_path / name)
    for file, old, new in changes:
        edit(folder / file, old, new)
    return folder


def planned(data):
    record = planned_record(data)
    assert record.verdict.breaches.rows() == []
    return record


def worked(record, date):
    rows = record.plan.duties()[date].filter(activity="work")["duty", "start"].rows()
    return [f"{duty} {format_clock(start)}" for duty, start in rows]


def test_saturdays_crew_works_the_morning_of_fridays_night_train():
    record = planned(load_calendar(CASES / "morning-of-night-train"))
    assert record.plan.uncovered.is_empty() and record.verdict.uncovered.is_empty()
    assert worked(record, july(11)) == ["A-02 05:15", "A-02 06:10", "A-02 09:00", "A-02 10:00"]
    duties = record.plan.duties()
    verdict = verify(date_input(record.data, duties, july(11)), duties[july(11)])
    assert verdict.legal and (verdict.figures.trips, verdict.uncovered) == (4, ())


def test_a_trip_that_only_a_duty_after_the_last_date_could_work_is_not_counted(tmp_path):
    record = planned(load_calendar(case("morning-of-night-train", tmp_path, ("scenario.toml", "07-13", "07-10"))))
    assert record.plan.uncovered.is_empty()
    assert record.verdict.dates["trips", "uncovered"].row(-1) == (4, 0)


def test_two_dates_cannot_both_work_a_trip_under_its_two_names():
    data = make_calendar({"a": (7, ["V1 A 29:15 A 30:00"])}, 9, ["D1 A day 23:00 31:00", "D2 A day 04:00 09:00"])
    duties = {july(7): make_plan("D1 work 1 V1 A 29:15 A 30:00"), july(8): make_plan("D2 work 1 V1 A 05:15 A 06:00")}
    assert verify_calendar(data, duties).breaches["date", "rule"].rows() == [(july(7), "cover"), (july(8), "cover")]


def test_a_train_is_worked_four_days_after_its_service_day():
    trains = {"weekday": ["V1 A 100:00 A 101:00"], "holiday": ["V1 A 12:00 A 13:00"]}
    record = planned(make_calendar({"a": (10, trains)}, 14, ["D1 A day 03:00 14:00"]))
    assert worked(record, july(14)) == ["D1 04:00"] and record.verdict.uncovered.is_empty()


def test_one_night_shift_works_the_last_train_and_the_first():
    plan = kouro.plan_stage(kouro.load_scenario(CASES / "night-shift"), "one")
    assert plan.summary["uncovered"] == 0 and plan.summary["work_days"] == 1


def test_no_crew_sleeps_out_on_a_night_that_the_clocks_make_too_short():
    record = planned(load_calendar(CASES / "clock-change"))
    assert record.verdict.uncovered.is_empty()
    assert worked(record, march(26)) == ["A-01 23:20", "A-01 05:20"]
    assert (worked(record, march(27)), worked(record, march(28))) == (
        ["A-03 23:20"],
        ["A-01 23:20", "A-01 05:20", "A-02 05:20"],
    )
    as_usual = record.plan.duties() | {march(27): record.plan.duties()[march(26)]}
    breaches = verify_calendar(record.data, as_usual).breaches.filter(rule="min_sleep")
    assert breaches["date", "actual"].rows() == [(march(27), "260 min")]


@pytest.mark.parametrize(("sign_off", "hours"), [("07:45", 30.75), ("31:45", 31.75)])
def test_a_night_shift_that_ends_by_the_next_mornings_clock_follows_a_change_of_clocks(tmp_path, sign_off, hours):
    change = "base_duties.csv", "22:00,25:30", f"23:45,{sign_off}"
    data = load_calendar(case("clock-change", tmp_path, change))
    assert [data.base_duties_on(march(day))["sign_off"][-1] / 3600 for day in (26, 27)] == [31.75, hours]


def test_a_night_shift_names_the_next_mornings_train_by_elapsed_time(tmp_path):
    night_shift = "base_duties.csv", "A-01,A,overnight,22:00,07:00\nA-02,A,day,04:00,08:00", "A-01,A,day,22:00,07:00"
    plans = planned(load_calendar(case("clock-change", tmp_path, night_shift))).plan.by_date()
    rows = [plan_rows(plans[march(day)]).row(-1, named=True) for day in (26, 27)]
    assert [(format_clock(row["start"]), row["trains"]) for row in rows] == [("29:20", ["1"]), ("28:20", ["1"])]


def test_rest_between_duties_is_elapsed_time():
    rest = {"rules": make_rules(min_rest=20 * 60), "roster": ["7 Ann D1", "8 Ann D1"]}
    data = make_calendar({"a": (7, ["V1 A 10:00 A 13:00"])}, 8, ["D1 A day 09:40 12:40"], **rest)
    duties = dict.fromkeys([july(7), july(8)], make_plan("D1 work 1 V1 A 10:00 A 13:00"))
    assert verify_calendar(data, duties).legal
    moved = {july(7): march(27), july(8): march(28)}
    data = replace(
        data,
        calendar=data.calendar.model_copy(update={"until": march(28), "time_zone": "Europe/Berlin"}),
        starts={"a": march(27)},
        roster=data.roster.with_columns(pl.col("date").replace(moved)),
    )
    breaches = verify_calendar(data, {moved[date]: plan for date, plan in duties.items()}).breaches
    assert breaches["rule", "actual"].rows() == [("min_rest", "19 h 30 min")]
    assert planned(data).verdict.uncovered["date"].to_list() == [march(27)]


def test_the_zone_is_the_machines_unless_the_calendar_names_one(tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "America/New_York")
    assert load_calendar(CASES / "morning-of-night-train").calendar.time_zone == "America/New_York"
    with pytest.raises(InputRefused, match='Did you mean "Europe/Berlin"'):
        load_calendar(case("clock-change", tmp_path, ("scenario.toml", "Berlin", "Berlim")))
