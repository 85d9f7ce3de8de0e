"""What a run is asked to do, what it tells on the way, and what comes of it."""

import datetime
import getpass
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import polars as pl
from pydantic import Field, TypeAdapter, ValidationError

from data_contracts.calendar import ONE_DAY
from data_contracts.dates import Date
from data_contracts.failures import Failure
from data_contracts.issuing import Misfit
from data_contracts.messages import msg
from data_contracts.model import Amount, Model
from data_contracts.overrides import Override
from data_contracts.problems import InputRefused
from data_contracts.scenario import Language
from data_contracts.settings import Settings
from data_contracts.solution import Progress
from tasks.store.artifacts import Damaged
from tasks.store.manifest import Action, CalendarEntry, Manifest, StageEntry, Status
from tasks.store.out import Store

# Steps that an observer may hear of, besides those of the flow.
COMPILE = msg("progress.compile")
WAIT = msg("progress.wait")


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


class PlanRequest(RunRequest):
    stages: tuple[str, ...] = ()  # all by default
    settings: Settings = Settings()
    language: Language | None = None  # the scenario's by default
    overrides: tuple[Override, ...] = ()  # they stand in later runs too
    take_back: tuple[str, ...] = ()  # the ids of standing overrides to end
    clear_overrides: bool = False  # end them all
    keep_settings: bool = False  # a stage that has a plan keeps that plan's settings, as a schedule should
    what_if: bool = False  # kept in history, but `latest` is left alone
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
    stage: str
    status: Status
    entry: StageEntry | None = None  # the plan in force, or a what-if's; None if the stage failed
    folder: Path | None = None  # where its files are
    error: str | None = None  # why it failed, or what went wrong after its plan was stored
    plan_changed: bool = False  # its duties differ from those in force before
    moved: tuple[datetime.date, datetime.date] | None = None  # an issued stage's date, before and after


@dataclass(frozen=True)
class Proposal:
    """An amendment that waits to be issued."""

    stage: str
    subject: str  # what no longer fits, in words
    run: str
    misfit: Misfit
    folders: tuple[Path, ...]  # a calendar's dates may need several plans
    published: str  # history's copy, relative to the output folder
    new: bool  # no earlier run proposed these duties
    dates: tuple[datetime.date, ...] = ()


@dataclass(frozen=True)
class CalendarOutcome:
    entry: CalendarEntry
    folder: Path
    uncovered: pl.DataFrame  # DATED_UNCOVERED
    new: bool  # this run published it
    changed: tuple[datetime.date, ...]  # the dates whose duties differ from those in force before
    issued: tuple[datetime.date, ...]  # by this run
    withdrawn: tuple[datetime.date, ...]
    moved: dict[str, tuple[datetime.date, datetime.date]]  # as for a stage


def uncovered_on(uncovered: pl.DataFrame, dates: Collection[datetime.date]) -> int:
    """Of DATED_UNCOVERED: the trips of these dates, and those of the next morning that fall to their duties."""
    mornings = pl.col("date").is_in([date + ONE_DAY for date in dates]) & (pl.col("day") == 2)
    return uncovered.filter(pl.col("date").is_in(list(dates)) | mornings).height


@dataclass(frozen=True)
class PlanResult:
    scenario: str
    store: Store
    run: str | None  # None if nothing had changed, so that history gained nothing
    outcomes: tuple[StageOutcome, ...]
    removed: tuple[str, ...]  # stages that left `latest`
    index: Path | None
    index_error: str | None = None
    what_if: bool = False
    before: Manifest | None = None  # with the plans that were in force when the run began
    proposals: tuple[Proposal, ...] = ()
    action: Action = "plan"
    calendar: CalendarOutcome | None = None  # `outcomes` then has each of its plans

    @property
    def errors(self) -> list[str]:
        of_stages = [
            msg("common.of_stage", stage=outcome.stage, text=outcome.error)
            for outcome in self.outcomes
            if outcome.error
        ]
        return [*of_stages, *filter(None, [self.index_error])]

    @property
    def waiting(self) -> bool:
        """Whether the run planned, and a proposal waits."""
        return self.action == "plan" and bool(self.proposals)

    @property
    def short(self) -> bool:
        """Whether what the run planned, or issued, leaves trips uncovered."""
        if self.calendar and self.action == "issue":
            return bool(uncovered_on(self.calendar.uncovered, self.calendar.issued))
        return self.action != "withdraw" and bool(self.uncovered)

    @property
    def uncovered(self) -> int:
        if self.calendar:
            return self.calendar.entry.figures.uncovered
        return sum(outcome.entry.figures.uncovered for outcome in self.outcomes if outcome.entry)


class Observer:
    """Hears of a run's course, and does nothing. An exception from `on_progress` stops that stage's solver."""

    def on_step(self, stage: str | None, step: str) -> None:
        """A step begins. Those of the whole scenario have no stage."""

    def on_progress(self, stage: str, progress: Progress) -> None:
        pass

    def on_warning(self, message: str) -> None:
        """The same warning may come more than once."""

    def on_outcome(self, outcome: StageOutcome) -> None:
        pass

    def on_commit(self) -> None:
        """The run is about to enter the history. This is the last moment at which RunCancelled may stop it."""

    def on_damage(self, damage: Damaged) -> None:
        for file in damage.files:
            self.on_warning(msg("run.damaged", file=file))
