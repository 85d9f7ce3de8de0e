"""A draft, and its journal: a line of JSON for each thing done, which is on the disk before the planner sees it.

A kill can only cut the last line short, and then that edit was never confirmed.
"""

import os
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter, ValidationError

from data_contracts.messages import WITH_CODES, Text, msg
from data_contracts.model import Model
from data_contracts.problems import InputRefused
from tasks.duties.trips import Activities, Duties, with_changes
from tasks.store.out import Store


class DraftBase(Model):
    """The plan in force and the inputs, as the planner last saw them."""

    kind: Literal["base"] = "base"
    format: Literal[1] = 1
    revision: int
    run: str
    inputs: str  # a hash
    duties: dict[str, Activities]
    locked: tuple[str, ...] = ()
    stood_down: tuple[str, ...] | None = None  # when the plan was issued; discarding the draft keeps them so


class DraftStep(Model):
    kind: Literal["step"] = "step"
    label: Text
    duties: dict[str, Activities] = Field(default_factory=dict)
    locks: dict[str, bool] = Field(default_factory=dict)


class DraftRebase(Model):
    """One line, so that the new base never stands without the step that follows it."""

    kind: Literal["rebase"] = "rebase"
    base: DraftBase
    step: DraftStep


class DraftTurn(Model):
    kind: Literal["undo", "redo"]


JournalLine = Annotated[DraftBase | DraftStep | DraftRebase | DraftTurn, Field(discriminator="kind")]
_LINE: TypeAdapter[JournalLine] = TypeAdapter(JournalLine)


class Draft:
    def __init__(self, base: DraftBase) -> None:
        self.base, self.revision = base, base.revision
        self.duties: Duties = base.duties
        self.locked = frozenset(base.locked)
        self.done: list[DraftStep] = []  # each as the step that would undo it
        self.undone: list[DraftStep] = []

    def follow(self, line: JournalLine) -> None:
        match line:
            case DraftStep():
                self.done.append(self._apply(line))
                self.undone.clear()
            case DraftRebase():
                self.base = line.base
                if line.step.duties:
                    self.done.append(self._apply(line.step))
                    self.undone.clear()
            case DraftTurn(kind="undo"):
                self.undone.append(self._apply(self.done.pop()))
            case DraftTurn(kind="redo"):
                self.done.append(self._apply(self.undone.pop()))
        self.revision += 1

    def _apply(self, step: DraftStep) -> DraftStep:
        """Returns its opposite."""
        duties = {duty: self.duties.get(duty, ()) for duty in step.duties}
        locks = {duty: duty in self.locked for duty in step.locks}
        self.duties = with_changes(self.duties, step.duties)
        self.locked = self.locked.difference(step.locks).union(duty for duty, on in step.locks.items() if on)
        return step.model_copy(update={"duties": duties, "locks": locks})


class Journal:
    """Whoever calls it holds the draft's lock."""

    def __init__(self, store: Store, path: Path) -> None:
        self._store, self.path = store, path
        self._length = 0  # of its whole lines
        self._seen: tuple[int, ...] | None = None

    def was_written_by_another(self) -> bool:
        return self._stamp() != self._seen

    def read(self) -> Draft | None:
        if (stamp := self._stamp()) is None:
            self._seen = None
            return None
        *lines, cut_short = (content := self.path.read_bytes()).split(b"\n")
        draft = None
        for number, line in enumerate(lines or [b""], start=1):
            try:
                if draft is None:
                    draft = Draft(DraftBase.model_validate_json(line))
                else:
                    draft.follow(_LINE.validate_json(line))
            except (ValidationError, IndexError):
                raise InputRefused.of(str(self.path), msg("editor.line", n=number), "editor.damaged_draft") from None
        self._length, self._seen = len(content) - len(cut_short), stamp
        return draft

    def start(self, base: DraftBase) -> Draft:
        self._store.write(self.path, content := _bytes(base))
        self._length, self._seen = len(content), self._stamp()
        return Draft(base)

    def append(self, draft: Draft, line: JournalLine) -> None:
        content = _bytes(line)
        with self.path.open("r+b") as file:
            file.truncate(self._length)
            file.seek(self._length)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        self._length, self._seen = self._length + len(content), self._stamp()
        draft.follow(line)

    def _stamp(self) -> tuple[int, ...] | None:
        try:
            status = self.path.stat()
        except FileNotFoundError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns


def _bytes(line: JournalLine) -> bytes:
    return line.model_dump_json(context=WITH_CODES).encode() + b"\n"
