"""Given only the trips to work, the router must find the rides and transfers that make a legal duty."""

from dataclasses import replace

import polars as pl
import pytest

from tasks.duties.routing import Router
from tasks.duties.trips import duties_of, worked
from tasks.verify import DutyChecker
from tests.support.stages import make_plan, make_rules, make_stage

OUT_AND_BACK = ["V1 A 06:00 B 07:00", "V2 B 07:30 C 08:30", "V3 C 09:00 B 10:00", "V4 B 10:30 A 11:30"]
LONE = ["V2 B 07:30 C 08:30"]
LONE_WORK = "D1 work 1 V2 B 07:30 C 08:30"
TAXIS = ["A B 30", "A C 40"]


def duty(*rows):
    ((name, activities),) = duties_of(make_plan(*rows)).items()
    return name, activities


def routed(stage, *rows, known=(), stopped=()):
    """What the router makes of the worked trips among the rows."""
    name, activities = duty(*rows)
    vehicles = stage.trips.filter(pl.col("vehicle").is_in(list(stopped)))
    return Router(stage, DutyChecker(stage)).route(name, worked(activities), known, set(vehicles["trip"]))


def assert_finds(stage, *rows, **more):
    found = routed(stage, *rows, **more)
    assert found.activities == duty(*rows)[1]
    assert DutyChecker(stage).is_legal(duty(*rows)[0], found.activities)


def with_column(stage, table, **columns):
    return replace(stage, **{table: getattr(stage, table).with_columns(**columns)})


def test_a_crew_rides_to_its_trip_and_home():
    assert_finds(
        make_stage(OUT_AND_BACK),
        "D1 ride 1 V1 A 06:00 B 07:00",
        LONE_WORK,
        "D1 ride 1 V3 C 09:00 B 10:00",
        "D1 ride 1 V4 B 10:30 A 11:30",
    )


def test_an_opening_transfer_leaves_late_and_a_closing_one_at_once():
    stage = make_stage(LONE, transfers=TAXIS)
    assert_finds(stage, "D1 transfer 1 - A 06:55 B 07:25", LONE_WORK, "D1 transfer 1 - C 08:35 A 09:15")


def test_a_transfer_keeps_its_hours():
    stage = make_stage(LONE, transfers=TAXIS)
    to_b = pl.col("to") == "B"
    stage = with_column(stage, "transfers", first=pl.when(~to_b).then(9 * 3600), last=pl.when(to_b).then(7 * 3600))
    assert_finds(stage, "D1 transfer 1 - A 06:30 B 07:00", LONE_WORK, "D1 transfer 1 - C 09:00 A 09:40")


def test_a_station_has_its_own_connection():
    stage = make_stage(["V1 A 06:00 B 07:00", "V5 A 06:20 B 07:20", *LONE], transfers=["A C 40"])
    stage = with_column(stage, "stations", connection=pl.when(pl.col("station") != "A").then(15))
    assert_finds(stage, "D1 ride 1 V1 A 06:00 B 07:00", LONE_WORK, "D1 transfer 1 - C 08:45 A 09:25")


def test_a_crew_that_stays_aboard_needs_no_connection():
    stage = make_stage(["V1 A 06:00 B 07:00-07:02 C 08:00-08:02 A 09:00"])
    assert_finds(stage, "D1 ride 1 V1 A 06:00 B 07:00", "D1 work 1 V1 B 07:02 C 08:00", "D1 ride 1 V1 C 08:02 A 09:00")


def test_a_duty_may_start_and_end_at_its_depots_other_stations():
    assert_finds(make_stage(OUT_AND_BACK, depots={"A": {"station": "A", "also_at": ["B", "C"]}}), LONE_WORK)


def test_a_crew_rides_a_bus_but_no_empty_stock():
    trains = ["X1 A 06:00 B 07:00 bus", "V5 A 06:20 B 07:20 empty", *LONE]
    stage = make_stage(trains, transfers=["A C 40"], rules=make_rules(ride_only=["bus"], empty_stock=["empty"]))
    assert_finds(stage, "D1 ride 1 X1 A 06:00 B 07:00", LONE_WORK, "D1 transfer 1 - C 08:35 A 09:15")


def test_nobody_rides_an_uncovered_trip_even_if_it_was_the_known_way():
    stage = make_stage(["V1 A 06:00 B 07:00", "V5 A 06:20 B 07:20", *LONE], transfers=["A C 40"])
    home = "D1 transfer 1 - C 08:35 A 09:15"
    _, known = duty("D1 ride 1 V5 A 06:20 B 07:20", LONE_WORK, home)
    assert_finds(stage, "D1 ride 1 V1 A 06:00 B 07:00", LONE_WORK, home, known=[known], stopped=["V5"])


def test_a_way_that_the_crew_was_told_stays_when_it_gains_a_trip():
    stage = make_stage([*OUT_AND_BACK, "V5 A 06:20 B 07:20"])
    rows = ["D1 ride 1 V1 A 06:00 B 07:00", LONE_WORK, "D1 ride 1 V3 C 09:00 B 10:00", "D1 ride 1 V4 B 10:30 A 11:30"]
    assert_finds(stage, *rows[:3], rows[3].replace("ride", "work"), known=[duty(*rows)[1]])


def test_an_overnight_crew_rides_on_to_a_bed_and_comes_home_on_its_second_day():
    stage = make_stage(["V1 A 20:00 B 21:00", "V2 B 21:30 C 22:00", "V3 C 06:00 A 07:00"], no_beds=["A", "B"])
    assert_finds(stage, "N1 work 1 V1 A 20:00 B 21:00", "N1 ride 1 V2 B 21:30 C 22:00", "N1 ride 2 V3 C 06:00 A 07:00")


@pytest.mark.parametrize("anywhere", [True, False])
def test_a_transfer_stands_between_two_trips_only_where_the_rules_allow(anywhere):
    rules = make_rules(transfers_anywhere=anywhere)
    stage = make_stage(["V1 A 06:00 B 07:00", "V2 C 09:00 A 10:00"], transfers=["B C 20"], rules=rules)
    found = routed(stage, "D1 work 1 V1 A 06:00 B 07:00", "D1 work 1 V2 C 09:00 A 10:00")
    assert (found.faults, found.deadheads) == ((0, 1) if anywhere else (1, 0))


def test_the_verifier_picks_the_ride_that_leaves_time_for_lunch():
    trains = ["V1 A 09:00 B 10:00", "V2 B 11:10 C 11:30", "V3 B 12:50 C 13:30", "V4 C 14:00 A 15:00"]
    lunch = {"name": "lunch", "from": "11:00", "to": "12:00", "minutes": 50}
    stage = make_stage(trains, rules=make_rules(meals=[lunch]))
    assert_finds(stage, "D1 work 1 V1 A 09:00 B 10:00", "D1 ride 1 V3 B 12:50 C 13:30", "D1 work 1 V4 C 14:00 A 15:00")


def test_a_way_home_outside_the_hours_is_shown_with_the_rule_that_it_breaks():
    stage = make_stage(["V1 A 06:00 B 07:00", "V2 B 10:00 A 11:00"], ["D1 A day 05:00 08:00"])
    found = routed(stage, "D1 work 1 V1 A 06:00 B 07:00")
    assert [breach.rule for breach in DutyChecker(stage).check("D1", found.activities).breaches] == ["late_sign_off"]
