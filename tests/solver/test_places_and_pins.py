"""A base duty's own places, and pins of single trains: in plans, bounds, the verifier and causes."""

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
from tests.solver.small_stages import seeds, with_own_places
from tests.solver.test_optimality import assert_brackets_the_optimum
from tests.support.runs import edit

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
