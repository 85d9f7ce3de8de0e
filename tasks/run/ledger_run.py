"""What every run does with the ledger: it starts from one, and commits the next."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from data_contracts.failures import explain
from data_contracts.messages import Language, msg
from data_contracts.problems import InputRefused
from tasks.ledger import Ledger, latest
from tasks.ledger.changes import changes
from tasks.run.proposals import waiting_proposals
from tasks.run.publish import publish
from tasks.run.request import Observer, PlanResult, RunCancelled, RunRequest, StageOutcome
from tasks.store import history
from tasks.store.artifacts import Artifact, Damaged
from tasks.store.files import hash_folder
from tasks.store.manifest import CALENDAR, MANIFEST, Manifest, StageEntry
from tasks.store.out import FORMAT, Store


def run_header(store: Store, request: RunRequest) -> dict[str, Any]:
    """The fields of a manifest that say which run it is, and whose."""
    now = datetime.datetime.now().astimezone()
    whose = request.model_dump(include={"by", "via", "reason"})
    return {"format": FORMAT, "run": history.new_run_id(store, now), "started": now, **whose}


class LedgerRun:
    """A run applies transitions to `ledger`, and ends with `commit`. A what-if fills a ledger of its own."""

    def __init__(
        self, store: Store, manifest: Manifest, before: Ledger, language: Language, observer: Observer
    ) -> None:
        self.store, self.manifest, self.language, self.observer = store, manifest, language, observer
        self.before, self.ledger = before, Ledger() if manifest.what_if else before
        if manifest.action != "withdraw":
            self.ledger = replace(self.ledger, overrides=manifest.overrides)
        self.stages_done: list[str] = []  # without a calendar: the stages that the run planned or issued
        self.failures: dict[str, str] = {}
        self.issued_uncovered = 0  # trips that the slots which it issues leave without a crew

    @contextmanager
    def attempt(self, name: str) -> Iterator[None]:
        """Plan a stage, or the calendar. A failure is kept for the history, and stops no other stage."""
        try:
            yield
        except (RunCancelled, InputRefused):
            raise
        except Exception as failure:
            self.failures[name] = explain(failure)
        self.observer.on_settled(name)

    def is_whole(self, *artifacts: Artifact) -> bool:
        if damaged := self.store.damaged(*artifacts):
            self.observer.on_damage(Damaged(damaged))
        return not damaged

    def has_pages(self) -> bool:
        return self.before.pages is not None and not self.before.pages_error and self.is_whole(*self.before.archives)

    def commit(self) -> PlanResult:
        """Draw what is new, add the run to the history in one rename, and then show the ledger in `latest`."""
        store, what_if, run = self.store, self.manifest.what_if, self.manifest.run
        same_plans = replace(self.ledger, overrides=self.before.overrides) == self.before
        to_draw = bool(self.ledger.plans) and not (same_plans and (self.failures or self.has_pages()))
        recorded = what_if or to_draw or self.ledger != self.before or self._fails_anew()
        if recorded:
            with store.workspace() as workspace:
                (folder := workspace / "run").mkdir()
                if to_draw:
                    self.observer.on_step(None, "report")
                    self.ledger = publish(store, self.manifest, self.before, self.ledger, self.language, folder)
                self.ledger = replace(self.ledger, run=run)
                (folder / MANIFEST).write_bytes(self._closed().sealed())
                if self.manifest.asked and self.manifest.asked.name:
                    (folder / history.NAME).write_text(self.manifest.asked.name, "utf-8")
                self.observer.on_commit()
                store.adopt(folder, Artifact(path=f"runs/{run}", files=hash_folder(folder)))
        showing = latest.show(store, self.ledger) if self.ledger.pages and not what_if else latest.Showing()
        for place, rescued in showing.rescued.items():
            self.observer.on_warning(msg("planning.rescued", place=place, folder=rescued))
        return self._result(run if recorded else None, showing.failures)

    def _fails_anew(self) -> bool:
        """A schedule that fails as it did before adds nothing to the history."""
        last = history.read_run(self.store, self.before.run) if self.failures and self.before.run else None
        as_before = last and (last.validated, last.failures) == (self.manifest.validated, self.failures)
        return bool(self.failures) and not as_before

    def _closed(self) -> Manifest:
        ledger, stages = self.ledger, tuple(map(self._entry_of, self.stages_done))
        ending = {"finished": datetime.datetime.now().astimezone(), "stages": stages, "failures": self.failures}
        if not self.manifest.what_if:
            removed = tuple(change.stage for change in changes(self.before, ledger) if change.kind == "removed")
            ending |= {"removed": removed, "ledger": self.store.put("ledger", ledger)}
        closed = self.manifest.model_copy(update=ending)
        return ledger.listed_in(closed) if ledger.calendar and not self.failures else closed

    def _entry_of(self, stage: str) -> StageEntry:
        return self.ledger.waiting.get(stage) or self.ledger.in_force[stage]

    def _result(self, run: str | None, unshown: dict[str, Exception]) -> PlanResult:
        store, ledger, manifest = self.store, self.ledger, self.manifest
        found = () if manifest.what_if else changes(self.before, ledger)
        for change in found:
            if change.moved_from:
                dates = {"old": change.moved_from, "new": ledger.starts[change.stage]}
                self.observer.on_warning(msg("issue.moved", stage=change.stage, **dates))
        folder = store.runs / manifest.run / history.PLANS if manifest.what_if else store.latest
        outcomes = [StageOutcome(name, "failed") for name in self.failures]
        errors = [
            error if name == CALENDAR else msg("common.of_stage", stage=name, text=error)
            for name, error in self.failures.items()
        ]
        for plan in ledger.plans:
            if plan.dates and not self.failures if plan.dated else plan.stage in self.stages_done:
                status = manifest.status_of(plan if plan.dated else self._entry_of(plan.stage))
                hidden = not unshown.keys().isdisjoint((latest.LATEST, f"{latest.LATEST}/{plan.folder}"))
                place = store.root / plan.published.path if hidden else folder / plan.folder
                outcomes.append(StageOutcome(plan.name, status, plan, place))
        for plan in (*ledger.plans, *ledger.proposals):
            if plan.report_error and plan.run == run:
                errors.append(msg("common.of_stage", stage=plan.name, text=plan.report_error))
        errors += [msg("ledger.not_shown", place=place, why=explain(why)) for place, why in unshown.items()]
        return PlanResult(
            scenario=manifest.scenario,
            store=store,
            run=run,
            action=manifest.action,
            what_if=manifest.what_if,
            before=self.before,
            ledger=ledger,
            changes=found,
            outcomes=tuple(outcomes),
            proposals=tuple(waiting_proposals(store, ledger)),
            folder=folder,
            errors=tuple(filter(None, (*errors, ledger.pages_error))),
            issued_uncovered=self.issued_uncovered,
        )
