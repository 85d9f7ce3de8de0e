"""The published plans of each served scenario, at /reports/NAME/. Nothing else in its output folder is served."""

from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

from data_contracts.messages import msg, say
from kouro.service.password import challenge
from tasks.ingest.language import Languages
from tasks.report.pages import page_environment
from tasks.report.words import Words

_FOLDERS = ("latest", "proposed", "runs")
_INDEX = "index.html"
_HEADERS = {
    # A report gets an origin of its own, so that no file put into the folder can act in the UI's name.
    "Content-Security-Policy": "sandbox allow-scripts allow-downloads allow-modals allow-popups",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",  # `latest` changes under the same address
}


def reports_route(outs: Mapping[str, Path], password: str | None) -> Route:
    """`outs` has each scenario's output folder, by the name in its address."""

    def answer(request: Request) -> Response:
        if refused := challenge(request, password):
            return refused
        name, _, path = request.path_params["path"].partition("/")
        planned = {one: (out / "latest" / _INDEX).is_file() for one, out in outs.items() if name in ("", one)}
        if not name or (name in outs and not planned[name] and path in ("", f"latest/{_INDEX}")):
            return _list_of(planned, request)
        if name in outs:
            if file := _published(outs[name], path):
                return FileResponse(file, headers=_HEADERS)
            # Only a what-if has an overview of its own.
            if not path or (path.startswith("runs/") and path.endswith(f"/plans/{_INDEX}")):
                return RedirectResponse(f"/reports/{quote(name, safe='')}/latest/{_INDEX}")
        return PlainTextResponse(say(msg("serve.no_report"), Languages().language), 404)

    return Route("/reports/{path:path}", answer)


def _list_of(planned: Mapping[str, bool], request: Request) -> Response:
    """The scenarios, each with its links or with the news that it has no plan yet."""
    japanese = request.headers.get("accept-language", "").startswith("ja")
    page = page_environment(__package__).get_template("scenarios.html")
    html = page.render(t=Words("ja" if japanese else Languages().language), scenarios=planned)
    return HTMLResponse(html, headers={"Cache-Control": "no-cache"})


def _published(out: Path, path: str) -> Path | None:
    if "\\" in path or path.partition("/")[0] not in _FOLDERS:  # on Windows, even looking at \\host\share calls it
        return None
    try:
        file = (out / path).resolve()
        inside = any(file.is_relative_to(out.resolve() / folder) for folder in _FOLDERS)
        return file if inside and file.is_file() else None
    except (OSError, ValueError, RuntimeError):
        return None
