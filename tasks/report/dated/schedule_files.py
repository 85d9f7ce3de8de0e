"""The crews' schedules as pages to print, and as one table."""

import datetime
from pathlib import Path

import polars as pl

from tasks.ingest.csv_file import write_csv
from tasks.report.dated.days import CalendarView
from tasks.report.dated.hours_files import PERIODS, totals
from tasks.report.dated.schedules import Schedule
from tasks.report.hours import Hours
from tasks.report.pages import write_page
from tasks.report.words import Words, clock

_HEADINGS = (
    *("calendar.column.crew", "column.date", "column.duty", "column.depot", "column.status"),
    *("calendar.column.sign_on_date", "step.sign_on", "calendar.column.sign_off_date", "step.sign_off"),
    *("column.sleeps_at", "calendar.column.plan"),
)


def write_schedules(view: CalendarView, schedules: list[Schedule], folder: Path, words: Words) -> None:
    context = {"view": view, "record": view.record}
    write_page("dated/schedules.html", folder / "schedules.html", words, schedules=schedules, **context)
    write_csv(_table(schedules, words), folder / "schedules.csv")
    for one in schedules:
        own = {"schedule": one, "totals": {period: totals(one, period) for period in PERIODS}, "columns": Hours._fields}
        write_page("dated/person.html", folder / "crews" / f"{one.file}.html", words, **own, **context)


def _table(schedules: list[Schedule], words: Words) -> pl.DataFrame:
    """Each time is on the clock of its own day, and comes with that day's date."""
    rows = []
    for schedule in schedules:
        for line in schedule.lines:
            times = [
                cell if line.on_duty else None
                for day, time in zip((line.held.first_day, line.held.last_day), line.held.clocks, strict=True)
                for cell in (str(line.day.date + datetime.timedelta(days=day - 1)), clock(time))
            ]
            sleep = line.duty and line.duty.sleep
            about = [schedule.crew, str(line.day.date), line.base.name, line.base.depot, words(f"status.{line.status}")]
            rows.append([*about, *times, sleep.origin if sleep else None, line.day.plan])
    return pl.DataFrame(rows, schema={words(key): pl.String for key in _HEADINGS}, orient="row")
