"""`kouro serve`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from data_contracts.messages import msg
from flows.runtime.home import LOOPBACK, password_file
from kouro import terminal
from kouro.commands import options
from kouro.service.editor.addresses import editor_url
from tasks.ingest import language

if TYPE_CHECKING:
    from kouro.service.serve import ServiceAddresses

_UI_PORT, _REPORTS_PORT = 4200, 4201
_LEAST_MINUTES, _MOST_MINUTES = 0.05, 525_600


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.serve"))(serve)


def serve(
    scenarios: Annotated[list[Path], typer.Argument(metavar="SCENARIO...", help=msg("help.serve.scenarios"))],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="OUT", help=msg("help.serve.out")),
    ] = None,
    every: Annotated[float | None, typer.Option(metavar="MINUTES", help=msg("help.serve.every"))] = None,
    cron: Annotated[str | None, typer.Option(metavar="EXPR", help=msg("help.serve.cron"))] = None,
    webhook: Annotated[
        str | None,
        typer.Option(metavar="URL", envvar="KOURO_WEBHOOK", help=msg("help.serve.webhook")),
    ] = None,
    port: Annotated[int | None, typer.Option(min=0, max=65535, metavar="N", help=msg("help.serve.port"))] = None,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help=msg("help.serve.host"))] = LOOPBACK,
    url: Annotated[str | None, typer.Option("--url", metavar="URL", help=msg("help.serve.url"))] = None,
    threads: options.Threads = None,
    workers: options.Workers = None,
    dask: options.Dask = None,
    verbose: options.Verbose = False,
) -> None:
    from kouro.service import serve as service
    from kouro.service.site import Site, is_http

    if every is not None and cron is not None:
        raise typer.BadParameter(msg("usage.every_or_cron"))
    if every is not None and not _LEAST_MINUTES <= every <= _MOST_MINUTES:
        raise typer.BadParameter(
            msg("usage.minutes", least_minutes=_LEAST_MINUTES, most_minutes=_MOST_MINUTES), param_hint="--every"
        )
    if webhook is not None and not is_http(webhook) and not _is_chat(webhook):
        raise typer.BadParameter(msg("usage.address"), param_hint="--webhook")
    if port is None:
        port = _REPORTS_PORT if service.is_joining() else _UI_PORT
    site, cluster = Site(host, port, options.password(), url), options.cluster(workers, dask, threads)
    if terminal.languages.asked:
        os.environ[language.VARIABLE] = terminal.languages.asked
    terminal.note(msg("command.serve.starting"))
    service.serve(service.Service(scenarios, out, site, cluster, every, cron, webhook, verbose), _print_ready)
    terminal.say(msg("command.serve.stopped"))


def _is_chat(address: str) -> bool:
    from flows.monitoring.webhook import is_chat

    return is_chat(address)


def _print_ready(ready: "ServiceAddresses") -> None:
    site, link = ready.site, ready.site.signing_in
    terminal.say(msg("command.serve.ui", ui=link(f"{ready.ui}/")), "bold")
    for served, forms in ready.forms.items():
        (_, form), *short_forms = forms.items()
        terminal.say(f"\n{served.name}", "bold")
        terminal.say(msg("command.serve.form", form=link(form)))
        for job, address in short_forms:
            terminal.say(msg("serve.form", job=job, url=link(address)))
        terminal.say(msg("command.serve.reports", url=link(f"{site.reports_url(served.name)}/")))
        terminal.say(msg("command.serve.editor", url=link(editor_url(site.url, served.name))))
        terminal.say(msg("command.serve.files", out=terminal.short_path(served.out)))
    terminal.say()
    if site.made_password:
        terminal.say(msg("serve.signs_in", file=password_file()))
    if ready.schedule:
        terminal.say(msg("command.serve.schedule", schedule=ready.schedule))
    terminal.say(msg("command.serve.serving"))
