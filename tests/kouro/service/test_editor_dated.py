"""The editor on the tiny calendar: a date between its neighbours, and a stage's repeating plan."""

import datetime
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
import time_machine

from data_contracts.rulebook import rule_title
from tests.conftest import ROOT
from tests.support.dated_runs import be_absent, early_crew, folders, july, plans, write_dated
from tests.support.editing import T101, T102, T201, T204, Tab, editor_client
from tests.support.runs import edit, read_history, run_flow, run_issue

pytestmark = pytest.mark.slow
SECOND_DAY = 6  # its trips are numbered on from the first day's


def tab_of(dated, day):
    return Tab(editor_client(dated), date=str(july(day)))


def spare_of(dated, day):
    (spare,) = {"A-01", "A-04"} - {early_crew(dated.out / "latest", day)}
    return spare


def test_a_date_is_judged_with_its_neighbours_its_absences_and_the_roster(dated):
    be_absent(dated, 15, spare := spare_of(dated, 15))
    edit(dated.scenario / "rules.toml", "sign_on = 20", "min_rest = 600\nsign_on = 20")
    tab = tab_of(dated, 15)
    assert tab.reload()["tone"] == "good"
    assert tab.work()["A-03"][-1] == SECOND_DAY + T201
    assert "no trip" in tab.edit("move", trips=[T201], to=None).json()["message"]  # the night before has it
    why = {one["duty"]: one["rule"] for one in tab.post("takers", trips=[T101, T102]).json()["hindrances"]}
    assert why[spare] == rule_title("unavailable")

    # The last train and a taxi home keep A-02 an hour late. That is legal, until its crew has the next early turn.
    assert tab.move([T204], "A-02")["breaches"] == []
    with (dated.scenario / "roster.csv").open("a") as roster:
        roster.write("2026-07-15,Aoki,A-02\n2026-07-16,Aoki,A-01\n2026-07-15,Baba,A-03\n")
        roster.write("2026-07-15,Chiba,A-01\n2026-07-15,Doi,A-04\n")
    assert "dates before and after" in tab.reload()["drift"]["messages"][0]
    (breach,) = tab.edit("catch_up").json()["breaches"]
    # The base duties give six hours of rest, and the next day's A-01 signs on at 06:40.
    assert (breach["duty"], breach["line"]) == ("A-02", f"{rule_title('min_rest')}: 25:25 (limit: 24:40)")
    assert "1 breach" in tab.post("issue", by="Sato", reason="late").json()["message"]
    mended = tab.repaired()["preview"]
    assert mended["tone"] == "good" and "Aoki" not in tab.get("").text


def test_an_edited_date_is_issued_alone_and_a_repeating_plan_for_all_its_dates(dated, prefect_server):
    latest, before = dated.out / "latest", plans(dated.out / "latest")
    usual, spare = early_crew(latest, 15), spare_of(dated, 15)
    tab = tab_of(dated, 15)
    tab.move([T101, T102], spare)
    issued = tab.post("issue", by="Sato", reason="swap")
    assert "Revision 1 is issued" in issued.text
    assert all(tab.client.get(link).is_success for _, link in issued.json()["links"])
    assert [day for day, plan in plans(latest).items() if plan != before[day]] == [15]
    view = tab.reload()
    assert early_crew(latest, 15) == spare and "Sato" in view["standing"] and view["drift"] is None
    replay = [sys.executable, "-m", "kouro", "replay", read_history(dated.out)[0].run, "--out", dated.out]
    subprocess.run(replay, check=True, cwd=ROOT)

    repeated = [day for day, folder in folders(latest).items() if folder.name == "full"]
    tab = Tab(tab.client)
    assert usual in tab.work() and 15 not in repeated
    tab.move([T101, T102], spare)
    assert tab.post("issue", by="Sato", reason="for good").raise_for_status()
    assert {early_crew(latest, day) for day in repeated} == {spare}
    if (checker := ROOT.parent / "shared/check_calendar.py").exists():
        subprocess.run([sys.executable, checker, dated.scenario, latest], check=True)


def test_the_list_has_every_date_and_one_that_cannot_be_edited_says_why(dated):
    client = editor_client(dated)
    assert re.findall(r"date=2026-07-(\d+)", client.get("/edit/tiny/").text) == [f"{day:02}" for day in range(8, 18)]
    assert client.get("/edit/tiny/?date=2026-07-08").is_success  # the first eve
    assert "is no date of the calendar" in client.get("/edit/tiny/?date=2026-07-18").text
    assert "is a date of stage full" in client.get("/edit/tiny/?date=2026-07-16&stage=first").text
    edit(dated.scenario / "scenario.toml", "2026-07-14", "2026-07-15")
    assert "made for other dates" in client.get("/edit/tiny/?date=2026-07-16").text


def test_what_lies_before_the_horizon_is_locked_and_a_crew_that_is_out_keeps_its_begun_rows(dated, prefect_server):
    run_issue(dated.scenario, dated.out, through=july(17))
    usual, spare = early_crew(dated.out / "latest", 15), spare_of(dated, 15)
    client = editor_client(dated, now="2026-07-15 07:00")
    assert "is past" in client.get("/edit/tiny/?date=2026-07-13").text
    tab = Tab(client, date="2026-07-15")
    assert (tab.reload()["horizon"], tab.reload()["tone"]) == (7 * 3600 + 600, "good")
    assert "leaves before 07:10" in tab.edit("move", trips=[T101], to=spare).json()["message"]
    assert "leaves before 07:10" in tab.post("takers", trips=[T101]).json()["message"]

    view = tab.edit("stand_down", duty=usual).json()
    assert (tab.work()[usual], view["breaches"], view["uncovered"]) == ([T101], [], [T102])
    tab.post("issue", by="Sato", reason="ill", accept_uncovered=True).raise_for_status()
    assert read_history(dated.out)[0].calendar.now.hour == 7


def test_the_horizon_follows_the_clock_and_leaves_the_draft_alone(prefect_server, tmp_path):
    scenario = write_dated(tmp_path / "tiny")
    edit(scenario / "scenario.toml", "until =", 'time_zone = "UTC"\nuntil =')
    with time_machine.travel(datetime.datetime(2026, 7, 15, 6, 30, 30, tzinfo=datetime.UTC)) as clock:
        run_flow(scenario, out := tmp_path / "out")
        run_issue(scenario, out, through=july(17))
        tab = tab_of(SimpleNamespace(scenario=scenario, out=out), 15)
        tab.move([T204], "A-02")
        before = tab.reload()
        clock.shift(2 * 3600)
        after = tab.get("draft", known=before["revision"], horizon=before["horizon"]).json()
        assert (after["revision"], after["drift"]) == (before["revision"], None)
        assert after["horizon"] >= before["horizon"] + 2 * 3600
        assert "leaves before" in tab.edit("move", trips=[T101], to=None).json()["message"]
