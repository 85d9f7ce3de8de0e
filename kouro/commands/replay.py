"""`kouro replay`: prove a past run from what the output folder keeps."""

from typing import TYPE_CHECKING

import typer

from kouro import terminal
from kouro.commands import options
from kouro.interrupt import prompt_interrupt
from kouro.progress import StageProgress

if TYPE_CHECKING:
    from tasks.run.replay import Replayed


def register(app: typer.Typer) -> None:
    app.command()(replay)


def replay(run: options.Run, out: options.PastOut = None) -> None:
    """Check a run's hashes, solve it again from its stored inputs, and compare.

    Nothing is written. Exits 1 if a file is damaged, a stored plan breaks a rule, or the same version of Kouro
    gives another plan.
    """
    from kouro.outcome import TerminalObserver
    from tasks.run.replay import check_hashes, edited_copies, replay_stages, version_changes
    from tasks.store.history import read_run, resolve_run
    from tasks.store.out import find_store

    store = find_store(out)
    manifest = read_run(store, resolve_run(store, run))
    terminal.say(f"Run {manifest.run}: all {check_hashes(store, manifest)} stored files match their hashes.")
    for file in edited_copies(store, manifest):
        terminal.warn(f"{file} is not as Kouro published it. The history has the original.")
    changes = version_changes(manifest)
    if changes:
        terminal.say(f"Another version of Kouro made this run ({'; '.join(changes)}), so plans may differ.")
    with prompt_interrupt(), StageProgress() as progress:
        stages = list(replay_stages(store, manifest, TerminalObserver(progress)))
    for stage in stages:
        _print_stage(stage, bool(changes))
    for name, error in manifest.failures.items():
        terminal.say(f"Stage {name} has no plan to replay. It failed: {error}")
    if any(stage.breaches or not (stage.identical or changes) for stage in stages):
        raise typer.Exit(terminal.FAILED)


def _print_stage(stage: "Replayed", other_version: bool) -> None:
    then, now = stage.entry.figures, stage.figures
    legality = "BREAKS the rules" if stage.breaches else "is legal"
    if stage.identical:
        again = "Solved again, duties.csv is identical, byte for byte."
    elif now is None:
        again = "It cannot be solved again, because this version refuses its input."
    else:
        again = (
            f"Solved again{' by this other version' * other_version}, duties.csv differs: cost {now.cost:g} with "
            f"{now.uncovered} uncovered, against the stored {then.cost:g} with {then.uncovered}."
        )
    style = "red" if stage.breaches else "green" if stage.identical else "yellow"
    terminal.say(f"Stage {stage.entry.stage}: the stored plan {legality}. {again}", style)
    for breach in stage.breaches:
        terminal.say(f"  {breach}")
