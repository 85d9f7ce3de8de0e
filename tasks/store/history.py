"""The history of runs: files are added to `OUT/runs`, and none is ever changed."""

import datetime
import re
import secrets
from collections.abc import Callable, Iterator
from pathlib import Path

from data_contracts.messages import msg
from data_contracts.problems import refusal
from tasks.store.artifacts import Damaged
from tasks.store.manifest import MANIFEST, Manifest
from tasks.store.out import Store

OnDamage = Callable[[Damaged], None]

PLANS, PROPOSED = "plans", "proposed"
NAME = "name.txt"  # in the folder of a what-if that has one, so that no manifest need be read to find it
_STAGE_BY_STAGE = 2  # the last format whose runs entered the history one stage at a time
_TIME = "%Y%m%d-%H%M%S"
_RUN_ID = re.compile(r"\d{8}-\d{6}-[0-9a-f]{4}")


def run_ids(store: Store) -> list[str]:
    """Newest first. An empty folder is a run that was killed before it had published anything."""
    folders = (folder for folder in store.runs.glob("*") if _RUN_ID.fullmatch(folder.name))
    return sorted((folder.name for folder in folders if _has_files(folder)), reverse=True)


def new_run_id(store: Store, now: datetime.datetime) -> str:
    """The time in UTC, moved on where needed so that ids sort in the order of the runs, whatever the clock does."""
    moment = now.astimezone(datetime.UTC).replace(tzinfo=None)
    for newest in run_ids(store)[:1]:
        moment = max(moment, datetime.datetime.strptime(newest[:-5], _TIME) + datetime.timedelta(seconds=1))
    return f"{moment.strftime(_TIME)}-{secrets.token_hex(2)}"


def named_runs(store: Store) -> dict[str, str]:
    """The id of the newest what-if of each name."""
    files = (store.runs / run / NAME for run in reversed(run_ids(store)))
    return {file.read_text("utf-8", errors="replace"): file.parent.name for file in files if file.is_file()}


def started(run: str) -> datetime.datetime:
    return datetime.datetime.strptime(run[:-5], _TIME).replace(tzinfo=datetime.UTC)


def find_run(store: Store, wanted: str) -> Manifest:
    """The manifest of the run that a user named, in any way that `resolve_run` knows."""
    return read_run(store, resolve_run(store, wanted))


def resolve_run(store: Store, wanted: str) -> str:
    """A run by its id, by the start or the end of one, as `latest`, or by a what-if's name."""
    ids = run_ids(store)
    if wanted not in (*ids, "latest") and (named := named_runs(store).get(wanted)):
        return named
    if wanted == "latest":
        found = ids[:1]
    else:
        found = [run for run in ids if wanted and (run.startswith(wanted) or run.endswith(wanted))]
    if len(found) == 1:
        return found[0]
    message = msg("store.several_runs") if found else msg("store.no_run")
    raise refusal(str(store.root), "", message, msg("store.list_runs"), wanted)


def read_run(store: Store, run: str) -> Manifest:
    """In formats 1 and 2, a run that was stopped on the way has only a manifest for each stage that it published."""
    own = store.runs / run / MANIFEST
    if own.exists():
        return read_manifest(store, own)
    parts = [read_manifest(store, path) for path in sorted(own.parent.glob(f"{PLANS}/*/{MANIFEST}"))]
    if not parts or parts[0].format > _STAGE_BY_STAGE:
        raise Damaged([f"runs/{run}/{MANIFEST}"])
    stages = sorted((entry for part in parts for entry in part.stages), key=lambda entry: entry.date)
    return parts[0].model_copy(update={"stages": tuple(stages)})


def read_manifest(store: Store, path: Path) -> Manifest:
    try:
        return Manifest.unseal(path.read_bytes())
    except (ValueError, FileNotFoundError):
        raise Damaged([path.relative_to(store.root).as_posix()]) from None


def read_runs(store: Store, on_damage: OnDamage) -> Iterator[Manifest]:
    """Newest first. A damaged manifest is reported and passed over."""
    for run in run_ids(store):
        try:
            yield read_run(store, run)
        except Damaged as damage:
            on_damage(damage)


def _has_files(folder: Path) -> bool:
    return (folder / MANIFEST).exists() or any(path.is_file() for path in folder.rglob("*"))
