"""`kouro demo`."""

from importlib import resources
from pathlib import Path

import typer

from data_contracts.messages import msg
from kouro import terminal
from kouro.commands import options
from kouro.commands.plan import plan


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.demo"))(demo)


def demo(
    out: options.Out = None,
    effort: options.Effort = options.EffortChoice.normal,
    verbose: options.Verbose = False,
) -> None:
    from tasks.run.snapshot import open_scenario
    from tasks.store.out import default_out

    scenario = Path(str(resources.files("config") / "demo"))
    terminal.say(msg("command.demo.about", scenario=scenario))
    # With an output folder given, nothing is written beside the scenario, which lies inside the installation.
    plan(scenario, out=out or default_out(open_scenario(scenario).name), effort=effort, verbose=verbose)
