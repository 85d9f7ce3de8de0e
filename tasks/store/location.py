"""Where a scenario's output folder lies. A note beside the scenario leads to it from any working folder."""

import json
import os
from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from data_contracts.problems import InputRefused
from tasks.store.files import json_bytes
from tasks.store.long_paths import ordinary
from tasks.store.out import DEFAULT, MARKER, Store, default_out

NOTE = "kouro-out.json"  # by the name of each scenario in the folder: the way to its output folder


def store_of(scenario: Path, name: str, out: Path | None) -> Store:
    """The output folder of the scenario at this path: `out`, or that of its first run, or else ./out/NAME."""
    noted = None if out else _noted(_note(scenario)).get(name)
    store = Store((out or noted or default_out(name)).absolute())
    store.check_owner(name)
    if noted and store.owner() is None:
        raise InputRefused.of(str(_note(scenario)), "", "store.record_missing", folder=noted)
    return store


def note_store(scenario: Path, name: str, store: Store) -> None:
    """Leave the note. Its path is relative, so that it holds on a shared drive and in a copy of both folders."""
    note, way = _note(scenario), ordinary(str(store.root.resolve()))
    ways = json.loads(note.read_bytes()) if _noted(note) else {}
    if name not in ways:
        with suppress(ValueError):  # on Windows, no relative path leads to another drive
            way = Path(os.path.relpath(way, note.parent)).as_posix()
        try:
            note.write_bytes(json_bytes(ways | {name: way}))
        except PermissionError:
            raise InputRefused.of(str(note), "", "store.note_unwritable") from None


def find_store(out: Path | None) -> Store:
    """The output folder that a command about past runs means: the one given, or the only one at hand."""
    found = [] if out else [store_of(Path(), name, None).root for name in _noted(_note(Path()))]
    for folder in [out] if out else [DEFAULT, Path()]:
        markers = [folder / MARKER] if (folder / MARKER).is_file() else sorted(folder.glob(f"*/{MARKER}"))
        found = found or [marker.parent for marker in markers]
    place = str(out or DEFAULT)
    if not found:
        raise InputRefused.of(place, "", "store.empty")
    if len(found) > 1:
        raise InputRefused.of(place, "", "store.several", choices=", ".join(map(str, found)))
    store = Store(found[0])
    store.owner()
    return store


def _note(scenario: Path) -> Path:
    return (scenario if scenario.is_dir() else scenario.parent).resolve() / NOTE


def _noted(note: Path) -> dict[str, Path]:
    if not note.exists():
        return {}
    try:
        ways = TypeAdapter(dict[str, str]).validate_json(note.read_text("utf-8-sig", errors="replace"))
    except ValidationError:
        raise InputRefused.of(str(note), "", "store.note_damaged") from None
    return {name: (note.parent / way).resolve() for name, way in ways.items()}
