"""Solving on real Dask clusters, with worker processes."""

import signal
import socket
import subprocess
import sys
import time
from unittest.mock import patch

import psutil
import pytest
import time_machine

from flows.runtime.cluster import Cluster, local_cluster
from flows.runtime.fan_out import fan_out
from tests.conftest import ROOT
from tests.support.runs import contents, edit, summary, whole_plans
from tests.support.service import PATIENCE, environment, eventually, is_alive, listening

PAPER_SIZE = ROOT / "benchmarks/paper-size"


def start(*arguments):
    command = [sys.executable, "-m", "kouro", "plan", *map(str, arguments)]
    return psutil.Popen(command, cwd=ROOT, env=environment(), stdout=subprocess.PIPE, stderr=-2, text=True)


def finish(process, status=0):
    text = process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == status, text
    assert "Traceback" not in text, text
    return text


def duties(out):
    return {stage: (out / "latest" / stage / "duties.csv").read_bytes() for stage in whole_plans(out)}


def threads_given(item, threads, on_progress):
    return item, threads


@pytest.fixture(scope="module")
def scheduler(prefect_server):
    from distributed import Client, Security

    with time_machine.travel(time_machine.escape_hatch.time.time()):  # OpenSSL checks it against the real clock
        key, stranger = Security.temporary(), Security.temporary()
    with (
        patch.object(Security, "temporary", side_effect=[key, stranger]),
        local_cluster(2) as address,
        Client(address, set_as_default=False) as client,
    ):
        yield client


def solving(scheduler, run, since):
    """The workers whose solvers have reported progress since that many reports."""
    assert run.poll() is None, run.communicate()[0]
    return {event["worker"] for _, event in scheduler.get_events("kouro")[since:] if event["progress"]["seconds"]}


def test_with_no_cluster_the_items_are_worked_here():
    assert fan_out("points", threads_given, "ab", Cluster(threads=4)) == [("a", 4), ("b", 4)]


@pytest.mark.slow
def test_a_cluster_gives_the_local_plans_although_a_worker_is_killed(scheduler, cli, tmp_path):
    request = (PAPER_SIZE, "--effort", "quick", "--stage", "b", "--stage", "c")
    pids = scheduler.run(lambda: psutil.Process().pid)
    assert len(set(pids.values())) == 2
    run = start(*request, "--out", tmp_path / "dask", "--dask", scheduler.scheduler.address)
    victim = eventually(lambda: {w for w in solving(scheduler, run, 0) if scheduler.processing()[w]}).pop()
    psutil.Process(pids[victim]).kill()
    finish(run)
    tickets = [event["ticket"] for _, event in scheduler.get_events("kouro") if event["worker"] == victim]
    heirs = {event["worker"] for _, event in scheduler.get_events("kouro") if event["ticket"] == tickets[-1]}
    assert len(heirs) == 2, "another worker took the job over"
    assert not summary(tmp_path / "dask", "b")["reused"]

    assert cli("plan", *request, "--out", tmp_path / "local").status == 0
    assert duties(tmp_path / "dask") == duties(tmp_path / "local")


@pytest.mark.slow
def test_a_local_cluster_takes_nobody_who_lacks_its_key(scheduler):
    from distributed import Client, Security

    address = scheduler.scheduler.address
    with pytest.raises(OSError):
        Client(address.replace("tls", "tcp"), timeout=1, set_as_default=False)
    with pytest.raises(OSError):
        Client(address, security=Security.temporary(), timeout=1, set_as_default=False)
    assert scheduler.submit(sum, [1, 2]).result() == 3


@pytest.mark.slow
def test_ctrl_c_frees_the_workers(scheduler, tmp_path):
    heard = len(scheduler.get_events("kouro"))
    run = start(
        PAPER_SIZE, "--stage", "a", "--method", "paper", "--out", tmp_path, "--dask", scheduler.scheduler.address
    )
    eventually(lambda: solving(scheduler, run, heard))
    run.send_signal(signal.SIGINT)
    finish(run, 130)
    eventually(lambda: not any(scheduler.run(lambda dask_worker: len(dask_worker.state.executing)).values()))
    assert not list(tmp_path.glob("artifacts/solve/*"))


@pytest.mark.slow
def test_points_come_back_in_order_and_share_the_threads(scheduler):
    scheduler.wait_for_workers(2)
    cluster = Cluster(address=scheduler.scheduler.address, threads=6)
    points = fan_out("points {of} a stage", lambda item, threads, _: (item, threads), "abc", cluster)
    assert points == [("a", 3), ("b", 3), ("c", 3)]


@pytest.mark.slow
def test_a_trade_off_on_the_cluster_gives_the_local_points(scheduler, planned, cli, tmp_path):
    request = ("tradeoff", planned.scenario, "--stage", "full", "--points", 3, "--effort", "quick")
    heard = len(scheduler.get_events("kouro"))
    assert cli(*request, "--out", tmp_path / "dask", "--dask", scheduler.scheduler.address).status == 0
    eventually(lambda: scheduler.get_events("kouro")[heard:], "a worker's progress")
    assert cli(*request, "--out", tmp_path / "local").status == 0
    assert contents(tmp_path / "dask/tradeoff") == contents(tmp_path / "local/tradeoff") != {}


@pytest.mark.slow
@pytest.mark.usefixtures("real_clock")
def test_local_workers_keep_to_loopback_wait_for_the_earlier_stage_and_end_with_the_run(planned, tmp_path):
    edit(planned.scenario / "scenario.toml", 'name = "full"', 'name = "full"\nkeep_close_to = "previous"')
    run = start(planned.scenario, "--out", tmp_path / "fresh", "--workers", 2)
    addresses, family = set(), set()
    while is_alive(run):
        addresses |= listening(run)
        family |= set(run.children(recursive=True))
        time.sleep(0.2)
    assert "warning" not in finish(run).lower()
    assert addresses == {"127.0.0.1"}
    assert whole_plans(tmp_path / "fresh")["full"].close_to.stage == "first"
    eventually(lambda: not any(map(is_alive, family)), "the workers' end")


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_gets_a_plain_message(planned, cli, monkeypatch):
    monkeypatch.setattr("flows.runtime.workers._CONNECT_SECONDS", 1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        request = ("plan", planned.scenario, "--out", planned.out, "--dask", address)
        assert "Nothing has changed" in cli(*request, "--effort", "quick").out
        result = cli(*request, "--seed", 1, "--stage", "first")
    assert (result.status, "does not answer" in result.err, "Traceback" in result.err) == (1, True, False)
