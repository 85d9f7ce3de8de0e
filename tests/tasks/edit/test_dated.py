"""What the dates before and after need of the one that is edited."""

from tasks.calendar import date_input
from tasks.duties.trips import duties_of, with_changes
from tasks.edit.dated import stranded_riders
from tasks.edit.edits import DutyEdit
from tasks.edit.workbench import Workbench
from tests.support.calendars import SHUTTLE, july, make_calendar
from tests.support.stages import make_plan


def test_giving_up_a_trip_that_another_dates_crew_rides_is_a_breach():
    data = make_calendar({"a": (7, SHUTTLE)}, 9, ("D1 A day 09:00 14:00", "N1 A overnight 17:00 13:00"))
    night, day = f"N1 work 1 {SHUTTLE[3]}", [f"D1 work 1 {train}" for train in SHUTTLE[1:3]]
    chain = {july(7): make_plan(night, f"N1 ride 2 {SHUTTLE[2]}"), july(8): make_plan(*day)}
    terms = date_input(data, chain, july(8))
    bench = Workbench(terms, duties_of(chain[july(8)]), stranded_riders(data, chain, july(8), terms))
    plan = bench.judge(bench.in_force, frozenset())
    assert plan.verdict.legal

    step = bench.step(plan, DutyEdit(kind="stand_down", duty="D1"))
    (breach,) = bench.judge(with_changes(plan.duties, step.duties), frozenset()).verdict.breaches.to_dicts()
    assert (breach["rule"], breach["duty"], breach["start"]) == ("no_driver", None, 11.5 * 3600)
    assert "2026-07-07" in breach["message"] and "N1" in breach["message"]
