"""`kouro replay`: prove a past run from what the output folder keeps."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import typer

from data_contracts.messages import msg
from kouro import terminal
from kouro.commands import options
from kouro.interrupt import prompt_interrupt
from kouro.progress import StageProgress

if TYPE_CHECKING:
    from tasks.run.dated.replay import ReplayedCalendar
    from tasks.run.replay import ReplayedStage


def register(app: typer.Typer) -> None:
    app.command(help=msg("help.replay"))(replay)


def replay(run: options.Run, out: options.PastOut = None) -> None:
    from kouro.outcome import TerminalObserver
    from tasks.run.replay import ReplayedStage, check_hashes, edited_copies, replay_run, version_changes
    from tasks.store.history import find_run
    from tasks.store.location import find_store

    store = find_store(out)
    manifest = find_run(store, run)
    terminal.say(msg("command.replay.hashes", run=manifest.run, n=check_hashes(store, manifest)))
    for file in edited_copies(store):
        terminal.warn(msg("command.replay.edited", file=file))
    changes = version_changes(manifest)
    if changes:
        terminal.say(msg("command.replay.other_version", changes=changes))
    with prompt_interrupt(), StageProgress() as progress:
        stages = list(replay_run(store, manifest, TerminalObserver(progress)))
    for stage in stages:
        if isinstance(stage, ReplayedStage):
            _print_stage(stage, bool(changes))
        else:
            _print_calendar(stage, bool(changes))
    for name, error in manifest.failures.items():
        terminal.say(msg("command.replay.failed", name=name, error=error))
    if any(stage.breaches or not (stage.identical or changes) for stage in stages):
        raise typer.Exit(terminal.FAILED)


def _print_stage(stage: "ReplayedStage", other_version: bool) -> None:
    then, now = stage.entry.figures, stage.figures
    if stage.identical:
        again = msg("issue.replayed_edited" if stage.entry.edited else "command.replay.identical")
    elif now is None:
        again = msg("command.replay.refused")
    else:
        version = msg("command.replay.by_other") if other_version else ""
        again = msg(
            "command.replay.differs",
            version=version,
            cost=now.cost,
            uncovered=now.uncovered,
            old_cost=then.cost,
            old_uncovered=then.uncovered,
        )
    _print_finding(stage, partial(msg, "command.replay.stage", stage=stage.entry.stage, again=again))


def _print_calendar(calendar: "ReplayedCalendar", other_version: bool) -> None:
    from data_contracts.dates import in_words

    if calendar.differing is None:
        again = msg("command.replay.refused")
    elif calendar.differing:
        version = msg("command.replay.by_other") if other_version else ""
        again = msg("dated.replay_differs", version=version, dates=in_words(calendar.differing))
    else:
        again = msg("command.replay.identical")
    dates = in_words(list(calendar.entry.by_date()))
    _print_finding(calendar, partial(msg, "dated.replayed", dates=dates, again=again))


def _print_finding(replayed: "ReplayedStage | ReplayedCalendar", sentence: Callable[..., str]) -> None:
    legality = msg("command.replay.illegal") if replayed.breaches else msg("command.replay.legal")
    terminal.say(
        sentence(legality=legality), "red" if replayed.breaches else "green" if replayed.identical else "yellow"
    )
    for breach in replayed.breaches:
        terminal.say("  " + breach)
