"""Solving a run's plans on a cluster, ahead of the flow that publishes them in order."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from data_contracts.failures import Failure
from data_contracts.messages import msg
from data_contracts.solution import Progress
from flows.runtime.cluster import Cluster
from tasks.run import steps
from tasks.run.dated.solving import SolveWave
from tasks.run.planning_run import PlanningRun
from tasks.run.prefect_tasks import solve_plan
from tasks.run.request import Observer
from tasks.store.artifacts import Artifact, CachedArtifact

if TYPE_CHECKING:
    from flows.runtime.workers import Workers

OnProgress = Callable[[Progress], None]


@contextmanager
def offloading(run: PlanningRun, cluster: Cluster, heartbeat: Callable[[], None]) -> Iterator["Offload"]:
    with _started(cluster) as workers:
        yield Offload(run, workers, _Waiting(run.observer, heartbeat))


@contextmanager
def solving_waves(
    scenario: str, cluster: Cluster, observer: Observer, heartbeat: Callable[[], None]
) -> Iterator[SolveWave]:
    """Each of a calendar's plans is a task. On a cluster, those of one wave are solved side by side first."""
    waiting = _Waiting(observer, heartbeat)
    with _started(cluster) as workers:

        def solve_wave(jobs: Sequence[tuple[steps.StageJob, Artifact]]) -> list[CachedArtifact]:
            if workers:
                tickets = [(job.stage, _submit(workers, scenario, job, trips, observer)) for job, trips in jobs]
                for name, ticket in tickets:
                    if ticket:
                        workers.result(ticket, partial(waiting, name))
            return [solve_plan(job, trips, observer) for job, trips in jobs]

        yield solve_wave


class Offload:
    """Workers put their plans in the store, where each stage's own flow then finds them. Without any, it solves."""

    def __init__(self, run: PlanningRun, workers: "Workers | None", waiting: "_Waiting") -> None:
        self._run, self._workers, self._waiting = run, workers, waiting
        self._tickets: dict[str, str | None] = {}

    def solve_ahead(self, stage: str) -> None:
        """Start every stage that can be started, and wait for this one."""
        if self._workers is None:
            return
        self._start(self._workers, stage)
        stages = self._run.stages()
        for later in stages[stages.index(stage) + 1 :]:
            earlier = self._run.validated.close_to.get(later)
            if earlier not in stages or earlier in (*self._run.stages_done, *self._run.failures):
                with suppress(Exception):  # it fails again, and is reported, when its turn comes
                    self._start(self._workers, later)
        if ticket := self._tickets[stage]:
            self._workers.result(ticket, partial(self._waiting, stage))

    def _start(self, workers: "Workers", stage: str) -> None:
        if stage not in self._tickets:
            job, observer = self._run.job(stage), self._run.observer
            self._tickets[stage] = _submit(workers, self._run.scenario.name, job, steps.split(job, observer), observer)


@contextmanager
def _started(cluster: Cluster) -> Iterator["Workers | None"]:
    if not cluster.wanted:
        yield None
        return
    from flows.runtime.workers import Workers  # Dask takes a second to import

    with Workers(cluster) as workers:
        yield workers


def _submit(workers: "Workers", scenario: str, job: steps.StageJob, trips: Artifact, observer: Observer) -> str | None:
    """The job's ticket, or None where there is nothing to solve."""
    if steps.recall_solved(job, trips, observer):
        return None
    observer.on_step(job.stage, "solve")
    return workers.submit(
        f"{scenario}: {job.stage}", partial(_work, job, trips), partial(observer.on_progress, job.stage)
    )


class _Waiting:
    """Hears each second whether the cluster has a worker."""

    def __init__(self, observer: Observer, heartbeat: Callable[[], None]) -> None:
        self._observer, self._heartbeat, self._staffed = observer, heartbeat, True

    def __call__(self, stage: str, staffed: bool) -> None:
        self._heartbeat()
        if self._staffed and not staffed:
            self._observer.on_warning(msg("runtime.no_worker", stage=stage))
        self._staffed = staffed


class _Relay(Observer):
    def __init__(self, on_progress: OnProgress) -> None:
        self._on_progress = on_progress

    def on_progress(self, stage: str, progress: Progress) -> None:
        self._on_progress(progress)


def _work(job: steps.StageJob, trips: Artifact, threads: int, on_progress: OnProgress) -> None:
    if job.store.owner() is None:
        raise Failure(msg("runtime.no_folder", root=job.store.root))
    settings = job.settings.model_copy(update={"threads": threads})
    steps.solve(replace(job, settings=settings), trips, _Relay(on_progress))
