"""One plan under edit. Any number of tabs, threads and processes may share its draft: they take turns."""

import threading
import time
from collections.abc import Callable, Iterator, Set
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from data_contracts.messages import Language, msg
from data_contracts.problems import InputRefused
from tasks.duties.trips import changed, duties_of, duties_table, with_changes
from tasks.edit.basis import Basis, EditTarget, Watch, load_basis
from tasks.edit.draft import Draft, DraftBase, DraftRebase, DraftStep, DraftTurn, Journal, JournalLine
from tasks.edit.edits import CatchUp, DraftEdit, Edit, EditConflict, EditRefused
from tasks.edit.merging import Drift, drift_of
from tasks.edit.repair import Repair
from tasks.edit.workbench import JudgedPlan, Workbench
from tasks.ingest.plan_file import plan_bytes
from tasks.store.files import hash_value


@dataclass(frozen=True)
class EditorState:
    """The draft at one moment."""

    revision: str  # changes with the draft, the inputs and the plan in force
    basis: Basis
    bench: Workbench
    plan: JudgedPlan
    to_undo: str | None
    to_redo: str | None
    drift: Drift | None  # the draft must catch up before anything else

    @property
    def is_issued(self) -> bool:
        """Whether crews already hold exactly these duties."""
        return self.basis.issued and self.plan.duties == self.bench.in_force

    def after(self, step: DraftStep) -> JudgedPlan:
        return self.bench.judge(with_changes(self.plan.duties, step.duties), self.plan.locked)

    def csv(self) -> bytes:
        data = self.bench.data
        return plan_bytes(duties_table(self.plan.duties, self.bench.names), data.trips, data.terms.clock_changes)


class Editor:
    def __init__(self, target: EditTarget) -> None:
        self.target = target
        self.repair: Repair | None = None
        self._journal = Journal(target.store, target.draft_file)
        self._mutex = threading.Lock()
        self._load()
        target.draft_file.parent.mkdir(parents=True, exist_ok=True)
        self._file_lock = FileLock(target.draft_file.with_suffix(".lock"))
        self._refused: InputRefused | None = None
        with self._file_lock:
            self._read_draft()

    @property
    def language(self) -> Language:
        """The scenario's."""
        return self._basis.language

    def state(self, revision: str | None = None) -> EditorState:
        """With a revision, only if the draft is still that one and has caught up."""
        with self._turn():
            return self._state if revision is None else self._expect(revision)

    def edit(self, revision: str, edit: Edit) -> tuple[EditorState, EditorState]:
        """The draft before and after."""
        with self._turn():
            before = self._expect(revision, behind=isinstance(edit, CatchUp))
            self._record(self._line(before, edit))
            return before, self._state

    def start_repair(self, revision: str) -> Repair:
        with self._turn():
            state = self._expect(revision)
            self.drop_repair()
            self.repair = Repair(state.bench, state.plan, revision)
            return self.repair

    def drop_repair(self) -> None:
        if repair := self.repair:
            self.repair = None
            repair.stop()

    def accept_repair(self, revision: str) -> tuple[EditorState, EditorState]:
        with self._turn():
            before, repair = self._expect(revision), self.repair
            if repair is None or repair.step is None or repair.revision != revision:
                raise EditRefused(msg("editor.no_repair"))
            self._record(repair.step)
            return before, self._state

    def issue(
        self, revision: str, accept_uncovered: bool, hand_out: Callable[[Path, str], None]
    ) -> tuple[EditorState, EditorState]:
        """The draft before and after. `hand_out` issues a file in the place of a run's plan, or raises EditRefused."""
        with self._turn():
            state = self._expect(revision)
            verdict = state.plan.verdict
            if not verdict.legal:
                raise EditRefused(msg("editor.issue_breaches", n=verdict.breaches.height))
            if verdict.uncovered and not accept_uncovered:
                raise EditRefused(msg("editor.issue_uncovered", n=len(verdict.uncovered)))
            if state.is_issued:
                raise EditRefused(msg("editor.already_issued"))
            with self.target.store.workspace() as folder:
                (folder / "duties.csv").write_bytes(state.csv())
                hand_out(folder / "duties.csv", state.basis.record.run)
            self._load()
            self._journal.start(self._new_base(self._draft, issued=True))
            self._read_draft()
            return state, self._state

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Take the editor's turn, once all that has happened on the disk is taken in."""
        with self._mutex:
            self.target.draft_file.parent.mkdir(parents=True, exist_ok=True)
            with self._file_lock:
                if self._watch.saw_change() or (not self._refused and time.time() >= self._basis.expires):
                    try:
                        self._load()
                        self._refused = None
                    except InputRefused as refused:
                        self._refused = refused  # kept, so that the same files are not read for every request
                if self._refused:
                    raise InputRefused(self._refused.problems)
                if self._journal.was_written_by_another() or self._state.basis is not self._basis:
                    self._read_draft()
                yield

    def _load(self) -> None:
        watch = Watch(self.target)  # first, so that a file saved during the loading is noticed
        try:
            self._basis = load_basis(self.target)
        except InputRefused:
            self._watch = watch
            raise
        record, self._watch = self._basis.record, watch
        self._bench = Workbench(record.data, duties_of(record.solution.duties), self._basis.stranded)
        self._token = hash_value(self._basis.inputs, record.solution.duties.rows())[:12]

    def _read_draft(self) -> None:
        """A draft with nothing of its own follows the plan in force unasked."""
        draft = self._journal.read()
        drift = drift_of(draft, self._bench, self._basis.inputs) if draft else None
        if draft is None or (drift and (drift.is_in_force or not (draft.done or draft.undone))):
            draft, drift = self._journal.start(self._new_base(draft, issued=bool(drift and drift.is_in_force))), None
        self._draft, self._drift = draft, drift
        if drift and not drift.ours:
            self._record(self._rebase(drift, ()))
        else:
            self._judge()

    def _new_base(self, old: Draft | None, issued: bool = False) -> DraftBase:
        stood_down = set() if old is None else old.locked if issued else self._stood_down(old)
        # By the clock, so that a tab cannot take a new draft for one that was deleted.
        revision = max(time.time_ns() // 1_000_000, old.revision + 1 if old else 0)
        return DraftBase(
            revision=revision,
            run=self._basis.record.run,
            inputs=self._basis.inputs,
            duties=dict(self._bench.in_force),
            locked=tuple(sorted(old.locked)) if old else (),
            stood_down=tuple(sorted(stood_down - self._bench.in_force.keys())),
        )

    def _stood_down(self, draft: Draft) -> Set[str]:
        """The crews whose stand-down was issued. A draft of an earlier release has them among its locks."""
        base = draft.base
        return set(base.locked if base.stood_down is None else base.stood_down) - self._bench.in_force.keys()

    def _rebase(self, drift: Drift, theirs: tuple[str, ...]) -> DraftRebase:
        step = DraftStep(label=msg("editor.did.catch_up"), duties=changed(self._draft.duties, drift.merged(theirs)))
        return DraftRebase(base=self._new_base(self._draft), step=step)

    def _judge(self) -> None:
        draft, drift = self._draft, self._drift
        plan = self._bench.judge(drift.draft if drift else draft.duties, draft.locked)
        to_undo, to_redo = (steps[-1].label if steps else None for steps in (draft.done, draft.undone))
        revision = f"{draft.revision}-{self._token}"
        self._state = EditorState(revision, self._basis, self._bench, plan, to_undo, to_redo, drift)
        if self.repair and self.repair.revision != revision:
            self.drop_repair()

    def _expect(self, revision: str, behind: bool = False) -> EditorState:
        state = self._state
        if state.drift and not behind:
            raise EditConflict(msg("editor.behind"))
        if revision != state.revision:
            raise EditConflict(msg("editor.stale" if revision.endswith(self._token) else "editor.stale_basis"))
        return state

    def _line(self, state: EditorState, edit: Edit) -> JournalLine:
        if isinstance(edit, CatchUp):
            if state.drift is None:
                raise EditRefused(msg("editor.no_change"))
            return self._rebase(state.drift, edit.theirs)
        if not isinstance(edit, DraftEdit):
            return state.bench.step(state.plan, edit)
        if edit.kind == "discard":
            duties, stood_down = changed(state.plan.duties, state.bench.in_force), self._stood_down(self._draft)
            locks = {duty: duty in stood_down for duty in sorted(state.plan.locked ^ stood_down)}
            return DraftStep(label=msg("editor.did.discard"), duties=duties, locks=locks)
        if (state.to_undo if edit.kind == "undo" else state.to_redo) is None:
            raise EditRefused(msg(f"editor.nothing_to_{edit.kind}"))
        return DraftTurn(kind=edit.kind)

    def _record(self, line: JournalLine) -> None:
        if isinstance(line, DraftStep) and not (line.duties or line.locks):
            raise EditRefused(msg("editor.no_change"))
        self._journal.append(self._draft, line)
        self._drift = None
        self._judge()
