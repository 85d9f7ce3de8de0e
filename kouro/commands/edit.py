"""`kouro edit`: change a plan on its chart, in a browser."""

import html
import os
import sys
import threading
import webbrowser
from typing import TYPE_CHECKING, Annotated

import typer

from data_contracts.dates import typed_date
from data_contracts.failures import Failure
from data_contracts.messages import msg
from flows.runtime.home import LOOPBACK, password_file, prefect_home, prefect_variables
from kouro import terminal
from kouro.commands import options

if TYPE_CHECKING:
    from kouro.service.site import Site

_PORT = 4202  # the same each time, so that an open tab finds the editor again


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.edit"))(edit)


def edit(
    scenario: options.ScenarioPath,
    stage: Annotated[str | None, typer.Option(metavar="NAME", help=msg("help.edit.stage"))] = None,
    date: Annotated[str | None, typer.Option("--date", metavar="DATE", help=msg("help.edit.date"))] = None,
    out: options.Out = None,
    now: options.Now = None,
    port: Annotated[int | None, typer.Option(min=0, max=65535, metavar="N", help=msg("help.edit.port"))] = None,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help=msg("help.serve.host"))] = LOOPBACK,
    url: Annotated[str | None, typer.Option("--url", metavar="URL", help=msg("help.serve.url"))] = None,
    browser: Annotated[bool, typer.Option(help=msg("help.edit.browser"))] = True,
) -> None:
    from flows.deployments.served import list_served
    from kouro.service.editor.addresses import editor_url
    from kouro.service.editor.alone import serve_editor
    from kouro.service.editor.editors import EditingSetup, Editors
    from tasks.store.names import folder_name

    day = typed_date(date, "--date") if date else None
    (served,) = list_served([scenario], out)
    site = _site(host, port, options.password(), url)
    editors = Editors(EditingSetup([served], site.password, prefect_variables(), terminal.languages.for_reports, now))
    if stage or day:
        editor = editors.open(folder_name(served.name), stage, day)
        if editor.state().to_undo:
            terminal.say(msg("editor.resumed", file=terminal.short_path(editor.target.draft_file)))
    address = site.signing_in(editor_url(site.url, served.name, stage, day))

    def ready() -> None:
        terminal.say(msg("editor.ready", url=address), "bold")
        if site.made_password:
            terminal.say(msg("serve.signs_in", file=password_file()))
        terminal.say(msg("editor.serving"))
        if browser and _has_desktop():
            threading.Thread(target=webbrowser.open, args=(_leading_to(address, site.port),), daemon=True).start()

    serve_editor(editors, site, ready)
    terminal.say(msg("editor.stopped"))


def _site(host: str, port: int | None, password: str | None, url: str | None) -> "Site":
    from kouro.service.site import Site

    try:
        return Site(host, _PORT if port is None else port, password, url).checked()
    except Failure:
        if port is not None or url:
            raise
        return Site(host, 0, password, url).checked()  # another plan is being edited


def _leading_to(address: str, port: int) -> str:
    """A private page that leads on to the address. Any user can read a browser's command line, password and all."""
    page = prefect_home() / f"open-{port}.html"
    page.write_text(f'<meta http-equiv="refresh" content="0; url={html.escape(address)}">', "utf-8")
    return page.as_uri()


def _has_desktop() -> bool:
    """Without one, Python would open a text browser in this terminal."""
    return sys.platform != "linux" or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
