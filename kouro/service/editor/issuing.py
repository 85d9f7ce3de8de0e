"""Issuing a draft by `kouro issue`, in a process of its own: a run of the history like any other."""

import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from pydantic import StrictBool, StringConstraints

from data_contracts.messages import Language, msg
from data_contracts.model import Model
from tasks.edit.basis import EditTarget
from tasks.edit.edits import EditRefused

_Line = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000, pattern=r"^\P{Cc}*$")]


class IssueForm(Model):
    revision: str
    by: _Line
    reason: _Line
    accept_uncovered: StrictBool = False


def run_issue(
    target: EditTarget, form: IssueForm, language: Language, prefect: Mapping[str, str], file: Path, replaces: str
) -> None:
    """It is refused unless the plan in force is still that of the run `replaces`."""
    options = {"out": target.store.root, "file": file, "by": form.by, "reason": form.reason, "replaces": replaces}
    options |= {"date": str(target.date)} if target.date else {"stage": str(target.stage)}
    command = [sys.executable, "-m", "kouro", "issue", str(target.scenario)]
    command += [f"--{name}={value}" for name, value in options.items()]
    command += ["--accept-uncovered"] if form.accept_uncovered else []
    own = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    # Not --language, which would also change that of the crews' cards.
    environment = {**own, **prefect, "LANGUAGE": language, "PYTHONUTF8": "1", "PYTHONSAFEPATH": "1", "NO_COLOR": "1"}
    done = subprocess.run(
        command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode not in (0, 3):  # 3: issued, with trips uncovered
        raise EditRefused(msg("editor.issue_failed", said=(done.stderr or done.stdout).strip()))
