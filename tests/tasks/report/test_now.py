"""The reports of a calendar that is planned at some moment of it."""

import re
from dataclasses import replace

import pytest

from tasks.report.dated import BY_DATE
from tasks.verify import verify
from tests.support.calendars import july, planned_record
from tests.tasks.calendar.test_now import CUT_BACK, TODAY, Amended, at, calendar
from tests.tasks.report.calendars import draw, issued, open_date, rows, with_proposal

ROSTER = ["8 Ann D1", "8 Bob D2"]


@pytest.fixture(scope="module")
def held():
    return issued(planned_record(calendar(roster=ROSTER)), [july(7), TODAY, july(9)])


@pytest.fixture(scope="module")
def amended(held):
    """At 13:10 D1's train is cut back to B, from where the only way home takes four hours."""
    found = Amended(calendar(CUT_BACK, transfers=["A B 240"], roster=ROSTER), at("13:10"), issued=held.plan.by_date())
    verdicts = {name: verify(one.data, one.solution.duties) for name, one in found.plan.plans.items()}
    planned = {"data": found.data, "plan": found.plan, "verdict": found.verdict, "verdicts": verdicts}
    folders = {name: name for name in verdicts}
    return replace(held, **planned, folders=folders, horizon=found.data.present.horizon, calls=found.calls)


def test_the_call_sheet_has_the_deadline_then_the_calls_then_the_stranded(held, amended, tmp_path):
    record = with_proposal(held, amended, [TODAY, july(9)])
    reasons_by_date = {
        date: replace(reasons, deadline=at("13:35")) for date, reasons in record.proposal.reasons_by_date.items()
    }
    draw(replace(record, proposal=replace(record.proposal, reasons_by_date=reasons_by_date)), tmp_path)
    sheet = re.sub("<.*?>", " ", (tmp_path / BY_DATE / "calls.html").read_text("utf-8").partition("<article")[2])
    assert re.search(r"by Wed 8 Jul 2026 13:35 \(UTC\).*13:35.*Ann D1.*Ann D1 is stranded.*quicker", sheet, re.DOTALL)
    assert "Issue it by Wed 8 Jul 2026 13:35" in (tmp_path / "index.html").read_text("utf-8")
    assert rows(tmp_path / BY_DATE / "stranded.csv") == []


def test_a_stranded_crew_is_listed_and_a_past_date_is_not_judged(amended, tmp_path):
    name = amended.plan.dates.filter(date=TODAY)["plan"].item()
    draw(amended, tmp_path, plans=[name])
    [crew] = rows(tmp_path / BY_DATE / "stranded.csv")
    assert list(crew.values())[:5] == ["2026-07-08", "D1", "B", "13:30", "late_sign_off"]
    overview = (tmp_path / "index.html").read_text("utf-8")
    assert re.findall(r'data-date="[\d-]+" class="(\w+)', overview)[:3] == ["past", "past", "stranded"]
    assert "Ann" not in overview and "Stranded at B" in (tmp_path / name / "cards.html").read_text("utf-8")


def test_the_charts_draw_the_horizon(amended, tmp_path, open_page):
    name = amended.plan.dates.filter(date=TODAY)["plan"].item()
    page = open_page(draw(amended, tmp_path, plans=[name]) / name / "report.html")
    page.locator("#duties").scroll_into_view_if_needed()
    train, begun = (page.locator(f"[data-duty=D1] rect.{kind}").last.bounding_box() for kind in ("work", "begun"))
    assert train["x"] < begun["x"] + begun["width"] < train["x"] + train["width"]
    page = open_date(open_page, tmp_path, TODAY)
    page.locator("#diagram").scroll_into_view_if_needed()
    page.wait_for_selector("#train-diagram path.horizon", state="attached")
