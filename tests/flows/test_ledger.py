"""What Kouro says that crews were told is what they were told. Each test is a planner's day on a small calendar.

Abe has A-01 and Baba A-02 on every date from 8 to 20 July. One of them works, and all dates up to 17 July are issued.
"""

import json
import shutil
import zipfile

import polars as pl
import pytest

from kouro.cli import run
from tests.conftest import Planned
from tests.support.dated_runs import be_absent, folders, plans
from tests.support.exports import CASES
from tests.support.issuing import command, duties
from tests.support.runs import contents, edit

pytestmark = pytest.mark.slow


def issued_case(name, folder):
    case = Planned(shutil.copytree(CASES / name, folder / "case"), folder / "out", "")
    where = [str(case.scenario), "--out", str(case.out)]
    assert run(["plan", *where, "--effort", "quick"]) == 0
    assert run(["issue", *where, "--through", "2026-07-17", "--by", "Ito"]) == 0
    return case


@pytest.fixture(scope="module")
def _issued_once(prefect_server, tmp_path_factory):
    return issued_case("duty-taken-away", tmp_path_factory.mktemp("issued")).out.parent


@pytest.fixture
def case(_issued_once, tmp_path):
    shutil.copytree(_issued_once, tmp_path, dirs_exist_ok=True)
    return Planned(tmp_path / "case", tmp_path / "out", "")


@pytest.fixture
def kouro(cli, case):
    return command(cli, case)


def working(case, day):
    (duty,) = duties(folders(case.out / "latest")[day])
    return duty


def give_to_chiba(case, day, duty):
    """Returns who had the duty."""
    person = {"A-01": "Abe", "A-02": "Baba"}[duty]
    edit(case.scenario / "roster.csv", f"2026-07-{day},{person}", f"2026-07-{day},Chiba")
    return person


def revisions(cli, case):
    issued = json.loads(cli("history", "--out", case.out, "--json").out)[0]["calendar"]["issued"]
    return {int(date[-2:]): revision for date, revision in issued.items()}


@pytest.mark.parametrize(("old", "new", "day"), [("2026-07-20", "2026-07-12", 15), ("2026-07-09", "2026-07-14", 10)])
def test_a_date_that_leaves_the_calendar_and_returns_is_still_issued(kouro, cli, case, old, new, day):
    file, before = case.scenario / "scenario.toml", plans(case.out / "latest")
    edit(file, old, new)
    assert "no longer in the calendar" in kouro("plan").err
    edit(file, new, old)
    be_absent(case, day, working(case, 12 if day == 15 else 15))
    assert kouro("plan").status == 3
    assert (plans(case.out / "latest"), list(folders(case.out / "proposed"))) == (before, [day])
    assert revisions(cli, case) == dict.fromkeys(range(8, 18), 1)
    gaps = [json.loads(file.read_bytes())["gap"] for file in case.out.glob("latest/*/summary.json")]
    assert all(gap is not None and gap < 1 for gap in gaps)


def test_a_proposal_names_the_morning_train_that_an_absence_costs(cli, prefect_server, tmp_path):
    kouro = command(cli, case := issued_case("lost-morning-train", tmp_path))
    be_absent(case, 17, "A-01")
    said = " ".join(kouro("plan").out.split())
    assert "2026-07-18: Even with the amendment, train 1 (B 05:20" in said and "duty A-01, is absent" in said
    assert "--accept-uncovered" in kouro("issue").err
    assert kouro("issue", "--accept-uncovered").status == 3


def test_a_proposal_waits_through_whatever_happens_to_other_dates(kouro, case):
    be_absent(case, 10, working(case, 10))
    assert kouro("plan").status == 3
    withdrawn = kouro("issue", "--withdraw", "--date", "2026-07-17", "--by", "Ota", "--reason", "A slip")
    assert "Withdrawn: revision 1 of 2026-07-17, by Ota. Reason: A slip" in withdrawn.out
    assert (withdrawn.status, list(folders(case.out / "proposed"))) == (3, [10])
    assert "proposed/" in (folders(case.out / "latest")[10] / "report.html").read_text("utf-8")

    give_to_chiba(case, 18, "A-01")
    assert kouro("plan").status == 3
    assert "Chiba,2026-07-18" in (case.out / "latest/by-date/schedules.csv").read_text("utf-8")

    names = {day: folder.name for day, folder in folders(case.out / "latest").items()}
    issued = kouro("issue", "--date", "2026-07-19", "--by", "Ota")
    assert (issued.status, "Issued: 2026-07-19, as revision 1, by Ota." in issued.out) == (3, True)
    assert {day: folder.name for day, folder in folders(case.out / "latest").items()} == names


def test_another_person_on_an_issued_duty_is_an_amendment(kouro, cli, case):
    crews, person = case.out / "latest/by-date/crews", give_to_chiba(case, 15, working(case, 15))
    result = kouro("plan")
    assert (result.status, f"passes from {person} to Chiba" in result.out) == (3, True)
    assert not (crews / "Chiba.html").exists()
    assert "CANCELLED" not in (crews / f"{person}.ics").read_text("utf-8")

    assert kouro("issue").status == 0
    assert (revisions(cli, case)[15], revisions(cli, case)[16]) == (2, 1)
    assert (crews / f"{person}.ics").read_text("utf-8").count("CANCELLED") == 1
    assert "CONFIRMED" in (crews / "Chiba.ics").read_text("utf-8")
    assert cli("replay", "latest", "--out", case.out).status == 0

    told = json.loads(cli("history", "--out", case.out, "--crew", person.lower(), "--on", "2026-07-15", "--json").out)
    assert [(one["what"], one["issue"]["revision"]) for one in told] == [("works", 1), ("taken_away", 2)]
    assert "works 06:40 to 10:50" in cli("history", "--out", case.out, "--crew", "Chiba").out
    assert 'Did you mean "Chiba"' in cli("history", "--out", case.out, "--crew", "Chiva").err


def test_a_vehicles_new_name_is_not_among_a_proposals_reasons(kouro, case):
    be_absent(case, 10, working(case, 10))
    edit(case.scenario / "timetable.csv", "V1", "V9")
    said = kouro("plan").out
    assert "unavailable" in said and "not a trip" not in said and "would have no crew" not in said


def test_with_both_crews_absent_the_proposal_has_the_trips_and_calls_nobody(kouro, case):
    be_absent(case, 10, "A-01", "A-02")
    said = kouro("plan").out
    summary = json.loads((folders(case.out / "proposed")[10] / "summary.json").read_bytes())
    assert summary["uncovered"] == summary["trips"] > 0
    assert f"{summary['trips']} trips would have no crew" in said and "Call the" not in said
    assert pl.read_csv(case.out / "proposed/amendments.csv").is_empty()


def test_an_edited_plan_is_first_issued_with_a_notice_and_replaces_only_its_own_date(kouro, cli, case, tmp_path):
    first = json.loads(cli("history", "--out", case.out, "--json").out)[-1]["run"]
    file, duty = shutil.copy(folders(case.out / "latest")[20] / "duties.csv", tmp_path), working(case, 20)
    edit(tmp_path / "duties.csv", duty, ({"A-01", "A-02"} - {duty}).pop())
    assert "in force is now" in kouro("issue", "--date", "2026-07-17", "--file", file, "--replaces", first).err
    assert kouro("issue", "--date", "2026-07-20", "--file", file, "--replaces", first).status == 0
    assert (folders(case.out / "latest")[20] / "amendments.html").is_file()


def test_a_run_stores_only_what_it_changed(kouro, case):
    be_absent(case, 19, working(case, 19))
    assert kouro("plan").status == 0
    stored = max((case.out / "runs").iterdir()) / "plans"
    assert not (stored / folders(case.out / "latest")[8].name).exists()
    assert plans(stored) == plans(case.out / "latest")  # its calendar.csv leads to the earlier runs' folders
    pages = {f"latest/{name}" for name in contents(case.out / "latest") if name.startswith("by-date/")}
    assert 0 < len(pages - set(zipfile.ZipFile(stored.parent / "pages.zip").namelist())) < len(pages)
    assert kouro("plan").status == 0 and not (case.out / "edited").exists()


@pytest.mark.parametrize("damage", ["cut off", "deleted", "run deleted"])
def test_every_command_refuses_a_damaged_ledger_and_names_the_file(kouro, cli, case, damage):
    manifest = max((case.out / "runs").iterdir()) / "manifest.json"
    if damage == "cut off":
        manifest.write_bytes(manifest.read_bytes()[:900])
    else:
        manifest.unlink() if damage == "deleted" else shutil.rmtree(manifest.parent)
    before, file = contents(case.out), case.out / "latest/one/duties.csv"
    results = [kouro("plan"), kouro("issue", "--date", "2026-07-19"), kouro("check", file, "--date", "2026-07-10")]
    results += [kouro("tradeoff"), cli("history", "--out", case.out), cli("report", "--out", case.out)]
    for result in results:
        assert result.status == 1 and f"{manifest.parent.name}/manifest.json" in result.err and "Restore" in result.err
    assert contents(case.out) == before


def test_a_damaged_plan_of_a_date_that_is_not_issued_is_made_again(kouro, case):
    solved = set((case.out / "artifacts/solve").iterdir())
    be_absent(case, 19, working(case, 19))
    kouro("plan")
    for artifact in set((case.out / "artifacts/solve").iterdir()) - solved:
        (artifact / "duties.parquet").write_bytes(b"PAR1")
    before, result = plans(case.out / "latest"), kouro("plan", "--steady")
    assert (result.status, "missing or altered" in result.err, plans(case.out / "latest")) == (0, True, before)


def test_a_failure_of_the_solver_on_a_date_is_in_the_history(kouro, cli, case, monkeypatch):
    monkeypatch.setattr("tasks.run.steps.solve_stage", lambda *_: 1 / 0)
    be_absent(case, 19, working(case, 19))
    before = contents(case.out / "latest")
    assert [kouro("plan").status, kouro("plan").status] == [1, 1]
    runs = json.loads(cli("history", "--out", case.out, "--json").out)
    assert (len(runs), "ZeroDivisionError" in str(runs[0]["failures"])) == (3, True)
    assert contents(case.out / "latest") == before


def test_the_history_of_an_eve_names_the_stage_that_runs_on_it(cli, dated):
    (found,) = json.loads(cli("history", "--out", dated.out, "--on", "2026-07-13 15:00", "--json").out)
    assert (found["stage"], found["plan"]) == ("first", "full-eve")
