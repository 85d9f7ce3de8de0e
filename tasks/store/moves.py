"""Renames that outlast a virus scanner. Windows moves no file, and no folder with a file, that a program has open."""

import errno
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from tenacity import Retrying, retry_if_exception, stop_after_attempt, wait_exponential

T = TypeVar("T")

WAIT = wait_exponential(0.02, max=1.6)  # seconds
_OWNER_FILE = "~$"  # Excel puts one beside each workbook that it has open


def retry_while_held(operation: Callable[[], T]) -> T:
    """Scanners and indexers open each new file for a moment, so this tries for about four seconds."""
    return Retrying(retry=retry_if_exception(_is_held), wait=WAIT, stop=stop_after_attempt(9), reraise=True)(operation)


def move(source: Path, target: Path) -> None:
    """Rename a folder, or put a file in the place of another. A lasting hold raises EBUSY with the file to close."""
    try:
        retry_while_held(lambda: source.rename(target) if source.is_dir() else source.replace(target))
    except OSError as failure:
        if _is_held(failure) and (held := _open_file(source) or _open_file(target)):
            raise OSError(errno.EBUSY, "It is open in another program", str(held)) from failure
        raise


def _is_held(failure: BaseException) -> bool:
    """A Windows share that is mounted on another system gives EBUSY."""
    return isinstance(failure, OSError) and failure.errno in (errno.EACCES, errno.EBUSY)


def _open_file(path: Path) -> Path | None:
    files = [file for file in (sorted(path.rglob("*")) if path.is_dir() else [path]) if file.is_file()]
    for file in files:
        if not file.name.startswith(_OWNER_FILE):
            try:
                file.open("r+b").close()
            except OSError as failure:
                if _is_held(failure):
                    return file
    return next((file for file in files if file.with_name(_OWNER_FILE + file.name) in files), None)
