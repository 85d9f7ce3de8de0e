"""Issuing a draft by `kouro issue`, in a process of its own: a run of the history like any other."""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

from pydantic import AfterValidator, Field, StrictBool

from data_contracts.dates import in_words
from data_contracts.messages import Language, msg, sentences
from data_contracts.model import Model
from kouro.service.editor.editors import EditingSetup
from tasks.edit.basis import Basis, EditTarget
from tasks.edit.edits import EditRefused
from tasks.ledger.changes import changes
from tasks.report.pages import date_href
from tasks.report.words import Words
from tasks.store.names import BY_DATE

_DATES_LINKED = 7
# A name pasted from a spreadsheet may bring a tab with it.
_Line = Annotated[
    str, Field(max_length=1000), AfterValidator(lambda text: re.sub(r"[\x00-\x1f\x7f]", " ", text).strip())
]


class IssueForm(Model):
    revision: str
    by: _Line
    reason: _Line
    accept_uncovered: StrictBool = False


class IssuedView(Model):
    text: str
    links: list[tuple[str, str]]  # each one's name and address


def run_issue(
    target: EditTarget, form: IssueForm, language: Language, setup: EditingSetup, file: Path, replaces: str
) -> None:
    """Issue the file, unless the plan in force is no longer that of the run `replaces`."""
    for field in ("by", "reason"):
        if not getattr(form, field):
            raise EditRefused(msg(f"editor.blank.{field}"))
    options = {"out": target.store.root, "file": file, "by": form.by, "reason": form.reason, "replaces": replaces}
    options |= {"date": str(target.date)} if target.date else {"stage": str(target.stage)}
    command = [sys.executable, "-m", "kouro", "issue", str(target.scenario)]
    command += [f"--{name}={value}" for name, value in options.items()]
    command += ["--accept-uncovered"] if form.accept_uncovered else []
    command += [f"--language={setup.language}"] if setup.language else []
    command += [f"--now={target.now}"] if target.now else []
    own = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    # The page's own language is only for the messages. The crews' cards do not follow its link.
    environment = {**own, **setup.prefect, "LANGUAGE": language} | dict.fromkeys(
        ("PYTHONUTF8", "PYTHONSAFEPATH", "NO_COLOR"), "1"
    )
    done = subprocess.run(
        command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode not in (0, 3):  # 3: issued, with trips uncovered
        raise EditRefused(msg("editor.issue_failed", said=(done.stderr or done.stdout).strip()))


def confirmation(target: EditTarget, before: Basis, after: Basis, words: Words, latest: str) -> IssuedView:
    """What was issued, and what that did to other dates. `latest` is the address of the plans in force."""
    happened, record = changes(before.ledger, after.ledger), after.record
    issued = [change for change in happened if change.kind == "issued"]
    revision = max((change.issue.revision for change in issued if change.issue), default=None)
    parts = [msg("editor.issued", n=revision, run=after.ledger.run) if revision else msg("editor.already_issued")]
    pages = {
        f"{BY_DATE}/issues/{after.ledger.run}/calls.html": "report.calls.title",
        f"{record.folder}/amendments.html": "amendments.title",
        f"{record.folder}/cards.html": "cards.title",
        f"{record.folder}/report.html": "report.title",
    }
    drawn = (page for page in pages if (target.store.latest / page).exists())
    links = [(words(pages[page]), f"{latest}/{quote(page)}") for page in drawn]
    own = {date for change in issued for date in change.dates}
    for kind in ("changed", "proposed"):
        if others := sorted({date for change in happened if change.kind == kind for date in change.dates} - own):
            parts.append(msg(f"editor.neighbour.{kind}", dates=in_words(others)))
            links += [(words.dates([date]), f"{latest}/{date_href(date)}") for date in others[:_DATES_LINKED]]
    return IssuedView(text=words.say(sentences(*parts)), links=links)
