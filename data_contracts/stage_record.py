"""One planned stage, whole: all that its reports are drawn from."""

import datetime
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from data_contracts.dated import DatedPlan, ServiceDay
from data_contracts.issuing import Issue, ProposalReasons
from data_contracts.problems import Problem
from data_contracts.scenario import Section
from data_contracts.solution import Solution
from data_contracts.stage_input import StageInput
from data_contracts.verdict import Verdict


class Neighbours(NamedTuple):
    """Some of a plan's dates, with the DUTIES of the dates before and after; None outside the calendar."""

    dates: tuple[datetime.date, ...]
    before: pl.DataFrame | None
    after: pl.DataFrame | None


@dataclass(frozen=True)
class PlanDates:
    """Where a plan stands in a calendar."""

    name: str
    dates: tuple[datetime.date, ...]  # on which its duties start; none if every date has an amendment of it
    plan: DatedPlan
    days: dict[int, ServiceDay]  # what runs on each day whose trips it can name: day 0 is the day before its date
    neighbours: tuple[Neighbours, ...]
    issues: dict[datetime.date, Issue]  # of those of its dates that crews have
    time_zone: str | None = None
    usual: str | None = None  # the repeating plan of which it is an amendment,
    usual_folder: str | None = None
    usual_duties: pl.DataFrame | None = None  # and that plan's PLAN
    dropped_pins: tuple[str, ...] = ()  # pinned duties that cannot be worked on its dates
    has_date_pages: bool = True  # False for an edited file, which is drawn without its calendar


@dataclass(frozen=True)
class StageRecord:
    scenario: str
    stage: str
    date: datetime.date
    until: datetime.date | None  # the next stage's date
    run: str
    inputs: dict[str, str]  # each input file's SHA-256, by its name in the scenario
    draft: bool
    closed: tuple[Section, ...]
    timetable: pl.DataFrame  # TIMETABLE
    track: pl.DataFrame  # TRACK
    segments: pl.DataFrame  # SEGMENTS
    data: StageInput
    solution: Solution
    verdict: Verdict
    edited: bool = False  # the duties are a planner's own, so `solution.search` proves nothing about them
    warnings: tuple[Problem, ...] = ()
    previous_plan: pl.DataFrame | None = None  # DUTIES that this plan replaces, or PLAN if its trains are known
    previous_stage: pl.DataFrame | None = None  # DUTIES of the stage before, for the changeover
    gtfs: dict[str, pl.DataFrame] = field(default_factory=dict)  # a GTFS source's "agency", "routes" and "stops"
    folder: str | None = None  # the stage's folder beside `index.html`, where that is not its name
    previous_run: str | None = None  # the run that made `previous_plan`
    previous_stage_name: str | None = None  # the stage that `previous_stage` belongs to
    previous_workloads: pl.DataFrame | None = None  # WORKLOADS of `previous_plan`, under the rules that it had
    issue: Issue | None = None  # crews have this plan
    amends: Issue | None = None  # crews had `previous_plan`. Without an `issue` of its own, this plan is a proposal
    reasons: ProposalReasons | None = None  # on an issued plan that no longer fits, and on its proposal
    waiting: dict[datetime.date, ProposalReasons] = field(default_factory=dict)  # in a calendar, `reasons` date by date
    dated: PlanDates | None = None  # None without a calendar
    what_if: bool = False  # the plan was only tried out, and no crew may work it

    @property
    def proposed(self) -> bool:
        return self.amends is not None and self.issue is None

    @property
    def revision(self) -> int | None:
        """The number on the crews' cards. A proposal bears the one that it will have."""
        return self.issue.revision if self.issue else self.amends.revision + 1 if self.amends else None
