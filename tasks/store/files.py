"""Writing files so that a crash or a full disk leaves either the old state or the new one."""

import ctypes
import hashlib
import json
import os
import sys
from functools import partial
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from tasks.store.moves import move, retry_while_held

_AT_FDCWD = -100
_EXCHANGE = 2  # RENAME_EXCHANGE on Linux, RENAME_SWAP on macOS


def hash_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_folder(folder: Path, skip: tuple[str, ...] = ()) -> dict[str, str]:
    """The SHA-256 of every file below the folder, by its relative path. `skip` has beginnings of names."""
    wanted = (path for path in folder.rglob("*") if not path.name.startswith(skip) and path.is_file())
    files = {path.relative_to(folder).as_posix(): path for path in wanted}
    return {name: hash_file(files[name]) for name in sorted(files)}


def hash_value(*values: Any) -> str:
    return hashlib.sha256(json.dumps(to_jsonable_python(values)).encode()).hexdigest()


def json_bytes(value: Any) -> bytes:
    return json.dumps(to_jsonable_python(value), indent=2, ensure_ascii=False).encode() + b"\n"


def flush(path: Path) -> None:
    """Get a file, or a folder's files, onto the disk, so that no rename can outlive its content."""
    for file in path.rglob("*") if path.is_dir() else [path]:
        if file.is_file():
            with retry_while_held(partial(file.open, "r+b")) as opened:
                os.fsync(opened.fileno())


def swap_in(new: Path, target: Path) -> None:
    """Put a folder in the place of `target`. What stood there is left in the new one's parent."""
    if not target.exists():
        move(new, target)
    elif not _exchange(new, target):
        # Windows and some network drives cannot exchange: for an instant the target is absent, but never mixed.
        old = new.with_name(f"{new.name}.old")
        move(target, old)
        try:
            move(new, target)
        except BaseException:
            move(old, target)
            raise


def _exchange(first: Path, second: Path) -> bool:
    if os.name != "posix":
        return False
    libc, one, other = ctypes.CDLL(None), os.fsencode(first), os.fsencode(second)
    if sys.platform == "darwin":
        return bool(libc.renamex_np(one, other, _EXCHANGE) == 0)
    return hasattr(libc, "renameat2") and libc.renameat2(_AT_FDCWD, one, _AT_FDCWD, other, _EXCHANGE) == 0
