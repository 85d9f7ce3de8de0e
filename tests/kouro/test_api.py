import datetime

import polars as pl
import pytest

import kouro
from tests.support.scenarios import SCENARIO, write_scenario


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    return kouro.load_scenario(str(write_scenario(tmp_path_factory.mktemp("tiny"))))


@pytest.fixture(scope="module")
def plan(scenario):
    return kouro.plan_stage(scenario, "full", effort="quick")


def test_the_public_names(scenario):
    assert sorted(kouro.__all__) == sorted(
        ["Check", "InputRefused", "Plan", "Scenario", "check_plan", "load_scenario", "plan_stage"]
    )
    assert (scenario.name, scenario.stages) == ("tiny", ("first", "full"))


def test_a_plan_is_the_one_that_the_flow_publishes(plan, planned, tmp_path):
    assert (plan.summary["cost"], plan.summary["uncovered"], plan.uncovered.height) == (3, 0, 0)
    plan.write(tmp_path / "mine")
    for name in ("duties.csv", "duties.parquet", "uncovered.csv"):
        assert (tmp_path / "mine" / name).read_bytes() == (planned.out / "latest/full" / name).read_bytes()


def test_a_plan_is_checked_as_an_object_a_table_or_a_file(scenario, plan, tmp_path):
    plan.write(tmp_path)
    for duties in (plan, plan.duties, tmp_path / "duties.csv", str(tmp_path / "duties.csv")):
        check = kouro.check_plan(scenario, "full", duties)
        assert (check.legal, check.summary["cost"]) == (True, 3)


def test_an_edited_table_gets_its_breaches_and_uncovered_trips(scenario, plan):
    last = pl.col("start") == datetime.timedelta(hours=23, minutes=20)
    check = kouro.check_plan(scenario, "full", plan.duties.filter(~last))
    assert not check.legal
    assert set(check.breaches["duty"]) == {"A-03"}
    assert check.uncovered["trains", "start", "end"].rows() == [("204", "23:20", "24:20")]


@pytest.mark.parametrize(
    "column", [pl.lit("07:00").alias("start"), pl.lit(None).alias("duty"), pl.lit(3).alias("day")], ids=str
)
def test_a_table_of_another_shape_is_refused(scenario, plan, column):
    with pytest.raises(kouro.InputRefused, match=f"column {column.meta.output_name()}"):
        kouro.check_plan(scenario, "full", plan.duties.with_columns(column))


def test_an_unknown_stage_or_scenario_is_refused(scenario, tmp_path):
    with pytest.raises(kouro.InputRefused, match='Did you mean "full"'):
        kouro.plan_stage(scenario, "ful")
    with pytest.raises(kouro.InputRefused, match="no such scenario"):
        kouro.load_scenario(tmp_path / "absent")


def test_a_stage_keeps_close_to_the_one_that_it_names_or_to_a_plan(scenario, plan, tmp_path):
    close = kouro.load_scenario(write_scenario(tmp_path, scenario=SCENARIO + 'keep_close_to = "previous"\n'))
    assert kouro.plan_stage(close, "full", effort="quick").summary["kept_share"] is not None
    assert kouro.plan_stage(scenario, "full", effort="quick", close_to=plan).summary["kept_share"] == 1
