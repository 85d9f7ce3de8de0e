"""The amendment notice (変更通知): for each changed duty, what its crew must be told and what must be rebooked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import NamedTuple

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
    amendments = []
    depots = {base.name: base.depot for base in plan.base_duties}
    for duty, kind, old, new, _, _ in changes.duties:
        amendments.append(AmendedDuty(duty, depots[duty], kind, old, new, side_by_side(old, new, words)))
    before = _bookings([*(one.old for one in amendments if one.old), *changes.absent], words)
    after = _bookings([one.new for one in amendments if one.new], words)
    to_book = [booking for key, booking in after.items() if key not in before]
    to_cancel = [booking for key, booking in before.items() if key not in after]
    return Notice(amendments, changes.absent, to_book, to_cancel)


def working_time(duty: Duty | None) -> int:
    """A crew that stands by works no time."""
    return duty.work if duty else 0


def _lines(duty: Duty | None, words: Words) -> list[NoticeLine]:
    lines = []
    for step in duty.steps if duty else ():
        start, end = step.clocks
        if step.kind in ACTIVITIES:
            span = step.origin, start, step.destination, end
            lines.append(NoticeLine(step.kind, step.day, *span, step_name(step, words), " ".join(step.trains)))
        elif step.kind == "sleep":
            lines.append(NoticeLine("sleep", 1, step.origin, start, "", end, words("step.sleep"), ""))
    return lines


def side_by_side(old: Duty | None, new: Duty | None, words: Words) -> list[tuple[NoticeLine | None, NoticeLine | None]]:
    """Each line of the old duty beside the line that takes its place."""
    before, after = _lines(old, words), _lines(new, words)
    return [
        pair
        for _, old_from, old_to, new_from, new_to in SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
        for pair in zip_longest(before[old_from:old_to], after[new_from:new_to])
    ]


def _bookings(duties: Sequence[Duty], words: Words) -> dict[tuple[object, ...], Booking]:
    """The bookings by what is booked: a seat for its journey, but a bed for the night, whenever its crew comes."""
    seats: dict[tuple[object, ...], Booking] = {seat[1:7]: seat for seat in bookings.transfers(duties, words)}
    return seats | {(bed.origin, bed.duty): bed for bed in bookings.beds(duties, words)}
