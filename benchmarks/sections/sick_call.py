"""A sick call.

The whole of `kouro plan` and then `kouro issue`, after one crew of an issued calendar falls ill. The calendar is the
smallest of the shared cases, so nearly all of the time is starting up. Each figure is the median of three calls.
"""

import os
import shutil
import statistics
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from unittest.mock import patch

import polars as pl

from benchmarks import shared
from benchmarks.results import Results
from benchmarks.serving import kouro
from flows.runtime.connection import EmbeddedServer
from flows.runtime.home import announce

DATE = "2026-07-10"


def run() -> Results:
    results = Results(("Prefect's server", "`kouro plan`, seconds", "`kouro issue`, seconds", "both"))
    with (
        results.attempt("a sick call"),
        tempfile.TemporaryDirectory(prefix="kouro-bench-") as name,
        patch.dict(os.environ, KOURO_HOME=str(Path(name, "home"))),
    ):
        issued = _issued_calendar(Path(name, "issued"))
        for server, running in (("started by each command", nullcontext), ("already running", _running_server)):
            with running():
                calls = [_call(shutil.copytree(issued, Path(name, f"{server} {number}"))) for number in range(3)]
            plan, issue = map(statistics.median, zip(*calls, strict=True))
            results.row(server, f"{plan:.1f}", f"{issue:.1f}", f"{plan + issue:.1f}")
    return results


def _issued_calendar(folder: Path) -> Path:
    shutil.copytree(shared("cases", "withdraw-another-date"), folder / "scenario", copy_function=shutil.copyfile)
    (folder / "scenario").chmod(0o755)
    _kouro(folder, "plan")
    _kouro(folder, "issue", "--through", "2026-07-17")
    return folder


def _call(folder: Path) -> tuple[float, float]:
    latest = folder / "out/latest"
    plan = pl.read_csv(latest / "calendar.csv").filter(date=DATE)["plan"][0]
    with (folder / "scenario/absences.csv").open("a") as absences:
        absences.write(f"{DATE},{pl.read_csv(latest / plan / 'duties.csv')['duty'][0]}\n")
    return _kouro(folder, "plan", status=3), _kouro(folder, "issue")


def _kouro(folder: Path, command: str, *options: str, status: int = 0) -> float:
    return kouro(folder, command, "scenario", "--out", "out", *options, statuses=(status,))


@contextmanager
def _running_server() -> Iterator[None]:
    """The server is announced as `kouro serve` announces its own."""
    server = EmbeddedServer()
    try:
        with announce(server.wait()):
            yield
    finally:
        server.stop()
