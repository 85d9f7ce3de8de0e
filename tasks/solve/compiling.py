"""Compiling the solver's kernels, which holds up the first plan after an install."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import resources
from pathlib import Path
from typing import Any

from solver.kernel_cache import is_compiled


def compile_solver() -> None:
    """Any stage gives the kernels the same types, so the small example's serves."""
    from solver.warm_up import compile_kernels, empty_problem
    from tasks.split.stage_input import load_stage

    stage = load_stage(Path(str(resources.files("config") / "example")), "normal")
    compile_kernels(empty_problem(stage), pricing_first=True)


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Another process compiles while this one starts Prefect and reads the files. If it fails, the solve compiles."""
    if is_compiled():
        yield
        return
    code = f"import {__name__} as compiling; compiling.compile_solver()"
    root, quiet = Path(__file__).parents[2], subprocess.DEVNULL
    with subprocess.Popen([sys.executable, "-c", code], cwd=root, stdin=quiet, stdout=quiet, stderr=quiet) as child:
        try:
            yield
        finally:
            child.kill()


@contextmanager
def noticing_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify`, once and from any thread, if a kernel in this block is not found in the cache on disk."""
    from numba.core import event

    pending = [notify]
    if not is_compiled():  # perhaps by another process, of which Numba tells nothing
        pending.pop()()

    class Listener(event.Listener):
        def on_start(self, started: Any) -> None:
            # Numba compiles under one lock, so two threads are never here at once.
            if pending and started.data["dispatcher"].stats.cache_path:
                pending.pop()()

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
