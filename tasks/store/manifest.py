"""What history keeps of a run. Later versions must read every manifest ever written: only add optional fields."""

import datetime
import json
from collections.abc import Iterator
from typing import Any, Literal

from pydantic import AliasChoices, BaseModel, ConfigDict, Field, model_validator

from data_contracts.calendar import ONE_DAY
from data_contracts.issuing import Issue
from data_contracts.messages import Language
from data_contracts.overrides import Override, from_format_2
from data_contracts.scenario import Objective
from data_contracts.settings import Effort, Method, Settings
from data_contracts.solution import Search
from data_contracts.verdict import Figures
from tasks.store.artifacts import Artifact, RelativePath
from tasks.store.files import hash_value, json_bytes
from tasks.store.out import FORMAT

MANIFEST = "manifest.json"
CALENDAR = "[calendar]"  # stands for all dates among the names of stages that failed
Action = Literal["plan", "issue", "withdraw"]
Status = Literal["solved", "reused", "unchanged", "failed", "proposed", "issued", "withdrawn"]


Slot = datetime.date | str  # what crews hold a plan for: a date, or without a calendar a stage
UNDRAWN = Artifact(path="", files={})  # in place of the files of a plan that is not published yet


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True)


class PlanRef(Stored):
    """Another plan that this one depends on or is compared with."""

    run: str
    stage: str
    verified: Artifact


class PlannedWith(Stored):
    """What chose a plan's duties. Steady runs that keep the duties keep this too, whatever their own settings."""

    method: Method
    effort: Effort
    seed: int
    objective: Objective


class PlanDays(Stored):
    """Where a plan stands in a calendar."""

    name: str
    dates: tuple[datetime.date, ...]  # on which its duties start
    gap_of: str  # the plans among which its bound holds
    issued: tuple[datetime.date, ...] | None = None  # those of its dates that crews have; format 2 does not say


class StageEntry(Stored):
    """One verified plan of one stage."""

    stage: str
    folder: RelativePath
    date: datetime.date
    until: datetime.date | None
    draft: bool
    run: str  # the run that published it; a later run that finds nothing changed lists the same entry
    solved_in: str
    key: str  # all but the settings that its published files follow from
    language: Language
    settings: Settings
    figures: Figures
    search: Search
    tables: Artifact
    split: Artifact
    solved: Artifact
    verified: Artifact
    published: Artifact
    close_to: PlanRef | None = None
    previous_plan: PlanRef | None = None
    previous_stage: PlanRef | None = None
    report_error: str | None = None
    amended: PlanRef | None = None  # the plan that the solver started from
    change_weight: float | None = None  # the run's own, in place of the stage's
    changed_duties: int | None = None
    planned_with: PlannedWith | None = None  # None if by its own settings
    edited: bool = False  # a planner's duties, of which the solver has proven nothing
    file: Artifact | None = None  # the edited file that was issued
    issue: Issue | None = None  # crews have this plan; of a plan with many dates, the newest issue of any
    amends: Issue | None = None  # crews had `previous_plan`
    # Of a proposal: why the issued plan no longer fits. The second names, here and below, are those of format 2.
    reasons: Artifact | None = Field(default=None, validation_alias=AliasChoices("reasons", "misfit"))
    dated: PlanDays | None = None
    fingerprint: str = ""  # equal for plans that give every crew the same duty
    drawn_from: str = ""  # a hash of all that its files say

    @property
    def name(self) -> str:
        """The plan's name. It is the stage's, but with a calendar a stage has several plans."""
        return self.dated.name if self.dated else self.stage

    @property
    def dates(self) -> tuple[datetime.date, ...]:
        return self.dated.dates if self.dated else ()

    @property
    def slots(self) -> tuple[Slot, ...]:
        return self.dated.dates if self.dated else (self.stage,)

    @property
    def proposed(self) -> bool:
        return self.amends is not None and self.issue is None

    @property
    def reused(self) -> bool:
        return self.solved_in != self.run

    @property
    def plan(self) -> PlanRef:
        return PlanRef(run=self.run, stage=self.stage, verified=self.verified)

    def artifacts(self) -> Iterator[Artifact]:
        yield from (self.tables, self.split, self.solved, self.verified, self.published)
        yield from (plan.verified for plan in (self.close_to, self.amended) if plan)
        yield from filter(None, (self.file, self.reasons))

    def undrawn(self) -> "StageEntry":
        """The entry without its files, so that the next commit draws them again."""
        return self.model_copy(update={"published": UNDRAWN})


class IssuedDates(Stored):
    """Format 2's record that crews were given one plan for these dates. Only the migration reads it."""

    dates: tuple[datetime.date, ...] = ()
    issue: Issue
    plan: PlanRef
    amends: Issue | None  # they had `previous` before
    previous: PlanRef | None
    withdrawn: bool = False


class CalendarFigures(Stored):
    """Sums over all dates."""

    dates: int
    plans: int
    trips: int
    uncovered: int
    work_days: int
    deadheads: int
    cost: float
    solve_seconds: float  # of the plans that the run solved
    stranded: int = 0  # crews


class CalendarEntry(Stored):
    """A verified plan for every date."""

    run: str
    key: str
    language: Language
    starts: dict[str, datetime.date]  # by stage, as are the next three
    settings: dict[str, Settings]
    planned_with: dict[str, PlannedWith]
    amended: tuple[str, ...]
    change_weight: float | None
    cuts: dict[int, int]  # for each solve that its time limit cut, by its number: at which step
    figures: CalendarFigures
    data: Artifact
    start: Artifact  # the plans in force and the issued ones, which are inputs of the run
    plan: Artifact
    verdict: Artifact = Field(validation_alias=AliasChoices("verdict", "chain"))  # on all dates together
    plans: tuple[StageEntry, ...] = ()  # a proposal lists only those of the dates to amend
    published: Artifact
    issues: tuple[IssuedDates, ...] = Field(default=(), exclude=True)
    file: Artifact | None = None  # the edited file that was issued
    without_eve: tuple[str, ...] = ()  # stages
    time_zone: str | None = None
    exercise: bool = False
    now: datetime.datetime | None = None  # None in an exercise that was given no time
    horizon: datetime.datetime | None = None
    calls: Artifact | None = None  # CALLS
    deadlines: dict[datetime.date, datetime.datetime] = Field(
        default_factory=dict
    )  # after which a date's plan is stale
    good_until: datetime.datetime | None = None  # after it, the same input would be planned otherwise

    def by_date(self) -> dict[datetime.date, StageEntry]:
        plans = {date: plan for plan in self.plans for date in plan.dates}
        return {date: plans[date] for date in sorted(plans)}

    def stage_of(self, date: datetime.date) -> str:
        """The stage that the date is issued with. An eve belongs to the stage that it prepares."""
        firsts = {stage: start - ONE_DAY * (stage not in self.without_eve) for stage, start in self.starts.items()}
        return [next(iter(firsts)), *(stage for stage, first in firsts.items() if first <= date)][-1]

    def artifacts(self) -> Iterator[Artifact]:
        yield from (self.data, self.start, self.plan, self.verdict, self.published)
        yield from filter(None, [self.file, self.calls])
        for plan in self.plans:
            yield from (plan.split, plan.solved, plan.verified, plan.published)


class WhatIf(Stored):
    """What a what-if was asked for, besides its settings. Adopting it asks for the same."""

    name: str | None = None
    stages: tuple[str, ...] = ()
    overrides: tuple[Override, ...] = ()
    take_back: tuple[str, ...] = ()
    clear_overrides: bool = False
    keep_settings: bool = False
    steady: bool | None = None
    change_weight: float | None = None


class Manifest(Stored):
    format: int = FORMAT
    run: str
    scenario: str
    started: datetime.datetime
    finished: datetime.datetime | None = None  # None for a run that was stopped on the way
    by: str
    via: str
    reason: str
    what_if: bool
    asked: WhatIf | None = None  # of a what-if
    action: Action = "plan"
    settings: Settings
    overrides: tuple[Override, ...]  # those of earlier runs that still stand, too
    kouro: str
    code: dict[str, str]
    libraries: dict[str, str]
    scenario_file: str
    inputs: dict[str, Artifact]  # by each file's name in the scenario
    ingested: Artifact
    validated: Artifact
    stages: tuple[StageEntry, ...] = ()
    failures: dict[str, str] = {}
    removed: tuple[str, ...] = ()
    ledger: Artifact | None = None  # as the run left it; a what-if has none, nor has a run of format 1 or 2
    proposed: dict[str, str] = Field(default={}, exclude=True)  # format 2: the run of each proposal that waited
    calendar: CalendarEntry | None = None  # in place of `stages`
    calendar_proposal: CalendarEntry | None = None

    @model_validator(mode="before")
    @classmethod
    def _listing_overrides(cls, fields: Any) -> Any:
        if isinstance(fields, dict) and isinstance(fields.get("overrides"), dict):
            return fields | {"overrides": from_format_2(fields["overrides"], fields.get("overridden", {}))}
        return fields

    @property
    def input_hashes(self) -> dict[str, str]:
        """A file's own SHA-256, or for a folder one over its files."""
        return {
            name: next(iter(stored.files.values())) if len(stored.files) == 1 else stored.digest
            for name, stored in self.inputs.items()
        }

    def artifacts(self) -> Iterator[Artifact]:
        yield from (*self.inputs.values(), self.ingested, self.validated, *filter(None, [self.ledger]))
        for entry in self.stages:
            yield from entry.artifacts()
        for calendar in self.calendars:
            yield from calendar.artifacts()

    @property
    def calendars(self) -> list[CalendarEntry]:
        return [entry for entry in (self.calendar, self.calendar_proposal) if entry]

    @property
    def plans(self) -> tuple[StageEntry, ...]:
        """The stages' plans, or those of the calendar."""
        return self.calendar.plans if self.calendar else self.stages

    def head(self) -> "Manifest":
        """The manifest as it was when the run began: its inputs, and none of its results."""
        results = ("finished", "stages", "failures", "removed", "ledger", "proposed", "calendar", "calendar_proposal")
        return self.model_copy(update={name: Manifest.model_fields[name].default for name in results})

    def status_of(self, entry: StageEntry) -> Status:
        if entry.run != self.run:
            return "unchanged"
        if self.action == "issue" and entry.issue and entry.issue.at == self.started.replace(microsecond=0):
            return "issued"
        if self.action == "withdraw" and not entry.proposed:
            return "withdrawn"
        return "proposed" if entry.proposed else "reused" if entry.reused else "solved"

    def sealed(self) -> bytes:
        """The manifest's file, with a checksum over its own content."""
        content = self.model_dump(mode="json")
        return json_bytes({**content, "checksum": hash_value(content)})

    @classmethod
    def unseal(cls, data: bytes) -> "Manifest":
        """Raises ValueError for anything but an unaltered manifest."""
        content = json.loads(data)
        if not isinstance(content, dict) or content.pop("checksum", None) != hash_value(content):
            raise ValueError("the checksum does not match")
        return cls.model_validate(content)
