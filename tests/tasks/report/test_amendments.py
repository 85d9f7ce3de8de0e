import csv
import datetime
import re
from dataclasses import replace

import openpyxl
import pytest
from polars.testing import assert_frame_equal

from data_contracts.issuing import Issue, ProposalReasons
from tasks.ingest.plan_file import read_plan, with_trains
from tasks.report import write_index, write_report_page, write_stage_reports
from tests.tasks.report.records import BROKEN, FILES, IMG, PLAN, awkward_record, make_record, write_files

# Before PLAN, A-01 worked both morning trips, and C-01 stood by.
BEFORE = (PLAN[0], "A-01 work 1 V1 C 08:20 A 09:20", *PLAN[2:6])
ISSUE = Issue(revision=2, by="Depot desk", reason=IMG, at=datetime.datetime(2026, 8, 18, 9, 30, tzinfo=datetime.UTC))


def amending(old, new, **fields):
    plan = with_trains(old.solution.duties, old.data.trips)
    return replace(new, previous_plan=plan, previous_workloads=old.verdict.workloads, **fields)


def notice_rows(record, folder, language="en"):
    write_stage_reports(record, folder, language)
    with (folder / "amendments.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def proposal(folder, record):
    return amending(make_record(folder, plan=BEFORE), record, amends=ISSUE)


def test_a_row_for_each_changed_duty_with_its_hours_and_bookings(proposal, tmp_path):
    changed, added = notice_rows(proposal, tmp_path)
    assert list(changed.items())[:2] == [("duty", "A-01"), ("change", "changed")]
    assert changed["old_activities"] == "Work 101 A 07:00 → C 08:00; Work 102 C 08:20 → A 09:20"
    assert changed["new_activities"] == "Work 101 A 07:00 → C 08:00; Ride 102 C 08:20 → A 09:20"
    assert (changed["revision"], changed["old_sign_on"], changed["work_change_minutes"]) == ("3", "06:40", "0")
    assert (added["duty"], added["change"], added["old_sign_on"], added["old_activities"]) == ("C-01", "added", "", "")
    assert (added["new_work"], added["work_change_minutes"]) == ("02:25", "145")
    assert (added["to_book"], added["to_cancel"]) == ("Taxi A 09:25 → C 10:15", "")


def test_an_unavailable_duty_has_no_row_but_its_bed_is_cancelled(record, tmp_path):
    short = write_files(tmp_path / "scenario", scenario=FILES["scenario"] + 'unavailable = ["A-03"]\n')
    assert notice_rows(amending(record, make_record(short, plan=PLAN[:2] + PLAN[6:])), tmp_path) == []
    _, (action, what, station, *_, duty, _, depot) = openpyxl.load_workbook(tmp_path / "duties.xlsx")[
        "Rebookings"
    ].values
    assert (action, what, station, duty, depot) == ("Cancel", "Bed", "C", "A-03", "A")


def test_a_retimed_train_keeps_its_old_number_and_the_bed_stays_booked(record, tmp_path):
    timetable = FILES["normal"].replace("C,24:20", "C,24:25").replace("V2,204", "V2,904")
    later = make_record(write_files(tmp_path / "s", normal=timetable), plan=[r.replace("24:20", "24:25") for r in PLAN])
    [row] = notice_rows(amending(record, later), tmp_path)
    assert "Work 204 A 23:20 → C 24:20" in row["old_activities"]
    assert "Work 904 A 23:20 → C 24:25" in row["new_activities"]
    assert (row["duty"], row["work_change_minutes"], row["to_book"], row["to_cancel"]) == ("A-03", "5", "", "")


def test_only_a_change_or_a_proposal_has_a_notice(record, tmp_path):
    for same in record, amending(record, record):
        write_stage_reports(same, tmp_path, "en")
        assert not list(tmp_path.glob("amendments.*"))
    assert notice_rows(amending(record, record, amends=ISSUE), tmp_path) == []


@pytest.mark.parametrize("language", ["en", "ja"])
def test_the_workbook_puts_old_beside_new_and_still_reads_back(proposal, tmp_path, language):
    assert list(notice_rows(proposal, tmp_path, language)[0])[:2] == ["duty", "change"]
    sheet = openpyxl.load_workbook(tmp_path / "duties.xlsx")[{"en": "Old and new", "ja": "新旧対照"}[language]]
    lines = [(row[0], bool(row[1]), row[4], row[11]) for row in list(sheet.values)[1:]]
    assert lines == [
        ("A-01", False, "101", "101"),
        ("A-01", True, "102", "102"),
        ("C-01", True, None, "102"),
        ("C-01", True, None, None),
    ]
    assert_frame_equal(read_plan(tmp_path / "duties.xlsx"), proposal.solution.duties)


def test_the_page_prints_cards_for_the_changed_duties_alone(proposal, tmp_path, open_page):
    write_stage_reports(proposal, tmp_path, "en")
    page = open_page(tmp_path / "amendments.html")
    assert page.locator(".card h1").all_inner_texts() == ["A-01", "C-01"]
    assert page.locator(".revision").all_inner_texts() == ["Revision 3"] * 3
    assert page.locator(".stamp", has_text="not in force").count() == 3
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == 3
    assert page.locator(".amendments h2").first.inner_text() == "Crews to call (2)"
    page.select_option("#depot-filter", "C")
    assert page.locator("[data-duty]:visible").evaluate_all("all => all.map(one => one.dataset.duty)") == ["C-01"] * 2


def test_an_issued_plan_says_who_issued_it_what_broke_and_whom_to_call(folder, record, tmp_path, open_page):
    reasons = ProposalReasons(
        make_record(folder, plan=BROKEN).verdict.breaches, 1, {"A-03": "changed", "C-01": "added"}
    )
    issued, latest = replace(record, issue=ISSUE, reasons=reasons), tmp_path / "latest"
    write_index([issued], latest, "en")
    (latest / "full").mkdir()
    write_report_page(issued, latest / "full" / "report.html", "en")
    for path in latest / "index.html", latest / "full" / "report.html":
        page = open_page(path)
        assert "A-03" in page.inner_text(".broke") and "Call 2 crews: A-03, C-01." in page.inner_text(".alarm")
        assert f"Depot desk on Tue 18 Aug 2026 at 09:30 (UTC). Reason: {IMG}" in page.inner_text("p.issued")
        assert "trips have a crew" not in page.inner_text("main")
        link = page.locator(".alarm a").first.evaluate("link => link.href")
        assert link == (tmp_path / "proposed" / "full" / "amendments.html").as_uri()


def test_names_stay_text_in_the_notice(tmp_path, open_page):
    write_stage_reports(awkward_record(tmp_path / "scenario"), tmp_path, "ja")
    page = open_page(tmp_path / "amendments.html")
    assert IMG in page.locator("#calls th").all_inner_texts() and page.locator("img").count() == 0
