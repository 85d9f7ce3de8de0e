"""A calendar under `kouro serve`, with a Prefect server that Kouro did not start, Dask workers and a webhook."""

import socket
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager, suppress

import httpx
import pytest

from flows.runtime.home import prefect_home
from tests.support.dated_runs import PEOPLE, folders, write_dated
from tests.support.issuing import duties
from tests.support.service import PATIENCE, Api, environment, eventually, serving, webhook

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("real_clock")]


@contextmanager
def prefect_server_start(home, port):
    """Prefect's own command."""
    command = [sys.executable, "-m", "prefect", "--no-prompt", "server", "start", "--no-ui", "--port", str(port)]
    variables = environment(PREFECT_HOME=str(home), PREFECT_SERVER_ANALYTICS_ENABLED="false")
    with subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL) as server:

        def answers():
            assert server.poll() is None
            with suppress(httpx.TransportError):
                return httpx.get(f"http://127.0.0.1:{port}/api/health", trust_env=False).is_success

        try:
            eventually(answers, "the server's start")
            yield server
        finally:
            server.terminate()


@pytest.fixture
def own_home(prefect_server, tmp_path):
    """It starts with a copy of the tests' database, since a new one takes longer to build than this test to run."""
    (home := tmp_path / "prefect").mkdir()
    with (
        closing(sqlite3.connect(prefect_home() / "prefect.db")) as built,
        closing(sqlite3.connect(home / "prefect.db")) as copy,
    ):
        built.backup(copy)
    return home


def test_a_sick_call_is_answered_after_the_server_was_away(own_home, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    api, latest = Api(url := f"http://127.0.0.1:{port}/api"), tmp_path / "out/latest"
    variables = {"PREFECT_API_URL": url, "PREFECT_HOME": str(tmp_path / "client")}
    arguments = write_dated(tmp_path / "tiny"), "--out", "out", "--workers", 1, "--threads", 1
    with (
        prefect_server_start(own_home, port) as server,
        webhook(403) as (hook, posted),
        serving(tmp_path, *arguments, "--webhook", hook, KOURO_HOME=str(tmp_path / "home"), **variables) as service,
    ):
        run = api.plan("tiny", effort="quick")
        assert run["state_name"] == "Completed", api.log(run["id"])
        assert run["state"]["message"].startswith("The webhook failed")
        on_workers = {"flow_run_id": {"any_": [run["id"]]}, "name": {"like_": "tiny: "}}
        eventually(lambda: api.post("/task_runs/filter", task_runs=on_workers), "a task on a worker")
        summary = api.artifact(run["id"], "markdown")["data"]
        assert f"]({service.url}/edit/tiny/)" in summary
        assert f"[Open the calendar]({service.url}/reports/tiny/latest/index.html)" in summary
        for page in ("reports/tiny/latest/index.html", "edit/tiny/?date=2026-07-10"):
            get = {"url": f"{service.url}/{page}", "trust_env": False, "timeout": PATIENCE}
            assert (httpx.get(**get).status_code, httpx.get(**get, auth=("", service.password)).status_code) == (
                401,
                200,
            )

        assert api.issue("tiny", through="2026-07-11", issued_by="Sato")["state_name"] == "Completed"
        changed = [post["stage"] for post in posted if post["event"] == "kouro.plan.changed"]
        assert sorted(changed) == ["first", "full"], "the refused event came with the next run"

        server.terminate()
        server.wait()
        eventually(lambda: "Kouro waits for it" in service.output, "the warning")
        with prefect_server_start(own_home, port):
            eventually(lambda: "answers again" in service.output, "the server's return")
            sick = min(duties(folders(latest)[10]))
            run = api.ended(api.start("tiny", "report an absence", duty=sick, date="2026-07-10"))
            assert (run["name"], run["state_name"]) == ("tiny: report an absence", "Proposed")
            assert (posted[-1]["event"], posted[-1]["dates"]) == ("kouro.amendment.proposed", ["2026-07-10"])
            assert httpx.get(posted[-1]["report"], auth=("", service.password), trust_env=False).is_success
            assert not any(name in f"{posted} {api.log(run['id'])}" for name in PEOPLE.values())
            service.stop()
    assert not (tmp_path / "home/prefect/prefect.db").exists()
