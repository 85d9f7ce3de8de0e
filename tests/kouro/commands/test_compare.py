"""Named what-ifs, `kouro compare` and `kouro adopt`."""

import json

import pytest

from tasks.ingest.cells import read_prices
from tests.support.dated_runs import folders, plans
from tests.support.issuing import command
from tests.support.runs import contents, edit


@pytest.mark.slow
def test_a_what_if_is_compared_and_then_adopted_without_solving(cli, dated, monkeypatch):
    kouro, latest = command(cli, dated), dated.out / "latest"
    edit(dated.scenario / "transfers.csv", "minutes\nA,C,taxi,50", 'minutes,fare\nA,C,taxi,50,"¥12,500"')
    assert kouro("issue", "--through", "2026-07-15").status == 0
    assert "--what-if" in kouro("plan", "--name", "late").err
    before = contents(latest)
    assert kouro("plan", "--what-if", "--name", "<late>", "--move", "full", "2026-07-16").status == 0
    assert contents(latest) == before

    in_force, late = json.loads(cli("compare", "--out", dated.out, "--json").out)
    assert (in_force["transfers"], in_force["fares"], in_force["crews_to_call"]) == (1, 12_500, 0)
    assert late["changed_duties"] >= late["crews_to_call"] > 0
    assert in_force["beds"] == (latest / "by-date/bookings.csv").read_text("utf-8").count(",Bed,") > 0
    assert sum(week["work_days"] for week in late["by_week"]) == late["work_days"]
    assert "<late>: stage full begins on 2026-07-16" in cli("compare", "<late>", "--out", dated.out).out
    assert "&lt;late&gt;" in (dated.out / "compare/compare.html").read_text("utf-8")

    monkeypatch.setattr("tasks.run.steps.solve_stage", lambda *_: pytest.fail("solved again"))
    assert kouro("adopt", "<late>").status == 3  # issued dates get a proposal
    assert 14 in folders(dated.out / "proposed")
    monkeypatch.undo()
    assert kouro("issue").status == 0
    assert plans(latest) == plans(dated.out / "runs" / late["run"] / "plans")
    assert json.loads((latest / "summary.json").read_bytes())["work_days"] == late["work_days"]


def test_without_a_calendar_each_stage_counts_for_its_days(cli, planned):
    kouro = command(cli, planned)
    assert "no what-if" in cli("compare", "--out", planned.out).err
    assert kouro("plan", "--what-if", "--name", "late", "--move", "full", "2026-08-27").status == 0
    in_force, late = json.loads(cli("compare", "--out", planned.out, "--json").out)
    assert (in_force["work_days"] - late["work_days"], len(late["by_week"])) == (7, 9)
    assert "money" not in late


def test_prices_are_read_as_people_type_them():
    typed = {
        "12500": 12500,
        "¥12,500": 12500,
        "１２，５００円": 12500,
        "1.250,50 €": 1250.5,
        "$89.90": 89.9,
        "89,9": 89.9,
    }
    assert read_prices([*typed, "1.250", "-5", "cheap"]) == typed
