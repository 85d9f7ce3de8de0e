"""The editor's routes, on the real output folder of the tiny scenario."""

import json
from functools import partial
from types import SimpleNamespace

import pytest

from tests.support.editing import IMG, T101, T102, T201, T202, T203, T204, Tab, add_spares, editor_client
from tests.support.runs import contents, edit, run_flow

IN_FORCE = {"A-01": [T101, T102], "A-03": [T202, T203, T204, T201]}


@pytest.fixture
def start(planned):
    """Starts a server, as if in a new process."""
    add_spares(planned.scenario)
    return partial(editor_client, planned)


@pytest.fixture
def tab(start):
    return Tab(start())


def figures(view):
    return {figure["key"]: f"{figure['value']} {figure['change']}".strip() for figure in view["figures"]}


def test_an_edit_answers_with_its_breach_in_place_and_the_figures_against_the_plan_in_force(tab):
    view = tab.move([T101, T102], "A-02")
    assert [duty["chart"]["name"] for duty in view["duties"]] == ["A-02", "A-01"]
    (breach,) = view["breaches"]
    assert (breach["duty"], breach["start"], breach["end"]) == ("A-02", 6 * 3600 + 40 * 60, 7 * 3600)
    assert "06:40" in breach["line"] and "15:00" in breach["line"]
    assert figures(tab.move([T101], "A-04")).items() >= {"changed": "3", "work_days": "4 +1"}.items()


def test_undo_and_redo_outlive_the_server_and_a_line_that_a_kill_cut_short(start, planned):
    tab = Tab(start())
    tab.move([T101, T102], "A-04")
    tab.move([T202, T203], "A-02")
    tab.edit("undo")
    with (planned.out / "drafts/full.jsonl").open("ab") as journal:
        journal.write(b'{"kind":"step","label":"Mov')

    again = Tab(start(), language="ja")
    assert again.revision == tab.revision
    assert "A-02 へ移しました" in again.reload()["redo"]
    assert again.edit("redo").is_success
    assert Tab(start()).work() == {"A-02": [T202, T203], "A-03": [T204, T201], "A-04": [T101, T102]}
    assert again.edit("discard").is_success and again.work() == IN_FORCE
    assert again.edit("undo").is_success and "A-04" in again.work()


def test_a_damaged_draft_is_named_and_left_alone(start, planned):
    Tab(start()).move([T101, T102], "A-04")
    edit(file := planned.out / "drafts/full.jsonl", '"step"', '"stop"')
    damaged, page = file.read_bytes(), start().get("/edit/tiny/?stage=full")
    assert page.status_code == 424 and "full.jsonl, line 2: this draft is damaged" in page.text
    assert file.read_bytes() == damaged


@pytest.mark.parametrize("same_server", [True, False])
def test_a_stale_revision_is_refused_and_both_edits_can_be_kept(start, same_server):
    one = Tab(start())
    other = Tab(one.client if same_server else start())
    one.move([T101, T102], "A-04")
    refused = other.edit("move", trips=[T202, T203], to="A-02")
    assert refused.status_code == 409 and "another tab" in refused.json()["message"]
    assert set(other.work()) == {"A-03", "A-04"}
    other.reload()
    other.move([T202, T203], "A-02")
    assert set(one.work()) == {"A-02", "A-03", "A-04"}


def test_each_bad_request_gets_a_clear_refusal_and_changes_nothing(start, planned):
    client = start(password="secret")
    client.auth = ("anyone", "secret")
    tab, url = Tab(client), "/edit/tiny/edits?stage=full"
    good = {"revision": tab.revision, "edit": {"kind": "stand_down", "duty": "A-01"}}
    as_json, before = {"Content-Type": "application/json"}, contents(planned.out)
    for request, status, words in [
        ({"json": good, "headers": {"Origin": "http://127.0.0.1:9"}}, 403, "only its own pages"),
        ({"json": good, "headers": {"Origin": "null"}}, 403, "only its own pages"),
        ({"json": good, "auth": None}, 401, "password"),
        ({"json": good, "auth": ("anyone", "wrong")}, 401, "password"),
        ({"json": good | {"revision": "0"}}, 409, "this was not done"),
        ({"json": good | {"padding": "x" * 300_000}}, 413, "larger than 256 kB"),
        ({"content": iter([b" " * 200_000] * 2), "headers": as_json}, 413, "larger than 256 kB"),
        ({"content": json.dumps(good), "headers": {"Content-Type": "text/plain"}}, 415, "must be JSON"),
        ({"content": json.dumps(good)[:-1], "headers": as_json}, 422, "malformed"),
        ({"content": b"\xff\xfe\xfd", "headers": as_json}, 422, "malformed"),
        ({"content": b"[" * 100_000, "headers": as_json}, 422, "malformed"),
        ({"json": good | {"edit": {"kind": "move", "trips": ["1"], "to": None}}}, 422, "edit.move.trips.0"),
        ({"json": good | {"edit": {"kind": "move", "trips": [99], "to": None}}}, 400, "no trip 99"),
    ]:
        response = client.post(url, **request)
        assert (response.status_code, words in response.text) == (status, True), response.text
    assert client.get("/edit/tiny/?stage=full", auth=None).status_code == 401
    assert client.get("/edit/other/").status_code == 404
    assert "no such stage" in client.get("/edit/tiny/?stage=../x").text
    assert contents(planned.out) == before
    assert client.post(url, json=good).is_success


def test_without_a_password_only_this_machines_own_name_is_answered(tab):
    assert tab.client.get("/edit/tiny/?stage=full", headers={"Host": "rebound.example"}).status_code == 403


def test_a_repair_keeps_locks_and_counts_only_once_it_is_accepted(tab):
    tab.move([T101], "A-04")
    tab.edit("lock", duties=["A-01", "A-04"], locked=True)
    tab.edit("stand_down", duty="A-03")
    repair = tab.repaired()
    assert repair["preview"]["tone"] == "good"
    assert [duty["chart"]["name"] for duty in repair["preview"]["duties"]] == [IMG]
    assert tab.work() == {"A-01": [T102], "A-04": [T101]}
    assert tab.post("repair/accept").is_success
    assert tab.work() == {"A-01": [T102], "A-04": [T101], IMG: IN_FORCE["A-03"]}


def test_a_repair_that_was_stopped_or_overtaken_cannot_be_accepted(tab):
    tab.edit("stand_down", duty="A-03")
    tab.post("repair")
    tab.client.delete("/edit/tiny/repair?stage=full")
    assert tab.post("repair/accept").status_code == 400
    assert tab.repaired()["status"] == "done"
    tab.move([T101, T102], "A-04")
    assert tab.post("repair/accept").status_code == 400
    assert tab.work() == {"A-04": [T101, T102]}


def test_a_locked_breach_is_refused_before_any_solve(tab):
    tab.move([T101, T102], "A-02")
    tab.edit("lock", duties=["A-02"], locked=True)
    assert "A-02 is locked with a breach" in tab.post("repair").json()["message"]


def test_a_breach_or_an_uncovered_trip_stops_the_issue(tab, planned):
    form = {"by": "Sato", "reason": "sick"}
    tab.move([T101, T102], "A-02")
    assert "1 breach" in tab.post("issue", accept_uncovered=True, **form).json()["message"]
    tab.move([T101, T102], None)
    assert "2 trips are uncovered" in tab.post("issue", **form).json()["message"]
    assert "Type your name" in tab.post("issue", accept_uncovered=True, by=" \u3000", reason="sick").json()["message"]
    assert len(list((planned.out / "runs").iterdir())) == 1


def test_an_overlap_is_called_one_and_gives_no_advice_about_files(tab, planned):
    edit(planned.scenario / "normal.csv", "201,local,A,07:00", "201,local,A,07:34")
    tab.reload()
    (breach, *_) = [one for one in tab.move([T201], "A-01")["breaches"] if one["line"] == "Overlap of 34 min"]
    assert "cannot be in two places" in breach["message"]
    assert not any(word in breach["line"] + breach["message"] for word in ("−", "rows"))


@pytest.mark.slow
def test_an_issued_stand_down_outlasts_a_discarded_draft_and_is_issued_once_in_the_editors_language(planned):
    add_spares(planned.scenario)
    tab, form = Tab(editor_client(planned, language="ja"), language="en"), {"by": "Sato", "reason": "sick"}
    tab.edit("stand_down", duty="A-01")
    tab.move([T101, T102], "A-04")
    tab.post("issue", **form).raise_for_status()
    assert '<html lang="ja"' in (planned.out / "latest/full/cards.html").read_text("utf-8")
    tab.reload()
    assert "nothing to issue" in tab.post("issue", **form).json()["message"]

    tab.edit("stand_down", duty="A-04")
    tab.edit("discard").raise_for_status()
    statuses = {duty["chart"]["name"]: duty["status"] for duty in tab.reload()["duties"]}
    assert (statuses["A-01"], statuses["A-04"]) == ("stood_down", "used")
    assert "A-01" not in [one["duty"] for one in tab.post("takers", trips=[T101, T102]).json()["takers"]]
    tab.edit("stand_down", duty="A-04")
    assert "A-01" not in [duty["chart"]["name"] for duty in (tab.repaired()["preview"] or {"duties": []})["duties"]]


def test_changed_inputs_are_announced_and_judge_the_draft_which_is_kept(tab, planned):
    tab.move([T101, T102], "A-04")
    edit(planned.scenario / "base_duties.csv", "A-04,A,day,06:30", "A-04,A,day,6.3O")
    assert "base_duties.csv, row 5" in tab.edit("undo").json()["message"]
    edit(planned.scenario / "base_duties.csv", "6.3O", "08:30")
    edit(planned.scenario / "normal.csv", "V1,", "W1,")
    assert tab.edit("undo").status_code == 409
    view = tab.reload()
    assert "inputs have changed" in view["drift"]["messages"][0]
    assert [breach["duty"] for breach in view["breaches"]] == ["A-04"]
    assert tab.post("issue", by="Sato", reason="sick").status_code == 409
    assert tab.edit("catch_up").json()["drift"] is None
    assert tab.work()["A-04"] == [4, 5]  # the same trips, numbered by their vehicle's new name


@pytest.mark.slow
@pytest.mark.parametrize("theirs", [[], ["A-03"]])
def test_a_new_plan_in_force_is_merged_duty_by_duty_and_undo_brings_the_draft_back(tab, planned, theirs):
    tab.move([T202, T203], "A-02")
    mine = tab.work()
    edit(planned.scenario / "scenario.toml", "reopens", 'unavailable = ["A-01", "A-03"]\nreopens')
    run_flow(planned.scenario, planned.out, stages=("full",))
    drift = tab.reload()["drift"]
    assert [clash["duty"] for clash in drift["clashes"]] == ["A-03"]
    assert tab.edit("catch_up", theirs=theirs).is_success
    merged = {"A-02": [T202, T203], "A-04": [T101, T102], IMG: IN_FORCE["A-03"]}
    assert tab.work() == merged | ({} if theirs else {"A-03": [T204, T201]})
    assert tab.edit("undo").is_success and tab.work() == mine


@pytest.mark.slow
def test_a_scenario_in_a_workbook_is_edited_watched_and_issued(planned, cli, tmp_path):
    add_spares(planned.scenario)
    cli("convert", planned.scenario, book := tmp_path / "tiny.xlsx")
    tab = Tab(editor_client(SimpleNamespace(scenario=book, out=planned.out)))
    tab.move([T101, T102], "A-04")
    edit(planned.scenario / "base_duties.csv", "A-04,A,day,06:30", "A-04,A,day,06:00")
    cli("convert", planned.scenario, saved := tmp_path / "saved.xlsx")
    saved.replace(book)
    assert "inputs have changed" in tab.reload()["drift"]["messages"][0]
    assert tab.edit("catch_up").is_success
    assert "Revision 1 is issued" in tab.post("issue", by="Sato", reason="swap").text
    assert "A-04" in (planned.out / "latest/full/duties.csv").read_text("utf-8")
