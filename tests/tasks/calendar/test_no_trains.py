"""A day type on which no train runs, from the files to the reports."""

import pytest

from data_contracts.problems import InputRefused
from tasks.calendar import load_calendar
from tasks.ingest.scenario import load_scenario
from tasks.report import write_index, write_stage_reports
from tasks.report.dated import dated_record, write_calendar_reports
from tasks.validate import validate
from tests.support.calendars import planned_record
from tests.support.scenarios import FIRST, SCENARIO, write_scenario

HEADER = FIRST.splitlines(keepends=True)[0]
CLOSED_ON_MONDAYS = """
[calendar]
until = 2026-07-14
week = ["closed", "open", "open", "open", "open", "open", "open"]
"""
BY_TYPE = 'timetables = { closed = "none.csv" }\n'


@pytest.mark.parametrize(
    "scenario",
    [
        SCENARIO.replace('"first.csv"\n', '"first.csv"\n' + BY_TYPE),
        BY_TYPE + SCENARIO.replace('timetable = "first.csv"\n', ""),
    ],
    ids=["own timetable", "draft"],
)
def test_a_day_type_may_have_no_trains(tmp_path, scenario):
    write_scenario(tmp_path, scenario=scenario + CLOSED_ON_MONDAYS, none=HEADER)
    validate(load_scenario(tmp_path))
    record = planned_record(load_calendar(tmp_path))
    assert record.verdict.legal
    assert [trips > 0 for trips in record.verdict.dates["trips"]] == [False, True, True, True, True, False, True]
    write_stage_reports(dated_record(record, "first"), tmp_path / "out/first", "en")
    write_calendar_reports(record, tmp_path / "out/by-date", "en")
    write_index([dated_record(record, "first")], tmp_path / "out", "en", record)


def test_a_stages_own_timetable_must_have_trains(tmp_path):
    with pytest.raises(InputRefused, match="no trains"):
        validate(load_scenario(write_scenario(tmp_path, first=HEADER)))
