"""From a duty table to a closure and back, as a planner's commands."""

import polars as pl
import pytest

import kouro as api
from tests.support.issuing import be_steady, command
from tests.support.runs import edit, summary
from tests.support.scenarios import write_scenario

# A-02 is a work day more than the best plan needs.
TABLE = "duty,train 1,train 2\nA-01,101,102\nA-02,202,203\nA-03,204,201\n"
SHORTER = "duty,trains\nA-01,101 102\nA-03,202 203 204 201\n"
CLOSURE = ("--close", "B", "C", "--from", "2026-09-01", "--until", "2026-09-03")


@pytest.fixture
def kouro(cli, planned):
    return command(cli, planned)


def stages(folder):
    return sorted(path.parent.name for path in folder.glob("*/duties.csv"))


def test_check_reads_a_duty_table_and_names_the_row_that_is_wrong(cli, tmp_path):
    folder = write_scenario(tmp_path, table=TABLE, wrong=TABLE.replace("203", "230"))
    assert cli("check", folder, folder / "table.csv", "--stage", "full").status == 0
    result = cli("check", folder, folder / "wrong.csv", "--stage", "full")
    assert (result.status, "row 3: duty A-02 contradicts the timetable: no train 230" in result.text) == (3, True)


@pytest.mark.parametrize(
    "arguments",
    [CLOSURE[:3], CLOSURE[3:5], ("--keep",), (*CLOSURE, "--keep", "--what-if"), (*CLOSURE[:4], "2026-09-01 25:61")],
)
def test_a_closure_that_is_half_given_is_refused(cli, tmp_path, arguments):
    assert cli("plan", write_scenario(tmp_path), *arguments).status == 2


def test_the_api_closes_a_section_and_amends_the_plan_before_it(tmp_path):
    closure = api.Closure(section=("B", "C"), date="2026-09-01")
    scenario = api.load_scenario(write_scenario(tmp_path), closures=[closure])
    plan = api.plan_stage(scenario, scenario.stages[-1], threads=1)
    assert "C" not in plan.duties.filter(activity="work")["to"]
    assert plan.summary["changed_duties"] > 0


@pytest.mark.slow
def test_a_stage_follows_its_base_plan_until_crews_are_told(kouro, cli, planned):
    table, latest = planned.scenario / "table.csv", planned.out / "latest"
    table.write_text(TABLE)
    be_steady(planned)
    edit(planned.scenario / "scenario.toml", "steady = true", 'steady = true\nbase_plan = "table.csv"')
    assert kouro("plan", "--stage", "full").status == 0
    assert summary(planned.out, "full")["work_days"] == 4
    assert "identical, byte for byte" in cli("replay", "latest", "--out", planned.out).out

    (planned.scenario / "shorter.csv").write_text(SHORTER)
    assert kouro("issue", "--stage", "full", "--file", planned.scenario / "shorter.csv").status == 0
    table.write_text(TABLE.replace("A-01", "A-07"))
    assert kouro("plan", "--stage", "full").status == 0
    assert set(pl.read_csv(latest / "full/duties.csv")["duty"]) == {"A-01", "A-03"}


@pytest.mark.slow
def test_a_closure_is_tried_then_kept_and_taken_back(kouro, cli, planned):
    latest = planned.out / "latest"
    assert "closure-2026-09-01" in kouro("plan", *CLOSURE).out
    assert stages(latest) == ["first", "full"]
    kouro("plan", *CLOSURE, "--keep")
    assert "identical, byte for byte" in cli("replay", "latest", "--out", planned.out).out
    assert "B – C is closed from 2026-09-01 through 2026-09-03" in kouro("plan", "--steady").text
    assert stages(latest) == ["closure-2026-09-01", "first", "full", "full-2026-09-04"]
    assert (latest / "full-2026-09-04/duties.csv").read_bytes() == (latest / "full/duties.csv").read_bytes()
    assert kouro("plan", "--clear-overrides").status == 0
    assert stages(latest) == ["first", "full"]
