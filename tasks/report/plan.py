"""A stage's plan as every report reads it: duties, step by step, and the crew of each trip.

A hand-edited plan may break any rule, so nothing here assumes that an activity is a trip or a duty a base duty.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from data_contracts.clock import DAY
from data_contracts.dated import ServiceDay
from data_contracts.rules import Rules
from data_contracts.stage_input import StageConditions, StageInput
from data_contracts.stage_record import StageRecord
from tasks.report.normal import FromNormal, from_normal
from tasks.verify import Activity, DutyChecker, by_duty
from tasks.verify.timeline import Step

ACTIVITIES = ("work", "ride", "transfer")


class TrainLeg(NamedTuple):
    """One train, or the part of it that lies in a trip."""

    train: str
    type: str | None
    origin: str
    start: int
    destination: str
    end: int


class TripView(NamedTuple):
    number: int
    vehicle: str
    order: int
    origin: str
    start: int
    destination: str
    end: int
    job: bool
    legs: list[TrainLeg]
    needs_crew: bool = True
    day: int | None = None  # in a dated plan
    run_as: str | None = None  # its type, such as "bus", if others run it

    @property
    def trains(self) -> list[str]:
        return list(dict.fromkeys(leg.train for leg in self.legs))


class Crew(NamedTuple):
    duty: str
    day: int


class BaseDutyView(NamedTuple):
    """Both times count from the start of day 1."""

    name: str
    depot: str
    kind: str
    sign_on: int
    sign_off: int
    midnight: int = DAY  # when day 2 starts: an hour earlier or later on the night that clocks change

    @property
    def first_day(self) -> int:
        return 1

    @property
    def last_day(self) -> int:
        return 2 if self.kind == "overnight" else 1

    @property
    def clocks(self) -> tuple[int, int]:
        """Sign-on and sign-off, each on the clock of its own day."""
        return self.sign_on, self.sign_off - self.midnight * (self.last_day - 1)


@dataclass
class DutyStep:
    """An activity, or the break, sleep or wait between two. Times count from the start of day 1."""

    kind: str
    day: int
    origin: str
    start: int
    destination: str
    end: int
    vehicle: str | None = None
    trip: TripView | None = None
    mode: str | None = None  # of a transfer, or of a ride on what others run
    meals: list[str] = field(default_factory=list)
    breached: bool = False
    unusual: bool = False  # the base plan does not give the duty this activity
    chore: str | None = None  # "before_sleep" or "after_sleep", for the wait that is that working time
    midnight: int = DAY  # when day 2 starts
    old_trains: list[str] | None = None  # as a stored PLAN names them: today's timetable may have lost them
    service_day: int | None = None  # whose timetable lists its trip: 0 is the day before day 1

    @property
    def trains(self) -> list[str]:
        return self.old_trains or (self.trip.trains if self.trip else [self.vehicle or ""])

    @property
    def shift(self) -> int:
        """What to take from the step's times to get clock times of its own day."""
        return (self.day - 1) * self.midnight

    @property
    def clocks(self) -> tuple[int, int]:
        """The start and the end on the clock of the step's day. A sleep ends on the next morning's."""
        return self.start - self.shift, self.end - (self.midnight if self.kind == "sleep" else self.shift)

    @property
    def legs(self) -> list[TrainLeg]:
        """The trip's trains, on the step's clock: Friday's 29:15 is 05:15 in a duty of Saturday."""
        if self.trip is None:
            return []
        later = self.clocks[0] - self.trip.start
        return [leg._replace(start=leg.start + later, end=leg.end + later) for leg in self.trip.legs]


@dataclass
class Duty:
    name: str
    base: BaseDutyView | None
    sign_on: int
    sign_off: int
    steps: list[DutyStep]
    workload: dict[str, Any] | None  # the verifier's row of WORKLOADS
    breaches: list[dict[str, Any]]
    driving: int = 0
    longest_stretch: int = 0  # without a break
    work: int = 0
    unusual: bool = False  # it differs from the base plan

    @property
    def depot(self) -> str:
        return self.base.depot if self.base else "?"

    @property
    def first_day(self) -> int:
        """2 where an eve's overnight duty works the next morning alone."""
        return self.steps[0].day

    @property
    def last_day(self) -> int:
        return self.steps[-1].day

    @property
    def clocks(self) -> tuple[int, int]:
        """Sign-on and sign-off, each on the clock of its own day."""
        return self.sign_on - self.steps[0].shift, self.sign_off - self.steps[-1].shift

    @property
    def kind(self) -> str:
        return self.base.kind if self.base else "overnight" if self.last_day > 1 else "day"

    @property
    def activities(self) -> list[DutyStep]:
        return [step for step in self.steps if step.kind in ACTIVITIES]

    @property
    def sleep(self) -> DutyStep | None:
        return next((step for step in self.steps if step.kind == "sleep"), None)


@dataclass(eq=False)
class PlanView:
    record: StageRecord
    trips: list[TripView]
    base_duties: list[BaseDutyView]  # by depot, then as the input lists them
    duties: dict[str, Duty]  # in the same order
    crews: dict[int, list[Crew]]  # who works each trip; an uncovered one is missing
    normal: FromNormal | None

    @property
    def rules(self) -> Rules:
        """The scenario's. Only those that make trips are the same for every depot."""
        return self.record.data.terms.rules

    def rules_of(self, duty: str) -> Rules:
        return self.record.data.terms.rules_of(next((one.depot for one in self.base_duties if one.name == duty), ""))

    def status(self, base: BaseDutyView) -> str:
        if base.name in self.duties:
            return "used"
        return "unavailable" if base.name in self.record.data.terms.unavailable else "standby"


def read_plan(record: StageRecord) -> PlanView:
    trips, base_duties = read_trips(record), read_base_duties(record.data.base_duties, record.data.terms)
    duties = read_duties(record.data, record.solution.duties, trips)
    bases = {base.name: base for base in base_duties}
    for duty in duties.values():
        duty.base = bases.get(duty.name)
    for workload in record.verdict.workloads.iter_rows(named=True):
        if workload["duty"] in duties:
            duties[workload["duty"]].workload = workload
    for breach in record.verdict.breaches.iter_rows(named=True):
        if at_fault := duties.get(breach["duty"]):
            at_fault.breaches.append(breach)
            if breach["activity"] in range(len(at_fault.activities)):
                at_fault.activities[breach["activity"]].breached = True
    normal = from_normal(record.data, record.solution.duties)
    for duty in duties.values():
        if normal and duty.name in normal.changed:
            duty.unusual = True
            for step in duty.activities:
                row = duty.name, step.kind, step.day, step.origin, step.clocks[0], step.destination, step.clocks[1]
                step.unusual = row not in normal.rows

    ordered = {name: duties[name] for name in [*bases, *duties] if name in duties}
    crews = defaultdict(list)
    for duty in ordered.values():
        for step in duty.steps:
            if step.kind == "work" and step.trip:
                crews[step.trip.number].append(Crew(duty.name, step.day))
    return PlanView(record, trips, base_duties, ordered, dict(crews), normal)


def read_duties(data: StageInput, table: pl.DataFrame, trips: list[TripView]) -> dict[str, Duty]:
    """Lay out any table of DUTIES, or a PLAN, under the rules of this input."""
    checker, known = DutyChecker(data), {trip.number: trip for trip in trips}
    duties = {name: read_duty(name, activities, checker, known) for name, activities in by_duty(table).items()}
    for name, trains in table.group_by("duty").agg("trains").iter_rows() if "trains" in table.columns else ():
        for step, names in zip(duties[name].activities, trains, strict=True):
            step.old_trains = names
    return duties


def read_duty(name: str, activities: Sequence[Activity], checker: DutyChecker, trips: Mapping[int, TripView]) -> Duty:
    """The verifier says what is a break, a meal or the sleep."""
    timeline, midnight = checker.lay_out(name, activities), checker.stage.terms.midnight(2)
    steps = [_activity(timeline.steps[0], checker, trips)]
    meals = [due for due in timeline.meals() if due.taken]
    for gap in timeline.gaps:
        if gap.length > 0:
            kind, here = gap.use if gap.use in ("sleep", "break") else "wait", gap.station
            eaten = [due.meal.name for due in meals if due.gap is gap]
            steps += _chore("before_sleep", here, gap.before.end, gap.start, gap.before.row.day)
            steps.append(DutyStep(kind, gap.before.row.day, here, gap.start, here, gap.end, meals=eaten))
            steps += _chore("after_sleep", here, gap.end, gap.after.start, 2 if gap.end >= midnight else 1)
        steps.append(_activity(gap.after, checker, trips))
    for step in steps:
        step.midnight = midnight
    longest = max(end - start for (start, end), _ in timeline.stretches())
    return Duty(name, None, *timeline.span, steps, None, [], timeline.driving, longest, timeline.work)


def _chore(chore: str, station: str, start: int, end: int, day: int) -> list[DutyStep]:
    return [DutyStep("wait", day, station, start, station, end, chore=chore)] if start < end else []


def _activity(step: Step, checker: DutyChecker, trips: Mapping[int, TripView]) -> DutyStep:
    row, trip = step.row, trips.get(step.trip.trip) if step.trip else None
    mode = trip.run_as if trip else None
    if step.is_transfer and (link := checker.stage.transfer(row)):
        mode = link.mode
    span = row.origin, step.start, row.destination, step.end
    return DutyStep(
        row.activity, row.day, *span, row.vehicle, trip, mode, service_day=step.service_day if trip else None
    )


def read_trips(record: StageRecord | ServiceDay) -> list[TripView]:
    legs = defaultdict(list)
    for number, *leg in record.segments.select("trip", "train", "type", "from", "start", "to", "end").rows():
        legs[number].append(TrainLeg(*leg))
    trips, ride_only = [], record.data.terms.rules.ride_only
    for row in record.data.trips.iter_rows(named=True):
        span = row["from"], row["start"], row["to"], row["end"]
        own = legs[row["trip"]] or [TrainLeg(" ".join(row["trains"]), None, *span)]  # no timetable lists it now
        trip = TripView(row["trip"], row["vehicle"], row["order"], *span, row["job"], own)
        run_as = next((name for name in row["types"] if name in ride_only and not row["job"]), None)
        trips.append(trip._replace(needs_crew=row["needs_crew"], day=row["day"], run_as=run_as))
    return trips


def read_base_duties(table: pl.DataFrame, terms: StageConditions) -> list[BaseDutyView]:
    """The rows of BASE_DUTIES, by depot."""
    depots, midnight = {name: place for place, name in enumerate(terms.depots)}, terms.midnight(2)
    bases = [
        BaseDutyView(name, depot, kind, on, off + midnight * (kind == "overnight"), midnight)
        for name, depot, kind, on, off in table.select("duty", "depot", "kind", "sign_on", "sign_off").rows()
    ]
    return sorted(bases, key=lambda base: depots.get(base.depot, len(depots)))
