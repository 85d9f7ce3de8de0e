"""What an issue or a withdrawal asks for, and whether it may have that. The same checks hold for stages and dates."""

import datetime
from collections.abc import Collection, Iterator
from pathlib import Path

import polars as pl

from data_contracts import tables
from data_contracts.breach import breach_text
from data_contracts.messages import msg, sentences
from data_contracts.problems import InputRefused, Problem, check_stage_name, row_place, stage_place
from data_contracts.stage_input import StageInput
from tasks.ingest.duty_table import read_duty_table, whole_duties
from tasks.ingest.plan_file import breach_rows
from tasks.ledger import Ledger, open_ledger, read_ledger, transitions
from tasks.ledger.transitions import Signature
from tasks.run.ledger_run import LedgerRun, run_header
from tasks.run.records import Records
from tasks.run.request import IssueRequest, Observer
from tasks.run.snapshot import copy_input, open_scenario
from tasks.store import history
from tasks.store.artifacts import Artifact
from tasks.store.location import store_of
from tasks.store.manifest import Slot
from tasks.store.out import Store
from tasks.verify import verify

_BREACHES_SHOWN = 20


def open_store(request: IssueRequest) -> Store:
    """A slip in --out must not issue a plan in a folder that nobody looks at."""
    if sum(map(bool, (request.run, request.file, request.withdraw))) > 1:
        raise InputRefused.of("--run, --file, --withdraw", "", "issue.one_source")
    store = store_of(request.scenario, open_scenario(request.scenario).name, request.out)
    if store.owner() is None:
        raise InputRefused.of(str(request.out or store.root), "", "issue.no_plans")
    open_ledger(store)
    return store


def chosen_stage(request: IssueRequest, stages: Collection[str]) -> str:
    if request.through or request.date:
        raise InputRefused.of("--through, --date", "", "dated.no_calendar")
    if request.stage is None and len(stages) != 1:
        raise InputRefused.of("--stage", "", "issue.which_stage", stages=stages)
    return next(iter(stages)) if request.stage is None else request.stage


def chosen_dates(request: IssueRequest, ledger: Ledger, dates: Collection[datetime.date]) -> list[datetime.date]:
    """`--stage` is a stage's eve and its dates up to the next eve. It, `--through` and `--date` narrow each other."""
    if not (request.stage or request.through or request.date):
        raise InputRefused.of("--stage", "", "dated.which_dates", stages=ledger.starts)
    if request.stage:
        check_stage_name(request.stage, ledger.starts, "--stage")
    chosen = [
        date
        for date in sorted(dates)
        if request.stage in (None, ledger.stage_of(date))
        if date <= (request.through or date) and date == (request.date or date)
    ]
    if not chosen:
        raise InputRefused.of("--stage, --through, --date", "", "dated.no_dates", first=min(dates), last=max(dates))
    return chosen


def withdrawal(store: Store, request: IssueRequest, observer: Observer) -> LedgerRun:
    """The run that withdraws, ready to commit. Call it in the store's turn.

    It reads no input file, so it also frees a stage or a date that has left the scenario.
    """
    ledger = read_ledger(store)
    slots: list[Slot]
    if ledger.calendar:
        dates = {*ledger.issued_dates, *(date for plan in ledger.plans for date in plan.dates)}
        slots = [date for date in chosen_dates(request, ledger, dates) if date in ledger.issued]
        if not slots:
            raise InputRefused.of(str(store.root), "", "dated.not_issued")
    else:
        slots = [stage := chosen_stage(request, ledger.starts)]
        if stage not in ledger.issued:
            raise InputRefused.of(str(store.root), stage_place(stage), "issue.not_issued")
    check_replaces(store, ledger, request, slots)
    # Its inputs are those that the plans were last verified under.
    last = history.read_run(store, (ledger.calendar or ledger.in_force[slots[0]]).run)
    store.mark(last.scenario)
    manifest = last.head().model_copy(update={**run_header(store, request), "action": "withdraw"})
    run = LedgerRun(store, manifest, ledger, Records(store, ledger).language, observer)
    run.ledger = transitions.withdraw(ledger, slots, Signature.of(manifest))
    run.stages_done = [slot for slot in slots if isinstance(slot, str)]
    return run


def check_replaces(store: Store, ledger: Ledger, request: IssueRequest, slots: Collection[Slot]) -> None:
    """With `--replaces RUN`, refuse if one of these slots has had another plan or another issue since that run."""
    if request.replaces is None:
        return

    def state(of: Ledger, slot: Slot) -> object:
        return slot in of.in_force and of.in_force[slot].fingerprint, slot in of.issued and of.issued[slot].issue

    then = read_ledger(store, after=history.resolve_run(store, request.replaces))
    for slot in slots:
        if state(then, slot) != state(ledger, slot):
            now = ledger.in_force.get(slot) or ledger.issued[slot]
            place = stage_place(slot) if isinstance(slot, str) else str(slot)
            raise InputRefused.of("--replaces", place, "issue.overtaken", found=request.replaces, run=now.run)


def check_issuable(
    breaches: pl.DataFrame, uncovered: int, request: IssueRequest, name: str, file: pl.DataFrame | None = None
) -> None:
    """Refuse a plan with breaches, or with uncovered trips that were not accepted. `file` has an edited plan's rows."""
    problems = list(_breach_problems(breaches, name, file, edited=request.file is not None))
    if not problems and uncovered and not request.accept_uncovered:
        problems.append(Problem.of(name, "", "issue.uncovered", n=uncovered))
    if problems:
        raise InputRefused(problems)


def _breach_problems(breaches: pl.DataFrame, name: str, file: pl.DataFrame | None, edited: bool) -> Iterator[Problem]:
    breaches = breaches.head(_BREACHES_SHOWN)
    rows = [None] * breaches.height if file is None else breach_rows(breaches, file)
    remedy = msg("issue.correct_file" if edited else "issue.plan_again")
    for breach, row in zip(breaches.iter_rows(named=True), rows, strict=True):
        yield Problem.of(name, row_place(row), "issue.breach", remedy=sentences(breach_text(breach), remedy))


def read_copy(store: Store, path: Path) -> tuple[Artifact | None, pl.DataFrame]:
    """History's copy of an edited plan, and the DUTY_TABLE in that copy."""
    copy = copy_input(path, store) if path.is_file() else None
    return copy, read_duty_table(store.root / copy.path / next(iter(copy.files)) if copy else path)


def duties_to_issue(rows: pl.DataFrame, data: StageInput, request: IssueRequest, observer: Observer) -> pl.DataFrame:
    """DUTIES of the file's DUTY_TABLE. Raises InputRefused unless they can be issued."""
    name = request.file.name if request.file else ""
    table = whole_duties(rows, data, name)
    if table.faults:
        raise InputRefused(fault for own in table.faults.values() for fault in own)
    for found in table.found:
        observer.on_warning(str(found))
    verdict = verify(data, duties := tables.conform(table.plan, tables.DUTIES))
    check_issuable(verdict.breaches, len(verdict.uncovered), request, name, table.plan)
    return duties
