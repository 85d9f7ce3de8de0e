import datetime

import polars as pl
import pytest

import kouro
from tests.support.dated_runs import be_absent, july, plans
from tests.support.scenarios import SCENARIO, write_scenario


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    return kouro.load_scenario(str(write_scenario(tmp_path_factory.mktemp("tiny"))))


@pytest.fixture(scope="module")
def plan(scenario):
    return kouro.plan_stage(scenario, "full", effort="quick")


def test_the_public_names(scenario):
    names = "Check InputRefused Plan Scenario check_plan load_scenario plan_stage DatedPlans check_date plan_calendar"
    assert sorted(kouro.__all__) == sorted([*names.split(), "Closure"])
    assert all(getattr(kouro, name).__name__ == name for name in kouro.__all__)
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


@pytest.mark.slow
def test_a_calendar_is_planned_as_the_flow_plans_it_and_checked_by_date(dated, tmp_path):
    scenario = kouro.load_scenario(dated.scenario)
    planned = kouro.plan_calendar(scenario, effort="quick")
    planned.write(tmp_path / "mine")
    assert plans(tmp_path / "mine") == plans(dated.out / "latest")
    assert (tuple(planned.dates["date"]), planned.summary["uncovered"]) == (scenario.dates, 0)

    eve = planned.on("2026-07-13").duties
    assert kouro.check_date(scenario, planned, july(13)).uncovered.is_empty()
    check = kouro.check_date(scenario, planned, july(13), eve.filter(pl.col("duty") != "A-03"))
    assert (check.legal, ("201", 2) in check.uncovered["trains", "day"].rows()) == (True, True)

    be_absent(dated, 15, "A-01", "A-04")
    scenario = kouro.load_scenario(dated.scenario)
    assert not kouro.check_date(scenario, planned, july(15)).legal
    amended = kouro.plan_calendar(scenario, effort="quick", steady=planned)
    assert (set(amended.uncovered["date"]), amended.summary["uncovered"]) == ({july(15)}, amended.uncovered.height)
    assert amended.on(july(16)).duties.equals(planned.on(july(16)).duties)
    with pytest.raises(kouro.InputRefused, match="from 2026-07-08 to 2026-07-17"):
        amended.on(july(18))


def test_a_scenario_without_a_calendar_has_no_dates(scenario):
    assert scenario.dates == ()
    with pytest.raises(kouro.InputRefused, match="has no calendar"):
        kouro.plan_calendar(scenario)
