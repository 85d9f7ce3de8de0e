"""The report step draws pages, cards, the workbook and the TODS feed from the record of a stage or a calendar."""

from collections.abc import Sequence
from pathlib import Path

from data_contracts.calendar_record import CalendarRecord, IssueEvent
from data_contracts.messages import Language
from data_contracts.stage_record import StageRecord
from tasks.report.amendment_files import write_notice
from tasks.report.amendments import amendment_notice
from tasks.report.bookings import write_bookings
from tasks.report.cards import write_cards
from tasks.report.changes import changes
from tasks.report.plan import read_plan
from tasks.report.recovery_page import write_recovery_page
from tasks.report.stage_page import write_stage_page
from tasks.report.tods import write_tods
from tasks.report.words import Words
from tasks.report.workbook import write_workbook


def write_stage_reports(record: StageRecord, folder: Path, language: Language) -> None:
    """Write report.html, cards.html, bookings.html, bookings.csv, duties.xlsx, tods/ and any amendment notice."""
    folder.mkdir(parents=True, exist_ok=True)
    plan, words = read_plan(record), Words(language)
    found = changes(plan)
    if notice := amendment_notice(plan, found, words):
        write_notice(plan, notice, folder, words)
    write_stage_page(plan, found, folder / "report.html", words)
    write_cards(plan, folder / "cards.html", words)
    write_bookings(plan, folder, words)
    write_workbook(plan, folder / "duties.xlsx", words, notice)
    if not record.dated:  # a calendar has one feed for all its dates
        write_tods(plan, folder / "tods", words)


def write_report_page(record: StageRecord, path: Path, language: Language) -> None:
    """Write report.html alone, as when an issued plan gains or loses its banner."""
    plan = read_plan(record)
    write_stage_page(plan, changes(plan), path, Words(language))


def write_index(
    records: Sequence[StageRecord],
    folder: Path,
    language: Language,
    calendar: CalendarRecord | None = None,
    log: Sequence[IssueEvent] = (),
) -> None:
    """Write index.html, the page of the whole recovery, into the folder that holds the stages' folders."""
    folder.mkdir(parents=True, exist_ok=True)
    stages = sorted(records, key=lambda record: record.date)
    write_recovery_page(stages, folder / "index.html", Words(language), calendar, calendar.log if calendar else log)
