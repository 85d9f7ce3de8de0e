"""What must be booked for every day of the stage: taxis, Shinkansen seats and beds."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import polars as pl

from tasks.ingest.csv_file import write_csv
from tasks.report.itinerary import step_name
from tasks.report.pages import write_page
from tasks.report.plan import Duty, DutyStep, PlanView
from tasks.report.words import Words, clock


class Booking(NamedTuple):
    """A bed's start is the evening's clock, and its end the next morning's."""

    what: str
    origin: str
    start: int
    destination: str
    end: int
    duty: str
    day: int
    depot: str

    def cells(self, time: Callable[[int], object]) -> list[object]:
        """The booking as a table's row, with its two times as `time` writes them."""
        return [self.what, self.origin, time(self.start), self.destination, time(self.end), *self[5:]]


def transfers(duties: Iterable[Duty], words: Words) -> list[Booking]:
    found = [
        _booking(step_name(step, words), step, duty)
        for duty in duties
        for step in duty.steps
        if step.kind == "transfer"
    ]
    return sorted(found, key=lambda booking: (booking.what, booking.start, booking))


def beds(duties: Iterable[Duty], words: Words) -> list[Booking]:
    return sorted(_booking(words("bookings.bed"), sleep, duty) for duty in duties if (sleep := duty.sleep))


def _booking(what: str, step: DutyStep, duty: Duty) -> Booking:
    start, end = step.clocks
    return Booking(what, step.origin, start, step.destination, end, duty.name, step.day, duty.depot)


def booking_headers(words: Words) -> list[str]:
    return words.headers("booking from start to end duty day depot")


def write_bookings(plan: PlanView, folder: Path, words: Words) -> None:
    rides, nights = transfers(plan.duties.values(), words), beds(plan.duties.values(), words)
    write_page("bookings.html", folder / "bookings.html", words, record=plan.record, transfers=rides, beds=nights)
    rows = [booking.cells(clock) for booking in (*rides, *nights)]
    write_csv(pl.DataFrame(rows, schema=booking_headers(words), orient="row"), folder / "bookings.csv")
