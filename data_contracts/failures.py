"""Failures other than refused input, in plain words."""

import errno
import sys
import traceback
from collections.abc import Sequence

from data_contracts.foreign import recognised
from data_contracts.messages import msg, sentences

_SHOWN = 5
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_UNSUPPORTED = (errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)
_FULL_TEXTS = ("No space left on device", "disk is full", "Disk quota exceeded", "File too large")


class Failure(Exception):
    """A failure whose message says all that the user needs."""


class IllegalPlan(Failure):
    def __init__(self, breaches: Sequence[str]) -> None:
        self.breaches = list(breaches)
        super().__init__(self.breaches)

    def __str__(self) -> str:
        more = len(self.breaches) - _SHOWN
        ending = msg("failure.more", n=more) if more > 0 else ""
        opening = msg("failure.illegal")
        return sentences(opening, *self.breaches[:_SHOWN], ending)


def is_disk_full(failure: BaseException | None) -> bool:
    """Libraries wrap the system's error, or keep only its text."""
    while failure is not None:
        if getattr(failure, "errno", None) in _FULL or any(text in str(failure) for text in _FULL_TEXTS):
            return True
        failure = failure.__cause__ or failure.__context__
    return False


def _lacks_locks(failure: OSError) -> bool:
    """NFS with no lock service says ENOLCK. Other shares refuse the call with a number that fits any call."""
    frames = traceback.walk_tb(failure.__traceback__)
    locking = any(frame.f_globals.get("__name__", "").startswith("filelock") for frame, _ in frames)
    return failure.errno == errno.ENOLCK or (locking and failure.errno in _UNSUPPORTED)


def is_server_error(failure: BaseException) -> bool:
    """Prefect's client raises httpx's errors, and nothing else here speaks HTTP. By name, to spare the import."""
    return any(kind.__name__ == "HTTPError" and kind.__module__.startswith("httpx") for kind in type(failure).mro())


def reason_of(error: OSError) -> str:
    return recognised(error.strerror or str(error))


def explain(failure: BaseException) -> str:
    if isinstance(failure, Failure):
        return str(failure)
    if is_disk_full(failure):
        return msg("failure.disk_full")
    if isinstance(failure, OSError) and _lacks_locks(failure):
        return msg("failure.no_locks")
    if isinstance(failure, OSError) and failure.filename and failure.errno == errno.EBUSY:
        return msg("failure.open", filename=failure.filename)
    if isinstance(failure, PermissionError) and failure.filename and sys.platform == "win32":
        return msg("failure.maybe_open", filename=failure.filename, reason=reason_of(failure))
    if isinstance(failure, OSError):
        return (
            msg("failure.file", filename=failure.filename, reason=reason_of(failure))
            if failure.filename
            else str(failure)
        )
    if is_server_error(failure):
        said = str(failure).partition("\n")[0].partition(" - Response")[0] or type(failure).__name__
        return msg("failure.server", said=said)
    if isinstance(failure, MemoryError):
        return msg("failure.memory")
    return msg("failure.fault", name=type(failure).__name__, failure=failure)
