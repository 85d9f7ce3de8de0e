"""`kouro issue`: record that crews have a plan."""

from pathlib import Path
from typing import Annotated

import typer

from data_contracts.dates import typed_date
from data_contracts.messages import msg
from kouro import terminal
from kouro.commands import options


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.issue"))(issue)


def issue(
    scenario: options.ScenarioPath,
    stage: Annotated[str | None, typer.Option(metavar="NAME", help=msg("help.issue.stage"))] = None,
    through: Annotated[str | None, typer.Option(metavar="DATE", help=msg("help.issue.through"))] = None,
    date: Annotated[str | None, typer.Option("--date", metavar="DATE", help=msg("help.issue.date"))] = None,
    out: options.Out = None,
    run: Annotated[str | None, typer.Option("--run", metavar="RUN", help=msg("help.issue.run"))] = None,
    file: Annotated[Path | None, typer.Option("--file", metavar="FILE", help=msg("help.issue.file"))] = None,
    accept_uncovered: Annotated[bool, typer.Option("--accept-uncovered", help=msg("help.issue.uncovered"))] = False,
    withdraw: Annotated[bool, typer.Option("--withdraw", help=msg("help.issue.withdraw"))] = False,
    by: Annotated[str | None, typer.Option(metavar="NAME", help=msg("help.issue.by"))] = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help=msg("help.issue.reason"))] = "",
    replaces: Annotated[str | None, typer.Option(metavar="RUN", help=msg("help.issue.replaces"))] = None,
    now: options.Now = None,
    verbose: options.Verbose = False,
) -> None:
    from kouro.planning import issue_and_print

    request = {
        "scenario": scenario,
        "out": out,
        "stage": stage,
        "through": None if through is None else typed_date(through, "--through"),
        "date": None if date is None else typed_date(date, "--date"),
        "run": run,
        "file": file,
        "accept_uncovered": accept_uncovered,
        "withdraw": withdraw,
        "reason": reason,
        "now": now,
        "replaces": replaces,
        "language": terminal.languages.asked,
    }
    raise typer.Exit(issue_and_print(request | ({"by": by.strip()} if by and by.strip() else {}), verbose))
