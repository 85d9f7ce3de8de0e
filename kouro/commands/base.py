"""`kouro base`: base duties for a scenario that has none, or for a drill."""

import time
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from data_contracts.messages import msg
from kouro import terminal
from kouro.commands import options
from kouro.interrupt import prompt_interrupt
from kouro.progress import StageProgress

if TYPE_CHECKING:
    from solver.base_duties import BaseDuties
    from tasks.starter.base_duties import Source

_TRIPS_SHOWN = 20
_BUILDING = msg("progress.base_duties")


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.base"))(base)


def base(
    scenario: options.ScenarioPath,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="CSV",
            help=msg("help.base.out"),
        ),
    ] = None,
    replace: Annotated[bool, typer.Option("--replace", help=msg("help.base.replace"))] = False,
    stage: Annotated[str | None, typer.Option(metavar="NAME", help=msg("help.base.stage"))] = None,
    slack: Annotated[int, typer.Option(min=0, max=720, metavar="MINUTES", help=msg("help.base.slack"))] = 30,
    spare: Annotated[float, typer.Option(min=0, max=100, metavar="PERCENT", help=msg("help.base.spare"))] = 15,
    effort: options.Effort = options.EffortChoice.quick,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> None:
    from data_contracts.settings import Settings
    from data_contracts.solution import Progress
    from tasks.run.request import COMPILE
    from tasks.solve.compiling import noticing_compilation
    from tasks.starter import base_duties
    from tasks.starter.day_duties import build_for_day_types, for_all_days, marking_other_days, with_spare_day_duties

    source = base_duties.read_source(scenario)
    target = base_duties.choose_target(source, out, replace)
    types = source.day_types(stage)
    days = {name or "": day for name in types if (day := base_duties.prepare(source, stage, name))}
    stages, idle_days = {name: day.stage for name, day in days.items()}, len(days) < len(types)
    terminal.print_warnings(tuple(dict.fromkeys(warning for day in days.values() for warning in day.warnings)))
    settings, began = Settings(effort=effort.value, seed=seed, threads=threads), time.monotonic()
    with prompt_interrupt(), StageProgress() as progress, noticing_compilation(lambda: progress.step(COMPILE)):
        progress.step(_BUILDING)

        def heartbeat() -> None:
            progress.update(source.scenario.name, Progress(_BUILDING, time.monotonic() - began))

        build = partial(base_duties.build, settings=settings, slack=slack, spare_percent=spare, heartbeat=heartbeat)
        built = with_spare_day_duties(stages, build_for_day_types(stages, build), idle_days, heartbeat, slack)
    table = for_all_days(marking_other_days(built, stages), idle_days)
    if not table.is_empty():
        kept = base_duties.write_base_duties(table, target, source)
        for name, one in built.items():
            if len(built) > 1:
                terminal.say(msg("init.day_type", name=name))
            _print_depots(one)
        _print_files(source, target, kept)
    if lacking := {name: one for name, one in built.items() if not one.uncovered.is_empty()}:
        for name, one in lacking.items():
            if len(built) > 1:
                terminal.say("\n" + msg("init.day_type", name=name))
            _print_uncovered(one)
        terminal.say(msg("command.base.nothing" if table.is_empty() else "command.base.causes"))
        raise typer.Exit(terminal.UNCOVERED)


def _print_depots(built: "BaseDuties") -> None:
    working, depots = set(built.plan["duty"]), dict[str, list[int]]()
    for duty, depot, kind in built.table.select("duty", "depot", "kind").rows():
        overnight = kind == "overnight"
        counts = (not overnight, overnight, 1 + overnight, (1 + overnight) * (duty not in working))
        depots[depot] = [sum(pair) for pair in zip(depots.get(depot, [0] * len(counts)), counts, strict=True)]
    rows = [[depot, *counts] for depot, counts in depots.items()]
    if len(rows) > 1:
        rows.append([msg("heading.all"), *map(sum, zip(*depots.values(), strict=True))])
    terminal.print_table(terminal.headings("depot day_duties overnight_duties work_days spare"), rows)


def _print_files(source: "Source", target: Path, kept: Path | None) -> None:
    terminal.say("\n" + msg("command.wrote", file=terminal.short_path(target)), "green")
    if kept:
        terminal.say(msg("command.base.kept", kept=terminal.short_path(kept)))
    if source.sheet:
        terminal.say(msg("base.paste", sheet=source.sheet))
    elif not source.is_own(target):
        terminal.say(msg("command.base.unchanged", file=source.file))
    elif not source.named:
        terminal.say(msg("command.base.add_line", file=source.file, base_duties=source.scenario.base_duties))
    if stages := source.stages_naming_duties():
        terminal.warn(msg("command.base.renumbered", stages=stages))


def _print_uncovered(built: "BaseDuties") -> None:
    count = built.uncovered.height
    terminal.say("\n" + msg("command.base.uncovered", n=count), "bold red")
    for trip in built.uncovered.sort("start", "trip").head(_TRIPS_SHOWN).iter_rows(named=True):
        terminal.say(f"  {' '.join(trip['trains'])}: " + terminal.journey(trip))
    if count > _TRIPS_SHOWN:
        terminal.say("  " + msg("command.more", n=count - _TRIPS_SHOWN))
