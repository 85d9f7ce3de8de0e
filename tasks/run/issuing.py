"""Recording that crews have a stage's plan, and freeing the stage again."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from data_contracts import tables
from data_contracts.changes import differing_duties
from data_contracts.issuing import Issue
from data_contracts.messages import msg, sentences
from data_contracts.problems import InputRefused, Problem, row_place, stage_place
from data_contracts.solution import Search, Solution
from data_contracts.stage_input import StageInput
from data_contracts.verdict import Verdict
from tasks.ingest.plan_file import breach_rows, read_plan_rows, respell_plan
from tasks.run import steady, steps
from tasks.run.account import RunAccount, at_start, run_header
from tasks.run.planning_run import PlanningRun
from tasks.run.proposals import breach_text
from tasks.run.publish import new_entry, publish, unpublished
from tasks.run.request import IssueRequest, Observer, PlanResult
from tasks.run.snapshot import copy_input, open_scenario
from tasks.run.steps import Split, StageJob, StageWork, Verified
from tasks.store import history
from tasks.store.artifacts import Artifact, CachedArtifact
from tasks.store.location import store_of
from tasks.store.manifest import Manifest, StageEntry
from tasks.store.out import Store
from tasks.verify import verify


def open_store(request: IssueRequest) -> Store:
    """A slip in --out must not issue a plan in a folder that nobody looks at."""
    if sum(map(bool, (request.run, request.file, request.withdraw))) > 1:
        raise InputRefused.of("--run, --file, --withdraw", "", "issue.one_source")
    name = open_scenario(request.scenario).name
    store = store_of(request.scenario, name, request.out)
    if store.owner() is None:
        raise InputRefused.of(str(request.out or store.root), "", "issue.no_plans")
    return store


def stage_meant(request: IssueRequest, stages: Collection[str]) -> str:
    if request.through or request.date:
        raise InputRefused.of("--through, --date", "", "dated.no_calendar")
    if request.stage is None and len(stages) != 1:
        raise InputRefused.of("--stage", "", "issue.which_stage", stages=stages)
    return next(iter(stages)) if request.stage is None else request.stage


def judge(run: PlanningRun, request: IssueRequest) -> StageEntry:
    """The entry to publish, once the plan is seen to be legal under the scenario as it now is. Raises InputRefused.

    If crews have that very plan already, it is the entry in force.
    """
    only_proposal = len(run.waiting) == 1 and not (request.run or request.file)
    stage = stage_meant(request, run.waiting.keys() & run.validated.tables if only_proposal else run.validated.tables)
    store, in_force = run.store, run.in_force.get(stage)
    check_replaces(request, in_force.run if in_force else None, stage_place(stage))
    job = replace(run.job(stage), amended=None, proven=None)
    file, source = None, None
    if request.file:
        file, rows = read_copy(store, request.file)
        work = _of_file(job, rows, request, run.observer)
    else:
        source = _source(run, request, stage)
        job, work = _of_plan(job, source, request, run.observer)
    given = history.last_issued(store, stage, run.observer.on_damage)
    if in_force and not run.request.language:
        run.language = in_force.language
    context = replace(run.context(stage, issued=True), previous_plan=given.plan if given else None)
    entry = new_entry(job, work, context)
    if in_force and in_force.issue and _same_duties(store, in_force, entry):
        return in_force
    return entry.model_copy(
        update={
            "issue": next_issue(run.manifest, given.issue if given else None),
            "amends": given.issue if given else None,
            "file": file,
            "planned_with": source and steady.planned_with(store, source),
        }
    )


def give(run: PlanningRun, entry: StageEntry) -> StageEntry:
    """The report step of an issue."""
    run.observer.on_step(entry.stage, "report")
    return publish(run.store, run.manifest, entry) if entry.run == run.manifest.run else entry


def withdraw(store: Store, request: IssueRequest, observer: Observer) -> PlanResult:
    """It reads no input, so that it also serves where the stage has left the scenario. Call it in the store's turn."""
    plans = at_start(store, observer).plans
    stage = stage_meant(request, plans)
    entry = plans.get(stage)
    if entry is None or entry.issue is None:
        raise InputRefused.of(str(store.root), stage_place(stage), "issue.not_issued")
    check_replaces(request, entry.run, stage_place(stage))
    manifest = withdrawal(store, request, history.read_entry(store, entry))
    account = RunAccount(store, manifest, entry.language, observer)
    free = dict.fromkeys(("issue", "amends", "previous_plan"))
    place = {"run": manifest.run, "published": unpublished(store, manifest.run, stage), "key": ""}
    account.done(publish(store, manifest, entry.model_copy(update=free | place)))
    return account.finish()


def withdrawal(store: Store, request: IssueRequest, issued_in: Manifest) -> Manifest:
    """The head of a run that withdraws. Its inputs are those that the plan was last verified under."""
    store.mark(issued_in.scenario)
    blank: dict[str, object] = {
        "finished": None,
        "stages": (),
        "failures": {},
        "removed": (),
        "latest": None,
        "proposed": {},
        "calendar": None,
    }
    return issued_in.model_copy(update={**run_header(store, request), **blank, "action": "withdraw"})


def next_issue(manifest: Manifest, last: Issue | None) -> Issue:
    at = manifest.started.replace(microsecond=0)
    return Issue(revision=last.revision + 1 if last else 1, by=manifest.by, reason=manifest.reason, at=at)


def check_replaces(request: IssueRequest, run: str | None, place: str) -> None:
    if request.replaces is not None and request.replaces != run:
        raise InputRefused.of("--replaces", place, "issue.overtaken", found=request.replaces, run=run or "-")


def read_copy(store: Store, path: Path) -> tuple[Artifact | None, pl.DataFrame]:
    """History's copy of an edited plan, and the PLAN in that copy, with its rows."""
    copy = copy_input(path, store) if path.is_file() else None
    return copy, read_plan_rows(store.root / copy.path / next(iter(copy.files)) if copy else path)


def check_issuable(verdict: Verdict, plan: pl.DataFrame, request: IssueRequest, name: str) -> None:
    """`name` says which plan it is. A file's has a column `row`."""
    problems = list(_breach_problems(verdict, plan, name))
    if not problems and verdict.uncovered and not request.accept_uncovered:
        problems.append(Problem.of(name, "", "issue.uncovered", n=len(verdict.uncovered)))
    if problems:
        raise InputRefused(problems)


def unproven(data: StageInput, duties: pl.DataFrame) -> Solution:
    """A planner's duties as a solution, in the order of the base duties."""
    duties = data.base_duties.select("duty").join(duties, on="duty", maintain_order="left_right")
    cost = verify(data, duties).figures.cost
    search = Search(objective_value=cost, lower_bound=0, uncovered_lower_bound=0, stopped="finished", solve_seconds=0)
    return Solution(duties, search, *map(tables.frame, (tables.UNCOVERED, tables.BASE_DUTIES, tables.TRANSFERS)))


def _breach_problems(verdict: Verdict, plan: pl.DataFrame, name: str) -> Iterator[Problem]:
    breaches = verdict.breaches
    rows = breach_rows(breaches, plan) if "row" in plan.columns else [None] * breaches.height
    remedy = msg("issue.correct_file" if "row" in plan.columns else "issue.plan_again")
    for breach, row in zip(breaches.iter_rows(named=True), rows, strict=True):
        yield Problem.of(name, row_place(row), "issue.breach", remedy=sentences(breach_text(breach), remedy))


def _source(run: PlanningRun, request: IssueRequest, stage: str) -> StageEntry:
    store, waiting = run.store, run.waiting.get(stage)
    if request.run is None:
        source = waiting or run.in_force.get(stage)
    else:
        entries = history.read_run(store, history.resolve_run(store, request.run)).stages
        source = next((entry for entry in entries if entry.stage == stage), None)
    if source is None:
        raise InputRefused.of(str(store.root), stage_place(stage), "issue.no_plan", found=request.run)
    if not source.proposed:
        return source
    for entry in filter(None, (waiting, run.in_force.get(stage))):
        if _same_duties(store, source, entry):
            return entry
    raise InputRefused.of(_name(source), "", "issue.stale")


def _of_file(job: StageJob, rows: pl.DataFrame, request: IssueRequest, observer: Observer) -> StageWork:
    trips = steps.split(job, observer)
    data = job.store.get(Split, trips).data
    plan = respell_plan(rows, data)
    duties = tables.conform(plan, tables.DUTIES)
    check_issuable(verify(data, duties), plan, request, request.file.name if request.file else "")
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
    check_issuable(verify(data, data.in_force), data.in_force, request, _name(source))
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


def _same_duties(store: Store, one: StageEntry, other: StageEntry) -> bool:
    return not differing_duties(*(store.get(Verified, entry.verified).plan for entry in (one, other)))


def _name(entry: StageEntry) -> str:
    return msg("issue.the_proposal" if entry.proposed else "issue.the_plan", stage=entry.stage, run=entry.run)
