"""`kouro plan`."""

import re
from typing import Annotated

import typer

from data_contracts.dates import parse_clock, typed_date
from data_contracts.messages import msg
from data_contracts.names import fold
from data_contracts.problems import InputRefused
from kouro import terminal
from kouro.commands import options
from kouro.usage import PAIRED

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
    name: Annotated[str | None, typer.Option("--name", metavar="NAME", help=msg("help.what_if.name"))] = None,
    move: Annotated[list[str] | None, typer.Option(metavar="STAGE DATE", help=msg("help.plan.move"))] = None,
    close: Annotated[list[str] | None, typer.Option(metavar="A B", help=msg("help.closure.close"))] = None,
    since: Annotated[str | None, typer.Option("--from", metavar="WHEN", help=msg("help.closure.from"))] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help=msg("help.closure.until"))] = None,
    keep: Annotated[bool, typer.Option("--keep", help=msg("help.closure.keep"))] = False,
    take_back: Annotated[list[str] | None, typer.Option(metavar="ID", help=msg("help.plan.take_back"))] = None,
    clear_overrides: Annotated[bool, typer.Option("--clear-overrides", help=msg("help.plan.clear_overrides"))] = False,
    steady: Annotated[bool, typer.Option("--steady", help=msg("help.plan.steady"))] = False,
    fresh: Annotated[bool, typer.Option("--fresh", help=msg("help.plan.fresh"))] = False,
    change_weight: Annotated[float | None, typer.Option(metavar="DAYS", help=msg("help.plan.change_weight"))] = None,
    now: options.Now = None,
    verbose: options.Verbose = False,
) -> None:
    from kouro.planning import plan_and_print

    if steady and fresh:
        raise typer.BadParameter(msg("steady.both_options"))
    if change_weight is not None and not 0 <= change_weight <= _HEAVIEST:
        raise typer.BadParameter(msg("steady.weight.remedy"), param_hint="--change-weight")
    if bool(close) != bool(since) or ((until or keep) and not close) or (keep and what_if):
        raise typer.BadParameter(msg("closure.options"))
    moves = [pair.partition(PAIRED)[::2] for pair in move or ()]
    overrides = [{"kind": "date", "stage": moved, "date": typed_date(date, "--move")} for moved, date in moves]
    overrides += [_closure(section, since or "", until) for section in close or ()]
    settings = {"method": method.value, "effort": effort.value, "seed": seed, "threads": threads}
    request = {
        "scenario": scenario,
        "out": out,
        "stages": stage or (),
        "settings": settings | {"time_limit": time_limit},
        "language": terminal.languages.for_reports,
        "reason": reason,
        "now": now,
        "what_if": what_if or (bool(close) and not keep),
        "name": name,
        "overrides": overrides,
        "take_back": take_back or (),
        "clear_overrides": clear_overrides,
        "steady": not fresh if steady or fresh or close else None,
        "change_weight": change_weight,
    }
    raise typer.Exit(plan_and_print(request, verbose, options.cluster(workers, dask, threads)))


def _closure(section: str, since: str, until: str | None) -> dict[str, object]:
    """The fields of a `Closure`. `since` is a date, or a date and a time."""
    ends = [end.strip() for end in section.split(PAIRED)]
    if len(ends) != 2 or not all(ends) or ends[1].startswith("--"):
        raise typer.BadParameter(msg("closure.options"))
    timed = re.fullmatch(r"(.+?)[ T]([0-9]+:[0-9:]+)", fold(since))
    date, time = timed.groups() if timed else (since, None)
    try:
        parse_clock(time or "0:00")
    except ValueError:
        raise InputRefused.of("--from", "", "closure.no_time", since) from None
    last = until and typed_date(until, "--until")
    return {"kind": "closure", "section": ends, "date": typed_date(date, "--from"), "starts": time, "until": last}
