"""A base duty's own places, and pins of single trains: in plans, bounds, the verifier and causes."""

import random
import shutil
from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest

import kouro
from data_contracts.problems import InputRefused
from data_contracts.settings import Settings
from solver.solve import solve
from tasks.split.stage_input import load_stage
from tasks.verify import verify
from tasks.verify.in_force import amending
from tests.solver.small_stages import any_stage, seeds, with_own_places
from tests.solver.test_optimality import assert_brackets_the_optimum
from tests.support.runs import edit
from tests.support.stages import make_plan, make_stage

CASE = Path(__file__).parents[1] / "fixtures" / "cases" / "sign-on-place"


@pytest.mark.parametrize("seed", seeds(4))
def test_bounds_hold_with_own_places(seed):
    assert_brackets_the_optimum(with_own_places(seed), reaches=False)


def test_each_duty_starts_and_ends_at_its_own_place():
    stage = load_stage(CASE, "one")
    duties = solve(stage, Settings()).duties
    ends = duties.group_by("duty", maintain_order=True).agg(pl.col("from").first(), pl.col("to").last())
    assert ends.rows() == [("Harbour-01", "Mill", "Mill"), ("Harbour-02", "Harbour", "Harbour")]
    swapped = replace(stage, base_duties=stage.base_duties.with_columns(pl.col("duty").reverse()))
    assert verify(swapped, duties).messages[:2] == [
        "The duty starts at Mill, but its base duty signs on at Harbour.",
        "The duty ends at Mill, but its base duty signs off at Harbour.",
    ]


def test_a_place_that_is_not_the_depots_is_refused(tmp_path):
    folder = shutil.copytree(CASE, tmp_path / "case")
    edit(folder / "scenario.toml", 'also_at = ["Mill"]', "")
    with pytest.raises(InputRefused, match="row 2, column sign_on_at: unknown station of depot Harbour"):
        kouro.load_scenario(folder)


def with_pinned_trains(seed):
    """One or two trips of a legal plan are pinned, which need not be a good plan: a crew or two are kept from it."""
    draw, stage = random.Random(f"pins {seed}"), any_stage(seed)
    away = (*stage.terms.unavailable, *draw.sample(stage.base_duties["duty"].to_list(), draw.randint(1, 2)))
    duties = solve(replace(stage, terms=stage.terms.model_copy(update={"unavailable": away})), Settings()).duties
    worked = duties.filter(activity="work")
    return replace(stage, pinned_trains=worked.sample(min(worked.height, draw.randint(1, 2)), seed=seed))


@pytest.mark.slow
@pytest.mark.parametrize("seed", sorted({*seeds(3), 107}))  # in the last, only branching finds the pinned duty
def test_bounds_hold_with_pinned_trains(seed):
    assert_brackets_the_optimum(with_pinned_trains(seed), reaches=False)


# D1 can work the long way round, T3 and T4, or the two short ones before and after. Nobody else can work those.
TRAINS = ["V1 A 08:00 B 08:30", "V1 B 08:40 A 09:10", "V2 A 08:10 C 09:20", "V2 C 09:30 A 10:40"]
TRAINS += ["V1 A 09:30 B 10:00", "V1 B 10:10 A 10:40"]
T3 = make_plan("D1 work 1 V2 A 08:10 C 09:20", "D1 ride 1 V2 C 09:30 A 10:40")


def test_a_pinned_train_stays_though_others_go_uncovered_and_their_cause_names_the_pin():
    stage = replace(make_stage(TRAINS, ["D1 A day 07:00 12:00"]), pinned_trains=T3)
    solution = solve(stage, Settings())
    assert solution.duties["activity", "vehicle"].rows() == [("work", "V2"), ("work", "V2")]
    assert any("pinned" in explanation for explanation in solution.uncovered["explanation"])


@pytest.mark.parametrize("settings", [Settings(), Settings(method="paper")])
def test_an_amendment_moves_a_train_to_the_duty_that_it_is_pinned_to(settings):
    free = make_stage(TRAINS, ["D1 A day 07:00 12:00", "D2 A day 07:00 12:00"])
    before = solve(replace(free, pinned_trains=T3.with_columns(duty=pl.lit("D2"))), settings).duties
    stage = replace(free, pinned_trains=T3)
    assert verify(stage, before).messages == [
        "Train T3 (V2 A 08:10 to C 09:20) is pinned to this duty, which does not work it."
    ]
    verdict = verify(stage, solve(amending(stage, before), settings).duties)
    assert (verdict.legal, verdict.uncovered) == (True, ())
