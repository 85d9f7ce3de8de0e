"""The pipeline: ingest → validate, then for each stage split → solve → verify, and last report."""

from prefect import State, flow

from flows.dates import plan_dates
from flows.monitoring import states
from flows.monitoring.run_page import RunPage
from flows.monitoring.starting import observed_page, run_observed
from flows.runtime.cluster import Cluster
from flows.runtime.offload import offloading
from tasks.run.dated.calendar_run import CalendarRun
from tasks.run.inputs import open_inputs
from tasks.run.planning_run import PlanningRun
from tasks.run.prefect_tasks import ingest, report, solve, split, validate, verify
from tasks.run.request import Observer, PlanRequest, PlanResult
from tasks.run.steps import StageJob, StageWork, Verified
from tasks.store.manifest import CALENDAR, Manifest

SCENARIO_FLOW = "plan scenario"


def plan(request: PlanRequest, observer: Observer | None = None, cluster: Cluster | None = None) -> PlanResult:
    """Run the scenario's flow. Refused input raises InputRefused; a stage's failure is in the result."""
    return run_observed(plan_scenario, observer, request, cluster or Cluster())


@flow(name=SCENARIO_FLOW, flow_run_name=states.scenario_run_name, validate_parameters=False, persist_result=False)
def plan_scenario(request: PlanRequest, cluster: Cluster) -> State:
    page = observed_page(request.scenario)
    return states.run_state(page, lambda: run_steps(request, cluster, page))


def run_steps(request: PlanRequest, cluster: Cluster, page: RunPage) -> PlanResult:
    with open_inputs(request, page) as inputs:
        validated = inputs.validated_before or validate(inputs, ingest(inputs))
        if inputs.snapshot.scenario.calendar:
            dated = CalendarRun(inputs, validated)
            with dated.attempt(CALENDAR):
                plan_dates(dated, cluster, page)
            return report(dated)
        run = PlanningRun(inputs, validated)
        page.stages = len(stages := run.stages())
        with offloading(run, cluster, page.check_cancelled) as workers:
            for stage in stages:
                with run.attempt(stage):
                    entry = run.unchanged(stage)
                    if entry is None:
                        workers.solve_ahead(stage)  # only under --workers or Dask
                        state = plan_stage(job := run.job(stage), run.manifest, page, return_state=True)
                        entry = run.entry(job, states.result_of(state))
                    run.enter(entry)
        run.drop_stages_that_left()
        return report(run)


@flow(name="plan stage", flow_run_name=states.stage_run_name, validate_parameters=False, persist_result=False)
def plan_stage(job: StageJob, manifest: Manifest, observer: Observer) -> State:
    try:
        trips = split(job, observer)
        solved = solve(job, trips, observer)
        verified = verify(job, trips, solved.artifact, observer)
    except Exception as failure:
        return states.subflow_failed(failure)
    uncovered = job.store.get(Verified, verified).verdict.figures.uncovered
    return states.subflow_done(StageWork(trips, solved, verified), uncovered)
