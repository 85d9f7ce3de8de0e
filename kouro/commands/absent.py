"""`kouro absent`: one command for a sick call."""

from typing import Annotated

import typer

from data_contracts.messages import msg
from kouro import terminal
from kouro.commands import options


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.absent"))(absent)


def absent(
    scenario: options.ScenarioPath,
    name: Annotated[str, typer.Argument(metavar="NAME", help=msg("help.absent.name"))],
    since: Annotated[str | None, typer.Option("--from", metavar="WHEN", help=msg("help.absent.from"))] = None,
    to: Annotated[str | None, typer.Option("--to", metavar="DATE", help=msg("help.absent.to"))] = None,
    cancel: Annotated[bool, typer.Option("--cancel", help=msg("help.absent.cancel"))] = False,
    out: options.Out = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help=msg("help.plan.reason"))] = "",
    threads: options.Threads = None,
    now: options.Now = None,
    verbose: options.Verbose = False,
) -> None:
    from kouro.planning import plan_and_print
    from tasks.ingest.scenario import read_scenario
    from tasks.ledger import read_ledger
    from tasks.run.absent import SickCall, absence_to_cancel
    from tasks.store.location import store_of

    if not (since or cancel):
        raise typer.BadParameter(msg("absent.from_missing"), param_hint="--from")
    call = SickCall(scenario) if since else None
    start = call.moment(since, "--from") if call and since else None
    request = {
        "scenario": scenario,
        "out": out,
        "reason": reason,
        "now": now,
        "language": terminal.languages.for_reports,
    }
    if call and start and not cancel:
        absence = call.absence(name, start, call.moment(to, "--to").date() if to else None, "kouro absent")
        duties = [msg("absent.duty", duty=duty, date=date) for date, duty in call.duties(absence)]
        terminal.say(msg("absent.misses" if duties else "absent.misses_none", name=absence.crew, duties=duties))
        change: dict[str, object] = {"overrides": [absence]}
    else:
        standing = read_ledger(store_of(scenario, read_scenario(scenario).name, out)).overrides
        change = {"take_back": [absence_to_cancel(standing, name, start.date() if start else None).id]}
    steady = {"steady": True, "keep_settings": True, "settings": {"threads": threads}}
    raise typer.Exit(plan_and_print(request | change | steady, verbose))
