"""Runs that are killed, interrupted, crowded or out of disk, each in a process of its own."""

import itertools
import json
import multiprocessing
import os
import shutil
import signal
import sys

import pytest

from tasks.run.replay import edited_copies
from tasks.store.out import Store
from tests.support import mishaps
from tests.support.dated_runs import july
from tests.support.issuing import add_spare, duties, lose
from tests.support.runs import Recorder, contents, edit, read_history, run_flow, run_issue, whole_plans

pytestmark = [
    pytest.mark.slow,
    pytest.mark.usefixtures("prefect_server"),
    pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits"),
]
MOMENTS = 20


@pytest.fixture(scope="module")
def start():
    """Call a function in a new process, forked from one that has done the slow imports."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.support.warm"])
    processes = []

    def started(function, *arguments):
        processes.append(context.Process(target=function, args=(os.environ.copy(), *arguments)))
        processes[-1].start()
        return processes[-1]

    yield started
    for process in processes:
        process.kill()


@pytest.fixture
def changed(planned):
    """Planned once, and then a rule changed, so that the next run does every step again."""
    edit(planned.scenario / "rules.toml", "sign_on = 20", "sign_on = 15")
    return planned


def ended(process):
    process.join(300)
    return process.exitcode


def test_a_kill_at_any_moment_leaves_latest_whole_and_finished_steps_are_reused(changed, start, tmp_path):
    log, complete = tmp_path / "steps", shutil.copytree(changed.out, tmp_path / "complete")
    assert ended(start(mishaps.killed, changed.scenario, complete, None, log)) == 0
    writes = int(log.read_text().splitlines()[-1])
    plans = {stage: entry.published.files["duties.csv"] for stage, entry in whole_plans(complete).items()}
    states = set()
    for moment in range(1, MOMENTS + 1):
        out = shutil.copytree(changed.out, tmp_path / f"killed-{moment}")
        process = start(mishaps.killed, changed.scenario, out, writes * moment // (MOMENTS + 1), log)
        assert ended(process) == -signal.SIGKILL
        shown = whole_plans(out)
        assert list(shown) == ["first", "full"]
        assert read_history(out)[-1].run == changed.run
        states.add(tuple(entry.run == changed.run for entry in shown.values()))

        heard = Recorder()
        assert not run_flow(changed.scenario, out, heard).errors
        began = [tuple(line.split(maxsplit=1)) for line in log.read_text().splitlines()]
        finished = {step for step, _ in itertools.pairwise(began) if step[0] != "None"}
        assert finished.isdisjoint(heard.steps)
        assert {stage: entry.published.files["duties.csv"] for stage, entry in whole_plans(out).items()} == plans
        assert changed.run not in {entry.run for entry in whole_plans(out).values()}
    assert (True, True) in states and len(states) > 1  # the kills fell before and during the commit


@pytest.fixture
def proposed(planned):
    """Stage "full" is issued, and a proposal to give A-01's work to A-04 waits."""
    add_spare(planned)
    run_issue(planned.scenario, planned.out, stage="full")
    lose(planned, "A-01")
    assert run_flow(planned.scenario, planned.out).proposals
    return planned


def test_a_kill_during_an_issue_leaves_the_old_plan_or_the_new_one_whole(proposed, start, tmp_path):
    log, complete, issuing = tmp_path / "steps", shutil.copytree(proposed.out, tmp_path / "complete"), {"stage": "full"}
    assert ended(start(mishaps.killed, proposed.scenario, complete, None, log, issuing)) == 0
    writes, revisions = int(log.read_text().splitlines()[-1]), set()
    for moment in {writes // 2, *range(writes, writes - 45, -6)}:  # the renames come last
        out = shutil.copytree(proposed.out, tmp_path / f"killed-{moment}")
        assert ended(start(mishaps.killed, proposed.scenario, out, moment, log, issuing)) == -signal.SIGKILL
        revision = whole_plans(out)["full"].issue.revision
        assert duties(out / "latest/full") == {"A-03", "A-01" if revision == 1 else "A-04"}
        revisions.add(revision)
        run_issue(proposed.scenario, out, stage="full")
        assert (whole_plans(out)["full"].issue.revision, (out / "proposed").exists()) == (2, False)
    assert revisions == {1, 2}


def test_a_kill_during_an_issue_of_dates_leaves_the_old_calendar_or_the_new_one_whole(cli, dated, start, tmp_path):
    log, complete = tmp_path / "steps", shutil.copytree(dated.out, tmp_path / "complete")
    issuing = {"through": july(15)}
    assert ended(start(mishaps.killed, dated.scenario, complete, None, log, issuing)) == 0
    writes, issued = int(log.read_text().splitlines()[-1]), set()
    for moment in writes - 10, writes:  # while `latest` is copied, and once it is swapped
        store = Store(shutil.copytree(dated.out, tmp_path / f"killed-{moment}"))
        assert ended(start(mishaps.killed, dated.scenario, store.root, moment, log, issuing)) == -signal.SIGKILL
        issued.add(json.loads((store.latest / "summary.json").read_bytes())["issued_dates"])
        assert cli("history", "--out", store.root).status == 0  # any command finishes the commit
        assert json.loads((store.latest / "summary.json").read_bytes())["issued_dates"] == 8
        assert not edited_copies(store) and not (store.root / "edited").exists()
        assert not run_flow(dated.scenario, store.root).errors
        assert not list(store.root.glob(".tmp/*"))
    assert issued == {0, 8}


def test_an_issue_and_a_run_at_the_same_moment_leave_the_new_plan_in_force(proposed, start, tmp_path):
    issuing = start(mishaps.killed, proposed.scenario, proposed.out, None, tmp_path / "steps", {"stage": "full"})
    planning = start(mishaps.command, proposed.scenario, proposed.out, tmp_path / "log")
    assert (ended(issuing), ended(planning)) in ((0, 0), (0, 3))
    assert whole_plans(proposed.out)["full"].issue.revision == 2
    assert not (proposed.out / "proposed").exists()


@pytest.mark.parametrize("fresh", [False, True], ids=["planned before", "new folder"])
def test_two_runs_at_once_both_end_well(changed, start, tmp_path, fresh):
    out = tmp_path / "fresh" if fresh else changed.out
    processes = [start(mishaps.command, changed.scenario, out, tmp_path / f"{index}.log") for index in range(2)]
    assert [ended(process) for process in processes] == [0, 0]
    assert len(read_history(out)) == (1 if fresh else 2)
    assert list(whole_plans(out)) == ["first", "full"]
    assert sum("Nothing has changed" in log.read_text() for log in tmp_path.glob("*.log")) == 1


@pytest.mark.parametrize("room", [500, 3_000, 100_000], ids=["inputs", "artifacts", "reports"])
def test_a_full_disk_gives_a_clear_error_and_loses_nothing(changed, start, tmp_path, room):
    before, log = contents(changed.out), tmp_path / "log"
    assert ended(start(mishaps.command, changed.scenario, changed.out, log, room)) == 1
    assert "The disk is full" in log.read_text()
    assert "Traceback" not in log.read_text()
    assert before.items() <= contents(changed.out).items()
    assert not list(changed.out.glob(".tmp/*"))
    assert not run_flow(changed.scenario, changed.out).errors


def test_ctrl_c_in_the_solver_ends_the_whole_run(changed, start, tmp_path):
    before, log = contents(changed.out / "latest"), tmp_path / "log"
    assert ended(start(mishaps.interrupted, changed.scenario, changed.out, log)) == 130
    assert "Interrupted" in log.read_text()
    assert "stage full" not in log.read_text()
    assert "Traceback" not in log.read_text()
    assert contents(changed.out / "latest") == before
