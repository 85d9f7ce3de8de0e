"""`OUT/latest` and `OUT/proposed`: plain copies of a ledger's plans, which survive being copied, zipped and edited."""

import datetime
import hashlib
import io
import secrets
import shutil
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from tasks.ledger.model import Ledger
from tasks.store.artifacts import Artifact, Damaged
from tasks.store.files import flush, hash_folder, json_bytes, swap_in
from tasks.store.manifest import MANIFEST, Manifest
from tasks.store.moves import move
from tasks.store.names import CALENDAR_CSV, INDEX
from tasks.store.out import Store

LATEST, PROPOSED, PAGES = "latest", "proposed", "pages.zip"
_SHOWN = "shown.json"
# What Excel, LibreOffice and file managers leave beside a file that was only looked at. Some cannot be read.
_LITTER = ("~$", ".~lock", ".DS_Store", "Thumbs.db", "desktop.ini")


class Shown(BaseModel):
    """What the two folders hold. A file with any other hash is a planner's own."""

    run: str | None = None  # the last run whose ledger they showed whole
    hashes: list[str] = []


@dataclass
class Showing:
    """What went wrong, or was moved aside, by each folder's path below the output folder."""

    rescued: dict[str, Path] = field(default_factory=dict)
    failures: dict[str, Exception] = field(default_factory=dict)


class Page(NamedTuple):
    content: bytes
    archive: Artifact


class _File(NamedTuple):
    digest: str
    read: Callable[[], bytes]


def show(store: Store, ledger: Ledger) -> Showing:
    """Make the folders hold this ledger's files. A calendar is replaced all at once, and stages one by one."""
    before, showing, wanted = read_shown(store), Showing(), _files(store, ledger)
    hashes = {file.digest for file in wanted.values()}
    known = hashes.union(before.hashes)
    for place in _places(store, ledger, wanted, known):
        files = {name.removeprefix(f"{place}/"): file for name, file in wanted.items() if name.startswith(f"{place}/")}
        try:
            if rescued := _replace(store, store.root / place, files, known):
                showing.rescued[place] = rescued
        except (OSError, Damaged) as failure:
            showing.failures[place] = failure
    if not ledger.calendar and (index := wanted.get(f"{LATEST}/{INDEX}")):
        try:
            _write(store, store.latest / INDEX, index.read())
        except OSError as failure:
            showing.failures[f"{LATEST}/{INDEX}"] = failure
    with suppress(OSError):
        store.proposed.rmdir()  # it stands only while something waits
    shown = (
        Shown(run=before.run, hashes=sorted(known))
        if showing.failures
        else Shown(run=ledger.run, hashes=sorted(hashes))
    )
    _write(store, store.root / _SHOWN, json_bytes(shown))
    return showing


def read_shown(store: Store) -> Shown:
    with suppress(FileNotFoundError, ValueError):
        return Shown.model_validate_json((store.root / _SHOWN).read_bytes())
    # Formats 1 and 2 had no such file, but kept a manifest in each folder.
    runs, hashes = [], list(hash_folder(store.root / "artifacts/banner").values())
    for path in (*store.latest.rglob(MANIFEST), *store.proposed.rglob(MANIFEST)):
        with suppress(ValueError):
            manifest = Manifest.unseal(path.read_bytes())
            runs.append(manifest.run)
            hashes += [digest for artifact in manifest.artifacts() for digest in artifact.files.values()]
    return Shown(run=max(runs, default=None), hashes=hashes)


def edited_files(folder: Path, known: set[str]) -> list[str]:
    """The files in the folder that Kouro did not write as they are."""
    content = hash_folder(folder, skip=(*_LITTER, MANIFEST))
    return [name for name, digest in content.items() if digest not in known]


def read_pages(store: Store, ledger: Ledger) -> dict[str, Page]:
    """The ledger's pages, by their paths below the output folder."""
    pages: dict[str, Page] = {}
    for stored, names in (*ledger.earlier_pages, *([(ledger.pages, None)] if ledger.pages else [])):
        with zipfile.ZipFile(io.BytesIO(store.read(stored, PAGES))) as archive:
            files = (name for name in names or archive.namelist() if not name.endswith("/"))
            pages |= {name: Page(archive.read(name), stored) for name in files}
    return pages


def _files(store: Store, ledger: Ledger) -> dict[str, _File]:
    """Every file that the folders should hold, by its path below the output folder."""
    files = {
        f"{place}/{plan.folder}/{name}": _File(digest, partial(store.read, plan.published, name))
        for place, plans in ((LATEST, ledger.plans), (PROPOSED, ledger.proposals))
        for plan in plans
        for name, digest in plan.published.files.items()
    }
    pages = {name: page.content for name, page in read_pages(store, ledger).items()}
    if ledger.calendar:
        pages[f"{LATEST}/{MANIFEST}"] = (store.runs / ledger.calendar.run / MANIFEST).read_bytes()
    return files | {name: _File(hashlib.sha256(page).hexdigest(), partial(bytes, page)) for name, page in pages.items()}


def _places(store: Store, ledger: Ledger, wanted: dict[str, _File], known: set[str]) -> list[str]:
    """The folders to replace. A folder that a planner made beside the stages' is left alone."""
    if ledger.calendar or (store.latest / CALENDAR_CSV).exists():
        return [PROPOSED, LATEST]
    places = {"/".join(name.split("/")[:2]) for name in wanted if name.count("/") > 1}
    for folder in (*store.latest.glob("*/"), *store.proposed.glob("*/")):
        if (folder / MANIFEST).exists() and not known.isdisjoint(hash_folder(folder, skip=_LITTER).values()):
            places.add(f"{folder.parent.name}/{folder.name}")
    return sorted(places, reverse=True)  # a banner in latest must not lead to a proposal that is not there yet


def _replace(store: Store, folder: Path, files: dict[str, _File], known: set[str]) -> Path | None:
    """Make the folder hold these files, all at once. Returns where a planner's own changes were moved, if any."""
    content = hash_folder(folder, skip=_LITTER)
    missing = [name for name, file in files.items() if content.get(name) != file.digest]
    left_over = [name for name, digest in content.items() if name not in files and digest in known]
    if not (missing or left_over) and bool(files) == folder.exists():
        return None
    with store.workspace() as workspace:
        new = workspace / "new"
        for name, file in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_bytes(file.read())
        flush(new)
        rescued = _rescue(store, folder, known)
        if files:
            folder.parent.mkdir(exist_ok=True)
            swap_in(new, folder)
        else:
            move(folder, workspace / "old")
    return rescued


def _rescue(store: Store, folder: Path, known: set[str]) -> Path | None:
    """Planners edit duties.csv where they find it. A new plan must not cost them that work."""
    if not (edited := edited_files(folder, known)):
        return None
    keep = store.root / "edited" / f"{folder.name}-{datetime.datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"
    for name in edited:
        (keep / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(folder / name, keep / name)
    flush(keep)
    return keep


def _write(store: Store, path: Path, content: bytes) -> None:
    if not path.is_file() or path.read_bytes() != content:
        store.write(path, content)
