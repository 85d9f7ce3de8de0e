"""`kouro plan`."""

from typing import Annotated

import typer

from data_contracts.dates import given_date
from data_contracts.messages import msg
from kouro import terminal
from kouro.commands import options

_HEAVIEST = 1000  # as for the scenario's own weights


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.plan"))(plan)


def plan(
    scenario: options.ScenarioPath,
    stage: Annotated[list[str] | None, typer.Option(metavar="NAME", help=msg("help.plan.stage"))] = None,
    out: options.Out = None,
    method: options.Method = options.MethodChoice.fast,
    effort: options.Effort = options.EffortChoice.normal,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    workers: options.Workers = None,
    dask: options.Dask = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help=msg("help.plan.reason"))] = "",
    what_if: Annotated[bool, typer.Option("--what-if", help=msg("help.plan.what_if"))] = False,
    move: Annotated[list[str] | None, typer.Option(metavar="STAGE DATE", help=msg("help.plan.move"))] = None,
    take_back: Annotated[list[str] | None, typer.Option(metavar="ID", help=msg("help.plan.take_back"))] = None,
    clear_overrides: Annotated[bool, typer.Option("--clear-overrides", help=msg("help.plan.clear_overrides"))] = False,
    steady: Annotated[bool, typer.Option("--steady", help=msg("help.plan.steady"))] = False,
    fresh: Annotated[bool, typer.Option("--fresh", help=msg("help.plan.fresh"))] = False,
    change_weight: Annotated[float | None, typer.Option(metavar="DAYS", help=msg("help.plan.change_weight"))] = None,
    verbose: options.Verbose = False,
) -> None:
    from kouro.planning import plan_and_print

    if steady and fresh:
        raise typer.BadParameter(msg("steady.both_options"))
    if change_weight is not None and not 0 <= change_weight <= _HEAVIEST:
        raise typer.BadParameter(msg("steady.weight.remedy"), param_hint="--change-weight")
    moves = [pair.rpartition(" ")[::2] for pair in move or ()]
    settings = {"method": method.value, "effort": effort.value, "seed": seed, "threads": threads}
    request = {
        "scenario": scenario,
        "out": out,
        "stages": stage or (),
        "settings": settings | {"time_limit": time_limit},
        "language": terminal.speech.for_reports,
        "reason": reason,
        "what_if": what_if,
        "overrides": [{"kind": "date", "stage": name, "date": given_date(date, "--move")} for name, date in moves],
        "take_back": take_back or (),
        "clear_overrides": clear_overrides,
        "steady": steady if steady or fresh else None,
        "change_weight": change_weight,
    }
    raise typer.Exit(plan_and_print(request, verbose, options.cluster(workers, dask, threads)))
