"""Fresh processes, so that no run inherits another's memory or libraries."""

import resource
import sys
import traceback
from collections.abc import Callable
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeVar

Outcome = TypeVar("Outcome")

PATIENCE = 900.0  # seconds, after which a run is taken to hang


class RunFailed(Exception):
    """The run raised an error, died or hung."""


def in_fresh_process(
    function: Callable[..., Outcome], *arguments: object, patience: float = PATIENCE
) -> tuple[Outcome, float]:
    """Return the function's result, and the process's peak memory in megabytes."""
    context = get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(theirs, function, arguments))
    process.start()
    theirs.close()
    try:
        if not ours.poll(patience):
            raise RunFailed(f"no answer within {patience:g} s")
        answer: tuple[Outcome, float] | RunFailed = ours.recv()
        process.join(10)
    except EOFError:
        process.join(10)
        raise RunFailed(f"its process ended with status {process.exitcode}") from None
    finally:
        ours.close()
        process.kill()
        process.join()
    if isinstance(answer, RunFailed):
        raise answer
    return answer


def _answer(pipe: Connection, function: Callable[..., object], arguments: tuple[object, ...]) -> None:
    try:
        pipe.send((function(*arguments), _peak_megabytes()))
    except Exception as error:
        traceback.print_exc()
        pipe.send(RunFailed(f"{type(error).__name__}: {error}"))


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")
    # On Linux, getrusage starts from the parent's peak.
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
