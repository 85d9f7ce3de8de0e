"""A closure that is given to a run becomes stages."""

import pytest

from data_contracts.overrides import Closure
from data_contracts.problems import InputRefused
from data_contracts.scenario import ScenarioSpec

SCENARIO = ScenarioSpec.model_validate(
    dict.fromkeys(("name", "timetable", "stations", "base_duties", "rules"), "x")
    | {
        "depots": {"A": {"station": "A"}},
        "calendar": {"until": "2026-07-31", "week": ["day"] * 7},
        "stages": [
            {"name": "normal", "date": "2026-07-01", "running": True},
            {"name": "summer", "date": "2026-07-20", "timetable": "summer.csv", "pinned": "pins.csv"},
        ],
    }
)


def stages(**closure):
    closed = Closure(section=("A", "B"), **closure).accepted(SCENARIO, "").apply(SCENARIO)
    return [(one.name, one.date.day, one.starts, bool(one.closed)) for one in closed.stages_by_date()]


def test_the_stage_in_force_is_split_and_later_ones_lose_the_section():
    assert stages(date="2026-07-10", starts="14:00", until="2026-07-24") == [
        ("normal", 1, None, False),
        ("closure-2026-07-10", 10, "14:00", True),
        ("summer", 20, None, True),
        ("summer-2026-07-25", 25, None, False),
    ]


def test_after_the_closure_the_stage_goes_on_as_it_was():
    closure = Closure(section=("A", "B"), date="2026-07-22", until="2026-07-23")
    _, summer, during, after = closure.apply(SCENARIO).stages_by_date()
    assert (during.is_drafted, during.timetable, during.pinned) == (True, summer.timetable, None)
    assert (after.is_drafted, after.pinned, after.keep_close_to, after.amend) == (False, "pins.csv", "summer", True)


def test_a_running_railway_can_close_during_its_first_date():
    assert stages(date="2026-07-01", starts="9:00")[:2] == [
        ("normal", 30, None, False),
        ("closure-2026-07-01", 1, "09:00", True),
    ]


def test_the_small_hours_belong_to_the_evening_before():
    assert stages(date="2026-07-10", starts="00:30")[1] == ("closure-2026-07-09", 9, "24:30", True)


@pytest.mark.parametrize(
    ("closure", "said"),
    [
        ({"date": "2025-07-10"}, "outside the planned dates"),
        ({"date": "2026-07-10", "until": "2026-07-09"}, "ends before it begins"),
        ({"date": "2026-07-20", "starts": "14:00"}, "a stage begins too"),
    ],
)
def test_a_closure_that_cannot_be_planned_is_refused(closure, said):
    with pytest.raises(InputRefused, match=said):
        stages(**closure)
