"""`kouro compare`: what-ifs beside the plan in force. `kouro adopt`: put one of them in force."""

from typing import Annotated

import typer

from data_contracts.messages import msg
from kouro import terminal
from kouro.commands import options


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.compare"))(compare)
    app.command(help=msg("help.adopt"))(adopt)


def compare(
    names: Annotated[list[str] | None, typer.Argument(metavar="NAME", help=msg("help.what_if.names"))] = None,
    out: options.PastOut = None,
    as_json: options.Json = False,
) -> None:
    from data_contracts.messages import amount
    from tasks.compare import figures
    from tasks.compare.files import write_comparison
    from tasks.store.location import find_store

    store = find_store(out)
    found = figures.compare(store, names or ())
    page = write_comparison(found, store, terminal.languages.for_reports or found.language)
    if as_json:
        terminal.print_json(
            [
                {"name": plan.name, "run": plan.run.run, **{name: plan.total(name) for name in found.figures}}
                | {"by_week": plan.by_week().select("week", *found.figures).to_dicts()}
                for plan in found.plans
            ]
        )
        return
    rows = [
        [msg(f"what_if.figure.{name}"), *(amount(plan.total(name)) for plan in found.plans)] for name in found.figures
    ]
    terminal.print_table(["", *(plan.name for plan in found.plans)], rows)
    terminal.say()
    for plan in found.plans[1:]:
        terminal.say(f"{plan.name}: " + plan.description)
    if found.unpriced:
        terminal.warn(msg("what_if.unpriced", places=found.unpriced))
    terminal.say(msg("what_if.open", page=terminal.short_path(page)))
    terminal.say(msg("what_if.how"))


def adopt(
    scenario: options.ScenarioPath,
    name: Annotated[str, typer.Argument(metavar="NAME", help=msg("help.what_if.adopted"))],
    out: options.Out = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help=msg("help.plan.reason"))] = "",
    now: options.Now = None,
    verbose: options.Verbose = False,
) -> None:
    from kouro.planning import plan_and_print

    request = {"scenario": scenario, "out": out, "adopt": name, "reason": reason, "now": now}
    raise typer.Exit(plan_and_print(request | {"language": terminal.languages.for_reports}, verbose))
