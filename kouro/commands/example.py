"""`kouro example`: a copy of the small railway that the guides use."""

import shutil
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from data_contracts.messages import msg
from kouro import terminal


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.example"))(example)


def example(folder: Annotated[Path, typer.Argument(metavar="DIR", help=msg("help.example.folder"))]) -> None:
    from tasks.starter.convert import new_files

    with new_files(folder) as draft:
        for file in Path(str(resources.files("config") / "example")).iterdir():
            if file.suffix in (".csv", ".toml") and not file.name.startswith("."):
                shutil.copyfile(file, draft / file.name)
    terminal.say(msg("command.init.wrote", folder=folder, quoted=terminal.as_argument(folder)), "green")
