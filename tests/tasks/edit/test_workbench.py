"""Edits and suggestions, on a line A - B with three round trips."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data_contracts.rulebook import rule_title
from tasks.duties.trips import duties_of, duties_table, with_changes
from tasks.edit.edits import DutyEdit, EditRefused, LockEdit, Move, SwapTails
from tasks.edit.suggestions import suggest
from tasks.edit.workbench import Workbench
from tasks.verify import verify
from tests.support.stages import make_plan, make_stage

TRAINS = [
    *("V1 A 06:00 B 07:00", "V2 B 07:30 A 08:30", "V3 A 09:00 B 10:00", "V4 B 10:30 A 11:30"),
    *("V5 A 06:10 B 07:10", "V6 B 07:40 A 08:40"),
]
BASE_DUTIES = [
    *("D1 A day 05:00 13:00", "D2 A day 05:00 13:00", "spare A day 05:00 13:00", "late A day 14:00 22:00"),
    *("night A overnight 08:00 09:00", "sick A day 05:00 13:00"),
]
PLAN = [*(f"D1 work 1 {train}" for train in TRAINS[:4]), *(f"D2 work 1 {train}" for train in TRAINS[4:])]


class Desk:
    def __init__(self, plan=PLAN, **more):
        self.stage = make_stage(TRAINS, BASE_DUTIES, unavailable=("sick",), **more)
        self.bench = Workbench(self.stage, duties_of(make_plan(*plan)))
        self.plan = self.bench.judge(self.bench.in_force, frozenset())

    def trips(self, *vehicles):
        return tuple(self.stage.trips.filter(vehicle=vehicle)["trip"][0] for vehicle in vehicles)

    def after(self, edit):
        step = self.bench.step(self.plan, edit)
        locked = {duty for duty in {*self.plan.locked, *step.locks} if step.locks.get(duty, True)}
        return self.bench.judge(with_changes(self.plan.duties, step.duties), locked)

    def do(self, edit):
        self.plan = self.after(edit)

    def move(self, vehicles, to):
        self.do(Move(trips=self.trips(*vehicles.split()), to=to))

    def duty(self, name):
        """Such as "V1 (V2) V3/2": a ride is in brackets, and day 2 is marked."""
        names = ((one, f"{one.vehicle}{'/2' * (one.day - 1)}") for one in self.plan.duties.get(name, ()))
        return " ".join(name if one.activity == "work" else f"({name})" for one, name in names)

    @property
    def rules(self):
        return set(self.plan.verdict.breaches["rule"])

    def suggest(self, vehicles):
        return suggest(self.bench, self.plan, self.trips(*vehicles.split()))


def test_a_moved_trip_brings_the_rides_that_both_crews_need():
    desk = Desk()
    desk.move("V4", "D2")
    assert (desk.duty("D1"), desk.duty("D2")) == ("V1 V2 V3 (V4)", "V5 V6 (V3) V4")
    assert not desk.rules


def test_moving_it_back_leaves_no_duty_changed():
    desk = Desk()
    desk.move("V4", "D2")
    desk.move("V4", "D1")
    assert desk.plan.duties == desk.bench.in_force


def test_the_rest_of_a_duty_takes_up_a_crew_that_stood_by():
    desk = Desk()
    desk.move("V3 V4", "spare")
    assert (desk.duty("D1"), desk.duty("spare"), desk.plan.verdict.figures.work_days) == ("V1 V2", "V3 V4", 3)


def test_an_overnight_duty_works_a_trip_on_the_day_that_its_hours_allow():
    desk = Desk()
    desk.move("V6", "night")
    assert desk.duty("night") == "(V3) V6/2"
    assert not desk.rules


def test_two_duties_swap_their_tails():
    desk = Desk()
    desk.do(SwapTails(trip=desk.trips("V2")[0], to="D2"))
    assert (desk.duty("D1"), desk.duty("D2")) == ("V1 V6", "V5 V2 V3 V4")


def test_an_illegal_move_is_made_and_its_breach_shown():
    desk = Desk()
    desk.move("V1", "D2")
    assert desk.duty("D2") == "V1 V5 V6"
    assert "min_connection" in desk.rules


def test_a_rider_leaves_a_trip_that_stops_and_comes_back_when_it_runs_again():
    spare = "spare ride 1 V1 A 06:00 B 07:00", "spare work 1 V6 B 07:40 A 08:40"
    desk = Desk([*PLAN[:5], "D2 ride 1 V2 B 07:30 A 08:30", *spare])
    desk.move("V2", None)
    assert (desk.duty("D1"), desk.duty("D2")) == ("V1 (V6) V3 V4", "V5 (V6)")
    assert (desk.plan.verdict.uncovered, desk.rules) == (desk.trips("V2"), set())
    desk.move("V2", "D1")
    assert desk.plan.duties == desk.bench.in_force


def test_a_stranded_crew_rides_home_once_its_trip_has_a_crew_again():
    desk = Desk()
    desk.move("V4", None)
    assert desk.rules == {"depot"}
    desk.move("V4", "D2")
    assert (desk.duty("D1"), desk.rules) == ("V1 V2 V3 (V4)", set())


def test_a_crew_that_was_stood_down_gets_nothing_until_it_is_taken_up():
    desk = Desk()
    desk.do(DutyEdit(kind="stand_down", duty="D2"))
    assert desk.plan.verdict.uncovered == desk.trips("V5", "V6")
    with pytest.raises(EditRefused, match="D2 was stood down"):
        desk.move("V5 V6", "D2")
    desk.do(LockEdit(duties=("D2",), locked=False))
    desk.move("V5 V6", "D2")
    assert desk.plan.duties == desk.bench.in_force


def test_a_duty_that_is_put_back_takes_its_trips_with_it():
    desk = Desk()
    desk.move("V3 V4", "spare")
    desk.do(DutyEdit(kind="restore", duty="D1"))
    assert desk.plan.duties == desk.bench.in_force


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (Move(trips=(0,), to="D2"), "D1 is locked"),
        (Move(trips=(4,), to="D1"), "D1 is locked"),
        (SwapTails(trip=4, to="D1"), "D1 is locked"),
        (SwapTails(trip=4, to="D2"), "another duty"),
        (Move(trips=(-1,), to="D2"), "no trip -1"),
        (Move(trips=(4,), to=""), "no duty"),
        (DutyEdit(kind="refill", duty="D9"), "no duty D9"),
    ],
)
def test_refusals(edit, words):
    desk = Desk()
    desk.do(LockEdit(duties=("D1",), locked=True))
    with pytest.raises(EditRefused, match=words):
        desk.do(edit)


def test_takers_come_least_disturbing_first_and_every_other_duty_has_its_rule():
    takers, hindrances = Desk().suggest("V4")
    assert [taker.duty for taker in takers] == ["D2", "spare", "night"]
    rules = {"late": "sign_on", "sick": "unavailable"}
    assert {one.duty: one.rule for one in hindrances} == {duty: rule_title(rule) for duty, rule in rules.items()}


def test_a_busy_crew_can_take_a_trip_by_swapping_tails():
    takers, _ = Desk().suggest("V2")
    assert [taker.edit.kind for taker in takers if taker.duty == "D2"] == ["swap"]


def test_a_depots_cap_is_in_the_way_of_a_further_crew():
    takers, hindrances = Desk(max_work_days={"A": 2}).suggest("V4")
    assert [taker.duty for taker in takers] == ["D2"]
    assert next(one.rule for one in hindrances if one.duty == "spare") == rule_title("max_work_days")


_NAMES = st.sampled_from([row.split()[0] for row in BASE_DUTIES])
_TRIP = st.integers(0, len(TRAINS) - 1)
_EDITS = st.one_of(
    st.builds(Move, trips=st.lists(_TRIP, min_size=1, max_size=3), to=st.none() | _NAMES),
    st.builds(SwapTails, trip=_TRIP, to=_NAMES),
    st.builds(DutyEdit, kind=st.sampled_from(["stand_down", "refill", "restore"]), duty=_NAMES),
)


@settings(max_examples=40)
@given(st.lists(_EDITS, max_size=6), _TRIP)
def test_no_edit_loses_or_doubles_a_trip_and_no_suggestion_adds_a_breach(edits, trip):
    desk = Desk()
    for edit in edits:
        try:
            desk.do(edit)
        except EditRefused:
            continue
        work = [number for duty in desk.plan.duties.values() for number in desk.bench.trips.numbers(duty, "work")]
        assert sorted([*work, *desk.plan.verdict.uncovered]) == list(range(len(TRAINS)))
    afresh = verify(desk.stage, duties_table(desk.plan.duties))
    assert afresh.breaches.equals(desk.plan.verdict.breaches)
    for taker in suggest(desk.bench, desk.plan, [trip])[0]:
        after = desk.after(taker.edit)
        assert trip in desk.bench.trips.numbers(after.duties[taker.duty], "work")
        assert set(after.verdict.breaches["duty"]) <= set(afresh.breaches["duty"]) - {taker.duty}


def test_a_trip_takes_the_clock_of_the_duty_that_it_is_moved_to():
    stage = make_stage(["V1 A 05:15 A 06:00"], ["early A day 04:30 11:00", "night A day 23:00 31:00"])
    bench = Workbench(stage, duties_of(make_plan("early work 1 V1 A 05:15 A 06:00")))
    step = bench.step(bench.judge(bench.in_force, frozenset()), Move(trips=(0,), to="night"))
    assert duties_table(step.duties).equals(make_plan("night work 1 V1 A 29:15 A 30:00"))
