"""Each person's schedule as an iCalendar file (RFC 5545), for a phone.

A phone keeps every entry that it was ever given, and replaces one only by an entry with the same UID and a higher
SEQUENCE. So each drawing leaves a table of its entries for the next. An entry that is as it was keeps its number, one
that differs gets a higher one, and one that is gone is written as cancelled.
"""

import datetime
import hashlib
import uuid
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import polars as pl
from icalendar import Calendar, Event, Timezone

from tasks.report.dated.days import CalendarView
from tasks.report.dated.schedules import Schedule, ScheduleLine
from tasks.report.itinerary import Entry
from tasks.report.pages import with_what_if
from tasks.report.words import Words

ENTRIES = "calendar-entries.parquet"
_FIRST_SEQUENCE = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)  # SEQUENCE counts the seconds since
_CANCELLED = "CANCELLED"


class CalendarEntry(NamedTuple):
    crew: str
    date: datetime.date
    number: int  # among the person's entries of the date; not the duty's name, since the roster may change that
    duty: str
    start: int  # from the start of the date's service day
    end: int
    status: str
    digest: str = ""  # of all that the entry says
    sequence: int = 0


def read_entries(path: Path | None) -> list[CalendarEntry]:
    """The entries that an earlier drawing wrote. An earlier release wrote no such table."""
    return [CalendarEntry(*row) for row in pl.read_parquet(path).iter_rows()] if path and path.exists() else []


def write_calendar_files(
    view: CalendarView, schedules: list[Schedule], before: list[CalendarEntry], folder: Path, words: Words
) -> None:
    files, earlier = _CalendarFiles(view, words), defaultdict(list)
    for entry in before:
        earlier[entry.crew].append(entry)
    written = [entry for one in schedules for entry in files.write(one, earlier[one.crew], folder / "crews")]
    pl.DataFrame(written, schema=CalendarEntry._fields, orient="row").write_parquet(folder / ENTRIES)


class _CalendarFiles:
    def __init__(self, view: CalendarView, words: Words) -> None:
        self._view, self._record, self._words = view, view.record, words
        self._now = max(0, int(((view.record.made or _FIRST_SEQUENCE) - _FIRST_SEQUENCE).total_seconds()))
        self._zone = cache(self._time_zone)
        self._issued = {slot: not event.withdrawn for event in view.record.log for slot in event.revisions}

    def write(self, schedule: Schedule, before: list[CalendarEntry], folder: Path) -> list[CalendarEntry]:
        record, calendar = self._record, Calendar()
        calendar.add("prodid", "-//Kouro//Crew schedule//EN")
        calendar.add("version", "2.0")
        calendar.add("x-wr-calname", with_what_if(f"{record.scenario} · {schedule.crew}", record.what_if, self._words))
        if self._view.calendar.time_zone:
            calendar.add_component(self._zone())
        earlier, entries = {entry[:3]: entry for entry in before}, []
        for entry, texts in self._entries(schedule, before):
            old = earlier.pop(entry[:3], None)
            entry = entry._replace(digest=hashlib.sha256(repr((entry[:7], texts)).encode()).hexdigest()[:12])
            if old and old.digest == entry.digest:
                entries.append(old)
            else:
                entries.append(entry._replace(sequence=max(self._now, old.sequence + 1 if old else 0)))
            calendar.add_component(self._event(entries[-1], texts))
        (folder / f"{schedule.file}.ics").write_bytes(calendar.to_ical())
        return [*entries, *earlier.values()]

    def _entries(
        self, schedule: Schedule, before: list[CalendarEntry]
    ) -> Iterator[tuple[CalendarEntry, dict[str, str]]]:
        now = set()
        for date, lines in groupby(schedule.lines, key=lambda line: line.day.date):
            for number, line in enumerate(lines):
                status = _CANCELLED if not line.on_duty else "CONFIRMED" if line.day.issue else "TENTATIVE"
                span = line.held.sign_on, line.held.sign_off
                now.add((date, number))
                yield CalendarEntry(schedule.crew, date, number, line.base.name, *span, status), self._texts(line)
        for entry in before:
            # An issued date that the calendar no longer lists is still held, so the phone keeps what it has.
            held = entry.date not in self._view.dates and self._issued.get(entry.date)
            if (entry.date, entry.number) not in now and not held:
                yield entry._replace(status=_CANCELLED), {"summary": self._title(entry.duty, "taken")}

    def _texts(self, line: ScheduleLine) -> dict[str, str]:
        if line.duty is None:
            return {"summary": self._title(line.base.name, line.status)}
        description = "\n".join(map(_entry_text, line.entries))
        return {
            "summary": self._title(line.base.name),
            "location": line.duty.steps[0].origin,
            "description": description,
        }

    def _title(self, duty: str, status: str | None = None) -> str:
        title = with_what_if(self._words("calendar.event", duty=duty), self._record.what_if, self._words)
        return f"{title} · {self._words(f'status.{status}')}" if status else title

    def _event(self, entry: CalendarEntry, texts: dict[str, str]) -> Event:
        # A what-if's entry must never replace a real one.
        key = self._record.scenario, entry.crew, str(entry.date), entry.number, *["what-if"] * self._record.what_if
        event = Event()
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_URL, repr(key))))
        event.add("dtstamp", _FIRST_SEQUENCE + datetime.timedelta(seconds=entry.sequence))
        event.add("sequence", entry.sequence)
        event.add("dtstart", self._moment(entry.date, entry.start))
        event.add("dtend", self._moment(entry.date, entry.end))
        for name, text in (texts | {"status": entry.status}).items():
            event.add(name, text)
        return event

    def _moment(self, date: datetime.date, seconds: int) -> datetime.datetime:
        calendar = self._view.calendar
        moment = calendar.moment(date, seconds)
        if moment.fold:  # the hour that the clocks show twice; with a zone, iCalendar can name only the first
            return moment.astimezone(datetime.UTC)
        return moment if calendar.time_zone else moment.replace(tzinfo=None)

    def _time_zone(self) -> Timezone:
        first, last = min(self._view.dates).year - 1, max(self._view.dates).year + 2
        years = datetime.date(first, 1, 1), datetime.date(last, 1, 1)
        return Timezone.from_tzinfo(self._view.calendar.zone, first_date=years[0], last_date=years[1])


def _entry_text(entry: Entry) -> str:
    arrival = f"→ {entry.destination} {entry.end}" if entry.destination else entry.end and f"→ {entry.end}"
    return " ".join(filter(None, (entry.start, entry.what, entry.train, entry.origin, arrival)))
