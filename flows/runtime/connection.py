"""Which Prefect server a run talks to: the one in PREFECT_API_URL, a running `kouro serve`, or one of its own."""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO

from data_contracts.failures import Failure, is_server_error
from data_contracts.messages import msg
from flows.runtime.home import LOOPBACK, Server, announced, bypass_proxies, prefect_home, server_environment

_LOG_LINES = 3
_LEAST_ROOM = 2**20  # bytes; a run adds more than this to the database's journal


class ServerProcess:
    """Starts at once and in the background, so that the caller can import its own libraries meanwhile."""

    def __init__(self, module: str, environment: dict[str, str], log: IO[bytes]) -> None:
        self._log = log
        self._process = subprocess.Popen(
            [sys.executable, "-m", module],
            cwd=prefect_home(),
            env=environment | {"PYTHONPATH": _python_path()},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            # Ctrl-C is for the run, which then needs the server to record its end.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def port(self) -> int:
        """There is no time limit: the first start builds the database, which is slow on a slow disk."""
        for line in self._process.stdout or ():
            if line.strip().isdigit():
                return int(line)
        self._log.seek(0)
        last = " ".join(self._log.read().decode(errors="replace").strip().splitlines()[-_LOG_LINES:])
        raise Failure(msg("runtime.no_start", home=prefect_home(), last=last))

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def stop(self) -> None:
        self._process.communicate()  # closes its stdin
        self._log.close()


class EmbeddedServer(ServerProcess):
    def __init__(self) -> None:
        self._auth = f"kouro:{secrets.token_hex(16)}"  # other users of this machine can reach its loopback
        settings = {
            "PREFECT_SERVER_UI_ENABLED": "false",
            "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
            "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",  # or it imports Dask, to list its blocks
        }
        log = tempfile.TemporaryFile()  # noqa: SIM115
        super().__init__("flows.runtime.embedded_server", server_environment(self._auth) | settings, log)

    def wait(self) -> Server:
        return Server(f"http://{LOOPBACK}:{self.port()}/api", self._auth)


_ahead = ContextVar[EmbeddedServer | None]("ahead", default=None)


@contextmanager
def starting_ahead() -> Iterator[None]:
    """Start the server that `prefect_server` will need in this block. That takes longer than all of a run's imports."""
    if os.environ.get("PREFECT_API_URL") or announced():
        yield
        return
    _check_room()
    token = _ahead.set(embedded := EmbeddedServer())
    try:
        yield
    finally:
        _ahead.reset(token)
        embedded.stop()


@contextmanager
def prefect_server(while_starting: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Flows called in this block have a server. `while_starting` is called if one has to be started."""
    server = announced()
    named = os.environ.get("PREFECT_API_URL", "").rstrip("/").replace("//localhost:", f"//{LOOPBACK}:")
    if named and not (server and server.api_url == named):  # this home's own server needs no password typed
        check_reachable()
        yield
        return
    _check_room()
    with ExitStack() as stack:
        if server is None:
            if (embedded := _ahead.get()) is None:
                embedded = EmbeddedServer()
                stack.callback(embedded.stop)
            while_starting()
            server = embedded.wait()
        stack.enter_context(_connected(server))
        try:
            yield
        except Exception as failure:
            if is_server_error(failure):
                _check_room()
            raise


def _check_room() -> None:
    """A server whose database cannot grow answers only "Internal Server Error"."""
    if shutil.disk_usage(prefect_home()).free < _LEAST_ROOM:
        raise Failure(msg("runtime.disk_full", home=prefect_home()))


@contextmanager
def _connected(server: Server) -> Iterator[None]:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

    bypass_proxies(server.api_url)
    with temporary_settings({PREFECT_API_URL: server.api_url, PREFECT_API_AUTH_STRING: server.auth}):
        try:
            yield
        finally:
            for worker in (APILogWorker, EventsWorker):
                with suppress(Exception):  # a lost log line is no reason to fail a run that has published
                    worker.drain_all()


def check_reachable() -> None:
    from prefect import get_client

    with get_client(sync_client=True) as client:
        if (failure := client.api_healthcheck()) is not None:
            raise Failure(msg("runtime.no_answer", url=client.api_url.copy_with(userinfo=b""), failure=failure))


def _python_path() -> str:
    """The server runs this very copy of Kouro, also where that is not installed."""
    root = Path(__file__).parents[2]
    own = "" if root.name in ("site-packages", "dist-packages") else str(root)
    return os.pathsep.join(filter(None, [own, os.environ.get("PYTHONPATH")]))
