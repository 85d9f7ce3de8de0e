"""The flow by which the UI issues a plan. Its parameters are its form, and are public."""

import datetime
from collections.abc import Mapping
from typing import Any

from prefect import State

from data_contracts.messages import msg
from flows.deployments.entered import chosen_stages, form_flow, form_page, refusal
from flows.deployments.served import find_served
from flows.issue import ISSUE_FLOW, issue_steps
from flows.monitoring.states import issue_name, run_state
from tasks.run.request import IssueRequest, PlanResult


def _run_name(scenario: str, sent: Mapping[str, Any]) -> str:
    return issue_name(scenario, sent.get("stage"), bool(sent.get("withdraw")))


@form_flow(ISSUE_FLOW, _run_name)
def issue(
    scenario: str = "",
    stage: str = "",
    issued_by: str = "",
    reason: str = "",
    run: str = "",
    accept_uncovered: bool = False,
    withdraw: bool = False,
    through: datetime.date | None = None,
    date: datetime.date | None = None,
    now: str = "",
) -> State:
    """Record that crews have a stage's plan. From then on, runs propose amendments and never replace it.

    Args:
        scenario: The name of the scenario.
        stage: The stage whose plan crews are given.
        issued_by: Your name. It is kept in the history, and printed on the reports.
        reason: Why you issue it. It is kept in the history.
        run: The run whose plan to issue. Leave it empty for the proposal that waits, or else the plan in force.
        accept_uncovered: Issue the plan although it leaves trips without a crew.
        withdraw: Free the stage again, so that runs may replace its plan.
        through: With a calendar: all dates up to this one, of the stage if one is chosen.
        date: With a calendar: this date alone.
        now: Leave it empty for the clock. For an exercise, the time to take in its place, such as 2025-12-17 14:00.
    """
    page = form_page(scenario)

    def work() -> PlanResult:
        served = find_served(scenario)
        page.scenario = served.name
        if not issued_by.strip():
            raise refusal("issued_by", "issue.nameless")
        chosen_stages(served, [stage] if stage and not withdraw else [], "stage")
        request = IssueRequest(
            scenario=served.path,
            out=served.asked,
            stage=stage or None,
            through=through,
            date=date,
            run=run.strip() or None,
            accept_uncovered=accept_uncovered,
            withdraw=withdraw,
            by=issued_by.strip(),
            via=msg("via.prefect"),
            reason=reason,
            now=now.strip() or None,
        )
        return issue_steps(request, page)

    return run_state(page, work, planning=False)
