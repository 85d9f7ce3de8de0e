"""Repair: a steady solve that amends the draft around its locked duties, on a thread of its own."""

import threading
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import polars as pl

from data_contracts.failures import explain
from data_contracts.messages import msg
from data_contracts.settings import Settings
from data_contracts.solution import Progress
from data_contracts.stage_input import StageInput
from tasks.duties.trips import changed, duties_of, duties_table, worked
from tasks.edit.draft import DraftStep
from tasks.edit.edits import EditRefused
from tasks.edit.workbench import JudgedPlan, Workbench
from tasks.solve import solve_stage
from tasks.solve.compiling import compile_solver
from tasks.verify import verify
from tasks.verify.in_force import amending


class _Stopped(Exception):
    pass


class Repair:
    """A repair of the draft, which is over once `step` or `failure` is set."""

    def __init__(self, bench: Workbench, plan: JudgedPlan, revision: str) -> None:
        self.revision = revision  # of the draft that it mends
        self.progress = Progress("compiling", 0.0)
        self.step: DraftStep | None = None
        self.failure: str | None = None
        self._stopping = threading.Event()
        _check_locks(bench, plan)
        self.thread = threading.Thread(target=self._solve, args=(bench.data, plan), daemon=True)
        self.thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def _solve(self, data: StageInput, plan: JudgedPlan) -> None:
        try:
            solution = solve_stage(_repair_input(data, plan), Settings(), self._hear)
            duties = changed(plan.duties, duties_of(solution.duties))
            self.step = DraftStep(label=msg("editor.did.repair", n=len(duties)), duties=duties)
        except _Stopped:
            pass
        except Exception as failure:
            self.failure = explain(failure)

    def _hear(self, progress: Progress) -> None:
        if self._stopping.is_set():
            raise _Stopped
        self.progress = progress


def _repair_input(data: StageInput, plan: JudgedPlan) -> StageInput:
    """A locked duty is pinned, and a crew that was stood down is unavailable."""
    known, pinned = set(data.base_duties["duty"]), set(data.pinned["duty"])
    locked = sorted(plan.locked & known - pinned)
    stood_down = tuple(duty for duty in locked if duty not in plan.duties)
    terms = data.terms.model_copy(update={"unavailable": (*data.terms.unavailable, *stood_down)})
    pins = duties_table({duty: plan.duties[duty] for duty in locked if duty in plan.duties})
    draft = duties_table(plan.duties, data.base_duties["duty"].to_list())
    return amending(replace(data, terms=terms, pinned=pl.concat([data.pinned, pins])), draft)


def _check_locks(bench: Workbench, plan: JudgedPlan) -> None:
    """No solve can mend a locked duty's own breach, nor a trip or a bed that too many duties are held to."""
    held = duties_of(pl.concat([bench.data.pinned, bench.data.pinned_trains]))
    held |= {duty: plan.duties.get(duty, ()) for duty in plan.locked}
    crews = Counter(trip for activities in held.values() for trip in bench.trips.numbers(activities, "work"))
    unpinned = set(plan.verdict.breaches.filter(rule="pinned")["duty"])
    bedless = set(verify(bench.data, duties_table(held)).breaches.filter(rule="bed_count")["duty"])
    for duty in sorted(plan.locked):
        shares = any(crews[trip] > 1 for trip in bench.trips.numbers(worked(held[duty]), "work"))
        if shares or duty in unpinned | bedless or not bench.checker.duties.is_legal(duty, held[duty]):
            raise EditRefused(msg("editor.locked_breach", duty=duty))


def warm_up() -> None:
    """Load the solver's kernels, or compile them, before a planner has to wait for it."""
    with suppress(Exception):  # a repair would meet the same, and show it
        compile_solver()
