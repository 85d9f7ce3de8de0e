"""`kouro plan` as its user sees it."""

import shutil
from dataclasses import replace

import pytest
from rich.console import Console

from data_contracts import tables
from data_contracts.dates import parse_clock
from kouro import terminal
from tasks.run import steps
from tests.support.runs import contents, edit, summary
from tests.support.scenarios import write_scenario

pytestmark = pytest.mark.usefixtures("prefect_server")


def test_a_full_cover_prints_one_table_and_exits_0(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = cli("plan", write_scenario(tmp_path / "in"), "--stage", "full", "--effort", "quick", "--seed", "3")
    assert result.status == 0
    header, row = (line.split() for line in result.out.strip().splitlines()[:2])
    assert header[:4] == ["stage", "date", "trips", "uncovered"] and "gap" not in header
    assert result.out.endswith(f"kouro issue {tmp_path / 'in'} --stage full\n")
    assert row[:6] == ["full", "2026-08-20", "6", "0", "3", "0"]
    assert row[-1] == "out/tiny/latest/full"
    assert "stage full: solving" in result.err
    assert [path.name for path in (tmp_path / "out/tiny/latest").glob("*/")] == ["full"]
    assert summary(tmp_path / "out/tiny", "full").items() >= {"seed": 3, "effort": "quick"}.items()


def test_uncovered_trips_are_listed_with_what_the_solver_says_of_them_and_exit_3(cli, planned, monkeypatch):
    solve = steps.solve_stage

    def explained(*arguments):
        solution = solve(*arguments)
        causes = [
            (trip, "outside_hours", None, "[red]Too early.", "Add a duty.") for trip in solution.uncovered["trip"]
        ]
        extra = [("A-04", "A", "day", parse_clock("06:40"), parse_clock("08:20"))] if causes else []
        uncovered, extra_duties = tables.frame(tables.UNCOVERED, causes), tables.frame(tables.BASE_DUTIES, extra)
        return replace(solution, uncovered=uncovered, extra_duties=extra_duties)

    monkeypatch.setattr(steps, "solve_stage", explained)
    base_duties = planned.scenario / "base_duties.csv"
    base_duties.write_text("duty,depot,kind,sign_on,sign_off\nA-02,A,day,15:00,24:30\n")
    arguments = ("plan", planned.scenario, "--out", planned.out, "--effort", "quick", "--stage", "first")
    result, folder = cli(*arguments), planned.out / "latest/first"
    assert result.status == 3
    rows = (folder / "uncovered.csv").read_text(encoding="utf-8-sig").splitlines()
    assert rows[1:] == ["V1,101 102,A,07:00,A,08:10,outside_hours,,[red]Too early.,Add a duty."]
    for line in ("101 102: A 07:00 to A 08:10", "Why: [red]Too early.", "Remedy: Add a duty."):
        assert line in result.out
    assert cli(*arguments).status == 3  # also when nothing has changed

    (extra,) = (line for line in result.out.splitlines() if line.startswith("A-04"))
    base_duties.write_text(base_duties.read_text() + extra)
    assert cli(*arguments).status == 0
    assert not (folder / "extra_duties.csv").exists()


def test_the_table_fits_a_terminal_of_80_columns(cli, planned, monkeypatch):
    monkeypatch.setattr(terminal, "console", Console(force_terminal=True, color_system=None, width=80, soft_wrap=True))
    table, files = cli("plan", planned.scenario, "--out", planned.out, "--effort", "quick").out.split("Files:")
    assert "2026-08-20" in table
    assert max(map(len, table.splitlines())) <= 80
    assert str(planned.out / "latest" / "full") in files


def test_refused_input_names_every_problem_and_exits_2(cli, planned):
    before = contents(planned.out)
    edit(planned.scenario / "base_duties.csv", "A-02,A,", "A-02,Z,")
    edit(planned.scenario / "rules.toml", "max_spell", "max_spel")
    result = cli("plan", planned.scenario, "--out", planned.out)
    assert result.status == 2
    assert "base_duties.csv, row 3" in result.err
    assert 'Did you mean "max_spell"' in result.err
    assert "Traceback" not in result.text
    assert contents(planned.out) == before


@pytest.mark.parametrize(
    "arguments", [("--stage", "ful"), ("--time-limit", "0"), ("--threads", "0"), ("--effort", "x"), ("--seed", "-1")]
)
def test_a_bad_option_exits_2(cli, planned, arguments):
    assert cli("plan", planned.scenario, "--out", planned.out, *arguments).status == 2


def test_a_full_disk_under_prefects_database_is_named(cli, planned, monkeypatch):
    usage = shutil.disk_usage(planned.out)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    result = cli("plan", planned.scenario, "--out", planned.out)
    assert (result.status, "The disk is full under" in result.err) == (1, True)


def test_a_failed_stage_exits_1_without_a_traceback(cli, planned, monkeypatch):
    def run_out(*_):
        raise MemoryError

    monkeypatch.setattr("tasks.run.steps.solve_stage", run_out)
    result = cli("plan", planned.scenario, "--out", planned.out, "--seed", "1")
    assert result.status == 1
    assert "Stage first: The memory ran out" in result.err
    assert "Stage full: The memory ran out" in result.err
    assert "Traceback" not in result.text
