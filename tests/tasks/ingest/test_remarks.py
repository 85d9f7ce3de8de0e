"""Remarks on running days, from their words to each day type's trains."""

import pytest

from data_contracts.calendar import Calendar
from tasks.ingest.remarks import is_about_days, judge_remarks
from tasks.ingest.scenario import load_scenario
from tasks.ingest.stage_tables import stage_tables
from tests.support.exports import CASES
from tests.tasks.ingest.test_calendar_input import dated

TWO = ["weekday"] * 5 + ["holiday"] * 2
THREE = ["weekday"] * 5 + ["saturday", "holiday"]


def verdicts(remark, week, served=None):
    """For each day type: y if the train runs, - if it does not, and ? if it keeps its crew in doubt."""
    calendar = Calendar(until="2026-08-31", week=week)
    found = (judge_remarks([remark], calendar, one, served or week) for one in served or calendar.day_types)
    return "".join("-" if one.resting else "?" if one.unsure else "y" for one in found)


@pytest.mark.parametrize(
    ("remarks", "of_two", "of_three"),
    [
        ("休日運休|休日は運休します。|ワンマン運転 休日運休|except holidays", "y-", "yy-"),
        ("土曜・休日運休|土休日運休|土日祝運休|土休運休|平日運転|平日のみ|月～金曜運転|(平日のみ運転)", "y-", "y--"),
        ("Weekdays only|Mon-Fri|M-F|not on Sat, Sun|Runs Monday to Friday|except weekends|weekday", "y-", "y--"),
        ("平日運休|土休日運転|土・日・祝日のみ運転|平日以外運転|Sat & Sun only|weekends", "-y", "-yy"),
        ("休日運転|holiday", "-y", "--y"),
        ("土曜運休|SX|Saturdays excepted", "y?", "y-y"),
        ("土曜日のみ運転|SO", "-?", "-y-"),
        ("日祝運休|日曜運休|not Sundays", "y?", "yy-"),
        ("金曜運転|Fridays only", "?-", "?--"),
        ("毎日運転", "yy", "yyy"),
        (
            "運転日注意|臨時|学休日運休|8/15運休|7月の休日運休|胡麻－園部間は休日運休|A-B間 休日運休|school days",
            "??",
            "???",
        ),
        ("休日はB行き|休日運休、ただし8月13日は運転|Stops at Mill on Sundays only|休日 時刻変更", "??", "???"),
    ],
)
def test_a_remark_is_obeyed_only_where_all_of_it_is_understood(remarks, of_two, of_three):
    for remark in remarks.split("|"):
        assert is_about_days(remark), remark
        assert (remark, verdicts(remark, TWO), verdicts(remark, THREE)) == (remark, of_two, of_three)


def test_in_a_timetable_for_days_off_alone_a_holiday_is_no_saturday():
    assert verdicts("休日運休", TWO, ["holiday"]) == "?"


def test_a_day_type_is_known_by_its_own_name():
    assert verdicts("term", ["term"] * 5 + ["break"] * 2) == "y-"


def trains(loaded, day_type):
    tables = stage_tables(loaded, loaded.scenario.stages[-1], day_type=day_type)
    return tables.timetable["vehicle", "train"].unique(maintain_order=True).rows(), [
        one.code for one in tables.warnings
    ]


def test_trains_of_an_oudia_file_run_on_their_days():
    loaded = load_scenario(CASES / "holiday-remark")
    assert trains(loaded, "weekday") == ([("V001", train) for train in ("71", "72", "91", "92")], [])
    assert trains(loaded, "holiday") == ([("V001", "71"), ("V001", "72")], [])


@pytest.mark.parametrize(
    "timetable",
    [
        "train,1,1,2\n運転日,平日,土休日,\nA,7:00,7:05,9:00\nC,8:00,8:05,8:30\n備考,,,運転日注意\n",
        "train,days,A,C\n1,weekday,7:00,8:00\n1,holiday,7:05,8:05\n2,see notice,9:00,8:30\n",
        "train,station,arr,dep,days\n1,A,,7:00,weekday\n1,C,8:00,,\n1,A,,7:05,holiday\n1,C,8:05,,\n"
        "2,C,,8:30,?\n2,A,9:00,,\n",
    ],
)
def test_each_day_type_links_its_own_vehicles_and_lists_its_guesses(tmp_path, timetable):
    loaded = dated(tmp_path, normal=timetable)
    for day_type in "weekday", "holiday":
        assert trains(loaded, day_type) == ([("V001", "1"), ("V001", "2")], ["timetable.guessed_days"])
