"""`kouro issue`, and the proposals that runs make to amend an issued plan."""

import datetime
import json
import shutil

import pytest

from tests.support.issuing import add_spare, command, duties, lose
from tests.support.runs import contents, edit, read_history, summary

PAGES = {"index.html", "full/report.html"}  # they carry the banner


@pytest.fixture
def kouro(cli, planned):
    return command(cli, planned)


@pytest.fixture
def issued(kouro, planned):
    add_spare(planned)
    assert kouro("issue", "--stage", "full", "--by", "Planner", "--reason", "cards printed").status == 0
    return planned


def differing(before, after):
    return {name for name in before | after if before.get(name) != after.get(name)}


def test_an_issued_plan_stays_and_its_amendment_waits_to_be_issued(kouro, issued, told):
    latest, proposed = issued.out / "latest", issued.out / "proposed/full"
    before = contents(latest)
    lose(issued, "A-01")
    result = kouro("plan", "--stage", "full", "--fresh")
    assert (result.status, told) == (3, ["kouro.amendment.proposed"])
    assert "A-01" in result.out and "Call the crew of A-04" in result.out
    assert differing(before, contents(latest)) == PAGES
    assert all('class="banner alarm"' in (latest / page).read_text("utf-8") for page in PAGES)
    assert (proposed / "amendments.csv").read_text("utf-8-sig").splitlines()[1].startswith("A-04,added")

    waiting = contents(issued.out)
    assert kouro("plan", "--stage", "full").status == 3
    assert (contents(issued.out), len(told)) == (waiting, 1)

    assert "revision 2" in kouro("issue").out
    assert duties(latest / "full") == {"A-03", "A-04"}
    assert not {"proposed", "edited"} & {folder.name for folder in issued.out.iterdir()}
    assert kouro("plan", "--stage", "full").status == 0
    assert [run.action for run in read_history(issued.out)] == ["issue", "plan", "issue", "plan"]


@pytest.mark.slow
def test_a_proposal_that_inputs_outdate_cannot_be_issued_and_is_removed(kouro, cli, issued):
    before = contents(issued.out / "latest")
    lose(issued, "A-01")
    kouro("plan", "--stage", "full")
    proposal = read_history(issued.out)[0].run
    assert "identical, byte for byte" in cli("replay", proposal, "--out", issued.out).out
    lose(issued)
    refused = kouro("issue", "--stage", "full")
    assert (refused.status, "stale" in refused.err) == (2, True)
    assert kouro("plan", "--stage", "full").status == 0
    assert contents(issued.out / "latest") == before
    assert not (issued.out / "proposed").exists()
    assert "stale" in kouro("issue", "--stage", "full", "--run", proposal).err


@pytest.mark.slow
def test_a_what_if_proposes_nothing_and_its_plan_can_be_issued(kouro, issued, told):
    lose(issued, "A-01")
    assert kouro("plan", "--stage", "full", "--what-if").status == 0
    assert (told, (issued.out / "proposed").exists()) == ([], False)
    cards = max(issued.out.glob("runs/*/plans/full/cards.html"), key=lambda path: path.stat().st_mtime)
    assert "What-if" in cards.read_text("utf-8")
    assert "a rule is broken" in kouro("issue", "--stage", "full").err
    assert kouro("issue", "--stage", "full", "--run", "latest").status == 0
    assert not any("What-if" in page.read_text("utf-8") for page in (issued.out / "latest").rglob("*.html"))
    assert duties(issued.out / "latest/full") == {"A-03", "A-04"}


@pytest.mark.slow
def test_an_edited_file_is_issued_only_if_legal_and_knowingly_short(kouro, cli, issued, tmp_path):
    file = shutil.copy(issued.out / "latest/full/duties.csv", tmp_path / "mine.csv")
    give = ("issue", "--stage", "full", "--file", file)
    assert "already" in kouro(*give[:-1], issued.out / "latest/full/duties.xlsx").out
    edit(file, "A-01", "A-02")
    assert "mine.csv, row" in kouro(*give).err
    edit(file, "A-02", "A-04")
    assert "in force is now" in kouro(*give, "--replaces", issued.run).err
    assert kouro(*give).status == 0
    figures = summary(issued.out, "full")
    assert (figures["edited"], figures["changed_duties"], figures["issued"]["revision"]) == (True, 2, 2)
    assert "nothing to solve again" in cli("replay", "latest", "--out", issued.out).out

    file.write_text("".join(line for line in file.read_text("utf-8-sig").splitlines(True) if "A-04" not in line))
    assert "--accept-uncovered" in kouro(*give).err
    assert kouro(*give, "--accept-uncovered").status == 3
    assert "2 trips would have no crew" in kouro("plan", "--stage", "full").out


@pytest.mark.slow
def test_a_moved_date_is_announced_and_a_withdrawal_frees_the_stage(kouro, cli, issued, told):
    today, plan = datetime.date.today(), issued.out / "latest/full/duties.csv"
    before = plan.read_bytes()
    edit(issued.scenario / "scenario.toml", "2026-08-20", "2026-07-10")
    assert "has moved from 2026-08-20 to 2026-07-10" in kouro("plan", "--stage", "full").err
    assert (told, plan.read_bytes(), summary(issued.out, "full")["date"]) == (
        ["kouro.stage.moved"],
        before,
        "2026-07-10",
    )
    day = max(today, datetime.date(2026, 7, 10))
    assert "Crews had revision 1, issued by Planner" in cli("history", "--out", issued.out, "--on", day).out

    edit(issued.scenario / "scenario.toml", 'name = "full"', 'name = "whole"')
    assert "crews have its plan, so it stays" in kouro("plan").err
    assert plan.read_bytes() == before
    assert kouro("issue", "--stage", "full", "--withdraw").status == 0
    assert cli("replay", "latest", "--out", issued.out).status == 0
    assert kouro("issue", "--stage", "full", "--withdraw").status == 2
    assert kouro("plan").status == 0
    assert not plan.exists()
    runs = json.loads(cli("history", "--out", issued.out, "--json").out)
    assert runs[1]["stages"]["full"]["status"] == "withdrawn"


def test_a_folder_without_plans_is_not_issued_from(cli, planned, tmp_path):
    result = cli("issue", planned.scenario, "--out", tmp_path / "slip", "--stage", "full")
    assert (result.status, (tmp_path / "slip").exists()) == (2, False)
