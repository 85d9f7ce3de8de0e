"""What a run is asked to do, what it tells on the way, and what comes of it."""

import datetime
import getpass
from dataclasses import dataclass
from pathlib import Path

from pydantic import Field, TypeAdapter, ValidationError

from data_contracts.dates import Date
from data_contracts.failures import Failure
from data_contracts.issuing import ProposalReasons
from data_contracts.messages import Language, msg
from data_contracts.model import Amount, Model
from data_contracts.overrides import Override
from data_contracts.problems import InputRefused
from data_contracts.settings import Settings
from data_contracts.solution import Progress
from tasks.ledger import Ledger
from tasks.ledger.changes import Change, Kind
from tasks.store.artifacts import Damaged
from tasks.store.manifest import Action, CalendarEntry, StageEntry, Status
from tasks.store.names import INDEX
from tasks.store.out import Store

# Steps that an observer may hear of, besides those of the flow.
COMPILE = msg("progress.compile")
WAIT = msg("progress.wait")
_LONGEST_NAME = 60


class RunCancelled(Failure):
    def __str__(self) -> str:
        return msg("run.cancelled")


def current_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


def steadiness(steady: bool, fresh: bool, source: str) -> bool | None:
    """None where the scenario decides."""
    if steady and fresh:
        raise InputRefused.of(source, "", "steady.both")
    return steady if steady or fresh else None


def checked_name(name: str | None, what_if: bool, source: str) -> str | None:
    """A what-if's name, as it is stored."""
    if not (name := " ".join((name or "").split())):
        return None
    if not what_if:
        raise InputRefused.of(source, "", "what_if.name_alone")
    if name == "latest" or len(name) > _LONGEST_NAME:
        raise InputRefused.of(source, "", "what_if.bad_name", most=_LONGEST_NAME)
    return name


def checked_weight(weight: float | None, source: str) -> float | None:
    try:
        return TypeAdapter(Amount | None).validate_python(weight)
    except ValidationError:
        raise InputRefused.of(source, "change_weight", "steady.weight", found=str(weight)) from None


class RunRequest(Model):
    scenario: Path
    out: Path | None = None  # by default that of the scenario's first run, or ./out/NAME
    by: str = Field(default_factory=current_user)
    via: str = Field(default_factory=lambda: msg("via.command_line"))
    reason: str = ""
    now: str | None = None  # such as "2025-12-17 14:00", in the calendar's time zone; by default the clock


class PlanRequest(RunRequest):
    stages: tuple[str, ...] = ()  # all by default
    settings: Settings = Settings()
    language: Language | None = None  # the scenario's by default
    overrides: tuple[Override, ...] = ()  # they stand in later runs too
    take_back: tuple[str, ...] = ()  # the ids of standing overrides to end
    clear_overrides: bool = False  # end them all
    keep_settings: bool = False  # a stage that has a plan keeps that plan's settings, as a schedule should
    what_if: bool = False  # kept in history, but `latest` is left alone
    name: str | None = None  # of a what-if, for `kouro compare` and `kouro adopt`
    adopt: str | None = None  # a what-if, whose overrides and settings take the place of this request's
    steady: bool | None = None  # amend the plans in force, or start afresh; as the scenario says by default
    change_weight: Amount | None = None  # in place of each stage's, for this run alone


class IssueRequest(RunRequest):
    """Without `run` or `file`, it issues the proposal that waits, or else the plan in force."""

    stage: str | None = None
    through: Date | None = None  # with a calendar: all dates up to this one
    date: Date | None = None  # or this one alone
    run: str | None = None
    file: Path | None = None
    accept_uncovered: bool = False
    withdraw: bool = False
    replaces: str | None = None  # refuse unless the plan in force is still this run's
    language: Language | None = None  # that of the plan in force by default

    def for_inputs(self) -> PlanRequest:
        shared = {name: getattr(self, name) for name in (*RunRequest.model_fields, "language")}
        return PlanRequest(**shared, stages=(self.stage,) if self.stage else (), keep_settings=True, steady=True)


@dataclass(frozen=True)
class StageOutcome:
    stage: str  # with a calendar, the name of one of its plans
    status: Status
    entry: StageEntry | None = None  # the plan in force, or a what-if's; None if the stage failed
    folder: Path | None = None  # where its files are


@dataclass(frozen=True)
class WaitingProposal:
    """The amendment of one stage, or of some of its dates, that waits to be issued."""

    stage: str
    dates: tuple[datetime.date, ...]
    subject: str  # what no longer fits, in words
    run: str
    reasons: ProposalReasons
    plans: tuple[StageEntry, ...]  # a calendar's dates may need several


@dataclass(frozen=True)
class PlanResult:
    """What came of a run. The terminal, the run's page, its events and its exit status are all drawn from this."""

    scenario: str
    store: Store
    run: str | None  # None if nothing had changed, so that history gained nothing
    action: Action
    what_if: bool
    before: Ledger
    ledger: Ledger  # as the run left it; a what-if's has its own plans alone
    changes: tuple[Change, ...]
    outcomes: tuple[StageOutcome, ...]
    proposals: tuple[WaitingProposal, ...]
    folder: Path  # where the plans are shown
    errors: tuple[str, ...]
    issued_uncovered: int  # trips that the slots which the run issued leave without a crew

    @property
    def calendar(self) -> CalendarEntry | None:
        """None also if the calendar could not be planned."""
        return self.ledger.calendar if all(outcome.entry for outcome in self.outcomes) else None

    @property
    def index(self) -> Path | None:
        return self.folder / INDEX if (self.folder / INDEX).exists() else None

    def changed(self, *kinds: Kind) -> list[Change]:
        return [change for change in self.changes if change.kind in kinds]

    @property
    def stranded(self) -> int:
        """The crews that have no legal way on under the plans in force."""
        return self.calendar.figures.stranded if self.calendar and self.action != "withdraw" else 0

    @property
    def uncovered(self) -> int:
        """The trips without a crew in what the run planned or issued."""
        if self.action != "plan":
            return self.issued_uncovered
        if self.calendar:
            return self.calendar.figures.uncovered
        return sum(outcome.entry.figures.uncovered for outcome in self.outcomes if outcome.entry)


class Observer:
    """Hears of a run's course, and does nothing. An exception from `on_progress` stops that stage's solver."""

    def on_step(self, stage: str | None, step: str) -> None:
        """A step begins. Those of the whole scenario have no stage."""

    def on_progress(self, stage: str, progress: Progress) -> None:
        pass

    def on_warning(self, message: str) -> None:
        """The same warning may come more than once."""

    def on_settled(self, stage: str) -> None:
        """A stage, or the whole calendar, has its plan or has failed."""

    def on_commit(self) -> None:
        """The run is about to enter the history. This is the last moment at which RunCancelled may stop it."""

    def on_damage(self, damage: Damaged) -> None:
        for file in damage.files:
            self.on_warning(msg("run.damaged", file=file))
