"""The `kouro` command and its service, each in a process of its own as a user starts them."""

import re
import signal
import subprocess
import sys
import time
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx

from benchmarks.process import PATIENCE

_KOURO = sys.executable, "-m", "kouro"
_POLL_SECONDS = 0.2


def kouro(folder: Path, *arguments: object, statuses: tuple[int, ...] = (0, 3)) -> float:
    """Return the command's seconds. Status 3 says that a proposal waits, or that trips are uncovered."""
    started = time.perf_counter()
    done = subprocess.run([*_KOURO, *map(str, arguments)], cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode not in statuses:
        raise ValueError(f"kouro {arguments[0]} ended with status {done.returncode}: {done.stderr}")
    print(f"  kouro {arguments[0]}: {(seconds := time.perf_counter() - started):.1f} s", flush=True)
    return seconds


@contextmanager
def listening(folder: Path, *arguments: object, until: str) -> Iterator[str]:
    """Run `kouro serve` or `kouro edit`. Yields what it has printed, up to the first line that has `until`."""
    command, printed = [*_KOURO, *map(str, arguments), "--port=0"], ""
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            for line in process.stdout or ():
                printed += line
                if until in line:
                    break
            yield printed
        finally:
            process.send_signal(signal.SIGTERM)
            process.communicate()


class Forms:
    """Sends the forms of a running `kouro serve`, as its UI does."""

    def __init__(self, printed: str, scenario: str) -> None:
        (url, *_), (password, *_) = re.findall(r"Reports +(http://[^/]+)", printed), re.findall(r"token=(\w+)", printed)
        headers = {"Authorization": f"Basic {b64encode(password.encode()).decode()}"}
        self._client = httpx.Client(base_url=f"{url}/api", headers=headers, trust_env=False, timeout=PATIENCE)
        self._scenario = scenario

    def send(self, form: str, **parameters: object) -> float:
        """Return the seconds until its run has ended."""
        deployment = self._client.get(f"/deployments/name/{form}/{self._scenario}").raise_for_status().json()["id"]
        started = time.perf_counter()
        sent = self._client.post(f"/deployments/{deployment}/create_flow_run", json={"parameters": parameters})
        run = sent.raise_for_status().json()
        while run["state_type"] in ("SCHEDULED", "PENDING", "RUNNING"):
            time.sleep(_POLL_SECONDS)
            run = self._client.get(f"/flow_runs/{run['id']}").raise_for_status().json()
        if run["state_type"] != "COMPLETED":
            raise ValueError(f"{form} ended as {run['state_name']}: {run['state']['message']}")
        return time.perf_counter() - started
