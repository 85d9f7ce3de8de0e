"""Nothing that a what-if writes can be taken for what crews are to work."""

import zipfile
from dataclasses import replace

import pytest
from icalendar import Calendar

from tasks.ingest.plan_file import read_plan
from tasks.report import write_index, write_stage_reports
from tasks.report.dated import write_calendar_reports

NOTE = "What-if: only tried out. No crew may work it, and nothing may be booked for it."


@pytest.fixture(scope="module")
def tried(record, tmp_path_factory):
    folder = tmp_path_factory.mktemp("what-if")
    record = replace(record, what_if=True, previous_plan=record.solution.duties.head(3))
    write_stage_reports(record, folder / "full", "en")
    write_index([record], folder, "en")
    return folder


def test_every_page_is_marked_and_no_real_one(tried, record, calendar, tmp_path):
    write_calendar_reports(replace(calendar, what_if=True), tried / "by-date", "en")
    pages = [path.read_text("utf-8") for path in tried.rglob("*.html")]
    assert len(pages) > 10 and all(NOTE in page and "<title>What-if · " in page for page in pages)
    assert all(NOTE in path.read_text("utf-8") for path in tried.rglob("README.txt"))
    write_stage_reports(record, tmp_path, "en")
    assert not any("What-if" in path.read_text("utf-8") for path in tmp_path.glob("*.html"))


def test_each_sheet_is_marked_and_still_reads_back(tried, record):
    with zipfile.ZipFile(tried / "full/duties.xlsx") as book:
        sheets, boxes = (
            [book.read(n).decode() for n in book.namelist() if f"/{kind}" in n and n.endswith(".xml")]
            for kind in ("sheet", "drawing")
        )
    assert len(sheets) == len(boxes) > 4
    assert all("&amp;LWhat-if" in sheet for sheet in sheets) and all(NOTE in box for box in boxes)
    assert read_plan(tried / "full/duties.xlsx", record.data).equals(record.solution.duties)


def test_its_calendar_entries_replace_no_real_ones(calendar, tmp_path):
    events = {}
    for what_if in False, True:
        write_calendar_reports(replace(calendar, what_if=what_if), tmp_path / str(what_if), "en")
        events[what_if] = Calendar.from_ical((tmp_path / str(what_if) / "crews/Bob.ics").read_bytes()).events
    assert not {event["uid"] for event in events[False]} & {event["uid"] for event in events[True]}
    assert all(event["summary"].startswith("What-if") for event in events[True])


def test_the_mark_is_printed(tried, open_page):
    for name in "cards", "amendments", "bookings", "report":
        page = open_page(tried / f"full/{name}.html")
        page.emulate_media(media="print")
        assert page.locator(".watermark").is_visible() and NOTE in page.inner_text("body")
        assert all(NOTE in card for card in page.locator(".card").all_inner_texts())
