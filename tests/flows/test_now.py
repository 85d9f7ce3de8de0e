"""The clock in whole runs: the past stays, a proposal has a deadline, and a schedule adds nothing."""

import datetime

import polars as pl
import pytest

from data_contracts.dates import typed_moment
from data_contracts.problems import InputRefused
from kouro.outcome import print_result
from tasks.ingest.plan_file import read_plan
from tasks.run.replay import replay_run
from tasks.run.request import Observer
from tasks.store import history
from tests.conftest import TODAY
from tests.support.dated_runs import PEOPLE, be_absent, early_crew, folders, july, plans, write_dated
from tests.support.runs import edit, run_flow, run_issue


@pytest.mark.slow
def test_a_proposal_has_a_deadline_after_which_it_is_stale_and_planned_again(dated, capsys):
    scenario, out = dated.scenario, dated.out
    run_issue(scenario, out, through=july(17))
    working, issued = early_crew(out / "latest", 10), plans(out / "latest")
    (standing_by,) = {"A-01", "A-04"} - {working}
    be_absent(dated, 9, working)
    be_absent(dated, 10, working)

    result = run_flow(scenario, out, now="2026-07-10 04:00")
    (proposal,) = result.proposals
    assert proposal.dates == (july(10),)  # the 9th is over
    print_result(result)
    printed = capsys.readouterr().out
    assert printed.index(PEOPLE[standing_by]) < printed.index("This is an exercise") < printed.index("Issue it by")
    assert run_flow(scenario, out, now="2026-07-10 04:05").run is None

    late = f"{proposal.reasons.deadline + datetime.timedelta(minutes=1):%Y-%m-%d %H:%M}"
    with pytest.raises(InputRefused, match="is stale"):
        run_issue(scenario, out, now=late)
    replayed = replay_run(result.store, history.read_run(result.store, result.run), Observer())
    assert [(one.identical, one.breaches) for one in replayed] == [(True, ())] * 2
    run_issue(scenario, out, now=f"{proposal.reasons.deadline:%Y-%m-%d %H:%M}")
    assert [day for day, duties in plans(out / "latest").items() if duties != issued[day]] == [10]
    assert not run_flow(scenario, out, now="2026-07-10 07:00").proposals


@pytest.mark.slow
def test_with_no_option_nothing_is_proposed_for_an_hour_that_is_over(tmp_path, prefect_server):
    """The tests' clock shows noon."""
    scenario, out = write_dated(tmp_path / "tiny"), tmp_path / "out"
    for old, days in ("2026-07-09", -2), ("2026-07-14", 2), ("2026-07-17", 3):
        edit(scenario / "scenario.toml", old, str(TODAY + datetime.timedelta(days)))
    edit(
        scenario / "scenario.toml", '"weekday", "holiday"]', '"weekday", "weekday"]\ndates = { 2020-01-01 = "holiday" }'
    )
    (scenario / "roster.csv").write_text("date,crew,duty\n")
    assert not run_flow(scenario, out).calendar.exercise
    run_issue(scenario, out, stage="first")
    assert run_flow(scenario, out).run is None
    morning = read_plan(folders(out / "latest")[TODAY.day] / "duties.csv").filter(pl.col("start") < 12 * 3600)
    absent = (f"{TODAY - datetime.timedelta(days)},{duty}\n" for days in (0, 1) for duty in ("A-01", "A-02", "A-04"))
    (scenario / "absences.csv").write_text("date,duty\n" + "".join(absent))
    result = run_flow(scenario, out)
    assert [proposal.dates for proposal in result.proposals] == [(TODAY,)]
    assert morning.height and read_plan(folders(out / "proposed")[TODAY.day] / "duties.csv").equals(morning)


def test_a_time_is_read_on_the_calendars_clock():
    tokyo = datetime.timezone(datetime.timedelta(hours=9))
    typed = "2025-12-18 01:10", "2025/12/17 25:10", "2025-12-17T16:10:00Z", "２０２５年１２月１８日１：１０"
    assert {typed_moment(text, tokyo, "--now").isoformat() for text in typed} == {"2025-12-18T01:10:00+09:00"}
    for text in "2025-12-17", "14:00", "17/12/2025 14:00", "2025-12-17 14:61":
        with pytest.raises(InputRefused, match="is not a date with a time"):
            typed_moment(text, tokyo, "--now")
