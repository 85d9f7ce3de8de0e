"""A duty laid out in time: its steps, the gaps between them, and what they add up to.

Outside the solver, this is the one place that says what is a break, a meal, the sleep and a spell.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from data_contracts.breach import Span
from data_contracts.clock import DAY, MINUTE
from data_contracts.messages import msg
from data_contracts.rules import DayLimits, Meal, Rules
from tasks.verify.rows import Activity, BaseDuty, Trip
from tasks.verify.stage import StageIndex


class Step(NamedTuple):
    """An activity, with its times counted from the start of day 1."""

    position: int
    row: Activity
    trip: Trip | None  # None for a transfer, and for a trip that the stage does not have
    service_day: int  # whose timetable lists the trip: 0 is the day before day 1
    start: int
    end: int

    @property
    def is_transfer(self) -> bool:
        return self.row.activity == "transfer"

    @property
    def span(self) -> Span:
        return self.start, self.end


class Gap(NamedTuple):
    """The time between two steps. That of the sleep leaves out `before_sleep` and `after_sleep`."""

    before: Step
    after: Step
    # A "pause" is too short for a break, but may hold a meal. "waiting" is neither.
    use: Literal["sleep", "break", "pause", "waiting"]
    start: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def station(self) -> str:
        return self.before.row.destination


class Spell(NamedTuple):
    first: Step
    last: Step

    @property
    def length(self) -> int:
        return self.last.end - self.first.start


class DueMeal(NamedTuple):
    """A meal whose window lies within the duty, and the gap that gives it most time."""

    meal: Meal
    day: int
    window: Span
    gap: Gap | None
    length: int

    @property
    def taken(self) -> bool:
        return self.length >= self.meal.minutes * MINUTE


@dataclass(frozen=True, slots=True)
class Timeline:
    base: BaseDuty
    rules: Rules  # of its depot
    halved: bool  # an overnight base duty that works one of its days alone, as it may on an eve, or once begun
    steps: Sequence[Step]
    gaps: Sequence[Gap]
    sign_on: int
    sign_off: int
    sleep: int
    breaks: int
    second_day: int  # when it starts: after 24 hours, unless the clocks change

    @property
    def overnight(self) -> bool:
        return self.base.kind == "overnight"

    @property
    def last_midnight(self) -> int:
        """What to add to the base duty's times of sign-off to count them from the start of day 1."""
        return self.second_day if self.overnight else 0

    @property
    def limits(self) -> DayLimits:
        return self.rules.day if self.halved else self.rules.limits(self.base.kind)

    @property
    def span(self) -> Span:
        return self.sign_on, self.sign_off

    @property
    def spread(self) -> int:
        return self.sign_off - self.sign_on

    @property
    def work(self) -> int:
        return self.spread - self.sleep - self.breaks

    @property
    def worked(self) -> list[Step]:
        return [step for step in self.steps if step.row.activity == "work"]

    @property
    def driving(self) -> int:
        return sum(step.end - step.start for step in self.worked)

    def stretches(self) -> list[tuple[Span, Step]]:
        """The times between two of sign-on, a break, the sleep and sign-off, each with its last step."""
        rests = [gap for gap in self.gaps if gap.use in ("break", "sleep")]
        starts = [self.sign_on, *(gap.end for gap in rests)]
        ends = [*((gap.start, gap.before) for gap in rests), (self.sign_off, self.steps[-1])]
        return [((start, end), last) for start, (end, last) in zip(starts, ends, strict=True)]

    def spells(self) -> list[Spell]:
        spells: list[Spell] = []
        for step in self.worked:
            if spells and step.start - spells[-1].last.end < self.rules.spell_interval * MINUTE:
                spells[-1] = Spell(spells[-1].first, step)
            else:
                spells.append(Spell(step, step))
        return spells

    def meals(self) -> Iterator[DueMeal]:
        for meal in self.rules.meals:
            opens, closes = meal.window
            for day, window in (1, (opens, closes)), (2, (opens + self.second_day, closes + self.second_day)):
                if self.sign_on <= window[0] and window[1] <= self.sign_off:
                    free = [(overlap((gap.start, gap.end), window), gap) for gap in self.gaps if gap.use != "waiting"]
                    length, gap = max(free, key=lambda pair: pair[0], default=(0, None))
                    yield DueMeal(meal, day, window, gap, length)

    def clock(self, seconds: int) -> str:
        """A time counted from the start of day 1, as the clock shows it on a duty of this kind."""
        if seconds < 0:
            return msg("breach.clock.on_day", at=seconds % DAY, day=0)
        if self.overnight and seconds >= self.second_day:
            return msg("breach.clock.on_day", at=seconds - self.second_day, day=2)
        return msg("breach.clock", at=seconds)


def overlap(one: Span, other: Span) -> int:
    return max(0, min(one[1], other[1]) - max(one[0], other[0]))


def lay_out(base: BaseDuty, activities: Sequence[Activity], stage: StageIndex) -> Timeline:
    rules = stage.rules_of(base.depot, base.duty)
    second_day, steps = stage.terms.midnight(2), []
    for position, row in enumerate(activities):
        midnight = (row.day - 1) * second_day
        steps.append(Step(position, row, *stage.trip(row), midnight + row.start, midnight + row.end))
    gaps = [_gap(before, after, len(steps) - 1, rules, stage) for before, after in pairwise(steps)]
    may_halve = stage.terms.eve or base.duty in stage.begun
    return Timeline(
        base,
        rules,
        may_halve and base.kind == "overnight" and {row.day for row in activities} in ({1}, {2}),
        steps,
        gaps,
        sign_on=steps[0].start - rules.sign_on * MINUTE,
        sign_off=steps[-1].end + rules.sign_off * MINUTE,
        sleep=sum(gap.length for gap in gaps if gap.use == "sleep"),
        breaks=sum(gap.length for gap in gaps if gap.use == "break"),
        second_day=second_day,
    )


def _gap(before: Step, after: Step, last: int, rules: Rules, stage: StageIndex) -> Gap:
    start, end = before.end, after.start
    if after.row.day > before.row.day:
        night = rules.overnight
        return Gap(before, after, "sleep", start + night.before_sleep * MINUTE, end - night.after_sleep * MINUTE)
    # Beside an opening or closing transfer. Otherwise a duty could earn its break by booking the taxi early.
    on_call = (before.position == 0 and before.is_transfer) or (after.position == last and after.is_transfer)
    if on_call or before.row.destination in stage.without_breaks:
        return Gap(before, after, "waiting", start, end)
    return Gap(before, after, "break" if end - start >= rules.min_break * MINUTE else "pause", start, end)
