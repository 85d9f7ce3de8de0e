"""The first run.

The whole of `kouro plan` on Utsube's one small stage, with no compiled kernels and no database. Python's own files are
compiled beforehand, as an install does.
"""

import shutil
import time

from benchmarks.checkouts import checkout, python_in, scratch
from benchmarks.results import Results
from benchmarks.sections.networks import imported


def run() -> Results:
    results = Results(("run", "seconds"))
    with results.attempt("the first run"):
        scenario, code, fresh = imported("utsube"), checkout("HEAD"), scratch()
        python_in(code, "-m", "compileall", "-q", ".")
        for number, name in enumerate(("first", "the same stage again, in a new folder")):
            copy, started = shutil.copytree(scenario, fresh / str(number)), time.perf_counter()
            plan = "-m", "kouro", "plan", copy, "--out", copy / "out"
            python_in(code, *plan, KOURO_HOME=fresh / "home", NUMBA_CACHE_DIR=fresh / "kernels")
            results.row(name, f"{time.perf_counter() - started:.1f}")
    return results
