"""A schedule on a real server, while someone edits the scenario's files."""

import datetime

import pytest

from tests.flows.test_reuse import write_star
from tests.support.runs import contents, edit, read_history, summary
from tests.support.service import eventually, serving, webhook

pytestmark = pytest.mark.slow

STAGES = ("to C", "to D", "to E")


def scheduled_runs(service, count=1):
    """The next scheduled runs that start after this moment, once they have ended."""
    now = datetime.datetime.now(datetime.UTC).isoformat()
    ended = {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}, "name": {"not_any_": ["Skipped"]}}

    def look():
        runs = service.api.runs(start_time={"after_": now}, state=ended, tags={"all_": ["auto-scheduled"]})
        return len(runs) >= count and runs

    return eventually(look, "a scheduled run")


def test_a_schedule_plans_what_has_changed_and_nothing_else(tmp_path):
    file, out = write_star(tmp_path / "star") / "scenario.toml", tmp_path / "out"
    with (
        webhook() as (hook, posted),
        serving(tmp_path, file, "--out", out, "--every", 0.1, "--webhook", hook) as service,
    ):
        eventually(lambda: len(posted) == 3, "the first plans")
        assert [(run.via, run.by) for run in read_history(out)] == [("schedule", "schedule")]

        # A date moves, and the order holds.
        edit(file, "2026-07-03", "2026-07-20")
        scheduled_runs(service)
        assert [summary(out, stage)["reused"] for stage in STAGES] == [True, True, True]
        assert summary(out, "to E")["date"] == "2026-07-20"

        # Two drafted stages swap. The later one now has the network that the later one had before.
        edit(file, "2026-07-02", "2026-06-30")
        scheduled_runs(service)
        assert [summary(out, stage)["reused"] for stage in STAGES] == [True, False, True]
        assert [summary(out, stage)["trips"] for stage in STAGES] == [6, 4, 8]

        # An override from the form outlasts the schedule, which then finds nothing to do.
        service.api.plan("star", reopening_dates=[{"stage": "to E", "date": "2026-08-01"}])
        before = contents(out)
        run = scheduled_runs(service)[0]
        assert run["state_name"] == "Unchanged"
        assert "keeps the overrides of an earlier run" in service.api.artifact(run["id"], "markdown")["data"]
        assert summary(out, "to E")["date"] == "2026-08-01"
        assert (contents(out), len(read_history(out))) == (before, 4)

        # Half a file fails every run, but the webhook hears of it once.
        file.write_text(file.read_text()[:-30])
        runs = scheduled_runs(service, count=2)
        assert {run["state_type"] for run in runs} == {"FAILED"}
        assert runs[0]["state"]["message"].startswith("scenario.toml")
        assert contents(out) == before
        told = [(post["event"], post.get("stage")) for post in posted[3:]]
        assert sorted(told, key=str) == [
            ("kouro.plan.changed", "to C"),
            ("kouro.plan.changed", "to D"),
            ("kouro.run.failed", None),
        ]
