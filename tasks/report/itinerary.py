"""A duty in words, line by line, as its card and the report's details show it."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from data_contracts.clock import MINUTE
from tasks.report.plan import Crew, Duty, DutyStep, PlanView, TripView
from tasks.report.reliefs import Reliefs
from tasks.report.words import Words, clock


class DatedNote(NamedTuple):
    """A note that holds on only some of a plan's dates."""

    text: str
    when: str  # those dates in words
    dates: list[datetime.date]  # on which the duty starts
    otherwise: bool = False  # the note holds on every date but those


@dataclass
class Entry:
    kind: str
    day: int
    what: str
    origin: str
    start: str
    destination: str = ""
    end: str = ""
    train: str = ""
    vehicle: str = ""
    notes: list[str] = field(default_factory=list)
    dated_notes: list[DatedNote] = field(default_factory=list)
    breached: bool = False
    unusual: bool = False  # it is not in the base plan

    @property
    def all_notes(self) -> list[str]:
        return [*self.notes, *(note.text + note.when for note in self.dated_notes)]


class Itineraries:
    def __init__(self, plan: PlanView, words: Words) -> None:
        self._plan, self._words = plan, words
        self._trip_of = {(trip.day, trip.vehicle, trip.order): trip for trip in plan.trips if not trip.job}
        self._reliefs = Reliefs(plan)

    def of(self, duty: Duty) -> list[Entry]:
        first, last = duty.steps[0], duty.steps[-1]
        sign_on, sign_off = map(clock, duty.clocks)
        entries = [Entry("sign", first.day, self._words("step.sign_on"), first.origin, sign_on)]
        for step in duty.steps:
            if step.trip:
                for entry in self._trains(duty, step, step.trip):
                    _extend(entries, entry)
            elif step.kind != "wait" or step.meals or step.chore:
                entries.append(self._other(step))
        return [*entries, Entry("sign", last.day, self._words("step.sign_off"), last.destination, sign_off)]

    def _trains(self, duty: Duty, step: DutyStep, trip: TripView) -> list[Entry]:
        what = self._words("step.job") if trip.job else step_name(step, self._words)
        vehicle = "" if trip.job else trip.vehicle
        entries = [
            Entry(step.kind, step.day, what, leg.origin, clock(leg.start), leg.destination, clock(leg.end), leg.train)
            for leg in step.legs
        ]
        for entry in entries:
            entry.vehicle, entry.breached, entry.unusual = vehicle, step.breached, step.unusual
        if trip.job:
            entries[0].notes += [leg.type for leg in trip.legs if leg.type and leg.type != "job"]
        elif step.kind == "work":
            before = self._trip_of.get((trip.day, trip.vehicle, trip.order - 1))
            after = self._trip_of.get((trip.day, trip.vehicle, trip.order + 1))
            self._add_relief(entries[0], duty, step, before if self._runs_on(before, trip) else None, "start")
            self._add_relief(entries[-1], duty, step, after if self._runs_on(trip, after) else None, "end")
        return entries

    def _runs_on(self, before: TripView | None, after: TripView | None) -> bool:
        """Whether the vehicle waits for its next trip, rather than being stabled."""
        if before is None or after is None or before.destination != after.origin:
            return False
        return after.start - before.end < self._plan.rules.stabling * MINUTE

    def _add_relief(self, entry: Entry, duty: Duty, step: DutyStep, other: TripView | None, side: str) -> None:
        """`other` is the vehicle's trip before the step (side "start") or after it (side "end")."""
        words, own = self._words, Crew(duty.name, step.day)
        if other is None:
            entry.notes.append(words(f"relief.{side}_stabled", vehicle=step.vehicle))
            return
        notes: dict[str, list[datetime.date]] = defaultdict(list)
        for crews, dates in self._reliefs.crews_of(other, step):
            if own in (crews or ()):
                return
            names = words.join(crew_name(crew, words) for crew in crews or ())
            key = "" if names else "_others" if crews is None else "_uncovered"
            notes[words(f"relief.{side}{key}", duty=names)] += dates
        usual = max(notes, key=lambda text: len(notes[text]))
        if len(notes) == 1:
            entry.notes.append(usual)
            return
        for text, dates in notes.items():
            if text != usual:
                when = words.dates([date + datetime.timedelta(step.day - 1) for date in dates], most=6)
                entry.dated_notes.append(DatedNote(text, words("relief.on", dates=when), dates))
        exceptions = [date for text, dates in notes.items() if text != usual for date in dates]
        entry.dated_notes.append(DatedNote(usual, words("relief.otherwise"), exceptions, otherwise=True))

    def _other(self, step: DutyStep) -> Entry:
        words = self._words
        start, end = map(clock, step.clocks)
        entry = Entry(step.kind, step.day, step_name(step, words), step.origin, start, end=end, breached=step.breached)
        entry.unusual = step.unusual
        if step.kind == "transfer":
            entry.destination = step.destination
        elif step.kind in ("work", "ride"):
            entry.destination, entry.vehicle = step.destination, step.vehicle or ""
            entry.notes.append(words("step.unknown_trip"))
        else:
            entry.notes.append(words.length(step.end - step.start))
            if step.kind == "sleep":
                entry.notes += [words.term("meal", meal) for meal in step.meals]
            elif step.meals:
                entry.kind = "meal"
        return entry


def step_name(step: DutyStep, words: Words) -> str:
    if step.mode:
        return words.term("mode", step.mode)
    if step.meals and step.kind != "sleep":
        return words.join(words.term("meal", meal) for meal in step.meals)
    return words(f"step.{step.chore or step.kind}")


def crews_of(trip: TripView, crews: Iterable[str], words: Words) -> str:
    """Who works the trip, or why none of these duties does."""
    nobody = "uncovered" if trip.needs_crew else "ride_only" if trip.run_as else "other_date"
    return words.join(crews) or words(f"status.{nobody}")


def crew_name(crew: Crew, words: Words) -> str:
    """Two crews work an overnight duty on any one day, so the second day's is told apart."""
    return crew.duty if crew.day == 1 else words("common.second_day_crew", duty=crew.duty)


def _extend(entries: list[Entry], entry: Entry) -> None:
    """A crew that stays on one train past a relief point reads one line."""
    last = entries[-1]
    same = (last.kind, last.day, last.vehicle, last.train) == (entry.kind, entry.day, entry.vehicle, entry.train)
    if same and last.destination == entry.origin:
        last.destination, last.end = entry.destination, entry.end
        last.notes += entry.notes
        last.dated_notes += entry.dated_notes
        last.breached |= entry.breached
        last.unusual |= entry.unusual
    else:
        entries.append(entry)
