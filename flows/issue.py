"""Issuing a plan to crews: ingest → validate → verify → report."""

from prefect import State, flow

from flows.dates import plan_dates
from flows.monitoring import states
from flows.monitoring.run_page import RunPage
from flows.monitoring.starting import observed_page, run_observed
from flows.runtime.cluster import Cluster
from tasks.run import issuing
from tasks.run.dated.calendar_run import CalendarRun
from tasks.run.dated.dates_to_issue import dates_to_issue
from tasks.run.inputs import open_inputs
from tasks.run.planning_run import PlanningRun
from tasks.run.prefect_tasks import ingest, report, validate, verify_issued
from tasks.run.request import WAIT, IssueRequest, Observer, PlanResult

ISSUE_FLOW = "issue plan"


def issue(request: IssueRequest, observer: Observer | None = None) -> PlanResult:
    """Run the flow. Raises InputRefused if the plan cannot be issued."""
    return run_observed(issue_plan, observer, request)


@flow(name=ISSUE_FLOW, flow_run_name=states.issue_run_name, validate_parameters=False, persist_result=False)
def issue_plan(request: IssueRequest) -> State:
    page = observed_page(request.scenario)
    return states.run_state(page, lambda: issue_steps(request, page), planning=False)


def issue_steps(request: IssueRequest, page: RunPage) -> PlanResult:
    store = issuing.open_store(request)
    if request.withdraw:
        with store.turn(lambda: page.on_step(None, WAIT)):
            return report(issuing.withdrawal(store, request, page))
    with open_inputs(request.for_inputs(), page) as inputs:
        validated = inputs.validated_before or validate(inputs, ingest(inputs))
        if inputs.snapshot.scenario.calendar:
            dated = CalendarRun(inputs, validated, "issue")
            plan_dates(dated, Cluster(), page, dates_to_issue(dated, request))
            return report(dated)
        run = PlanningRun(inputs, validated, "issue")
        verify_issued(run, request)
        return report(run)
