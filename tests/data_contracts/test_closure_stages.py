"""A closure that is given to a run becomes stages."""

import datetime

import pytest

from data_contracts.overrides import Closure, StageDate, Unavailable, apply_overrides, check_dates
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


CLOSED = Closure(section=("A", "B"), date="2026-07-15", starts="14:00", until="2026-07-22")


@pytest.mark.parametrize(("moved_to", "closed"), [(27, [15]), (18, [15, 18]), (10, [15])])
def test_a_closure_keeps_its_dates_when_a_stage_moves_afterwards(moved_to, closed):
    moved = StageDate(stage="summer", date=datetime.date(2026, 7, moved_to))
    after = apply_overrides(SCENARIO, [CLOSED, moved]).stages_by_date()
    assert [stage.date.day for stage in after if stage.closed] == closed
    assert all((stage.timetable is not None) == (stage.date.day >= moved_to) for stage in after)


def test_a_duty_that_loses_its_crew_for_a_stage_has_none_in_the_stages_that_a_closure_cut_from_it():
    after = apply_overrides(SCENARIO, [CLOSED, Unavailable(stage="normal", duty="D1")]).stages_by_date()
    assert [stage.unavailable for stage in after] == [("D1",), ("D1",), (), ()]


def test_a_closure_replaces_one_that_names_its_section_from_the_other_end():
    assert Closure(section=("B", "A"), date="2026-07-15").id == CLOSED.id


@pytest.mark.parametrize(
    "new",
    [
        Closure(section=("B", "C"), date="2026-07-15", starts="10:00"),
        Closure(section=("B", "C"), date="2026-07-23", starts="10:00"),
        StageDate(stage="summer", date=datetime.date(2026, 7, 15)),
    ],
)
def test_a_closure_never_takes_another_time_in_silence(new):
    with pytest.raises(InputRefused, match="during"):
        check_dates([new], CLOSED.apply(SCENARIO), "")


def test_the_stage_after_a_closure_is_moved_by_giving_the_closure_again():
    with pytest.raises(InputRefused, match="--until"):
        StageDate(stage="summer-2026-07-23", date=datetime.date(2026, 7, 25)).accepted(SCENARIO, "")
