"""Split, solve and verify. Each is skipped where the store holds its result for the same content and code."""

from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from data_contracts.failures import IllegalPlan
from data_contracts.settings import Settings
from data_contracts.solution import Solution
from data_contracts.stage_input import StageInput
from data_contracts.verdict import Verdict
from tasks.ingest.plan_file import with_trains
from tasks.ingest.stage_tables import StageTables
from tasks.run import steady
from tasks.run.request import COMPILE, Observer
from tasks.solve import solve_stage, was_cut
from tasks.solve.compiling import noticing_compilation
from tasks.split.stage_input import stage_input, to_amend
from tasks.split.trips import split_trips
from tasks.store.artifacts import Artifact, CachedArtifact
from tasks.store.files import hash_value
from tasks.store.manifest import PlanRef, StageEntry
from tasks.store.out import Store
from tasks.store.versions import code_version
from tasks.verify import verify as verify_plan


@dataclass(frozen=True)
class StageJob:
    """All that a process needs to solve one stage, if it sees the output folder at the same path."""

    store: Store
    run: str
    stage: str
    tables: Artifact
    settings: Settings
    close_to: PlanRef | None = None  # the earlier stage's plan to keep close to
    amended: PlanRef | None = None  # the plan to start from
    change_weight: float | None = None  # in place of the stage's
    proven: StageEntry | None = None  # the plan to start from, if under the same input no search could better it


@dataclass(frozen=True)
class Split:
    data: StageInput
    segments: pl.DataFrame


@dataclass(frozen=True)
class Verified:
    verdict: Verdict
    plan: pl.DataFrame  # PLAN


@dataclass(frozen=True)
class StageWork:
    split: Artifact
    solved: CachedArtifact
    verified: Artifact
    edited: bool = False  # the duties are a planner's, not the solver's


def split_tables(
    tables: StageTables,
    earlier: pl.DataFrame | None,
    in_force: pl.DataFrame | None = None,
    change_weight: float | None = None,
) -> Split:
    """`earlier` is the PLAN to keep close to, and `in_force` the one to amend."""
    if change_weight is not None:
        tables = replace(tables, terms=tables.terms.model_copy(update={"change_weight": change_weight}))
    trips, segments = split_trips(tables.timetable, tables.stations, tables.terms.rules, tables.jobs)
    data = stage_input(tables, trips, earlier)
    return Split(to_amend(data, in_force, earlier), segments)


def stored_plan(store: Store, plan: PlanRef | None) -> pl.DataFrame | None:
    return None if plan is None else store.get(Verified, plan.verified).plan


def verify_solution(data: StageInput, solution: Solution) -> Verified:
    verdict = verify_plan(data, solution.duties)
    if not verdict.legal:
        raise IllegalPlan(verdict.messages)
    return Verified(verdict, with_trains(solution.duties, data.trips))


def split(job: StageJob, observer: Observer) -> Artifact:
    digests = [plan and plan.verified.digest for plan in (job.close_to, job.amended)]
    key = hash_value("split", code_version("prepare"), job.tables.digest, digests, job.change_weight)
    if cached := job.store.recall(key, observer.on_damage):
        return cached.artifact
    observer.on_step(job.stage, "split into trips")
    earlier, in_force = stored_plan(job.store, job.close_to), stored_plan(job.store, job.amended)
    tables = job.store.get(StageTables, job.tables)
    return _keep(job, "split", key, split_tables(tables, earlier, in_force, job.change_weight))


def recall_solved(job: StageJob, trips: Artifact, observer: Observer) -> CachedArtifact | None:
    """A plan that the clock cut short is reused only under the same time limit. A full one serves under any."""
    if job.proven and (kept := _kept(job.store, job.proven, trips)):
        return kept
    full, cut = _solve_keys(job.settings, trips)
    keys = (cut,) if job.settings.cut_at is not None else (full, cut)
    return next((cached for key in keys if (cached := job.store.recall(key, observer.on_damage))), None)


def solve(job: StageJob, trips: Artifact, observer: Observer) -> CachedArtifact:
    if cached := recall_solved(job, trips, observer):
        return cached
    settings = job.settings
    observer.on_step(job.stage, "solve")
    with noticing_compilation(partial(observer.on_step, job.stage, COMPILE)):
        solution = solve_stage(job.store.get(Split, trips).data, settings, partial(observer.on_progress, job.stage))
    full, cut = _solve_keys(settings, trips)
    return CachedArtifact(
        artifact=_keep(job, "solve", cut if was_cut(solution.search) else full, solution), run=job.run
    )


def verify(job: StageJob, trips: Artifact, solved: Artifact, observer: Observer) -> Artifact:
    key = hash_value("verify", code_version("verify"), trips.digest, solved.digest)
    if cached := job.store.recall(key, observer.on_damage):
        return cached.artifact
    observer.on_step(job.stage, "verify")
    verified = verify_solution(job.store.get(Split, trips).data, job.store.get(Solution, solved))
    return _keep(job, "verify", key, verified)


def work_stage(job: StageJob, observer: Observer | None = None) -> StageWork:
    """All three steps."""
    observer = observer or Observer()
    trips = split(job, observer)
    solved = solve(job, trips, observer)
    return StageWork(trips, solved, verify(job, trips, solved.artifact, observer))


def search_settings(settings: Settings) -> dict[str, object]:
    """The settings that decide a plan whose search runs to its end."""
    return settings.model_dump(exclude={"threads", "time_limit", "cut_at"})


def _kept(store: Store, entry: StageEntry, trips: Artifact) -> CachedArtifact | None:
    """Such as when only a date has moved."""
    data = store.get(Split, trips).data
    if not steady.same_input(store.get(Split, entry.split).data, data):
        return None
    kept = steady.as_kept(store.get(Solution, entry.solved), data.terms.change_weight)
    return CachedArtifact(artifact=store.put("solve", kept), run=entry.solved_in)


def _solve_keys(settings: Settings, trips: Artifact) -> tuple[str, str]:
    full = hash_value("solve", code_version("solve"), trips.digest, search_settings(settings))
    return full, hash_value(full, settings.time_limit, settings.cut_at)


def _keep(job: StageJob, step: str, key: str, result: object) -> Artifact:
    artifact = job.store.put(step, result)
    job.store.remember(key, artifact, job.run)
    return artifact
