"""A page for each date: its trains and who works each, its crews, its bookings, and whether crews have been told.

A month's dates share one file, `dates/2026-07.html#2026-07-14`, which loads nothing from outside. The file holds each
timetable and each table once, however many dates have it, and `scripts/date_page.js` puts one date's page together.
"""

import datetime
import json
from collections import defaultdict
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from data_contracts.calendar import ONE_DAY
from data_contracts.dated import DayKind
from tasks.report.chart_data import trip_data
from tasks.report.dated.bookings import DateBookings
from tasks.report.dated.days import CalendarView, DateView
from tasks.report.dated.differences import Difference, Differences
from tasks.report.dated.uncovered import DatedTrip
from tasks.report.dated.working import DatedDuty, WhoWorks, Working
from tasks.report.pages import write_page
from tasks.report.plan import BaseDutyView, Duty
from tasks.report.standing import issue_sentence
from tasks.report.train_diagram import diagram_lines
from tasks.report.words import Words, clock, duration


class DateSummary(NamedTuple):
    """The top of a date's page."""

    day: DateView
    tone: str
    headline: str
    issue: str
    absences: list[str]
    differences: list[Difference]


def write_date_pages(
    view: CalendarView,
    bookings: dict[datetime.date, DateBookings],
    uncovered: list[DatedTrip],
    folder: Path,
    words: Words,
) -> None:
    folder.mkdir(exist_ok=True)
    pages = _DatePages(view, bookings, uncovered, words)
    for month, dates in groupby(view.dates, key=lambda date: f"{date:%Y-%m}"):
        own = list(dates)
        context = {"view": view, "summaries": [pages.summary(date) for date in own], "data": pages.data(own)}
        write_page("dated/dates.html", folder / f"{month}.html", words, record=view.record, **context)


def date_headline(view: CalendarView, day: DateView, words: Words) -> tuple[str, str]:
    """The date's tone and its sentence. While a proposal waits, what crews hold is not called good."""
    if day.date in view.record.data.present.past:
        return "past", words("date.past")
    if day.date in view.waiting:
        return "waiting", words("date.waiting")
    if view.waits_overnight(day.date):
        return "waiting", words("date.waiting_overnight")
    if breaches := (view.record.verdict.breaches["date"] == day.date).sum():
        return "illegal", words("answer.illegal", n=breaches)
    if stranded := view.stranded_on(day.date):
        return "stranded", words("answer.stranded", n=len(stranded))
    if day.uncovered:
        return "short", words("date.short", n=day.uncovered, trips=day.trips)
    if day.date == view.record.data.lead_in:
        return "good", words("date.lead_in")
    return "good", words("answer.covered", n=day.trips) if day.trips else words("date.no_trains")


class _DatePages:
    def __init__(
        self, view: CalendarView, bookings: dict[datetime.date, DateBookings], uncovered: list[DatedTrip], words: Words
    ) -> None:
        self._view, self._bookings, self._words = view, bookings, words
        self._who, self._differences = WhoWorks(view), Differences(view, words)
        self._timetable, self._hours = cache(self._draw_timetable), cache(self._say_hours)
        self._cards = cache(lambda plan: {name: card for card, name in enumerate(view.plan(plan).duties, start=1)})
        self._uncovered, last = defaultdict(list), max(view.dates)
        for trip in uncovered:
            self._uncovered[min(trip.date, last)].append(trip)  # the last date's plan covers the next morning too

    def summary(self, date: datetime.date) -> DateSummary:
        view, words, day = self._view, self._words, self._view.dates[date]
        issue = issue_sentence(day.issue, words, view.calendar.time_zone) if day.issue else words("date.not_issued")
        absences = [self._absence(date, DatedDuty(0, duty)) for duty in day.absent]
        if before := view.dates.get(date - ONE_DAY):
            absences += [
                self._absence(date, DatedDuty(-1, duty)) for duty in before.absent if view.lasts_into(date, duty)
            ]
        return DateSummary(day, *date_headline(view, day, words), issue, absences, self._differences.on(date))

    def data(self, dates: list[datetime.date]) -> dict[str, Any]:
        """All that the script needs for these dates. A date refers to each of its parts by its place in `parts`."""
        parts: dict[str, int] = {}

        def place(text: str) -> int:
            return parts.setdefault(text, len(parts))

        by_date = {}
        for date in dates:
            own = {name: place(_compact(part)) for name, part in self._parts(date).items()}
            by_date[str(date)] = own | {"timetable": place(self._timetable(self._view.record.data.kind(date)))}
        words = self._words.templates("report.chart")
        empty: dict[str, list[object]] = {"trips": [], "duties": [], "lines": []}
        return empty | {"words": words, "dates": by_date, "parts": [json.loads(part) for part in parts]}

    def _parts(self, date: datetime.date) -> dict[str, object]:
        """Every table names a duty by its place in `duties`."""
        view, working = self._view, self._who.on(date)
        duties = {duty: place for place, duty in enumerate(self._at_work(date, working))}
        trips = self._who.trips(view.record.data.kind(date))
        booked = [(DatedDuty(1 - one.day, one.duty), one) for one in self._bookings[date].all]
        left = {(trip.vehicle, trip.start) for trip in self._uncovered[date] if trip.date == date}
        return {
            "duties": [self._duty_row(date, duty) for duty in duties],
            "people": [self._person(date, duty) for duty in duties],
            "working": {
                "works": [[duties[duty] for duty in working.works.get(trip.number, ())] for trip in trips],
                "rides": {trip: [duties[duty] for duty in riders] for trip, riders in working.rides.items()},
                "transfers": [[duties[duty], *journey] for duty, *journey in working.transfers],
                "uncovered": [trip.number for trip in trips if (trip.vehicle, trip.start) in left],
            },
            "bookings": [
                [duties[duty], one.what, one.origin, clock(one.start), one.destination, clock(one.end)]
                for duty, one in booked
            ],
            "horizon": view.horizon_on(date),
            "uncovered": [self._uncovered_row(date, trip) for trip in self._uncovered[date]],
        }

    def _at_work(self, date: datetime.date, working: Working) -> list[DatedDuty]:
        """Last night's crews, the date's own, and any other on one of its trains. Those with no work come last."""
        view, found = self._view, []
        for days_later in -1, 0:
            if day := view.dates.get(date + datetime.timedelta(days_later)):
                names = view.base_duties(day.date) | view.plan(day.plan).duties
                found += [
                    DatedDuty(days_later, name) for name in names if days_later == 0 or view.lasts_into(date, name)
                ]
        aboard = (duty for crews in (*working.works.values(), *working.rides.values()) for duty in crews)
        order = "absent", "used", "standby", "unavailable"
        return sorted(
            dict.fromkeys([*found, *aboard]),
            key=lambda duty: order.index(view.status(date + datetime.timedelta(duty.days_later), duty.name)),
        )

    def _person(self, date: datetime.date, duty: DatedDuty) -> str:
        return self._view.people[date + datetime.timedelta(duty.days_later)].get(duty.name, "")

    def _label(self, duty: DatedDuty) -> str:
        if duty.days_later == 0:
            return duty.name
        return self._words("common.second_day_crew" if duty.days_later < 0 else "date.next_days_crew", duty=duty.name)

    def _duty_row(self, date: datetime.date, duty: DatedDuty) -> list[object]:
        view = self._view
        day = view.dates[date + datetime.timedelta(duty.days_later)]
        worked, status = view.plan_on(day.date).duties.get(duty.name), view.status(day.date, duty.name)
        held = worked or view.base_duties(day.date)[duty.name]
        hours = self._hours(*_hours_key(held), duty.days_later) if worked or status == "standby" else ""
        card = f"../../{day.href}/cards.html#card-{self._cards(day.plan)[duty.name]}" if worked else ""
        sleep, work = (worked.sleep and worked.sleep.origin, duration(worked.work)) if worked else ("", "")
        return [duty.name, duty.days_later, self._label(duty), held.depot, status, hours, sleep or "", work, card]

    def _say_hours(self, sign_on: int, first_day: int, sign_off: int, last_day: int, days_later: int) -> str:
        """A duty's hours as seen from the date: "15:10 the day before – 09:30"."""
        ends = (sign_on, first_day - 1 + days_later), (sign_off, last_day - 1 + days_later)
        return " – ".join(
            self._words("date.day_before" if days < 0 else "date.day_after", time=clock(time)) if days else clock(time)
            for time, days in ends
        )

    def _absence(self, date: datetime.date, duty: DatedDuty) -> str:
        who = " ".join(filter(None, (self._label(duty), self._person(date, duty))))
        leaves_at = self._view.dates[date + datetime.timedelta(duty.days_later)].absent[duty.name]
        return who if leaves_at is None else self._words("date.absent_from", who=who, at=leaves_at)

    def _uncovered_row(self, date: datetime.date, trip: DatedTrip) -> list[str]:
        start = clock(trip.start) if trip.date == date else self._words("date.day_after", time=clock(trip.start))
        return [trip.trains, trip.origin, start, trip.destination, clock(trip.end), trip.explanation, trip.remedy]

    def _draw_timetable(self, kind: DayKind) -> str:
        service, trips = self._view.record.data.service(kind), self._who.trips(kind)
        rows = [trip_data(trip) | {"vehicle": trip.vehicle} for trip in trips]
        return _compact({"trips": rows, "lines": diagram_lines(service, trips) if service and trips else []})


def _hours_key(duty: Duty | BaseDutyView) -> tuple[int, int, int, int]:
    return duty.clocks[0], duty.first_day, duty.clocks[1], duty.last_day


def _compact(part: object) -> str:
    return json.dumps(part, separators=(",", ":"))
