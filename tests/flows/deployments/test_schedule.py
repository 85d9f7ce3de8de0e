"""A schedule on a real server, while someone edits the scenario's files."""

import datetime

import pytest

from tests.flows.test_reuse import write_star
from tests.support.issuing import duties
from tests.support.runs import contents, edit, read_history, summary
from tests.support.service import eventually, serving, webhook

pytestmark = pytest.mark.slow

STAGES = ("to C", "to D", "to E")


def scheduled_run(service):
    """Bring forward a run that Prefect's scheduler has made, to spare the wait."""
    later = (datetime.datetime.now(datetime.UTC) + datetime.timedelta(minutes=10)).isoformat()
    waiting = {"state": {"type": {"any_": ["SCHEDULED"]}}, "expected_start_time": {"after_": later}}
    own = {"deployment_id": {"any_": [service.api.deployment("star")["id"]]}}
    run = eventually(lambda: service.api.runs(**waiting, **own), "the schedule")[0]
    assert run["auto_scheduled"]
    service.api.post(f"/flow_runs/{run['id']}/set_state", state={"type": "SCHEDULED"}, force=True)
    return run["id"]


def tick(service):
    run = service.api.ended(scheduled_run(service))
    return tick(service) if run["state_name"] == "Skipped" else run  # on a slow machine, the clock starts one too


def test_a_schedule_plans_what_has_changed_and_nothing_else(tmp_path):
    file, out = write_star(tmp_path / "star") / "scenario.toml", tmp_path / "out"
    with (
        webhook() as (hook, posted),
        serving(tmp_path, file, "--out", out, "--every", 5, "--webhook", hook) as service,
    ):
        eventually(lambda: len(posted) == 3, "the first plans, at the start")
        assert [(run.via, run.by) for run in read_history(out)] == [("schedule", "schedule")]

        # A date moves, and the order holds.
        edit(file, "2026-07-03", "2026-07-20")
        tick(service)
        assert [summary(out, stage)["reused"] for stage in STAGES] == [True, True, True]
        assert summary(out, "to E")["date"] == "2026-07-20"

        # Two drafted stages swap. The later one now has the network that the later one had before.
        edit(file, "2026-07-02", "2026-06-30")
        tick(service)
        assert [summary(out, stage)["reused"] for stage in STAGES] == [True, False, True]
        assert [summary(out, stage)["trips"] for stage in STAGES] == [6, 4, 8]

        # An override from the form outlasts the schedule, which then finds nothing to do.
        service.api.plan("star", reopening_dates=[{"stage": "to E", "date": "2026-08-01"}])
        before = contents(out)
        run = tick(service)
        assert run["state_name"] == "Unchanged"
        assert "overrides of earlier runs stand" in service.api.artifact(run["id"], "markdown")["data"]
        assert summary(out, "to E")["date"] == "2026-08-01"
        assert (contents(out), len(read_history(out))) == (before, 4)

        # An issued plan loses a crew. The schedule proposes, once, and the form issues the proposal.
        told = len(posted)
        assert service.api.issue("star", stage="to E", issued_by="Planner")["state_name"] == "Completed"
        issued, used = contents(out / "latest/to E"), min(duties(out / "latest/to E"))
        edit(file, 'name = "to E"', f'name = "to E", unavailable = ["{used}"]')
        runs = [tick(service), tick(service)]
        assert {run["state_name"] for run in runs} == {"Proposed"}
        assert used in runs[0]["state"]["message"]
        assert contents(out / "latest/to E") | {"report.html": ""} == issued | {"report.html": ""}
        assert [post["event"] for post in posted[told:]] == ["kouro.plan.issued", "kouro.amendment.proposed"]
        service.api.issue("star", stage="to E", issued_by="Planner", accept_uncovered=True)
        assert used not in duties(out / "latest/to E")
        before = contents(out)
        del posted[told:]

        # Half a file fails every run, but the webhook hears of it once.
        file.write_text(file.read_text()[:-30])
        runs = [tick(service), tick(service)]
        assert {run["state_type"] for run in runs} == {"FAILED"}
        assert runs[0]["state"]["message"].startswith("scenario.toml")
        assert contents(out) == before
        told = [(post["event"], post.get("stage")) for post in posted[3:]]
        assert sorted(told, key=str) == [
            ("kouro.plan.changed", "to C"),
            ("kouro.plan.changed", "to D"),
            ("kouro.run.failed", None),
        ]

        # Ctrl-C is quiet, although a run's process is only just starting.
        known = set(service.process.children())
        scheduled_run(service)
        eventually(lambda: set(service.process.children()) - known, "the run's process")
        service.stop()
