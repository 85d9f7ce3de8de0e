"""A pin has the first claim on its trips and on its crew's rest, so that the verifier need not excuse it."""

from tests.support.calendars import CREWS, SHUTTLE, july, make_calendar, planned_record
from tests.support.stages import make_rules


def test_a_steady_run_takes_a_newly_pinned_morning_trip_from_the_eve():
    crews, pinned = (
        ("D0 A day 04:00 12:00", *CREWS),
        ["D0 transfer 1 - A 05:00 B 05:40", "D0 work 1 V1 B 06:00 A 07:00"],
    )
    before = planned_record(make_calendar({"a": (7, SHUTTLE)}, 8, CREWS, transfers=["A B 40"]))
    data = make_calendar({"a": (7, SHUTTLE, {"pinned": pinned})}, 8, crews, transfers=["A B 40"])
    after = planned_record(data, in_force=before.plan)
    assert after.verdict.legal and after.plan.uncovered.is_empty()
    assert "D0" in after.plan.duties()[july(7)]["duty"]


def test_the_crews_next_duty_leaves_a_pinned_one_the_rest_that_it_needs():
    """Two base duties leave an hour of slack. The pin takes 40 minutes of it, and the next duty would like 30."""
    pinned = ["D1 work 1 V1 A 10:00 B 11:00", "D1 work 1 V1 B 11:30 A 12:30"]
    trains = ("V1 A 10:00 B 11:00", "V1 B 11:30 A 12:30", "V2 A 08:50 B 09:10", "V2 B 09:20 A 09:50")
    crews = ("D1 A day 09:00 12:00", "D2 A day 09:00 12:00", "D3 A day 09:00 12:00")
    roster = ["7 Ann D1", "7 Cy D2", "8 Ann D2", "8 Bob D1", "8 Di D3", "9 Bob D3", "9 Ed D1", "9 Flo D2"]
    rules = make_rules(min_rest=20 * 60, early_sign_on=60)
    record = planned_record(make_calendar({"a": (7, trains, {"pinned": pinned})}, 9, crews, roster=roster, rules=rules))
    assert record.verdict.legal and record.plan.uncovered.is_empty()
    assert [record.plan.duties()[july(day)].filter(duty="D1").height for day in (7, 8, 9)] == [2, 2, 2]
