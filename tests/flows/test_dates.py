"""Runs of a scenario with a calendar: planning, issuing, and the commands that look back on them."""

import json
import shutil
import subprocess
import sys

import polars as pl
import pytest

from data_contracts.overrides import Absence
from data_contracts.problems import InputRefused
from flows.monitoring import events
from tasks.ingest.plan_file import read_plan
from tests.support.dated_runs import CALENDAR as SECTION
from tests.support.dated_runs import PEOPLE, be_absent, early_crew, folders, july, plans
from tests.support.issuing import command
from tests.support.runs import Recorder, contents, edit, read_history, run_flow


@pytest.fixture
def kouro(cli, dated):
    return command(cli, dated)


@pytest.fixture
def payloads(monkeypatch):
    """The events' payloads, as they are emitted."""
    emitted = []
    monkeypatch.setattr(events, "emit_event", lambda name, resource, payload: emitted.append(payload))
    return emitted


def gist(payloads):
    return [(one["event"].removeprefix("kouro."), one["stage"], one.get("dates")) for one in payloads]


def differing(before, after):
    return {key for key in before | after if before.get(key) != after.get(key)}


def test_every_date_has_a_plan_and_a_second_run_adds_nothing(kouro, dated, payloads):
    latest, before = dated.out / "latest", contents(dated.out)
    listed = pl.read_csv(latest / "calendar.csv")
    assert listed.columns == ["date", "stage", "day_type", "plan"]
    assert listed["stage"].to_list() == [None, *["first"] * 5, *["full"] * 4]
    assert [folders(latest)[day].name for day in (9, 10, 13, 14, 17)] == ["first", "first", "full-eve", "full", "full"]
    assert b"transfer" in plans(latest)[13]  # to sleep at C before the first morning
    assert all((folder / "summary.json").is_file() for folder in folders(latest).values())

    again = kouro("plan")
    assert (again.status, payloads, contents(dated.out)) == (0, [], before)
    assert "Dates: 10." in again.out and "First mornings" not in again.err


def test_the_checker_of_the_format_accepts_what_is_written(dated, shared):
    arguments = [sys.executable, shared / "check_calendar.py", dated.scenario, dated.out / "latest"]
    checked = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_without_a_calendar_the_first_line_says_what_is_not_planned(cli, planned):
    assert command(cli, planned)("plan").err.strip().startswith("First mornings are not planned")


@pytest.mark.slow
def test_a_date_is_checked_between_its_neighbours(cli, dated):
    file = folders(dated.out / "latest")[13] / "duties.csv"
    assert cli("check", dated.scenario, file, "--date", "2026-07-13").status == 0
    rows = file.read_text("utf-8-sig").splitlines(True)
    file.write_text("".join(row for row in rows if "A-03" not in row))
    short = cli("check", dated.scenario, file, "--date", "2026-07-13")
    assert (short.status, "2026-07-14: C 06:00" in short.out) == (3, True)

    crew = early_crew(dated.out / "latest", 15)
    be_absent(dated, 15, crew)
    usual = ("check", dated.scenario, dated.out / "latest/full/duties.csv", "--date")
    assert f"duty {crew}" in cli(*usual, "2026-07-15").out
    assert [cli(*usual, day).status for day in ("2026-07-16", "2026-07-18", "soon")] == [0, 2, 2]


@pytest.mark.slow
def test_an_absence_solves_and_changes_its_own_date_alone(cli, dated, payloads):
    latest, heard = dated.out / "latest", Recorder()
    before, crew = plans(latest), early_crew(latest, 15)
    absence = [Absence(date=july(15), duty=crew)]
    run_flow(dated.scenario, dated.out, heard, overrides=absence)
    assert (len(heard.solved), differing(before, plans(latest))) == (1, {15})
    assert gist(payloads) == [("plan.changed", "full", ["2026-07-15"])]

    found = json.loads(cli("diff", dated.run, "latest", "--out", dated.out, "--json").out)
    assert [(one["dates"], len(one["duties"])) for one in found["stages"]] == [(["2026-07-15"], 2)]
    assert f"Duty {crew} removed" in cli("diff", dated.run, "latest", "--out", dated.out).out
    (then,) = json.loads(cli("history", "--out", dated.out, "--on", "2026-07-15", "--json").out)
    assert then["plan"] == folders(latest)[15].name
    assert "identical, byte for byte" in cli("replay", "latest", "--out", dated.out).out

    assert run_flow(dated.scenario, dated.out, heard).run is None
    assert any(f"{crew} is absent on 2026-07-15" in warning for warning in heard.warnings)
    run_flow(dated.scenario, dated.out, heard, clear_overrides=True)
    assert (len(heard.solved), plans(latest)) == (1, before)


@pytest.mark.slow
def test_a_moved_reopening_solves_no_plan_again(dated):
    before, heard = plans(dated.out / "latest"), Recorder()
    edit(dated.scenario / "scenario.toml", "2026-07-14", "2026-07-16")
    run_flow(dated.scenario, dated.out, heard)
    after = plans(dated.out / "latest")
    assert heard.solved == []
    assert (differing(before, after), after[14]) == ({13, 14, 15}, before[9])


@pytest.mark.slow
def test_issued_dates_stay_until_their_proposal_is_issued(kouro, cli, dated, payloads):
    latest, proposed = dated.out / "latest", dated.out / "proposed"
    assert kouro("issue").status == 2
    assert kouro("issue", "--through", "2026-07-15", "--by", "Planner").status == 0
    assert [(*one[:2], len(one[2])) for one in gist(payloads)] == [
        ("plan.issued", "first", 5),
        ("plan.issued", "full", 3),
    ]
    issued, files, crew = plans(latest), contents(latest), early_crew(latest, 15)

    be_absent(dated, 15, crew)
    payloads.clear()
    result = kouro("plan", "--fresh")
    assert (result.status, gist(payloads)) == (3, [("amendment.proposed", "full", ["2026-07-15"])])
    assert {name for name in differing(files, contents(latest)) if name.startswith("f")} == {"full/report.html"}
    assert list(folders(proposed)) == [15]
    assert (folders(proposed)[15] / "amendments.csv").is_file()
    assert cli("replay", "latest", "--out", dated.out).status == 0
    waiting = contents(dated.out)
    assert (kouro("plan").status, contents(dated.out), len(payloads)) == (3, waiting, 1)

    be_absent(dated, 17, crew)  # not issued, so its plan simply changes
    assert "stale" in kouro("issue").err
    assert kouro("plan").status == 3
    assert differing(issued, plans(latest)) == {17}
    assert kouro("issue").status == 0
    assert (differing(issued, plans(latest)), proposed.exists()) == ({15, 17}, False)
    for day, said in ((14, "revision 1, issued by Planner"), (15, "revision 2"), (16, "not been given")):
        assert said in cli("history", "--out", dated.out, "--on", july(day)).out
    assert kouro("plan").status == 0

    assert kouro("issue", "--stage", "full", "--withdraw").status == 0
    runs = json.loads(cli("history", "--out", dated.out, "--json").out)
    assert list(runs[0]["calendar"]["issued"]) == [str(july(day)) for day in range(8, 13)]
    assert "2026-07-15 withdrawn (rev. 2)" in cli("history", "--out", dated.out).out
    assert all(cli("replay", run.run, "--out", dated.out).status == 0 for run in read_history(dated.out)[:3])


@pytest.mark.slow
def test_issued_dates_outlast_a_new_name_and_a_new_date_of_their_stage(kouro, dated, payloads):
    file, latest = dated.scenario / "scenario.toml", dated.out / "latest"

    def issued_activities():
        """Without the column `trains`, which is empty for a train that no longer runs."""
        return [read_plan(folder / "duties.csv").rows() for day, folder in folders(latest).items() if day >= 13]

    assert kouro("issue", "--stage", "full").status == 0
    issued, activities = {day: plan for day, plan in plans(latest).items() if day >= 13}, issued_activities()
    edit(file, "2026-07-14", "2026-07-15")
    assert kouro("plan").status == 3
    assert {"stage.moved", "amendment.proposed"} <= {event for event, *_ in gist(payloads)}
    assert (issued_activities(), list(folders(dated.out / "proposed"))) == (activities, [13, 14])

    edit(file, "2026-07-15", "2026-07-14")
    edit(file, 'name = "full"', 'name = "whole"')
    assert kouro("plan").status == 0
    assert (issued.items() <= plans(latest).items(), (dated.out / "proposed").exists()) == (True, False)


@pytest.mark.slow
def test_an_edited_file_is_issued_for_one_date(kouro, cli, dated, tmp_path):
    latest = dated.out / "latest"
    before, crew = plans(latest), early_crew(latest, 15)
    file, spare = shutil.copy(latest / "full/duties.csv", tmp_path / "mine.csv"), ({"A-01", "A-04"} - {crew}).pop()
    edit(file, crew, "A-02")
    assert "mine.csv, row" in kouro("issue", "--date", "2026-07-15", "--file", file).err
    edit(file, "A-02", spare)
    assert cli("report", "--out", dated.out, "--stage", "full", "--duties", file).status == 0
    assert kouro("issue", "--date", "2026-07-15", "--file", file).status == 0
    assert (differing(before, plans(latest)), early_crew(latest, 15)) == ({15}, spare)
    assert (kouro("plan", "--fresh").status, early_crew(latest, 15)) == (0, spare)
    assert cli("replay", "latest", "--out", dated.out).status == 0


@pytest.mark.slow
def test_uncovered_dates_are_announced_once_and_nobody_is_named(kouro, dated, payloads, caplog):
    be_absent(dated, 10, "A-02", "A-03")
    result = kouro("plan")
    assert (result.status, "2026-07-10: 103 / 104" in result.out) == (3, True)
    assert ("trips.uncovered", "first", ["2026-07-10"]) in gist(payloads)
    count = len(payloads)
    assert (kouro("plan").status, len(payloads)) == (3, count)
    assert "--accept-uncovered" in kouro("issue", "--stage", "first").err
    assert kouro("issue", "--stage", "full").status == 0

    edit(dated.scenario / "roster.csv", "date,crew,duty", "date,duty,crew")
    refused = kouro("plan")
    assert (refused.status, payloads[-1]["event"]) == (2, "kouro.run.failed")
    assert "roster.csv, row" in caplog.text
    assert not [name for name in PEOPLE.values() if name in json.dumps(payloads) + caplog.text]


@pytest.mark.slow
def test_a_scenario_may_drop_its_calendar_and_gain_it_again_unless_crews_have_plans(kouro, cli, dated):
    file, latest = dated.scenario / "scenario.toml", dated.out / "latest"
    before, text = plans(latest), file.read_text()
    assert kouro("plan", "--what-if").status == 0
    edit(file, SECTION, "")
    assert kouro("plan").status == 0
    assert {path.name for path in latest.iterdir()} == {"first", "full", "index.html"}
    assert "The duties are the same" in cli("diff", dated.run, "latest", "--out", dated.out).out
    with pytest.raises(InputRefused, match="absent by date"):
        run_flow(dated.scenario, dated.out, overrides=[Absence(date=july(9), duty="A-01")])

    file.write_text(text)
    assert (kouro("plan", "--steady").status, plans(latest)) == (0, before)
    assert not (dated.out / "edited").exists()
    assert kouro("issue", "--stage", "full").status == 0
    edit(file, SECTION, "")
    assert (kouro("plan").status, plans(latest)) == (2, before)


@pytest.mark.slow
def test_workers_give_the_same_plans_and_reports_are_drawn_again(cli, dated, tmp_path):
    assert cli("plan", dated.scenario, "--out", tmp_path / "side", "--effort", "quick", "--workers", 2).status == 0
    assert plans(tmp_path / "side/latest") == plans(dated.out / "latest")
    assert cli("report", "--out", dated.out, "--to", tmp_path / "again").status == 0
    assert {"index.html", "full-eve/report.html", "by-date/bookings.csv"} <= contents(tmp_path / "again").keys()
