"""The ledger as a value. Every run that is no what-if stores one: only add optional fields."""

import datetime
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from data_contracts.changes import WHAT_CREWS_DO
from data_contracts.issuing import Issue
from data_contracts.overrides import Override
from tasks.store.artifacts import Artifact, RelativePath
from tasks.store.files import hash_value
from tasks.store.manifest import CalendarEntry, Manifest, PlanRef, Slot, StageEntry, Stored

ROSTER_FILE, ABSENCES_FILE = "roster.parquet", "absences.parquet"  # in the artifact of a calendar's input


class LogEntry(Stored):
    """One plan was issued for a stage or for some dates, or its issue was withdrawn."""

    run: str
    stage: str
    dates: tuple[datetime.date, ...] = ()
    issue: Issue  # a withdrawal has the revision that it ends, with its own name, reason and time
    withdrawn: bool = False
    plan: PlanRef
    fingerprint: str
    folder: RelativePath  # the files that crews were given
    amends: Issue | None = None
    previous: PlanRef | None = None  # the plan that its amendment notice compares it with
    calendar: Artifact | None = None  # the plans of all dates at that time
    roster: Artifact | None = None  # who had each duty at that time, and who was absent

    @property
    def slots(self) -> tuple[Slot, ...]:
        return self.dates or (self.stage,)


@dataclass(frozen=True)
class Ledger:
    run: str | None = None  # the run that stored it
    plans: tuple[StageEntry, ...] = ()  # in force
    proposals: tuple[StageEntry, ...] = ()
    # With a calendar: the facts of all dates together, as in force and as proposed. Their plans are those above.
    calendar: CalendarEntry | None = None
    proposed: CalendarEntry | None = None
    log: tuple[LogEntry, ...] = ()  # oldest first; it keeps an issued slot that the scenario no longer has
    overrides: tuple[Override, ...] = ()
    pages: Artifact | None = None  # an archive of the overview, by-date/ and the pages that announce a proposal
    pages_error: str | None = None
    earlier_pages: tuple[tuple[Artifact, tuple[str, ...]], ...] = ()  # earlier runs' archives, and what holds of each

    @property
    def archives(self) -> list[Artifact]:
        return [*filter(None, [self.pages]), *(archive for archive, _ in self.earlier_pages)]

    @classmethod
    def of(cls, run: Manifest) -> "Ledger":
        """The plans that one run lists, with nothing of what was issued."""
        if run.calendar is None:
            return cls(run.run, run.stages)
        proposed, bare = run.calendar_proposal, {"plans": ()}
        calendars = run.calendar.model_copy(update=bare), proposed and proposed.model_copy(update=bare)
        return cls(run.run, run.calendar.plans, proposed.plans if proposed else (), *calendars)

    def listed_in(self, run: Manifest) -> Manifest:
        """The manifest, listing this ledger's plans in place of its own."""
        calendar = self.calendar and self.calendar.model_copy(update={"plans": self.plans})
        proposed = self.proposed and self.proposed.model_copy(update={"plans": self.proposals})
        stages = () if calendar else self.plans
        return run.model_copy(update={"stages": stages, "calendar": calendar, "calendar_proposal": proposed})

    @cached_property
    def in_force(self) -> dict[Slot, StageEntry]:
        return dict(sorted((slot, plan) for plan in self.plans for slot in plan.slots))

    @cached_property
    def waiting(self) -> dict[Slot, StageEntry]:
        return dict(sorted((slot, plan) for plan in self.proposals for slot in plan.slots))

    @cached_property
    def issued(self) -> dict[Slot, LogEntry]:
        """What crews hold, for each slot that is issued."""
        last = {slot: entry for entry in self.log for slot in entry.slots}
        return {slot: last[slot] for slot in sorted(last, key=str) if not last[slot].withdrawn}

    @cached_property
    def issued_dates(self) -> dict[datetime.date, LogEntry]:
        return {slot: entry for slot, entry in self.issued.items() if isinstance(slot, datetime.date)}

    @cached_property
    def last_issued(self) -> dict[Slot, LogEntry]:
        """Each slot's last issue, even if it was withdrawn since."""
        return {slot: entry for entry in self.log if not entry.withdrawn for slot in entry.slots}

    @property
    def starts(self) -> dict[str, datetime.date]:
        """Each stage's date, as the last run that planned it read it."""
        if self.calendar:
            return (self.proposed or self.calendar).starts
        return {plan.stage: plan.date for plan in (*self.plans, *self.proposals)}

    def is_as_issued(self, slot: Slot) -> bool:
        """Whether the slot has a plan in force, and crews hold that very plan."""
        plan, issued = self.in_force.get(slot), self.issued.get(slot)
        return plan is not None and issued is not None and plan.fingerprint == issued.fingerprint

    def stage_of(self, slot: Slot) -> str:
        """The stage that a slot is issued with."""
        if isinstance(slot, str):
            return slot
        return self.calendar.stage_of(slot) if self.calendar else self.last_issued[slot].stage

    def slot_on(self, day: datetime.date) -> Slot | None:
        """The slot whose plan crews work on that day: the date itself, or the stage that has begun by then."""
        if self.calendar:
            return day
        begun = [plan for plan in self.plans if plan.date <= day]
        return begun[-1].stage if begun and (begun[-1].until is None or day < begun[-1].until) else None


def fingerprint(duties: pl.DataFrame) -> str:
    """A hash that is equal for two tables of DUTIES exactly if no crew's duty differs between them."""
    return hash_value(duties.select("duty", *WHAT_CREWS_DO).sort("duty", maintain_order=True).rows())[:20]


def roster_of(calendar: CalendarEntry) -> Artifact:
    """The two files of a calendar's stored input that say who has each duty, and who is absent."""
    files = {name: calendar.data.files[name] for name in (ROSTER_FILE, ABSENCES_FILE)}
    return Artifact(path=calendar.data.path, files=files)
