"""`kouro plan`."""

from typing import Annotated

import typer

from kouro.commands import options


def register(app: typer.Typer) -> None:
    app.command()(plan)


def plan(
    scenario: options.ScenarioPath,
    stage: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Plan only this stage. May be repeated.")
    ] = None,
    out: options.Out = None,
    method: options.Method = options.MethodChoice.fast,
    effort: options.Effort = options.EffortChoice.normal,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    workers: options.Workers = None,
    dask: options.Dask = None,
    language: options.Language = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why you plan, for the history.")] = "",
    what_if: Annotated[bool, typer.Option("--what-if", help="Keep the plans in history, but not in latest.")] = False,
    clear_overrides: Annotated[
        bool, typer.Option("--clear-overrides", help="End the overrides that earlier runs from the UI left standing.")
    ] = False,
    verbose: options.Verbose = False,
) -> None:
    """Plan the crew duties of every stage.

    Exits 0 if every trip is covered, 3 if some are not, 2 if the input is refused, and 1 on a failure.
    """
    from kouro.planning import plan_and_print

    settings = {"method": method.value, "effort": effort.value, "seed": seed, "threads": threads}
    request = {
        "scenario": scenario,
        "out": out,
        "stages": stage or (),
        "settings": settings | {"time_limit": time_limit},
        "language": language and language.value,
        "reason": reason,
        "what_if": what_if,
        "clear_overrides": clear_overrides,
    }
    raise typer.Exit(plan_and_print(request, verbose, options.cluster(workers, dask, threads)))
