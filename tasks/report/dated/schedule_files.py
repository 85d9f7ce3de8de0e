"""The crews' schedules as pages to print, as one table, and as iCalendar files (RFC 5545) for their phones."""

import datetime
import uuid
from itertools import groupby
from pathlib import Path

import polars as pl
from icalendar import Calendar, Event

from data_contracts.clock import DAY
from data_contracts.dated import CalendarRecord
from tasks.ingest.csv_file import write_csv
from tasks.report.dated.schedules import Schedule, ScheduleLine
from tasks.report.itinerary import Entry
from tasks.report.pages import with_what_if, write_page
from tasks.report.words import Words, clock

_FIRST_SEQUENCE = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)


def write_schedules(record: CalendarRecord, schedules: list[Schedule], folder: Path, words: Words) -> None:
    context = {"record": record, "status": status_of}
    write_page("dated/schedules.html", folder / "schedules.html", words, schedules=schedules, alone=False, **context)
    write_csv(_table(schedules, words), folder / "schedules.csv")
    (crews := folder / "crews").mkdir(exist_ok=True)
    for one in schedules:
        write_page("dated/schedules.html", crews / f"{one.file}.html", words, schedules=[one], alone=True, **context)
        (crews / f"{one.file}.ics").write_bytes(_icalendar(record, one, words))


def status_of(line: ScheduleLine, words: Words) -> str:
    return words("calendar.absent") if line.status == "absent" else words(f"status.{line.status}")


def _table(schedules: list[Schedule], words: Words) -> pl.DataFrame:
    """Each time is on the clock of its own day, and comes with that day's date."""
    rows = []
    for schedule in schedules:
        for line in schedule.lines:
            ends = (line.first_day, line.hours.sign_on), (line.last_day, line.hours.sign_off)
            times = [
                cell if line.on_duty else None
                for day, time in ends
                for cell in (str(line.day.date + datetime.timedelta(days=day - 1)), clock(time - (day - 1) * DAY))
            ]
            sleep = line.duty and line.duty.sleep
            about = [schedule.crew, str(line.day.date), line.base.name, line.base.depot, status_of(line, words)]
            rows.append([*about, *times, sleep.origin if sleep else None, line.day.plan])
    headers = [
        words("calendar.column.crew"),
        *(words(f"column.{name}") for name in ("date", "duty", "depot", "status")),
    ]
    headers += [words("calendar.column.sign_on_date"), words("step.sign_on")]
    headers += [words("calendar.column.sign_off_date"), words("step.sign_off")]
    headers += [words("column.sleeps_at"), words("calendar.column.plan")]
    return pl.DataFrame(rows, schema=dict.fromkeys(headers, pl.String), orient="row")


def _icalendar(record: CalendarRecord, schedule: Schedule, words: Words) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//Kouro//Crew schedule//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", with_what_if(f"{record.scenario} · {schedule.crew}", record.what_if, words))
    for date, lines in groupby(schedule.lines, key=lambda line: line.day.date):
        for number, line in enumerate(lines):
            # Not by the duty's name, so that the entry is replaced too when the roster gives the crew another.
            # A what-if's entry must never replace a real one.
            key = record.scenario, schedule.crew, str(date), number, *["what-if"] * record.what_if
            uid = uuid.uuid5(uuid.NAMESPACE_URL, repr(key))
            calendar.add_component(_event(record, uid, line, words))
    return bytes(calendar.to_ical())


def _event(record: CalendarRecord, uid: uuid.UUID, line: ScheduleLine, words: Words) -> Event:
    """Times have no zone, as a timetable's have none. A later run's entry has the same UID, and replaces this one."""
    made = (record.made or _FIRST_SEQUENCE).astimezone(datetime.UTC)
    title = with_what_if(words("calendar.event", duty=line.base.name), record.what_if, words)
    event = Event()
    event.add("uid", str(uid))
    event.add("dtstamp", made)
    event.add("sequence", max(0, (made - _FIRST_SEQUENCE) // datetime.timedelta(seconds=1)))
    event.add("dtstart", line.moment(line.hours.sign_on))
    event.add("dtend", line.moment(line.hours.sign_off))
    event.add("summary", title if line.duty else f"{title} · {status_of(line, words)}")
    event.add("status", "CANCELLED" if not line.on_duty else "CONFIRMED" if line.day.issued else "TENTATIVE")
    if line.duty:
        event.add("location", line.duty.steps[0].origin)
        event.add("description", "\n".join(map(_entry_text, line.entries)))
    return event


def _entry_text(entry: Entry) -> str:
    arrival = f"→ {entry.destination} {entry.end}" if entry.destination else entry.end and f"→ {entry.end}"
    return " ".join(filter(None, (entry.start, entry.what, entry.train, entry.origin, arrival)))
