"""With a base plan, the reports mark what differs from it."""

import re
from dataclasses import replace

import openpyxl

from data_contracts import tables
from tasks.report import write_index, write_stage_reports
from tasks.report.dated import BY_DATE
from tests.support.calendars import july
from tests.support.stages import make_plan
from tests.tasks.report.calendars import draw, issued, rows
from tests.tasks.report.records import PLAN

# In normal times A-01 works both morning trips, and C-01 stands by, as A-02 always does.
NORMAL = tables.conform(make_plan(PLAN[0], "A-01 work 1 V1 C 08:20 A 09:20", *PLAN[2:6]), tables.PLAN)


def test_reports_cards_and_notices_mark_each_difference_and_count_the_rest(record, tmp_path):
    earlier = make_plan(*PLAN[:3])
    record = replace(record, data=replace(record.data, base_plan=NORMAL), previous_plan=earlier)
    write_stage_reports(record, tmp_path, "en")
    write_index([record], tmp_path, "en")
    pages = {
        name: (tmp_path / f"{name}.html").read_text("utf-8") for name in ("index", "report", "amendments", "cards")
    }
    assert all("2 of 4 crews work as usual." in pages[name] for name in ("index", "report", "amendments"))
    cards = dict(re.findall(r'data-duty="(.*?)"(.*?)</article>', pages["cards"], re.DOTALL))
    assert {duty: re.findall(r'class="what">(\w+) ◆', card) for duty, card in cards.items()} == {
        "A-01": ["Ride"],
        "A-03": [],
        "C-01": ["Work", "Taxi"],
    }
    assert "As in normal times" in cards["A-03"] and "Differs from normal" in cards["A-01"]
    assert "Changed (back to normal)" in pages["amendments"] and "Now works (not as normal)" in pages["amendments"]
    assert ("Crews who work as usual", 2, None) in openpyxl.load_workbook(tmp_path / "duties.xlsx")["Summary"].values


def test_a_first_issue_calls_the_crews_whose_duties_differ_from_normal(calendar, tmp_path):
    normal = tables.conform(calendar.plan.plans["a"].solution.duties, tables.PLAN)
    plans = {name: replace(one, data=replace(one.data, base_plan=normal)) for name, one in calendar.plan.plans.items()}
    draw(issued(replace(calendar, plan=replace(calendar.plan, plans=plans)), [july(9), july(10)]), tmp_path)
    calls = rows(tmp_path / BY_DATE / "issues/run-1/calls.csv")
    assert [(row["date"], row["crew"], row["duty"]) for row in calls] == [("2026-07-10", "Di", "N1")]
