"""Amending the plan in force."""

from dataclasses import replace

import polars as pl
import pytest

from data_contracts.changes import changed_duties
from data_contracts.settings import Settings
from solver.solve import solve
from tasks.verify import verify
from tasks.verify.in_force import amending
from tests.support.stages import make_plan, make_stage

TRAINS = ["V1 A 06:00 B 07:00", "V1 B 07:50 A 08:50", "V2 A 10:00 B 11:00", "V2 B 11:50 A 12:50"]
CREWS = ["D1 A day 04:00 24:00", "D2 A day 04:00 24:00", "D3 A day 04:00 24:00"]
EARLY = ["D1 work 1 V1 A 06:00 B 07:00", "D1 work 1 V1 B 07:50 A 08:50"]
LATE = ["D2 work 1 V2 A 10:00 B 11:00", "D2 work 1 V2 B 11:50 A 12:50"]
WASTEFUL = make_plan(*LATE, *EARLY)  # one duty could work it all


def amended(plan, trains=TRAINS, crews=CREWS, settings=None, **terms):
    stage = amending(make_stage(trains, crews, **terms), plan)
    solution = solve(stage, settings or Settings())
    assert verify(stage, solution.duties).breaches.rows() == []
    changed = changed_duties(plan, solution.duties, stage)
    assert solution.search.changed_duties == len(changed)
    return solution, changed


@pytest.mark.parametrize(
    "settings", [Settings(), Settings(seed=5, effort="quick"), Settings(method="paper"), Settings(cut_at=0)]
)
@pytest.mark.parametrize("terms", [{"change_weight": 0}, {"objective": "balanced"}, {"max_work_days": {"A": 2}}])
def test_a_plan_that_fits_stays_row_for_row(settings, terms):
    solution, _ = amended(WASTEFUL, settings=settings, **terms)
    assert solution.duties.equals(WASTEFUL)


def test_it_says_that_a_fresh_plan_might_save_a_work_day():
    search = amended(WASTEFUL)[0].search
    assert (search.fresh_saving, search.objective_value) == (1, 2)
    assert "might save 1 work day" in search.notes[0]
    best = amended(solve(make_stage(TRAINS, CREWS), Settings()).duties)[0].search
    assert (best.fresh_saving, best.notes, best.stopped) == (0, (), "optimal")


@pytest.mark.parametrize("method", ["fast", "paper"])
def test_each_changed_duty_adds_its_weight_and_an_absent_one_does_not(method):
    solution, changed = amended(WASTEFUL, crews=CREWS[:2], settings=Settings(method=method), unavailable=("D2",))
    assert changed == {"D1": "changed"}
    assert solution.search.objective_value == solution.search.lower_bound == 1.5


def test_a_crew_on_standby_takes_an_absent_crews_duty_whole_though_another_plan_is_cheaper():
    crews = [*CREWS[:2], "D3 A day 04:00 12:30", "D4 A day 09:00 14:00"]  # D3 would sign off late
    solution, changed = amended(WASTEFUL, crews=crews, unavailable=("D2",))
    assert changed == {"D4": "added"}
    assert solution.duties.equals(make_plan(*EARLY, *(row.replace("D2", "D4") for row in LATE)))
    assert (solution.search.objective_value, solution.search.lower_bound) == (2.5, 1.5)


def test_a_crew_on_standby_whose_hours_do_not_fit_is_left_alone():
    _, changed = amended(WASTEFUL, crews=[*CREWS[:2], "D3 A day 11:00 20:00"], unavailable=("D2",))
    assert changed == {"D1": "changed"}


@pytest.mark.parametrize(("weight", "changes"), [(0.5, 2), (2, 1)])
def test_the_weight_decides_whether_a_saving_is_worth_a_change(weight, changes):
    retimed = [*TRAINS[:3], "V2 B 11:55 A 12:55"]
    solution, changed = amended(WASTEFUL, retimed, change_weight=weight)
    assert len(changed) == changes
    assert solution.search.objective_value == 3 - changes + weight * changes


def test_a_plan_that_leaves_a_trip_stays_only_while_no_plan_covers_more():
    early = make_plan(*EARLY)
    assert amended(early, change_weight=50)[0].uncovered.is_empty()
    solution, changed = amended(early, crews=["D1 A day 04:00 09:00"])
    assert (changed, solution.uncovered.height) == ({}, 2)


def test_a_lower_cap_stands_a_duty_down():
    solution, changed = amended(WASTEFUL, max_work_days={"A": 1})
    assert sorted(changed.values()) == ["changed", "removed"]
    assert solution.uncovered.is_empty()


def test_a_duty_gives_way_to_one_that_is_pinned_on_its_trips():
    pinned = [row.replace("D2", "D3") for row in LATE]
    assert amended(WASTEFUL, pinned=pinned)[1] == {"D2": "removed", "D3": "added"}


def test_of_two_crews_on_one_trip_one_gives_way():
    twice = make_plan(*EARLY, *LATE, *(row.replace("D2", "D3") for row in LATE))
    solution, changed = amended(twice, change_weight=2)
    assert list(changed.values()) == ["removed"]
    assert solution.search.objective_value == 4


def test_a_duty_does_not_stay_on_a_ride_that_has_lost_its_driver():
    trains = ["V1 A 06:00 B 07:00 express", "V2 B 07:50 A 08:50", "V3 B 08:00 A 09:00 express"]
    plan = make_plan(
        "D1 work 1 V1 A 06:00 B 07:00",
        "D1 work 1 V3 B 08:00 A 09:00",
        "D2 ride 1 V1 A 06:00 B 07:00",
        "D2 work 1 V2 B 07:50 A 08:50",
    )
    depots = {"A": {"station": "A"}, "L": {"station": "A", "train_types": ["local"]}}
    solution, _ = amended(plan, trains, [CREWS[0], "D2 L day 04:00 24:00"], depots=depots, unavailable=("D1",))
    assert solution.duties.is_empty()


def test_a_dated_trip_is_kept_on_its_own_day():
    stage = make_stage(TRAINS[:2], CREWS[:1])
    trips = pl.concat([stage.trips.with_columns(day=pl.lit(day, pl.Int32)) for day in (1, 2)])
    trips = trips.with_columns(trip=pl.int_range(pl.len(), dtype=pl.Int32), needs_crew=pl.col("day") == 1)
    solution = solve(amending(replace(stage, trips=trips), make_plan(*EARLY)), Settings())
    assert solution.duties.equals(make_plan(*EARLY))
    assert (solution.uncovered.height, solution.search.objective_value) == (0, 1)
