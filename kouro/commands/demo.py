"""`kouro demo`."""

from importlib import resources
from pathlib import Path

import typer

from kouro import terminal
from kouro.commands import options
from kouro.commands.plan import plan


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    out: options.Out = None,
    effort: options.Effort = options.EffortChoice.normal,
    language: options.Language = None,
    verbose: options.Verbose = False,
) -> None:
    """Plan a made-up railway that reopens in three stages."""
    scenario = Path(str(resources.files("config") / "demo"))
    terminal.say(f"The demo is a made-up railway with illustrative rules. Copy it to start your own: {scenario}")
    plan(scenario, out=out, effort=effort, language=language, verbose=verbose)
