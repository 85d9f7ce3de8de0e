"""The process of the embedded Prefect server. It prints its port when ready, and ends when its stdin closes.

The system closes that pipe however the parent ends, so no server outlives its run.
"""

import asyncio
import gc
import os
import socket
import sys
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from flows.runtime import database
from flows.runtime.home import LOOPBACK

if TYPE_CHECKING:
    import uvicorn
    from starlette.types import ASGIApp

_DRAIN_SECONDS = 10
_POLL_SECONDS = 0.02
_ROUTES_OF_A_RUN = ("/flows", "/flow_runs", "/logs", "/artifacts", "/block_types", "/events", "/csrf-token", "/admin")


def run(build_app: Callable[[], "ASGIApp"], host: str = LOOPBACK, port: int = 0) -> None:
    """The whole life of a server's process."""
    serving, released = threading.Event(), threading.Event()
    threading.Thread(target=_watch_parent, args=(_take_stdin(), serving, released), daemon=True).start()
    gc.disable()  # start-up makes a great many objects and frees next to none
    import uvicorn

    config = uvicorn.Config(build_app(), log_level="warning", timeout_graceful_shutdown=1)
    gc.freeze()
    gc.enable()
    asyncio.run(_serve(uvicorn.Server(config), listen(host, port), serving, released))
    os._exit(0)  # all is in the database, and tearing the interpreter down would take a second


def listen(host: str, port: int) -> socket.socket:
    listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _api() -> "ASGIApp":
    from pydantic import BaseModel

    # A run uses few of the server's hundreds of models, so each is built when it is first needed.
    BaseModel.model_config["defer_build"] = True
    os.environ["PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED"] = str(database.has_automations())  # slow to start
    from prefect.server.api import server

    # FastAPI builds each group of routes as a request first passes it, so those of a run go first.
    routers = sorted(server.API_ROUTERS, key=lambda router: router.prefix not in _ROUTES_OF_A_RUN)
    server.API_ROUTERS = tuple(routers)  # type: ignore[assignment]
    database.prepare()
    return server.create_app(ephemeral=True)


async def _serve(
    server: "uvicorn.Server", listener: socket.socket, serving: threading.Event, released: threading.Event
) -> None:
    running = asyncio.create_task(server.serve([listener]))
    while not released.is_set() and not running.done():
        if server.started and not serving.is_set():
            serving.set()
            print(listener.getsockname()[1], flush=True)
        await asyncio.sleep(_POLL_SECONDS)
    deadline = time.monotonic() + _DRAIN_SECONDS
    while _events_waiting() and time.monotonic() < deadline:
        await asyncio.sleep(_POLL_SECONDS)
    server.should_exit = True
    await running


def _events_waiting() -> bool:
    """Task runs reach the database as events, which Prefect drops if it is stopped before it has read them."""
    from prefect.server.utilities.messaging.memory import Topic

    return any(not subscription._queue.empty() for subscription in Topic.by_name("events")._subscriptions)


def _take_stdin() -> int:
    """On Windows a read that waits blocks all other use of its pipe, and libraries look at stdin as they load."""
    pipe = os.dup(sys.stdin.fileno())
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, sys.stdin.fileno())
    os.close(nothing)
    return pipe


def _watch_parent(pipe: int, serving: threading.Event, released: threading.Event) -> None:
    os.read(pipe, 1)
    if serving.is_set():
        released.set()
        time.sleep(2 * _DRAIN_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    run(_api)
