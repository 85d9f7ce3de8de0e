"""Limits over several days, in the planner and in the verifier."""

import pytest

from tasks.calendar import date_input
from tasks.verify import verify, verify_calendar
from tests.support.calendars import july, make_calendar, planned_record
from tests.support.stages import make_rules

ROUND_TRIP = ("V1 A 10:00 B 11:00", "V1 B 11:10 A 12:10")  # 120 minutes of driving
CREWS = ("D1 A day 09:00 14:00", "D2 A day 09:00 14:00")


def calendar(periods, crews=CREWS, stages=None):
    roster = [
        f"{day} {name} {crew.split()[0]}" for day in range(5, 13) for name, crew in zip("XY", crews, strict=False)
    ]
    return make_calendar(stages or {"a": (6, ROUND_TRIP)}, 12, crews, roster=roster, rules=make_rules(periods=periods))


def workers(record):
    return ["".join(duties["duty"].unique().sort()) for duties in record.plan.duties().values()][1:]


@pytest.mark.parametrize(("key", "a_day"), [("max_driving", 120), ("max_work", 160)])
def test_a_period_holds_at_its_limit_and_moves_one_date_a_minute_below_it(key, a_day):
    usual = planned_record(calendar([{"days": 7, key: 7 * a_day}]))
    assert len(set(workers(usual))) == 1

    data = calendar([{"days": 7, key: 7 * a_day - 1}])
    assert verify_calendar(data, usual.plan.duties()).breaches.select("date", "rule").rows() == [(july(12), "periods")]
    assert verify(date_input(data, usual.plan.duties(), july(8)), usual.plan.duties()[july(8)]).breaches[
        "rule"
    ].to_list() == ["periods"]

    record = planned_record(data)
    assert record.verdict.legal and record.verdict.uncovered.is_empty()
    assert sum(before != after for before, after in zip(workers(usual), workers(record), strict=True)) == 1


def test_the_limit_wins_over_cover_and_is_named_as_the_cause():
    record = planned_record(calendar([{"days": 7, "max_driving": 6 * 120}], CREWS[:1]))
    assert record.verdict.legal
    assert record.plan.uncovered["rule"].to_list() == ["periods"] * 2


def test_issued_dates_count_and_stay_across_a_change_of_stage():
    stages = {"a": (6, ROUND_TRIP), "b": (10, ("V1 A 10:30 B 11:30", "V1 B 11:40 A 12:40"))}
    before = planned_record(calendar([], CREWS[:1], stages)).plan
    issued = {date: plan for date, plan in before.by_date().items() if date <= july(10)}
    record = planned_record(calendar([{"days": 7, "max_driving": 6 * 120}], CREWS[:1], stages), issued=issued)
    assert record.verdict.legal
    assert workers(record)[:5] == ["D1"] * 5 and workers(record).count("") == 1


def test_a_pin_that_gave_way_to_a_period_returns_where_later_cuts_make_room():
    trains = (*ROUND_TRIP, "V1 A 12:30 B 13:30", "V1 B 13:40 A 14:40")
    pin = [f"D1 work 1 {train}" for train in trains]
    roster = [line for day in range(6, 11) for line in (f"{day} X D1", f"{day} Y{day} D2")]
    rules = make_rules(periods=[{"days": 3, "max_driving": 500}])
    crews = ("D1 A day 08:00 16:00", "D2 A day 12:00 16:00")
    record = planned_record(make_calendar({"a": (6, trains)}, 10, crews, pinned=pin, rules=rules, roster=roster))
    assert record.verdict.breaches.rows() == []
