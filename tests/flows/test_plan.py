"""One run of the flow: what it stores, and what it publishes when a part of it fails."""

import hashlib
import json
from dataclasses import replace

import polars as pl
import pyarrow.parquet as pq
import pytest

from data_contracts import tables
from data_contracts.problems import InputRefused
from tasks.run import steps
from tests.support.runs import Recorder, contents, edit, read_history, run_flow, statuses, summary, whole_plans
from tests.support.scenarios import write_scenario

pytestmark = pytest.mark.usefixtures("prefect_server")


def test_each_stage_is_published_with_its_figures_and_reports(planned):
    assert list(whole_plans(planned.out)) == ["first", "full"]
    figures = summary(planned.out, "full")
    assert (figures["trips"], figures["uncovered"], figures["work_days"], figures["cost"]) == (6, 0, 3, 3)
    assert figures["lower_bound"] <= figures["cost"]
    assert (figures["reused"], figures["run"], figures["date"]) == (False, planned.run, "2026-08-20")
    assert (planned.out / "latest/full/report.html").is_file()
    assert (planned.out / "latest/index.html").is_file()
    duties = pl.read_parquet(planned.out / "latest/full/duties.parquet")
    assert duties["end"].dt.total_minutes().max() == 24 * 60 + 20


def test_the_manifest_says_what_was_planned_from_and_by_whom(planned):
    (run,) = read_history(planned.out)
    files = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in planned.scenario.iterdir()}
    assert run.input_hashes == files
    assert (run.format, run.by, run.reason, run.settings.effort) == (3, "tests", "first plan", "quick")
    assert {"python", "highspy", "numba", "polars", "prefect"} <= set(run.libraries)


def test_every_step_leaves_parquet_of_its_declared_schema(planned):
    (run,) = read_history(planned.out)
    entry = run.stages[-1]
    for artifact, file, schema in [
        (run.ingested, "stations.parquet", tables.STATIONS),
        (run.validated, "expectations.parquet", tables.EXPECTATIONS),
        (entry.tables, "timetable.parquet", tables.TIMETABLE),
        (entry.split, "data.trips.parquet", tables.TRIPS),
        (entry.solved, "duties.parquet", tables.DUTIES),
        (entry.verified, "verdict.workloads.parquet", tables.WORKLOADS),
    ]:
        table = pq.read_table(planned.out / artifact.path / file)
        assert table.num_rows
        assert table.select(schema.names).schema.types == schema.types


def test_a_date_that_moves_while_one_stage_is_chosen_also_ends_the_stage_before(planned):
    before = (planned.out / "latest/first/duties.csv").read_bytes()
    moved = [{"kind": "date", "stage": "full", "date": "2026-08-27"}]
    result = run_flow(planned.scenario, planned.out, stages=["full"], overrides=moved)
    assert str(result.ledger.in_force["first"].until) == "2026-08-27"
    assert (planned.out / "latest/first/duties.csv").read_bytes() == before


def test_stages_that_swap_are_named_before_anything_is_solved(planned):
    edit(planned.scenario / "scenario.toml", 'reopens = [["B", "C"]]', "")
    moved, heard = [{"kind": "date", "stage": "full", "date": "2026-07-01"}], Recorder()
    run_flow(planned.scenario, planned.out, heard, overrides=moved)
    assert "Stage full (2026-07-01) now comes before stage first" in heard.warnings[0]


def test_prefect_has_a_subflow_for_each_stage(planned):
    from prefect import get_client

    from flows.runtime.connection import prefect_server

    with prefect_server(), get_client(sync_client=True) as client:
        runs = [run for run in client.read_flow_runs() if planned.run in json.dumps(run.parameters)]
    stages = [run for run in runs if run.parent_task_run_id and run.parameters["job"]["run"] == planned.run]
    assert sorted(run.parameters["job"]["stage"] for run in stages) == ["first", "full"]
    assert all(run.state.is_completed() for run in stages)


def test_an_illegal_plan_is_not_published_and_stops_no_other_stage(planned, monkeypatch):
    solve = steps.solve_stage

    def strand_a_crew(data, settings, on_progress):
        solution = solve(data, settings, on_progress)
        twice = pl.concat([solution.duties, solution.duties])
        return replace(solution, duties=twice) if data.trips.height == 2 else solution

    monkeypatch.setattr(steps, "solve_stage", strand_a_crew)
    before = contents(planned.out / "latest/first")
    edit(planned.scenario / "rules.toml", "sign_on = 20", "sign_on = 15")
    result = run_flow(planned.scenario, planned.out)
    assert statuses(result) == {"first": "failed", "full": "solved"}
    assert "The verifier rejected" in result.errors[0]
    assert contents(planned.out / "latest/first") == before
    assert summary(planned.out, "full")["run"] == result.run
    assert list(read_history(planned.out)[0].failures) == ["first"]

    # A schedule that fails in the same way adds nothing.
    assert run_flow(planned.scenario, planned.out).run is None


@pytest.mark.slow
def test_a_verified_plan_is_published_even_if_its_reports_fail(planned, monkeypatch):
    monkeypatch.setattr("tasks.report.write_stage_reports", lambda *_: 1 / 0)
    result = run_flow(planned.scenario, planned.out, stages=["full"], language="ja")
    assert "reports could not be drawn" in result.errors[0]
    assert "duties.csv" in whole_plans(planned.out)["full"].published.files
    monkeypatch.undo()
    assert not run_flow(planned.scenario, planned.out, stages=["full"], language="ja").errors
    assert (planned.out / "latest/full/report.html").is_file()


def test_the_output_folder_of_another_scenario_is_refused(planned):
    before = contents(planned.out)
    edit(planned.scenario / "scenario.toml", 'name = "tiny"', 'name = "other"')
    with pytest.raises(InputRefused, match='holds the plans of the scenario "tiny"'):
        run_flow(planned.scenario, planned.out)
    assert contents(planned.out) == before


def test_refused_input_leaves_no_output_folder(tmp_path):
    with pytest.raises(InputRefused, match=r"stations\.csv"):
        run_flow(write_scenario(tmp_path / "tiny", stations=None), tmp_path / "out" / "tiny")
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_stage_is_planned_after_the_one_that_it_keeps_close_to(planned, tmp_path):
    edit(planned.scenario / "scenario.toml", 'name = "full"', 'name = "full"\nkeep_close_to = "previous"')
    heard = Recorder()
    run_flow(planned.scenario, tmp_path / "fresh", heard, stages=["full"])
    assert heard.solved == ["first", "full"]
    assert whole_plans(tmp_path / "fresh")["full"].close_to.stage == "first"
