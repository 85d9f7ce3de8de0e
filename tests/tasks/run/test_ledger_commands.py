"""The commands that only read: they see the same scenario and the same plans as a run does."""

import shutil

import pytest

from data_contracts.overrides import Unavailable
from data_contracts.settings import Settings
from tasks.run.compare import compare_runs
from tasks.run.request import Observer
from tasks.run.snapshot import copy_input
from tasks.run.standing import scenario_as_it_stands
from tasks.store.out import Store
from tasks.tradeoff.stage import read_stage
from tests.support.dated_runs import be_absent
from tests.support.runs import Recorder, edit, read_history, run_flow
from tests.support.saving import as_workbook


@pytest.mark.slow
def test_check_refuses_what_issue_would_under_a_standing_override(cli, planned, tmp_path):
    file = shutil.copy(planned.out / "latest/full/duties.csv", tmp_path)
    run_flow(planned.scenario, planned.out, stages=["full"], overrides=[Unavailable(stage="full", duty="A-01")])
    result = cli("check", planned.scenario, file, "--stage", "full", "--out", planned.out)
    assert (result.status, "unavailable" in result.out) == (3, True)


def test_a_trade_off_takes_a_calendars_plans_in_force_and_its_absences(dated):
    edit(dated.scenario / "scenario.toml", 'name = "full"', 'name = "full"\nkeep_close_to = "previous"')
    for day in 14, 15, 16:
        be_absent(dated, day, "A-04")
    be_absent(dated, 15, "A-02")
    store, heard = Store(dated.out), Recorder()
    with scenario_as_it_stands(dated.scenario, store, Observer()) as standing:
        data = read_stage(standing, "full", store, Settings(effort="quick"), heard)
    assert (heard.solved, data.terms.unavailable) == ([], ("A-04",))
    assert any("A-02: no crew on some dates" in warning for warning in heard.warnings)


def test_a_diff_of_two_workbooks_gives_the_sheet_the_row_and_both_values(planned, tmp_path):
    (run,), store, runs = read_history(planned.out), Store(planned.out), []
    header = ["duty", "sign_on"]
    for rows in ([header, ["A-01", "06:30"]], [header, ["A-01", "07:00"], ["A-09", "15:00"]]):
        (tmp_path / "line.xlsx").write_bytes(as_workbook(rows))
        runs.append(run.model_copy(update={"inputs": {"line.xlsx": copy_input(tmp_path / "line.xlsx", store)}}))
    (change,) = compare_runs(store, *runs).inputs
    assert change.lines == ('~sheet Sheet, row 2, column B: "06:30" -> "07:00"', "+sheet Sheet, row 3: A-09, 15:00")
