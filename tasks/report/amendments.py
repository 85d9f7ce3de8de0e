"""The amendment notice (変更通知): for each changed duty, what its crew must be told and what must be rebooked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import NamedTuple

import polars as pl

from data_contracts.changes import Change
from tasks.report import bookings
from tasks.report.bookings import Booking
from tasks.report.changes import Changes, has_notice
from tasks.report.itinerary import step_name
from tasks.report.plan import ACTIVITIES, Duty, PlanView
from tasks.report.words import Words


@dataclass(frozen=True)
class NoticeLine:
    """An activity or the sleep, by the clock of its own day. Two lines are equal if the crew does the same."""

    kind: str
    day: int
    origin: str
    start: int
    destination: str
    end: int
    what: str = field(compare=False)
    trains: str = field(compare=False)


class HoursChange(NamedTuple):
    """New less old, in seconds. A crew that stands by has no sign-on or sign-off to compare."""

    sign_on: int | None
    sign_off: int | None
    work: int


class AmendedDuty(NamedTuple):
    duty: str
    depot: str
    change: Change
    old: Duty | None
    new: Duty | None
    lines: list[tuple[NoticeLine | None, NoticeLine | None]]  # old beside new

    @property
    def hours(self) -> HoursChange:
        work = working_time(self.new) - working_time(self.old)
        if self.old is None or self.new is None:
            return HoursChange(None, None, work)
        return HoursChange(self.new.sign_on - self.old.sign_on, self.new.sign_off - self.old.sign_off, work)


@dataclass
class Notice:
    amendments: list[AmendedDuty]
    absent: list[Duty]  # no crew is left to call, but their taxis and beds are cancelled
    to_book: list[Booking]
    to_cancel: list[Booking]


def amendment_notice(plan: PlanView, changes: Changes | None, words: Words) -> Notice | None:
    if changes is None or not has_notice(plan, changes):
        return None
    old_trains, amendments = trains_by_duty(plan.record.previous_plan), []
    depots = {base.name: base.depot for base in plan.base_duties}
    for duty, kind, old, new, _, _ in changes.duties:
        lines = side_by_side(notice_lines(old, old_trains.get(duty, ()), words), notice_lines(new, (), words))
        amendments.append(AmendedDuty(duty, depots[duty], kind, old, new, list(lines)))
    before = _bookings([*(one.old for one in amendments if one.old), *changes.absent], words)
    after = _bookings([one.new for one in amendments if one.new], words)
    to_book = [booking for key, booking in after.items() if key not in before]
    to_cancel = [booking for key, booking in before.items() if key not in after]
    return Notice(amendments, changes.absent, to_book, to_cancel)


def working_time(duty: Duty | None) -> int:
    """A crew that stands by works no time."""
    return duty.work if duty else 0


def trains_by_duty(plan: pl.DataFrame | None) -> dict[str, list[list[str] | None]]:
    """Each activity's trains as a stored PLAN has them, since today's timetable may have lost or renumbered them."""
    if plan is None or "trains" not in plan.columns:
        return {}
    return dict(plan.group_by("duty").agg("trains").iter_rows())


def notice_lines(duty: Duty | None, trains: Sequence[list[str] | None], words: Words) -> list[NoticeLine]:
    lines, known = [], iter(trains)
    for step in duty.steps if duty else ():
        start, end = step.clocks
        if step.kind in ACTIVITIES:
            names = next(known, None) or (step.trip.trains if step.trip else [step.vehicle or ""])
            span = step.origin, start, step.destination, end
            lines.append(NoticeLine(step.kind, step.day, *span, step_name(step, words), " ".join(names)))
        elif step.kind == "sleep":
            lines.append(NoticeLine("sleep", 1, step.origin, start, "", end, words("step.sleep"), ""))
    return lines


def side_by_side(old: list[NoticeLine], new: list[NoticeLine]) -> Iterator[tuple[NoticeLine | None, NoticeLine | None]]:
    for _, old_from, old_to, new_from, new_to in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        yield from zip_longest(old[old_from:old_to], new[new_from:new_to])


def _bookings(duties: Sequence[Duty], words: Words) -> dict[tuple[object, ...], Booking]:
    """By what is booked: a seat for its journey, but a bed for the night, whenever its crew comes."""
    seats: dict[tuple[object, ...], Booking] = {seat[1:7]: seat for seat in bookings.transfers(duties, words)}
    return seats | {(bed.origin, bed.duty): bed for bed in bookings.beds(duties, words)}
