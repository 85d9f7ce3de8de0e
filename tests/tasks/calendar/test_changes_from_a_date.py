"""Rows with dates and a stage's own rules, from the files to the plans of all dates."""

import pytest

from data_contracts.problems import InputRefused
from tasks.calendar import calendar_input
from tasks.ingest.scenario import load_scenario
from tasks.starter.convert import convert
from tasks.validate import validate
from tasks.verify import verify_calendar
from tasks.verify.dates import CalendarIndex
from tests.support.calendars import july, planned_record
from tests.support.scenarios import write_scenario

SCENARIO = """\
name = "tiny"
stations = "stations.csv"
base_duties = "base_duties.csv"
transfers = "transfers.csv"
rules = "rules.toml"
[depots.A]
station = "A"
[depots.N]
station = "A"
[[stages]]
name = "open"
date = 2026-07-09
running = true
timetable = "normal.csv"
"""
CALENDAR = '[calendar]\nuntil = 2026-07-16\nweek = ["day", "day", "day", "day", "day", "day", "day"]\n'
LATER = '[[stages]]\nname = "later"\ndate = 2026-07-13\ntimetable = "normal.csv"\nrules = "later.toml"\n'
DATES = "valid_from,valid_until"
INN_FULL = f"station,relief,beds,{DATES}\nA,yes,yes,,\nB,no,no,,\n"
INN_FULL += "C,yes,yes,,2026-07-11\nC,yes,no,2026/7/12,7/13\nC,yes,yes,2026-07-14,\n"
BORROWED = f"duty,depot,kind,sign_on,sign_off,{DATES}\nA-01,A,day,06:30,15:00,,2026-07-11\n"
BORROWED += "N-01,N,day,06:00,14:00,2026-07-12,2026-07-13\nA-01,A,day,06:00,15:00,2026-07-14,\n"
BORROWED += "A-03,A,overnight,16:00,10:00,,\n"


def loaded(folder, more="", **files):
    return load_scenario(write_scenario(folder, scenario=SCENARIO + more + CALENDAR, first=None, **files))


def planned(scenario):
    validate(scenario)
    record = planned_record(calendar_input(scenario))
    assert record.verdict.legal
    return record


def days_with(record, **cells):
    return [date.day for date, duties in record.plan.duties().items() if duties.filter(**cells).height]


def test_nobody_sleeps_on_the_evenings_without_beds_and_the_other_dates_share_a_plan(tmp_path):
    record = planned(loaded(tmp_path, stations=INN_FULL))
    slept = [date.day for date, duties in record.plan.duties().items() if duties.filter(day=2, **{"from": "C"}).height]
    assert slept == [8, 9, 10, 11, 14, 15, 16]
    assert set(record.plan.dates.filter(plan="open")["date"]) >= {july(9), july(10), july(15), july(16)}
    usual = dict.fromkeys(record.plan.duties(), record.plan.plans["open"].solution.duties)
    assert verify_calendar(record.data, usual).breaches.select("date", "rule").rows() == [
        (july(12), "beds"),
        (july(13), "beds"),
    ]


def test_borrowed_crews_work_on_their_dates_alone(tmp_path):
    record = planned(loaded(tmp_path, base_duties=BORROWED))
    assert days_with(record, duty="N-01") == [12, 13]
    assert record.verdict.uncovered.is_empty()


def test_a_transfer_follows_its_own_service_day(tmp_path):
    data = calendar_input(loaded(tmp_path, transfers=f"from,to,mode,minutes,{DATES}\nA,C,taxi,50,2026-07-12,\n"))
    index = CalendarIndex(data)
    days = {day: index.terms(index.kind(july(day))).transfers["day"].to_list() for day in (10, 11, 12)}
    assert days == {10: [], 11: [2], 12: [1, 2]}


def test_relief_at_a_station_cuts_the_trips_of_its_dates(tmp_path):
    stations = f"station,relief,beds,{DATES}\nA,yes,yes,,\nC,yes,yes,,\nB,no,no,,2026-07-11\nB,yes,no,2026-07-12,\n"
    record = planned(loaded(tmp_path, stations=stations))
    trips = dict(record.verdict.dates.select("date", "trips").rows())
    assert (trips[july(11)], trips[july(12)], record.verdict.uncovered.height) == (6, 10, 0)


def test_a_stages_rules_hold_from_its_date_under_a_depots_own_and_it_has_no_eve(tmp_path):
    tmp_path.joinpath("later.toml").write_text("sign_on = 40\nsign_off = 15\n")
    tmp_path.joinpath("n.toml").write_text("sign_off = 5\n")
    scenario = SCENARIO.replace("[depots.N]\n", '[depots.N]\nrules = "n.toml"\n') + LATER + CALENDAR
    duties = "duty,depot,kind,sign_on,sign_off\nA-01,A,day,06:30,15:00\nN-01,N,day,06:00,15:00\n"
    folder = write_scenario(tmp_path, scenario=scenario, base_duties=duties + "A-03,A,overnight,16:00,10:00\n")
    record = planned(load_scenario(folder))
    rules = record.data.terms_on(july(13)).rules_of("N")
    assert (rules.sign_on, rules.sign_off, record.data.terms_on(july(12)).rules.sign_on) == (40, 5, 20)
    assert days_with(record, duty="N-01")[-4:] == [13, 14, 15, 16]  # A-01 can no longer sign on in time
    assert not any(plan.eve for plan in record.plan.plans.values())


def test_a_workbook_keeps_the_dates_and_the_stages_rules(tmp_path):
    (tmp_path / "files").mkdir()
    (tmp_path / "files" / "later.toml").write_text("sign_on = 40\n")
    files = calendar_input(loaded(tmp_path / "files", LATER, stations=INN_FULL, base_duties=BORROWED))
    convert(tmp_path / "files", tmp_path / "book.xlsx", "en")
    book = calendar_input(load_scenario(tmp_path / "book.xlsx"))
    assert book.since == files.since != ()
    assert book.base_duties.equals(files.base_duties)
    assert book.terms_on(july(13)).rules.sign_on == 40


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"stations": INN_FULL.replace("2026-07-14", "2026-07-13")}, "row 6, column station.*row 5 has the same"),
        ({"stations": INN_FULL.replace("7/13", "7/10")}, "row 5, column valid_until.*ends before it begins"),
        ({"stations": INN_FULL.replace("7/13", "soon")}, "row 5, column valid_until.*date"),
        ({"base_duties": BORROWED.replace("2026-07-14", "2026-07-11")}, "row 4, column duty.*row 2 has the same"),
    ],
)
def test_dates_that_clash_or_cannot_be_read_are_refused(tmp_path, files, said):
    with pytest.raises(InputRefused, match=said):
        validate(loaded(tmp_path, **files))


def test_dates_need_a_calendar(tmp_path):
    with pytest.raises(InputRefused, match="only in a scenario with a calendar"):
        validate(load_scenario(write_scenario(tmp_path, stations=INN_FULL)))


def test_a_date_on_which_a_station_has_no_row_is_warned_of(tmp_path):
    warnings = validate(loaded(tmp_path, stations=INN_FULL.replace("C,yes,no,2026/7/12,7/13\n", ""))).warnings
    assert any("no row of this station holds on Sun 12 Jul" in str(warning) for warning in warnings)
