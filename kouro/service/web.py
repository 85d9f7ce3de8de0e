"""The process that answers HTTP: the reports, the editor, and Prefect's API and UI unless another server is joined."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flows.runtime import database, embedded_server
from flows.runtime.connection import ServerProcess
from flows.runtime.home import prefect_home, prefect_variables, server_environment
from kouro.service.site import Site
from tasks.store.names import folder_name

if TYPE_CHECKING:
    from starlette.types import ASGIApp

    from flows.deployments.served import ServedScenario

_CONFIGURATION = "KOURO_WEB"


def log_file() -> Path:
    return prefect_home() / "server.log"


def start(site: Site, scenarios: Sequence["ServedScenario"], with_prefect: bool) -> ServerProcess:
    given = {
        "site": asdict(site),
        "scenarios": [(served.name, str(served.path), str(served.out)) for served in scenarios],
        "with_prefect": with_prefect,
        "client": prefect_variables(),
    }
    settings = {
        _CONFIGURATION: json.dumps(given),
        "PREFECT_UI_URL": site.url,
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(prefect_home() / "ui"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    }
    return ServerProcess("kouro.service.web", server_environment(site.password) | settings, log_file().open("w+b"))


def _app(site: Site, given: dict[str, Any]) -> "ASGIApp":
    from starlette.applications import Starlette

    from flows.deployments.served import ServedScenario
    from kouro.service.editor.editors import EditingSetup, Editors
    from kouro.service.editor.routes import editor_route
    from kouro.service.guard import Guard
    from kouro.service.reports import reports_route
    from kouro.service.retrying import Retrying

    app = Starlette()
    if given["with_prefect"]:
        from prefect.server.api.server import create_app

        database.prepare()
        app = create_app()
    scenarios = [ServedScenario(name, Path(path), Path(out)) for name, path, out in given["scenarios"]]
    outs = {folder_name(served.name): served.out for served in scenarios}
    editors = Editors(EditingSetup(scenarios, site.password, given["client"]))
    app.router.routes[:0] = [reports_route(outs, site.password), editor_route(editors)]
    return Guard(Retrying(app), site)


def _main() -> None:
    given = json.loads(os.environ[_CONFIGURATION])
    site = Site(**given["site"])
    embedded_server.run(partial(_app, site, given), site.host, site.port)


if __name__ == "__main__":
    _main()
