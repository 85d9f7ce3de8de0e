"""Book and cancel: for each issue, what to tell each supplier. A supplier is a taxi link, or a place with beds."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import polars as pl

from data_contracts.calendar_record import IssueEvent
from data_contracts.dated import DatedPlan
from tasks.ingest.csv_file import write_csv
from tasks.report.bookings import Booking, beds, transfers
from tasks.report.dated.calls import Told, told_in
from tasks.report.dated.days import CalendarView
from tasks.report.pages import write_page
from tasks.report.plan import Duty
from tasks.report.words import Words, clock
from tasks.store.names import distinct_names

_COLUMNS = ("date", "action", "booking", "from", "start", "to", "end", "duty", "crew")
_BEFORE = ("old_start", "old_end", "old_duty", "old_crew")  # of a booking that changes
ReadDuties = Callable[[DatedPlan], dict[str, Duty]]


class Booked(NamedTuple):
    booking: Booking
    person: str
    is_bed: bool

    @property
    def guest(self) -> str:
        return self.person or self.booking.duty

    @property
    def journey(self) -> Hashable:
        """A bed is booked for the night, whenever its crew comes."""
        return () if self.is_bed else (self.booking.origin, self.booking.start, self.booking.end)


class Order(NamedTuple):
    """One line of a supplier's list."""

    date: datetime.date
    old: Booked | None
    new: Booked | None

    @property
    def action(self) -> str:
        return "change" if self.old and self.new else "book" if self.new else "cancel"

    @property
    def booked(self) -> Booked:
        return next(one for one in (self.new, self.old) if one)


def orders_by_supplier(
    before: Mapping[datetime.date, Told], event: IssueEvent, duties: ReadDuties, words: Words
) -> dict[str, list[Order]]:
    """`before` is what was last issued for each date. A withdrawal cancels nothing, so it counts even if withdrawn."""
    now = told_in(event)
    old, new = _needs({date: before[date] for date in now if date in before}, duties, words), _needs(now, duties, words)
    orders: dict[str, list[Order]] = defaultdict(list)
    for supplier, date in sorted(old.keys() | new.keys()):
        own = [Order(date, *pair) for pair in _differences(old[supplier, date], new[supplier, date])]
        orders[supplier] += sorted(own, key=lambda order: order.booked.booking.start)
    return {supplier: own for supplier, own in orders.items() if own}


def write_suppliers(
    view: CalendarView, event: IssueEvent, orders: dict[str, list[Order]], folder: Path, words: Words
) -> None:
    """One page has a sheet for each supplier. Each also has a CSV file that holds nothing of the others."""
    files = distinct_names(orders)
    context = {"view": view, "record": view.record, "event": event, "orders": orders, "files": files}
    write_page("dated/suppliers.html", folder / "suppliers.html", words, **context)
    for supplier, own in orders.items():
        (folder / "suppliers").mkdir(exist_ok=True)
        table = pl.DataFrame(
            [_row(order) for order in own], schema=dict.fromkeys(_COLUMNS + _BEFORE, pl.String), orient="row"
        )
        write_csv(table, folder / "suppliers" / f"{files[supplier]}.csv")


def _needs(
    told: Mapping[datetime.date, Told], duties: ReadDuties, words: Words
) -> defaultdict[tuple[str, datetime.date], list[Booked]]:
    """The bookings by supplier, and by the date on which each is needed."""
    needs = defaultdict(list)
    for date, (plan, people) in told.items():
        for seat in transfers(duties(plan).values(), words):
            link = f"{seat.what} {' – '.join(sorted((seat.origin, seat.destination)))}"
            needs[link, date + datetime.timedelta(seat.day - 1)].append(Booked(seat, people.get(seat.duty, ""), False))
        for bed in beds(duties(plan).values(), words):
            needs[words("suppliers.beds", station=bed.origin), date].append(Booked(bed, people.get(bed.duty, ""), True))
    return needs


def _differences(old: list[Booked], new: list[Booked]) -> Iterator[tuple[Booked | None, Booked | None]]:
    """A booking is changed, rather than cancelled and made anew, if either its journey or its guest stays."""
    likenesses: list[Callable[[Booked], Hashable]] = [
        lambda one: (one.journey, one.guest),
        lambda one: (one.booking.origin, one.guest),
        lambda one: one.journey,
    ]
    old, new = list(old), list(new)
    for likeness in likenesses:
        for one in list(old):
            if other := next((other for other in new if likeness(other) == likeness(one)), None):
                old.remove(one)
                new.remove(other)
                if likeness is not likenesses[0]:
                    yield one, other
    yield from ((one, None) for one in old)
    yield from ((None, one) for one in new)


def _row(order: Order) -> list[str | None]:
    (one, person, _), was = order.booked, order.old if order.new else None
    row = [str(order.date), order.action, one.what, one.origin, clock(one.start), one.destination, clock(one.end)]
    before = [clock(was.booking.start), clock(was.booking.end), was.booking.duty, was.person] if was else [""] * 4
    return [*row, one.duty, person, *before]
