"""Runs a copy of Kouro's source in a process of its own, with today's libraries."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from benchmarks import ROOT, InputAbsent
from benchmarks.process import PATIENCE, RunFailed


def scratch() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="kouro-bench-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@cache
def checkout(commit: str) -> Path:
    folder = scratch()
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        raise InputAbsent(f"this clone has no commit {commit}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def python_in(code: Path, *arguments: object, **variables: object) -> str:
    """Run Python on the Kouro in that folder, and return what it prints."""
    changes = {"PYTHONPATH": code, "KOURO_HOME": _home(), **variables}
    environment = os.environ | {name: str(value) for name, value in changes.items()}
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(
        command, cwd=code, env=environment, capture_output=True, text=True, timeout=PATIENCE, check=False
    )
    if done.returncode:
        raise RunFailed(done.stderr.strip().rpartition("\n")[2] or f"status {done.returncode}")
    return done.stdout


_home = cache(scratch)
