"""The flow of a scenario, and the subflow of each stage."""

from collections.abc import Iterator
from contextlib import contextmanager

from prefect import flow
from prefect.runtime import flow_run

from tasks import prefect_tasks
from tasks.failures import Failure
from tasks.run import intake
from tasks.run.access import accessing
from tasks.run.ledger import Ledger
from tasks.run.overrides import settle_overrides
from tasks.run.publish import Edition
from tasks.run.request import Observer, PlanRequest, PlanResult
from tasks.run.snapshot import open_scenario, take_snapshot
from tasks.run.steps import StageJob, StageWork
from tasks.stage_tables import find_stage
from tasks.store.artifacts import Artifacts
from tasks.store.manifest import StageEntry
from tasks.store.out import Store, default_out


class RunFailed(Failure):
    """A part of the run failed. `result` has the rest."""

    def __init__(self, result: PlanResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "\n".join(self.result.errors)


def plan(request: PlanRequest, observer: Observer | None = None) -> PlanResult:
    """Run the scenario's flow. Refused input raises InputRefused; a stage's failure is in the result."""
    try:
        return plan_scenario(request, observer or Observer())
    except RunFailed as failure:
        return failure.result


@flow(name="plan scenario", validate_parameters=False, persist_result=False)
def plan_scenario(request: PlanRequest, observer: Observer) -> PlanResult:
    with open_run(request, observer) as ledger:
        for stage in ledger.stages():
            settle_stage(ledger, stage)
        result = ledger.finish()
    if result.errors:
        raise RunFailed(result)
    return result


@contextmanager
def open_run(request: PlanRequest, observer: Observer) -> Iterator[Ledger]:
    """Ingest and validate, and hold the output folder until the block ends. Call it inside a flow."""
    name = open_scenario(request.scenario).name
    store = Store((request.out or default_out(name)).absolute())
    with accessing(store, name, request.what_if, observer) as access:
        with store.workspace() as folder:
            scratch = Artifacts(folder)
            snapshot = take_snapshot(request.scenario, scratch)
            scenario = snapshot.scenario
            for stage in request.stages:
                find_stage(scenario, stage, snapshot.file)
            overrides = settle_overrides(store, snapshot, request, observer)
            key = intake.intake_key(snapshot, overrides)
            validated = intake.recall_validated(store, key, observer.on_damage)
            made = []
            if validated is None:
                observer.on_step(None, "ingest")
                ingested = prefect_tasks.ingest(snapshot, overrides)
                observer.on_step(None, "validate")
                validated = prefect_tasks.validate(scratch, ingested)
                snapshot.check_complete()
                made = [*scratch.get(intake.Validated, validated).artifacts(), validated]
            access.claim(scenario.name)
            intake.accept(store, scratch, [*snapshot.inputs.values(), *made], observer.on_damage)
        ledger = Ledger(request, store, snapshot, overrides, validated, observer)
        if made:
            store.remember(key, validated, ledger.manifest.run)
        for warning in ledger.warnings():
            observer.on_warning(warning)
        yield ledger


def settle_stage(ledger: Ledger, stage: str) -> None:
    """Plan the stage unless nothing has changed. Its failure stops no other."""
    try:
        entry = ledger.unchanged(stage) or plan_stage(ledger.job(stage), ledger.edition(stage), ledger.observer)
    except Exception as failure:
        ledger.failed(stage, failure)
    else:
        ledger.done(entry)


def _stage_run_name() -> str:
    return f"{flow_run.parameters['edition'].manifest.scenario}: {flow_run.parameters['job'].stage}"


@flow(name="plan stage", flow_run_name=_stage_run_name, validate_parameters=False, persist_result=False)
def plan_stage(job: StageJob, edition: Edition, observer: Observer) -> StageEntry:
    trips = prefect_tasks.split(job, observer)
    solved = prefect_tasks.solve(job, trips, observer)
    verified = prefect_tasks.verify(job, trips, solved.artifact, observer)
    return prefect_tasks.report(job, StageWork(trips, solved, verified), edition, observer)
