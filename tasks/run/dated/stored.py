"""A calendar's plans in the store: each has artifacts of its own, and a listing names them."""

import datetime
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import polars as pl
from pydantic import BaseModel

from data_contracts import tables
from data_contracts.dated import CalendarInput, CalendarPlan, DatedPlan
from data_contracts.present import Present
from data_contracts.solution import Solution
from data_contracts.stage_input import StageInput
from tasks.calendar import Solve, plan_calendar
from tasks.ledger import LogEntry
from tasks.run.dated.listing import only
from tasks.run.steps import Split
from tasks.store.artifacts import Artifact
from tasks.store.out import Store


@dataclass(frozen=True)
class CalendarStart:
    """What `plan_calendar` starts from, besides the scenario."""

    in_force: CalendarPlan | None = None
    issued: Mapping[datetime.date, DatedPlan] = field(default_factory=dict)
    amend_issued: bool = False
    present: Present = field(default_factory=Present)
    past: Mapping[datetime.date, DatedPlan] = field(default_factory=dict)  # the plans that past dates keep

    @property
    def frozen(self) -> set[datetime.date]:
        return set(self.present.past).union(() if self.amend_issued else self.issued)

    def plan(self, data: CalendarInput, solve: Solve) -> CalendarPlan:
        return plan_calendar(
            data.at(self.present),
            solve,
            amend_issued=self.amend_issued,
            in_force=self.in_force,
            issued=self.issued,
            past=self.past,
        )


class StoredPlan(BaseModel, frozen=True):
    stage: str | None
    day_type: str
    next_stage: str
    next_day_type: str
    repeats: bool
    split: Artifact
    solved: Artifact
    since: datetime.date | None = None
    next_since: datetime.date | None = None


@dataclass(frozen=True)
class StoredCalendar:
    dates: pl.DataFrame
    plans: dict[str, StoredPlan]
    repeating: dict[str, dict[str, str]]
    uncovered: pl.DataFrame


_StoredDates = tuple[tuple[StoredPlan, tuple[datetime.date, ...]], ...]


@dataclass(frozen=True)
class StoredStart:
    in_force: StoredCalendar | None
    issued: _StoredDates
    amend_issued: bool
    present: Present = field(default_factory=Present)
    past: _StoredDates = ()

    def artifacts(self) -> Iterator[Artifact]:
        in_force = self.in_force.plans.values() if self.in_force else ()
        for plan in (*in_force, *(plan for plan, _ in (*self.issued, *self.past))):
            yield from (plan.split, plan.solved)


def put_input(store: Store, data: StageInput) -> Artifact:
    return store.put("split", Split(data, tables.frame(tables.SEGMENTS)))


class PlanStore:
    """Writes or reads each plan once, however many dates and calendars have it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._stored: dict[DatedPlan, StoredPlan] = {}
        self._loaded: dict[str, DatedPlan] = {}
        self._listings: dict[str, StoredCalendar] = {}

    def put(self, plan: DatedPlan) -> StoredPlan:
        if plan not in self._stored:
            self._stored[plan] = StoredPlan(
                stage=plan.stage,
                day_type=plan.day_type,
                next_stage=plan.next_stage,
                next_day_type=plan.next_day_type,
                repeats=plan.repeats,
                split=put_input(self._store, plan.data),
                solved=self._store.put("solve", plan.solution),
                since=plan.since,
                next_since=plan.next_since,
            )
        return self._stored[plan]

    def get(self, stored: StoredPlan) -> DatedPlan:
        if (key := stored.model_dump_json()) not in self._loaded:
            data, solution = self._store.get(Split, stored.split).data, self._store.get(Solution, stored.solved)
            plan = DatedPlan(**stored.model_dump(exclude={"split", "solved"}), data=data, solution=solution)
            self._loaded[key], self._stored[plan] = plan, stored
        return self._loaded[key]

    def put_calendar(self, calendar: CalendarPlan) -> Artifact:
        return self._store.put("calendar", self._listed(calendar))

    def get_calendar(self, artifact: Artifact, wanted: Callable[[StoredPlan], bool] = bool) -> CalendarPlan:
        stored = self._listing(artifact)
        plans = {name: self.get(plan) for name, plan in stored.plans.items() if wanted(plan)}
        return only(CalendarPlan(stored.dates, plans, stored.repeating, stored.uncovered), plans)

    def as_issued(self, entry: LogEntry, date: datetime.date) -> DatedPlan:
        """The plan that one issue gave the crews of a date."""
        assert entry.calendar is not None
        stored = self._listing(entry.calendar)
        name, stage = stored.dates.filter(date=date)["plan", "stage"].row(0)
        # Dates of several stages may share a plan. Only the date's own stage shows whether a stage has moved across it.
        return self.get(stored.plans[name].model_copy(update={"stage": stage}))

    def _listing(self, artifact: Artifact) -> StoredCalendar:
        if artifact.path not in self._listings:
            self._listings[artifact.path] = self._store.get(StoredCalendar, artifact)
        return self._listings[artifact.path]

    def put_start(self, start: CalendarStart) -> Artifact:
        in_force = self._listed(start.in_force) if start.in_force else None
        issued, past = self._put_dates(start.issued), self._put_dates(start.past)
        return self._store.put("start", StoredStart(in_force, issued, start.amend_issued, start.present, past))

    def get_start(self, artifact: Artifact) -> CalendarStart:
        stored = self._store.get(StoredStart, artifact)
        in_force = self._whole(stored.in_force) if stored.in_force else None
        issued, past = (
            {date: self.get(plan) for plan, own in one for date in own} for one in (stored.issued, stored.past)
        )
        return CalendarStart(in_force, issued, stored.amend_issued, stored.present, past)

    def _put_dates(self, plans: Mapping[datetime.date, DatedPlan]) -> _StoredDates:
        dates: dict[DatedPlan, list[datetime.date]] = {}
        for date, plan in sorted(plans.items(), key=lambda item: item[0]):
            dates.setdefault(plan, []).append(date)
        return tuple((self.put(plan), tuple(own)) for plan, own in dates.items())

    def _listed(self, calendar: CalendarPlan) -> StoredCalendar:
        plans = {name: self.put(plan) for name, plan in calendar.plans.items()}
        return StoredCalendar(calendar.dates, plans, calendar.repeating, calendar.uncovered)

    def _whole(self, stored: StoredCalendar) -> CalendarPlan:
        plans = {name: self.get(plan) for name, plan in stored.plans.items()}
        return CalendarPlan(stored.dates, plans, stored.repeating, stored.uncovered)
