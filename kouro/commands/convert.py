"""`kouro convert`: a scenario's folder as one workbook, and back."""

from pathlib import Path
from typing import Annotated

import typer

from data_contracts.messages import msg
from kouro import terminal
from kouro.commands import options


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.convert"))(convert)


def convert(
    scenario: options.ScenarioPath,
    target: Annotated[Path, typer.Argument(metavar="TARGET", help=msg("help.convert.target"))],
) -> None:
    from tasks.starter import convert as converting

    beside = converting.convert(scenario, target, terminal.languages.language)
    terminal.say(msg("command.wrote", file=target), "green")
    if beside and converting.names_workbook(target):
        terminal.say(msg("book.beside", files=beside))
