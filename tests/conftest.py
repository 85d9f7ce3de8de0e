"""What every test shares: a pinned clock, a home of its own, no calls home, and the command line."""

import datetime
import gc
import os
import runpy
import shutil
import signal
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

ROOT = Path(__file__).parent.parent

# Every run starts at noon on a Wednesday, or on the day of that week which TEST_WEEKDAY names. The week lies after the
# calendars of the fixtures. Workers of pytest-xdist inherit the offset.
_WEEKDAY = ("mon", "tue", "wed", "thu", "fri", "sat", "sun").index(os.environ.get("TEST_WEEKDAY", "wed"))
TODAY = datetime.date(2026, 12, 7 + _WEEKDAY)
_NOON = datetime.datetime.combine(TODAY, datetime.time(12))
os.environ.setdefault("TEST_CLOCK_OFFSET", str(_NOON.timestamp() - time.time()))
os.environ["PYTHONPATH"] = os.pathsep.join([str(ROOT), str(ROOT / "tests/clock")])
runpy.run_path(str(ROOT / "tests/clock/sitecustomize.py"))

# Set before any test imports Prefect, which reads its settings once.
for name in [name for name in os.environ if name.startswith(("PREFECT_", "KOURO_"))]:
    del os.environ[name]
_HOME = tempfile.TemporaryDirectory(prefix="kouro-tests-", ignore_cleanup_errors=True)
os.environ.update(
    KOURO_HOME=_HOME.name,
    PREFECT_HOME=str(Path(_HOME.name) / "prefect"),
    LANGUAGE="en",
    DO_NOT_TRACK="1",
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
    PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="CRITICAL",  # as the command sets it
    GX_ANALYTICS_ENABLED="false",
)

# A shell starts background jobs with Ctrl-C ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

gc.set_threshold(100_000)  # as the command sets it

settings.register_profile("kouro", derandomize=True, deadline=None, database=None)
settings.load_profile("kouro")
# Hypothesis also draws the constants of whichever modules are loaded, so examples would depend on the tests' order.
providers.is_local_module_file = lambda _: False


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("slow")


@dataclass(frozen=True)
class Result:
    status: int
    out: str
    err: str

    @property
    def text(self):
        return self.out + self.err


@pytest.fixture
def cli(capsys):
    """Run `kouro ARGUMENTS` in this process."""
    from kouro.cli import run

    def invoke(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return Result(status, *capsys.readouterr())

    return invoke


@pytest.fixture
def real_clock(monkeypatch):
    """The processes that the test starts keep the real time, as OpenSSL does when it checks a new certificate."""
    monkeypatch.delenv("TEST_CLOCK_OFFSET")


@pytest.fixture(scope="session")
def shared():
    """The folder of real timetables and scenarios beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder


@pytest.fixture(scope="session")
def prefect_server():
    """One real Prefect server for the session. Every `kouro plan` joins it, also in another process."""
    from flows.runtime.connection import EmbeddedServer
    from flows.runtime.home import announce

    embedded = EmbeddedServer()
    try:
        server = embedded.wait()
        with announce(server):
            yield server
    finally:
        embedded.stop()


@dataclass(frozen=True)
class Planned:
    scenario: Path
    out: Path
    run: str


def _plan_in(folder, write, **request):
    from tests.support.runs import run_flow

    result = run_flow(write(folder / "tiny"), folder / "out", **request)
    assert not result.errors
    return folder, result.run


def _copy_to(tmp_path, folder, run):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    return Planned(tmp_path / "tiny", tmp_path / "out", run)


@pytest.fixture(scope="session")
def _planned_once(prefect_server, tmp_path_factory):
    from tests.support.scenarios import write_scenario

    return _plan_in(tmp_path_factory.mktemp("planned"), write_scenario, by="tests", reason="first plan")


@pytest.fixture
def planned(_planned_once, tmp_path):
    """A copy of the tiny scenario, and of its output folder after one run at quick effort."""
    return _copy_to(tmp_path, *_planned_once)


@pytest.fixture(scope="session")
def _dated_once(prefect_server, tmp_path_factory):
    from tests.support.dated_runs import write_dated

    return _plan_in(tmp_path_factory.mktemp("dated"), write_dated)


@pytest.fixture
def dated(_dated_once, tmp_path):
    """As `planned`, with a calendar."""
    return _copy_to(tmp_path, *_dated_once)


@pytest.fixture
def told(monkeypatch):
    """The names of the events, as they are emitted."""
    from flows.monitoring import events

    names, emit = [], events.emit_event
    monkeypatch.setattr(
        events, "emit_event", lambda name, *more, **named: (names.append(name), emit(name, *more, **named))
    )
    return names
