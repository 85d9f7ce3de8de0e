"""`kouro history`, `diff` and `replay`, on a fresh store and on those of each format."""

import json
import re
import shutil
import tarfile
from dataclasses import replace

import polars as pl
import pytest

from tasks.ledger import read_ledger
from tasks.run import replay
from tasks.run.request import Observer
from tasks.store import versions
from tasks.store.out import Store
from tests.conftest import ROOT
from tests.support.dated_runs import folders, july, plans
from tests.support.runs import contents, edit, read_history


def unpacked(name, folder):
    """Never make a fixture again: every later version must open it as it is."""
    with tarfile.open(ROOT / f"tests/fixtures/{name}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture
def old(tmp_path):
    """The tiny scenario planned twice: the second time stage "full" is put off, and A-01 is renamed A-04."""
    return unpacked("store-v1", tmp_path / "old")


def ids(out):
    return [run.run for run in reversed(read_history(out))]


def test_history_lists_the_runs_newest_first(cli, old):
    runs = json.loads(cli("history", "--out", old, "--json").out)
    assert [run["reason"] for run in runs] == ["The bridge is late", "First plan"]
    assert [run["stages"]["full"]["date"] for run in runs] == ["2026-09-01", "2026-08-20"]
    lines = cli("history", "--out", old).out.splitlines()
    assert [line.split()[0] for line in lines] == ["run", *(run["run"] for run in runs)]
    assert "full solved (cost 3)" in lines[1]


@pytest.mark.parametrize(("day", "stages"), [("2026-07-08", []), ("2026/8/25", ["first"]), ("2027-01-01", ["full"])])
def test_history_on_a_day_gives_that_days_plan(cli, old, day, stages):
    runs = json.loads(cli("history", "--out", old, "--json", "--on", day).out)
    assert [(run["run"], *run["stages"]) for run in runs] == [(ids(old)[1], stage) for stage in stages]
    assert all(f"plans/{stage}" in cli("history", "--out", old, "--on", day).out for stage in stages)


def test_history_names_a_damaged_run_and_lists_the_rest(cli, old):
    first, second = ids(old)
    (old / "runs" / second / "manifest.json").write_text("{")
    result = cli("history", "--out", old)
    assert (result.status, first in result.out) == (1, True)
    assert f"runs/{second}/manifest.json" in result.err


@pytest.mark.parametrize("arguments", [("history", "--on", "1/2/2026"), ("replay", "nothing"), ("diff", "latest", "x")])
def test_a_bad_date_or_run_is_refused(cli, old, arguments):
    assert cli(*arguments, "--out", old).status == 2


def test_a_folder_without_plans_is_refused(cli, tmp_path):
    assert "holds no plans" in cli("history", "--out", tmp_path).err


def test_diff_shows_inputs_figures_and_duties(cli, old):
    result = cli("diff", *ids(old), "--out", old)
    for text in ("+ date = 2026-09-01", "date: 2026-08-20 -> 2026-09-01", "Duty A-01 removed", "Duty A-04 added"):
        assert text in result.out
    assert "+ work 101, day 1, A 07:00 to C 08:00" in result.out
    found = json.loads(cli("diff", *ids(old), "--out", old, "--json").out)
    assert [change["file"] for change in found["inputs"]] == ["scenario.toml", "base_duties.csv"]
    assert cli("diff", "latest", "latest", "--out", old).out.count("The duties are the same.") == 2


def test_the_documented_query_reads_every_run(old, monkeypatch):
    (query,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/audit.md").read_text(encoding="utf-8"), re.DOTALL)
    monkeypatch.chdir(old.parent)
    names = {}
    exec(query.replace("out/paper-size", "old"), names)
    table = names["plans"]
    assert table.filter(pl.col("stage") == "full")["work_days"].to_list() == [3, 3]
    assert table.height == 4


def test_a_store_of_format_1_replays_and_redraws(cli, old):
    for run in ids(old):
        result = cli("replay", run, "--out", old)
        assert (result.status, result.out.count("the stored plan is legal")) == (0, 2)
        assert "refused" not in result.text
    assert cli("report", ids(old)[0], "--out", old).status == 0


def test_a_store_of_format_1_takes_new_runs(cli, old, planned):
    before = contents(old / "runs")
    assert cli("plan", planned.scenario, "--out", old, "--effort", "quick").status == 0
    assert len(ids(old)) == 3
    assert before.items() <= contents(old / "runs").items()


def test_a_ride_on_an_uncovered_trip_of_format_1_opens_and_replays_with_a_warning(cli, tmp_path):
    """Release 0.1.0 planned the case ride-without-driver into this store."""
    out = unpacked("store-v1-ride", tmp_path / "out")
    assert "1 uncovered" in cli("history", "--out", out).out
    result = cli("replay", "latest", "--out", out)
    assert (result.status, "the stored duty A-01 cannot be worked" in result.err) == (0, True)
    assert cli("report", "--out", out).status == 0


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "day"), [("stages", "2026-08-25"), ("dates", "2026-07-15")])
def test_a_store_of_format_2_lists_replays_and_keeps_what_was_issued(cli, prefect_server, tmp_path, kind, day):
    """In each, a steady run is followed by two issues and a withdrawal, and a proposal to use A-04 waits."""
    scenario, out = (unpacked("store-v2", tmp_path) / kind / name for name in ("tiny", "out"))
    runs = json.loads(cli("history", "--out", out, "--json").out)
    assert [run["action"] for run in reversed(runs)] == ["plan", "plan", "issue", "issue", "withdraw", "plan"]
    assert "revision 1, issued by Planner" in cli("history", "--out", out, "--on", day).out
    assert [cli("replay", run, "--out", out).status for run in ids(out)[1::2]] == [0, 0, 0]
    assert "Duty A-04 added" in cli("diff", ids(out)[1], "latest", "--out", out).out
    assert cli("report", "--out", out).status == 0

    history, issued = contents(out / "runs"), (out / "latest/full/duties.csv").read_bytes()
    assert cli("plan", scenario, "--out", out, "--effort", "quick", "--fresh").status == 3
    assert (out / "latest/full/duties.csv").read_bytes() == issued
    assert cli("issue", scenario, "--out", out).status == 0
    assert "revision 2" in cli("history", "--out", out, "--on", day).out
    assert history.items() <= contents(out / "runs").items()


@pytest.mark.slow
def test_an_issue_that_format_2_forgot_is_found_in_the_history(cli, prefect_server, tmp_path):
    """Dates up to 17 July were issued, `until` was cut and put back, and an absence then changed 15 July unasked."""
    scenario, out = (unpacked("store-v2-forgotten", tmp_path) / name for name in ("case", "out"))
    assert list(read_ledger(Store(out)).issued) == [july(day) for day in range(8, 18)]
    assert "A-01" in cli("history", "--out", out, "--crew", "Abe", "--on", "2026-07-15").out  # from that run's roster
    assert cli("plan", scenario, "--out", out, "--effort", "quick").status == 3
    assert (list(folders(out / "proposed")), plans(out / "latest")[15]) == ([15], plans(out / "latest")[14])
    assert not (out / "edited").exists()


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "slot"), [("stages", "full"), ("dates", july(15))])
def test_a_store_of_format_3_lists_replays_and_takes_an_issue(cli, prefect_server, tmp_path, kind, slot):
    """In each, a stage was moved by an override, two issues and a withdrawal followed, and a proposal waits."""
    scenario, out = (unpacked("store-v3", tmp_path) / kind / name for name in ("tiny", "out"))
    ledger = read_ledger(Store(out))
    assert ([str(one) for one in ledger.overrides], slot in ledger.waiting) == (
        ["stage first begins on 2026-07-08"],
        True,
    )
    assert (ledger.issued[slot].issue.reason, ledger.log[-1].withdrawn) == ("Cards printed", True)
    assert [cli(*command, "--out", out).status for command in (["history"], ["replay", "latest"], ["report"])] == [
        0
    ] * 3
    assert cli("plan", scenario, "--out", out, "--effort", "quick").status == 3
    assert cli("issue", scenario, "--out", out).status == 0
    assert read_ledger(Store(out)).issued[slot].issue.revision == 2


def test_only_format_1_is_excused_a_ride_on_an_uncovered_trip(tmp_path):
    store = Store(unpacked("store-v1-ride", tmp_path / "out"))
    (run,) = read_history(store.root)
    (replayed,) = replay.replay_run(store, run.model_copy(update={"format": 2}), Observer())
    assert replayed.breaches


def test_replay_gives_the_same_bytes_without_the_scenario_and_writes_nothing(cli, planned):
    shutil.rmtree(planned.scenario)
    before = contents(planned.out)
    result = cli("replay", planned.run, "--out", planned.out)
    assert (result.status, result.out.count("identical, byte for byte")) == (0, 2)
    assert "Another version" not in result.out
    assert contents(planned.out) == before


def test_replay_names_whichever_stored_file_was_altered(cli, planned):
    files = [name for name in contents(planned.out) if name.startswith(("artifacts/", "runs/"))]
    kinds = {(name.split("/")[1], name.split(".")[-1], name.count("/")): name for name in files}
    assert len(kinds) > 15
    for name in kinds.values():
        path = planned.out / name
        content = path.read_bytes()
        path.write_bytes(content[:-3] + b"?" + content[-2:])
        result = cli("replay", planned.run, "--out", planned.out)
        assert (result.status, name in result.err) == (1, True), name
        path.write_bytes(content)


def test_another_plan_is_a_failure_only_under_the_same_version(cli, planned, monkeypatch):
    solve = replay.solve_stage

    def cover_nothing(*arguments):
        solution = solve(*arguments)
        return replace(solution, duties=solution.duties.clear())

    monkeypatch.setattr(replay, "solve_stage", cover_nothing)
    edit(planned.out / "latest/full/duties.csv", "A-01", "A-02")
    same = cli("replay", "latest", "--out", planned.out)
    assert (same.status, "duties.csv differs" in same.out) == (1, True)
    assert "latest/full/duties.csv is not as Kouro published it" in same.err

    monkeypatch.setattr(versions, "kouro_version", lambda: "9.0")
    other = cli("replay", "latest", "--out", planned.out)
    assert other.status == 0
    assert "is now 9.0" in other.out
    assert "the stored plan is legal. Solved again by this other version, duties.csv differs" in other.out
