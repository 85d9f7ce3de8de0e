"""Which plan an issue gives the crews of a stage, in a scenario without a calendar."""

from dataclasses import replace

import polars as pl

from data_contracts.changes import differing_duties
from data_contracts.messages import msg
from data_contracts.problems import InputRefused, stage_place
from data_contracts.solution import Solution
from tasks.ledger import transitions
from tasks.ledger.model import fingerprint
from tasks.ledger.transitions import Planned, Signature
from tasks.run import steady, steps
from tasks.run.issuing import check_issuable, check_replaces, chosen_stage, duties_to_issue, read_copy
from tasks.run.planning_run import PlanningRun
from tasks.run.request import IssueRequest, Observer
from tasks.run.steps import Split, StageJob, StageWork
from tasks.store import history
from tasks.store.artifacts import Artifact, CachedArtifact
from tasks.store.manifest import StageEntry
from tasks.verify import verify
from tasks.verify.in_force import unproven


def issue_stage(run: PlanningRun, request: IssueRequest) -> None:
    """Issue the stage's plan, or with no stage named every proposal that waits. Raises InputRefused.

    Each plan must be legal under the scenario as it now is.
    """
    before, stages = run.before, list(run.validated.tables)
    waiting = [stage for stage in stages if stage in before.waiting]
    if request.run:
        proposed = (plan for plan in history.find_run(run.store, request.run).stages if plan.proposed)
        waiting = [plan.stage for plan in proposed if plan.stage in stages]
    unnamed = not (request.stage or request.file or request.through or request.date)
    for stage in waiting if waiting and unnamed else [chosen_stage(request, stages)]:
        _issue(run, request, stage)


def _issue(run: PlanningRun, request: IssueRequest, stage: str) -> None:
    before = run.before
    check_replaces(run.store, before, request, [stage])
    job = replace(run.job(stage), amended=None, proven=None)
    origin: dict[str, object]
    if request.file:
        file, rows = read_copy(run.store, request.file)
        work, origin = _of_file(job, rows, request, run.observer), {"file": file, "planned_with": None}
    else:
        source = _source(run, request, stage)
        job, work = _of_plan(job, source, request, run.observer)
        origin = {"planned_with": steady.planned_with(run.store, source)}
    in_force = before.in_force.get(stage)
    if in_force and not run.request.language:
        run.language = in_force.language
    entry = run.entry(job, work, issued=True).model_copy(update=origin)
    if not (in_force and in_force.issue and in_force.fingerprint == entry.fingerprint):
        run.ledger = transitions.issue(run.ledger, Planned(plans=(entry,)), [stage], Signature.of(run.manifest))
    run.stages_done.append(stage)
    run.issued_uncovered += entry.figures.uncovered


def _source(run: PlanningRun, request: IssueRequest, stage: str) -> StageEntry:
    store, current = run.store, [plans[stage] for plans in (run.before.waiting, run.before.in_force) if stage in plans]
    entries = history.find_run(store, request.run).stages if request.run else current
    source = next((entry for entry in entries if entry.stage == stage), None)
    if source is None:
        raise InputRefused.of(str(store.root), stage_place(stage), "issue.no_plan", found=request.run)
    if not source.proposed:
        return source
    duties = steps.stored_plan(store, source.plan)
    for entry in current:
        if duties is not None and entry.fingerprint == fingerprint(duties):
            return entry
    raise InputRefused.of(_name(source), "", "issue.stale")


def _of_file(job: StageJob, rows: pl.DataFrame, request: IssueRequest, observer: Observer) -> StageWork:
    trips = steps.split(job, observer)
    data = job.store.get(Split, trips).data
    duties = duties_to_issue(rows, data, request, observer)
    return _verified(job, trips, unproven(data, duties), observer)


def _of_plan(
    job: StageJob, source: StageEntry, request: IssueRequest, observer: Observer
) -> tuple[StageJob, StageWork]:
    """A plan keeps its proof if its input still holds. Otherwise the solver gives it one for today's."""
    store = job.store
    job = replace(job, amended=source.plan, change_weight=source.change_weight)
    trips = steps.split(job, observer)
    data = store.get(Split, trips).data
    same = steady.same_input(store.get(Split, source.split).data, data, but_for=("reference",))
    if source.proposed and not same:
        raise InputRefused.of(_name(source), "", "issue.stale")
    verdict = verify(data, data.in_force)
    check_issuable(verdict.breaches, len(verdict.uncovered), request, _name(source))
    if same and (source.edited or steady.same_solver(store, source)):
        solved = CachedArtifact(artifact=source.solved, run=source.solved_in)
        job = replace(job, settings=source.settings, close_to=source.close_to, amended=source.amended)
        verified = steps.verify(job, source.split, source.solved, observer)
        return job, StageWork(source.split, solved, verified, source.edited)
    work = steps.work_stage(job, observer)
    if differing_duties(data.in_force, store.get(Solution, work.solved.artifact).duties):  # it found more cover
        work = _verified(job, trips, unproven(data, data.in_force), observer)
    return job, work


def _verified(job: StageJob, trips: Artifact, solution: Solution, observer: Observer) -> StageWork:
    solved = CachedArtifact(artifact=job.store.put("solve", solution), run=job.run)
    return StageWork(trips, solved, steps.verify(job, trips, solved.artifact, observer), edited=True)


def _name(entry: StageEntry) -> str:
    return msg("issue.the_proposal" if entry.proposed else "issue.the_plan", stage=entry.stage, run=entry.run)
