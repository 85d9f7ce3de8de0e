from dataclasses import replace

import polars as pl
import pytest

from data_contracts import tables
from data_contracts.clock import MINUTE, format_clock
from data_contracts.settings import Settings
from solver.base_duties import _with_spares, build_base_duties, impossible_trips
from solver.solve import solve
from tasks.verify import verify
from tests.support.stages import make_rules, make_stage

RULES = make_rules(day={"max_spread": 600, "max_work": 420}, overnight={"max_spread": 1500, "max_work": 800})
DEPOT = {"A": {"station": "A"}}


def shuttles(vehicles):
    """Each runs A - B - A every two hours, from 06:00 to 22:00."""
    return [
        f"V{vehicle} {origin} {format_clock(start)} {destination} {format_clock(start + 50 * MINUTE)}"
        for vehicle in range(vehicles)
        for hour in range(6, 22)
        for start in [(hour * 60 + vehicle * 7) * MINUTE]
        for origin, destination in ["BA" if hour % 2 else "AB"]
    ]


@pytest.fixture(scope="module")
def line():
    return make_stage(shuttles(3), [], depots=DEPOT, rules=RULES)


@pytest.fixture(scope="module")
def tight(line):
    return build_base_duties(line, slack=0, spare_percent=0)


def judged(stage, built, plan=None):
    return verify(replace(stage, base_duties=built.table), built.plan if plan is None else plan)


def test_with_no_slack_the_hours_are_those_of_a_legal_cover(line, tight):
    verdict = judged(line, tight)
    assert verdict.legal
    assert not verdict.uncovered
    hours = tight.table.join(verdict.workloads, on="duty", suffix="_worked").filter(kind="day")
    assert set(tight.table["duty"]) == set(tight.plan["duty"])
    assert (hours["sign_on_worked"] - hours["sign_on"]).is_between(0, 5 * MINUTE - 1).all()
    assert (hours["sign_off"] - hours["sign_off_worked"]).is_between(0, 5 * MINUTE - 1).all()


def test_slack_moves_both_ends(line, tight):
    moved = tight.table.with_columns(pl.col("sign_on") - 45 * MINUTE, pl.col("sign_off") + 45 * MINUTE)
    assert build_base_duties(line, slack=45, spare_percent=0).table.rows() == moved.rows()


def test_spare_duties_stay_within_their_share_and_a_fresh_plan_covers_everything(line):
    built = build_base_duties(line, spare_percent=40)
    needed, on_hand = judged(line, built).figures.work_days, built.table.height + (built.table["kind"] != "day").sum()
    assert needed < on_hand <= 1.4 * needed
    assert built.table["duty"].to_list() == [f"A-{number + 1:02}" for number in range(built.table.height)]
    plan = solve(replace(line, base_duties=built.table), Settings(effort="quick")).duties
    assert not judged(line, built, plan).uncovered


def test_threads_change_nothing(line, tight):
    built = build_base_duties(line, Settings(effort="quick", threads=1), slack=0, spare_percent=0)
    assert built.table.equals(tight.table)


def test_a_night_out_gets_an_overnight_duty_whatever_the_stage_has_now():
    trains = ["V1 A 22:00 B 23:00", "V1 B 06:00 A 07:00"]
    stage = make_stage(trains, ["D1 A day 08:00 16:00"], rules=RULES, max_work_days={"A": 0}, unavailable=["D1"])
    ((*who, sign_on, sign_off),) = tables.without_unused(build_base_duties(stage).table).rows()
    assert (*who, format_clock(sign_on), format_clock(sign_off)) == ("A-01", "A", "overnight", "21:10", "07:40")


@pytest.mark.parametrize(
    ("trains", "kinds"),
    [
        (["V1 A 25:00 B 25:30 A 26:00", "V2 A 25:05 B 25:35 A 26:05"], ["day", "day"]),
        (["V1 A 25:00 B 25:30", "V2 B 24:00 A 24:30"], ["overnight"]),
    ],
)
def test_a_duty_runs_into_a_second_night_only_where_nothing_else_can(trains, kinds):
    built = build_base_duties(make_stage(trains, [], depots=DEPOT, rules=make_rules(day={"max_spread": 600})))
    assert built.uncovered.is_empty()
    assert built.table["kind"].to_list() == kinds


def test_trips_that_no_duty_can_work_are_returned():
    stage = make_stage(["V1 A 08:00 B 09:00 A 10:00", "V2 C 08:00 D 09:00"], [], depots=DEPOT)
    built = build_base_duties(stage)
    assert built.uncovered["vehicle"].to_list() == impossible_trips(stage)["vehicle"].to_list() == ["V2"]
    assert built.table.height == 1


def test_one_spare_day_goes_to_a_day_duty_although_most_are_overnight():
    hours = [("day", 6, 14), ("overnight", 10, 9), ("overnight", 12, 10), ("overnight", 14, 11)]
    crews = tables.frame(tables.BASE_DUTIES, [(f"A{on}", "A", kind, on * 3600, off * 3600) for kind, on, off in hours])
    assert _with_spares(crews, 15).filter(pl.col("duty").is_null())["kind"].to_list() == ["day"]


def test_the_rough_search_of_large_networks_gives_a_legal_full_cover(line, monkeypatch):
    monkeypatch.setattr("solver.recruiting._LARGE", 0)
    verdict = judged(line, build_base_duties(line))
    assert verdict.legal
    assert not verdict.uncovered


@pytest.mark.parametrize("seed", range(3))
def test_a_small_roster_with_no_slack_and_no_spares_is_covered_afresh(line, tight, seed):
    solution = solve(replace(line, base_duties=tight.table), Settings(seed=seed))
    assert solution.uncovered.is_empty()


def test_each_depot_gets_hours_under_its_own_rules_and_the_further_keys():
    day = {"max_spread": 600, "max_work": 420, "max_driving": 200}
    own = make_rules(sign_on=45, sign_off=25, early_sign_on=30, max_without_break=200, day=day)
    stage = make_stage(shuttles(1), [], depots=DEPOT, rules=RULES, depot_rules={"A": own}, no_beds="AB")
    built = build_base_duties(stage, slack=0, spare_percent=0)
    verdict = judged(stage, built)
    assert (verdict.legal, verdict.uncovered) == (True, ())
    assert built.table.height >= 4
    assert (built.table["sign_on"].min(), built.table["sign_off"].max()) == ((360 - 45) * MINUTE, (1310 + 25) * MINUTE)


def test_day_duties_for_any_date_work_each_trip_on_its_own_days_clock():
    """One crew could work 24:30 as 00:30 and go on at 04:00, but only after a day with the same trains."""
    trains = ["V1 A 04:00 B 04:30", "V1 B 04:40 A 05:10", "V2 A 24:30 B 25:00", "V2 B 25:10 A 25:40"]
    stage = make_stage(trains, [], depots=DEPOT)
    assert build_base_duties(stage, spare_percent=0).table.height == 1
    built = build_base_duties(stage, spare_percent=0, day_duties_first=True)
    assert (built.table.height, sorted(built.plan["start"])) == (2, sorted(stage.trips["start"]))
