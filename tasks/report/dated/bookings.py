"""Taxis, Shinkansen seats and beds, by the date on which each is needed."""

import datetime
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

import polars as pl

from data_contracts.calendar import ONE_DAY
from tasks.ingest.csv_file import clock_columns, write_csv
from tasks.report.bookings import Booking, beds, booking_headers, transfers
from tasks.report.dated.days import CalendarView
from tasks.report.pages import write_page
from tasks.report.words import Words


class DateBookings(NamedTuple):
    """A date needs the journeys of its service day, and the beds of the night that follows."""

    transfers: tuple[Booking, ...]
    beds: tuple[Booking, ...]

    @property
    def all(self) -> tuple[Booking, ...]:
        return *self.transfers, *self.beds


def needs_by_date(view: CalendarView, words: Words) -> dict[datetime.date, DateBookings]:
    @cache
    def needs(before: str | None, own: str | None) -> DateBookings:
        yesterdays, todays = (view.plan(name).duties.values() if name else () for name in (before, own))
        rides = [ride for ride in transfers(yesterdays, words) if ride.day == 2]
        rides += [ride for ride in transfers(todays, words) if ride.day == 1]
        return DateBookings(tuple(sorted(rides, key=lambda ride: (ride.what, ride.start))), tuple(beds(todays, words)))

    plans = {date: day.plan for date, day in view.dates.items()}
    return {date: needs(plans.get(date - ONE_DAY), plans.get(date)) for date in (*plans, max(plans) + ONE_DAY)}


def write_dated_bookings(
    view: CalendarView, by_date: dict[datetime.date, DateBookings], folder: Path, words: Words
) -> None:
    alike = defaultdict(list)
    for date, needs in by_date.items():
        alike[needs].append(date)
    counts = {
        needs: Counter([*(ride.what for ride in needs.transfers), *((bed.origin,) for bed in needs.beds)])
        for needs in alike
    }
    lists = {needs: number for number, needs in enumerate(alike, start=1)}
    write_page(
        "dated/bookings.html",
        folder / "bookings.html",
        words,
        record=view.record,
        modes=sorted({ride.what for needs in alike for ride in needs.transfers}),
        stations=sorted({bed.origin for needs in alike for bed in needs.beds}),
        totals=[(date, lists[needs], counts[needs]) for date, needs in by_date.items()],
        lists=alike,
    )
    write_csv(_table(view, by_date, words), folder / "bookings.csv")


def _table(view: CalendarView, by_date: dict[datetime.date, DateBookings], words: Words) -> pl.DataFrame:
    rows = [
        (date, *booking, view.people[date - (booking.day - 1) * ONE_DAY].get(booking.duty))
        for date, needs in by_date.items()
        for booking in needs.all
    ]
    table = pl.DataFrame(rows, schema=["date", *Booking._fields, "crew"], orient="row", infer_schema_length=None)
    headers = [words("column.date"), *booking_headers(words), words("calendar.column.crew")]
    return clock_columns(table, "start", "end").rename(dict(zip(table.columns, headers, strict=True)))
