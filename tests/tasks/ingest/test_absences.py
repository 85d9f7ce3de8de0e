"""Absences by duty and by name, as the dated base duties that they take."""

from datetime import date

import pytest

from data_contracts.clock import HOUR
from data_contracts.problems import InputRefused
from tasks.ingest.calendar_tables import calendar_tables
from tasks.validate import validate
from tests.tasks.ingest.test_calendar_input import dated

# 9 July 2026 is a Thursday. A-01 runs from 06:30 to 15:00, and A-03 from 16:00 to 10:00 the next day.
ROSTER = """\
name,7/9,7/10,7/11,7/12,7/13
Abe Ken,A-01,A-01,off,A-01,A-01
Baba Rin,A-03,after,A-03,after,A-03
Abe Yui,A-02,A-02,A-01,off,A-02
"""


def absent(folder, table, **files):
    loaded = dated(folder, absences=table, **files)
    if loaded.problems:
        raise InputRefused(loaded.problems)
    return [(day.day, *rest) for day, *rest in calendar_tables(loaded).absences.rows()]


@pytest.mark.parametrize("headings", ["date,until", "from,to", "開始日,終了日", "Start date,End date"])
def test_a_duty_is_absent_on_each_date_of_a_period_on_which_it_starts(tmp_path, headings):
    rows = absent(tmp_path, f"{headings},duty\n2026-07-10,2026-07-13,A-02\n2026-07-11,,A-01\n")
    assert [row[:2] for row in rows] == [(10, "A-02"), (11, "A-01"), (13, "A-02")]


@pytest.mark.parametrize(
    ("row", "taken"),
    [
        ("Abe Ken,2026-07-10,2026-07-12", [(10, "A-01", None), (12, "A-01", None)]),
        ("ABEKEN,10-Jul,", [(10, "A-01", None)]),
        ("Baba Rin,2026-07-10,", [(9, "A-03", None)]),
        ("Baba Rin,2026-07-10 08:00,2026-07-11", [(9, "A-03", 32 * HOUR), (11, "A-03", None)]),
        ("Baba Rin,2026-07-10 10:00,", []),
        ("Abe Ken,46213.5,", [(10, "A-01", 12 * HOUR)]),
        ("Abe Ken,7月10日 14時,", [(10, "A-01", 14 * HOUR)]),
        ("Abe Ken,2026-07-10T05:00,2026-07-12 06:00", [(10, "A-01", None)]),
    ],
)
def test_a_person_loses_the_duties_whose_hours_overlap_the_absence(tmp_path, row, taken):
    rows = absent(tmp_path, f"crew,from,to\n{row}\n", roster=ROSTER)
    assert [(day, duty, leaves_at) for day, duty, _, leaves_at in rows] == taken


def test_one_table_holds_both_kinds_and_a_name_beside_a_duty_is_a_remark(tmp_path):
    table = "date,duty,crew,from,to\n2026-07-09,A-02,somebody,,\n,,Abe Ken,2026-07-13,\n"
    assert absent(tmp_path, table, roster=ROSTER) == [(9, "A-02", None, None), (13, "A-01", "Abe Ken", None)]


def test_an_unknown_name_gets_the_nearest_ones_but_not_in_a_log(tmp_path):
    with pytest.raises(InputRefused) as refused:
        absent(tmp_path, "crew,from\nAbe,2026-07-10\n", roster=ROSTER)
    assert '"Abe Ken" or "Abe Yui"' in str(refused.value.problems[0]).replace(", ", " or ")
    assert "row 2, column crew" in str(refused.value) and "Abe" not in str(refused.value)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("crew,from\nAbe,2026-07-10\n", "needs a roster"),
        ("date,until,duty\n2026-07-10,2026-07-09,A-01\n", "row 2, column to: the absence ends before it begins"),
        ("date,until,duty\n2026-07-10,Friday,A-01\n", "row 2, column to: this is not a date"),
        ("date,duty\n2026-07-10,\n", "row 2: an absence needs a date, and a duty or a person"),
        ("day of leave,duty\n2026-07-10,A-01\n", "date"),
    ],
)
def test_refusals(tmp_path, table, said):
    with pytest.raises(InputRefused, match=said):
        absent(tmp_path, table)


def test_an_absence_by_name_that_can_take_no_duty_is_warned_of(tmp_path):
    table = "crew,from,to\nAbe Ken,2026-07-13,2026-07-15\nAbe Ken,2025-07-13,\n"
    warnings = {one.code: str(one) for one in validate(dated(tmp_path, absences=table, roster=ROSTER)).warnings}
    assert "Tue 14 Jul 2026" in warnings["absence.unrostered"] and "row 3" in warnings["absence.outside"]


def test_a_period_far_longer_than_the_calendar_is_cut_to_it(tmp_path):
    rows = dated(tmp_path, absences="date,until,duty\n2000-01-01,9999-12-31,A-01\n").absences
    assert (rows["date"].min(), rows["date"].max()) == (date(2026, 7, 8), date(2026, 8, 31))
