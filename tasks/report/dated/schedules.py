"""Each crew's schedule: what the roster gives it on each date, and what the plans make of that."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from tasks.report.dated.days import CalendarView, DateView, Status
from tasks.report.hours import Hours, hours_of
from tasks.report.itinerary import Entry, Itineraries
from tasks.report.plan import BaseDutyView, Duty, PlanView
from tasks.report.words import Words
from tasks.store.names import distinct_names


@dataclass
class ScheduleLine:
    day: DateView
    base: BaseDutyView
    status: Status
    duty: Duty | None  # None unless it is used
    entries: list[Entry]
    card: int  # the duty's place among its plan's cards, from 1
    amended: bool  # it differs from the base plan, or with none from the same duty on an ordinary date
    hours: Hours
    rest: int | None = None  # seconds since the crew's last sign-off

    @property
    def on_duty(self) -> bool:
        return self.status in ("used", "standby")

    @property
    def held(self) -> Duty | BaseDutyView:
        """A crew that stands by keeps its base hours."""
        return self.duty or self.base

    @property
    def date(self) -> datetime.date:
        """When the crew signs on. On an eve, an overnight duty may be worked on its second day alone."""
        return self.day.date + datetime.timedelta(self.held.first_day - 1)


@dataclass
class Schedule:
    crew: str
    file: str  # without a suffix
    lines: list[ScheduleLine]

    @property
    def depots(self) -> list[str]:
        return list(dict.fromkeys(line.base.depot for line in self.lines))


def crew_schedules(view: CalendarView, earlier_crews: Iterable[str], words: Words) -> list[Schedule]:
    """Each person's schedule. Those who have left the roster keep an empty one, which tells them so."""

    @cache
    def cards(plan: PlanView) -> dict[str, tuple[Duty, list[Entry], int]]:
        itineraries = Itineraries(plan, words)
        return {
            duty.name: (duty, itineraries.of(duty), card) for card, duty in enumerate(plan.duties.values(), start=1)
        }

    @cache
    def hours(plan: PlanView, base: BaseDutyView) -> Hours:
        return hours_of(plan.duties.get(base.name), base, plan.record.data.terms.rules_of(base.depot))

    lines: dict[str, list[ScheduleLine]] = defaultdict(list, {crew: [] for crew in earlier_crews})
    for date, day in view.dates.items():
        plan = view.plan_on(date)
        for name, crew in view.people[date].items():
            if base := view.base_duties(date).get(name):
                status, amended = view.status(date, name), name in view.unusual(day.plan)
                duty, entries, card = cards(plan)[name] if status == "used" else (None, [], 0)
                lines[crew].append(ScheduleLine(day, base, status, duty, entries, card, amended, hours(plan, base)))
    return [
        Schedule(crew, file, _with_rests(view, lines[crew])) for crew, file in distinct_names(sorted(lines)).items()
    ]


def _with_rests(view: CalendarView, lines: list[ScheduleLine]) -> list[ScheduleLine]:
    lines, free_since = sorted(lines, key=lambda line: (line.day.date, line.base.sign_on)), None
    for line in lines:
        if line.on_duty:
            midnight = view.calendar.midnight(line.day.date)
            line.rest = None if free_since is None else midnight + line.held.sign_on - free_since
            free_since = midnight + line.held.sign_off
    return lines
