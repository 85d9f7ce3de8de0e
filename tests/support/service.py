"""The real `kouro serve` in a process of its own, and what a user or a script does with it."""

import base64
import http.server
import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import psutil

# Services take turns on one home, whose database is then built only once. It is not that of `prefect_server`.
HOME = str(Path(os.environ["KOURO_HOME"]) / "served")
PATIENCE = 600  # seconds; a busy machine may have to compile the solver first


def eventually(look, what="it"):
    """Wait until `look` gives something true, and return that."""
    deadline = time.monotonic() + PATIENCE
    while not (found := look()):
        assert time.monotonic() < deadline, f"{what} never happened"
        time.sleep(0.4)  # each look costs the server work
    return found


def environment(**more):
    return {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")} | more


def listening(process):
    """The addresses that a process and its children listen on."""
    found = set()
    for one in (process, *process.children(recursive=True)):
        try:
            found |= {link.laddr.ip for link in one.net_connections("tcp") if link.status == psutil.CONN_LISTEN}
        except psutil.NoSuchProcess:
            continue
    return found


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Api:
    def __init__(self, url, password=None):
        headers = {"Authorization": f"Basic {base64.b64encode(password.encode()).decode()}"} if password else {}
        self._client = httpx.Client(base_url=url, headers=headers, trust_env=False, timeout=PATIENCE)

    def get(self, path):
        return self._client.get(path).raise_for_status().json()

    def post(self, path, **body):
        while (answer := self._client.post(path, json=body)).status_code == 503:  # a plain Prefect server is busy
            time.sleep(0.2)
        return answer.raise_for_status().json()

    def deployment(self, name, flow="plan scenario"):
        return self.get(f"/deployments/name/{flow}/{name}")

    def start(self, name, flow="plan scenario", **parameters):
        deployment = self.deployment(name, flow)["id"]
        return self.post(f"/deployments/{deployment}/create_flow_run", parameters=parameters)["id"]

    def issue(self, name, **parameters):
        return self.ended(self.start(name, "issue plan", **parameters))

    def ended(self, run):
        def look():
            found = self.get(f"/flow_runs/{run}")
            return found["state_type"] in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED") and found

        return eventually(look, "the run's end")

    def plan(self, name, **parameters):
        return self.ended(self.start(name, **parameters))

    def runs(self, **filters):
        return self.post("/flow_runs/filter", flow_runs=filters, sort="EXPECTED_START_TIME_ASC")

    def artifact(self, run, kind):
        found = self.post("/artifacts/filter", artifacts={"flow_run_id": {"any_": [run]}, "type": {"any_": [kind]}})
        return found[0] if found else None

    def log(self, run):
        return "\n".join(line["message"] for line in self.post("/logs/filter", logs={"flow_run_id": {"any_": [run]}}))

    def cancel(self, run):
        self.post(f"/flow_runs/{run}/set_state", state={"type": "CANCELLING"}, force=True)  # as the UI does


class Serving:
    def __init__(self, folder, arguments, variables):
        self.folder, self._log = folder, folder / "serve.log"
        self.environment = environment(KOURO_HOME=HOME) | variables
        with self._log.open("w") as log:
            self.process = psutil.Popen(
                [sys.executable, "-m", "kouro", "serve", "--port", "0", *map(str, arguments)],
                cwd=folder,
                env=self.environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8")

    def wait(self):
        eventually(lambda: "Ctrl-C stops it" in self.output or self.process.poll() is not None, "the start")
        assert self.process.poll() is None, self.output
        self.url = re.search(r"Reports +(http://[^/]+)", self.output)[1]
        made = re.search(r"token=(\w+)", self.output)
        self.password = made[1] if made else self.environment["KOURO_PASSWORD"]
        self.api = Api(f"{self.url}/api", self.password)

    def command(self, *arguments):
        """Start another command on the same home."""
        return psutil.Popen(
            [sys.executable, "-m", "kouro", *map(str, arguments)],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def stop(self):
        """Press Ctrl-C, which a terminal sends to the whole group. All must end, and quietly."""
        if self.process.poll() is not None:
            return
        family = self.process.children(recursive=True)
        os.killpg(self.process.pid, signal.SIGINT)
        try:
            assert self.process.wait(PATIENCE) == 0, self.output
            eventually(lambda: not any(map(is_alive, family)), "the end of all its processes")
        finally:
            for process in filter(is_alive, [self.process, *family]):
                process.kill()
        assert "Traceback" not in self.output, self.output


@contextmanager
def serving(folder, *arguments, **variables):
    service = Serving(folder, arguments, variables)
    try:
        service.wait()
        yield service
    finally:
        service.stop()


@contextmanager
def webhook(*statuses, calls=None):
    """A server on loopback. Yields its address, and the list of all that it has accepted.

    It answers with these statuses first; for None it hangs up. `calls` gets the target and headers of every request.
    """
    posted, statuses = [], list(statuses)

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            assert self.headers["Content-Type"] == "application/json"
            payload = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if calls is not None:
                calls.append((self.path, self.headers))
            status = statuses.pop(0) if statuses else 204
            if status is None:
                return
            if status < 300:
                posted.append(payload)
            self.send_response(status)
            if status == 429:
                self.send_header("Retry-After", "7")
            self.end_headers()

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hook", posted
        server.shutdown()
