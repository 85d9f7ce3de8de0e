"""`kouro diff`: what changed from one run to another."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from data_contracts.messages import msg
from kouro import terminal
from kouro.commands import options

if TYPE_CHECKING:
    from tasks.run.compare import Pairs, StageChange

_LINES_SHOWN = 12
_DUTIES_SHOWN = 10


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.diff"))(diff)


def diff(
    before: options.Run,
    after: options.Run,
    out: options.PastOut = None,
    as_json: options.Json = False,
    in_full: Annotated[bool, typer.Option("--all", help=msg("help.diff.all"))] = False,
) -> None:
    from tasks.run.compare import compare_runs
    from tasks.store.history import find_run
    from tasks.store.location import find_store

    store = find_store(out)
    found = compare_runs(store, *(find_run(store, run) for run in (before, after)))
    if as_json:
        terminal.print_json(asdict(found))
        return
    terminal.say(msg("command.diff.title", before=found.before, after=found.after))
    terminal.say("\n" + (msg("command.diff.inputs") if found.inputs else msg("command.diff.same_inputs")), "bold")
    for change in found.inputs:
        terminal.say(f"  {change.file} " + _change(change.change))
        _print_lines(change.lines, in_full)
    _print_values(found.values)
    if found.calendar is not None:
        terminal.say("\n" + msg("dated.calendar"), "bold")
        _print_values(found.calendar)
        if not found.stages:
            terminal.say("  " + msg("dated.same_duties"))
    for stage in found.stages:
        _print_stage(stage, in_full)


def _print_stage(stage: "StageChange", in_full: bool) -> None:
    terminal.say("\n" + msg("command.stage", stage=stage.label), "bold")
    if len(stage.runs) == 1:
        terminal.say("  " + msg("command.diff.only", run=stage.runs[0]))
        return
    _print_values(stage.values)
    if not stage.duties:
        terminal.say("  " + msg("command.diff.same_duties"))
    elif in_full or len(stage.duties) <= _DUTIES_SHOWN:
        for duty in stage.duties:
            terminal.say("  " + msg("command.diff.duty", duty=duty.duty, change=_change(duty.change)))
            _print_lines(
                [
                    *(f"-{terminal.plain(lost)}" for lost in duty.lost),
                    *(f"+{terminal.plain(gained)}" for gained in duty.gained),
                ],
                in_full,
            )
    else:
        for change in ("added", "removed", "changed"):
            if names := [duty.duty for duty in stage.duties if duty.change == change]:
                terminal.say("  " + msg("command.diff.duties", change=_change(change), n=len(names), names=names))
        terminal.say("  " + msg("command.diff.all"), "dim")


def _change(change: str) -> str:
    return msg(f"command.diff.change.{change}")


def _print_values(values: "Pairs") -> None:
    for name, pair in values.items():
        shown = (
            terminal.plain(msg("command.diff.none"))
            if value is None
            else round(value, 2)
            if isinstance(value, float)
            else value
            for value in pair
        )
        terminal.say("  {}: {} -> {}".format(terminal.plain(name), *shown))


def _print_lines(lines: Sequence[str], in_full: bool) -> None:
    shown = lines if in_full else lines[:_LINES_SHOWN]
    for line in shown:
        text = terminal.plain(line)
        terminal.say(f"    {text[0]} {text[1:]}", {"+": "green", "-": "red"}.get(text[0], "yellow"))
    if len(lines) > len(shown):
        terminal.say("    " + msg("command.diff.more", n=len(lines) - len(shown)), "dim")
