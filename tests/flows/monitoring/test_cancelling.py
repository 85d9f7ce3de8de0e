"""Cancel, pressed in the UI just before an issue takes effect, and just after."""

import asyncio

import pytest
from prefect import get_client
from prefect.runtime import flow_run

from flows.issue import issue
from flows.monitoring.cancelling import restore_finished
from flows.monitoring.run_page import RunPage
from flows.runtime.connection import prefect_server as connected
from tasks.run.request import IssueRequest, RunCancelled
from tests.support.runs import read_history
from tests.support.service import Api

pytestmark = pytest.mark.slow


@pytest.fixture
def api(prefect_server):
    with connected():
        yield Api(prefect_server.api_url, prefect_server.auth)


def cancelling(monkeypatch, api, before):
    """Returns a list that gets the flow run's id."""
    runs, on_commit = [], RunPage.on_commit

    def cancel_at_commit(page):
        runs.append(flow_run.id)
        if before:
            api.cancel(flow_run.id)
        on_commit(page)
        api.cancel(flow_run.id)

    monkeypatch.setattr(RunPage, "on_commit", cancel_at_commit)
    return runs


def test_an_issue_that_is_cancelled_in_time_takes_no_effect(dated, api, monkeypatch):
    runs = cancelling(monkeypatch, api, before=True)
    with pytest.raises(RunCancelled):
        issue(IssueRequest(scenario=dated.scenario, out=dated.out, stage="first", accept_uncovered=True))
    assert api.ended(runs[0])["state_type"] == "CANCELLED"
    assert [run.action for run in read_history(dated.out)] == ["plan"]


def test_an_issue_and_a_withdrawal_that_are_cancelled_too_late_are_shown_as_done(planned, api, monkeypatch):
    runs = cancelling(monkeypatch, api, before=False)
    for withdraw in (False, True):
        issue(IssueRequest(scenario=planned.scenario, out=planned.out, stage="full", withdraw=withdraw))
        assert api.get(f"/flow_runs/{runs[-1]}")["state_name"] == "Completed"
    assert sorted(run.action for run in read_history(planned.out)) == ["issue", "plan", "withdraw"]

    async def restore():
        async with get_client() as client:
            await restore_finished(client)

    api.cancel(runs[0])  # from a page that was opened while it still ran
    asyncio.run(restore())
    assert api.get(f"/flow_runs/{runs[0]}")["state_name"] == "Completed"
