"""The reports of a calendar. Each of its plans also has those of a stage, drawn from its `dated_record`."""

import datetime
from pathlib import Path

from data_contracts.calendar_record import CalendarRecord
from data_contracts.messages import Language
from tasks.report.dated.bookings import needs_by_date, write_dated_bookings
from tasks.report.dated.calendar_files import ENTRIES, read_entries, write_calendar_files
from tasks.report.dated.calls import CallSheets, Told, told_in
from tasks.report.dated.date_pages import write_date_pages
from tasks.report.dated.days import CalendarView
from tasks.report.dated.hours_files import write_hours
from tasks.report.dated.records import dated_record, record_of_date
from tasks.report.dated.schedule_files import write_schedules
from tasks.report.dated.schedules import crew_schedules
from tasks.report.dated.suppliers import orders_by_supplier, write_suppliers
from tasks.report.dated.tods import write_dated_tods
from tasks.report.dated.uncovered import uncovered_by_date, write_stranded, write_uncovered
from tasks.report.words import Words
from tasks.store.names import BY_DATE

__all__ = ["BY_DATE", "ENTRIES", "dated_record", "record_of_date", "write_calendar_reports", "write_stranded"]


def write_calendar_reports(
    record: CalendarRecord, folder: Path, language: Language, entries: Path | None = None
) -> None:
    """Write what goes by date or by person. Its links expect the folder to stand beside the plans', as `BY_DATE`.

    `entries` is the file `ENTRIES` of the folder that this one replaces: what people's phones may hold.
    """
    folder.mkdir(parents=True, exist_ok=True)
    view, words = CalendarView(record), Words(language)
    uncovered, bookings = uncovered_by_date(record, words), needs_by_date(view, words)
    write_uncovered(uncovered, folder / "uncovered.csv")
    write_stranded(record, folder, language)
    write_dated_bookings(view, bookings, folder, words)
    write_date_pages(view, bookings, uncovered, folder / "dates", words)
    write_dated_tods(view, folder / "tods", words)
    _write_calls_and_orders(view, folder, words)
    before = [] if record.what_if else read_entries(entries)
    if schedules := crew_schedules(view, (entry.crew for entry in before), words):
        (folder / "crews").mkdir(exist_ok=True)
        write_schedules(view, schedules, folder, words)
        write_calendar_files(view, schedules, before, folder, words)
        write_hours(record, schedules, folder, words)


def _write_calls_and_orders(view: CalendarView, folder: Path, words: Words) -> None:
    """Each issue gets a folder, named for its run, with what it changed for crews and for suppliers."""
    sheets, told = CallSheets(view, words), dict[datetime.date, Told]()
    for event in view.record.log:
        if not event.withdrawn:
            (own := folder / "issues" / event.run).mkdir(parents=True, exist_ok=True)
            sheets.write_issue(event, told, own / "calls.html")
            write_suppliers(view, event, orders_by_supplier(told, event, sheets.duties, words), own, words)
            told |= told_in(event)
    if view.record.proposal or view.record.calls.height:
        sheets.write_waiting(folder / "calls.html")
