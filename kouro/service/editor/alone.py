"""The server of `kouro edit`: the editor and the reports, without Prefect's."""

import signal
from collections.abc import Callable
from contextlib import suppress

import uvicorn
from starlette.applications import Starlette
from starlette.types import ASGIApp

from flows.runtime.embedded_server import listen
from kouro.service.editor.editors import Editors
from kouro.service.editor.routes import editor_route
from kouro.service.guard import Guard
from kouro.service.reports import reports_route
from kouro.service.site import Site
from tasks.store.names import folder_name


def editor_app(editors: Editors, site: Site) -> ASGIApp:
    outs = {folder_name(served.name): served.out for served in editors.setup.scenarios}
    return Guard(Starlette(routes=[editor_route(editors), reports_route(outs, site.password)]), site)


def serve_editor(editors: Editors, site: Site, on_ready: Callable[[], None]) -> None:
    """Until Ctrl-C. Call it on the main thread."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    config = uvicorn.Config(editor_app(editors, site), log_level="warning", timeout_graceful_shutdown=1)
    with listen(site.host, site.port) as listener, suppress(KeyboardInterrupt):
        on_ready()
        uvicorn.Server(config).run([listener])
