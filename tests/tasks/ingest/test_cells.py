import pytest

from data_contracts.clock import format_clock
from tasks.ingest.cells import read_days, read_flags, read_times, read_whole_numbers


@pytest.mark.parametrize(
    ("typed", "clock"),
    [
        ("5:30", "05:30"),
        ("0530", "05:30"),
        ("2510", "25:10"),
        ("53015", "05:30:15"),
        ("２５：１０", "25:10"),
        ("5時30分", "05:30"),
        ("5:30:00 PM", "17:30"),
        ("12:10 AM", "00:10"),
        ("午後1:05", "13:05"),
        ("翌1:10", "25:10"),
        ("1900/1/1 1:10:00", "25:10"),
        ("1/1/1900 1:10:00 AM", "25:10"),
        ("0,229166667", "05:30"),
    ],
)
def test_times(typed, clock):
    assert format_clock(read_times([typed])[typed]) == clock


@pytest.mark.parametrize("typed", ["5", "5.30", "5:60", "13:00 pm", "-5:30", "0.25", "2026-07-09 05:30"])
def test_what_is_no_time_on_its_own(typed):
    assert read_times([typed]) == {}


def test_other_cells_show_what_a_short_number_means():
    assert read_times(["2355", "5"])["5"] == 5 * 60
    assert read_times(["0.229166667", "0.25"])["0.25"] == 6 * 3600


def test_flags():
    assert read_flags(["Yes", "ＮＯ", "x"]) == {"Yes": True, "ＮＯ": False}
    assert read_flags(["○", "x"]) == {"○": True, "x": False}
    assert read_flags(["○"]) == {"○": True, "": False}
    assert read_flags(["yes"]) == {"yes": True}


def test_whole_numbers():
    typed = ["25", "25.0", "２５分", "2.5E+01", "25.5", "2.55E+01", "25,000"]
    assert read_whole_numbers(typed) == dict.fromkeys(typed[:4], 25)
    assert read_days(["1E+00", "2日目", "翌日", "3"]) == {"1E+00": 1, "2日目": 2, "翌日": 2}
