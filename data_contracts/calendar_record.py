"""A planned calendar, whole, with its issues and any proposal: all that its reports are drawn from."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from data_contracts import tables
from data_contracts.dated import CalendarInput, CalendarPlan, CalendarVerdict, DatedPlan
from data_contracts.issuing import Issue, ProposalReasons
from data_contracts.present import CALLS
from data_contracts.problems import Problem
from data_contracts.verdict import Verdict


@dataclass(frozen=True)
class IssueEvent:
    """One issue or withdrawal, as the reports list it."""

    run: str
    by: str
    reason: str
    at: datetime.datetime
    revisions: Mapping[datetime.date | str, int]  # by date, or without a calendar by stage
    withdrawn: bool = False
    plans: Mapping[datetime.date, DatedPlan] = field(default_factory=dict)  # as they were issued
    roster: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.ROSTER))  # the people who were told
    absences: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.ABSENCES))  # as they stood then


@dataclass(frozen=True)
class CalendarProposal:
    """The amendment that waits to be issued."""

    record: "CalendarRecord"  # the calendar as it would then be; its `folders` are those in `proposed`
    reasons_by_date: dict[datetime.date, ProposalReasons]  # for each date to amend


@dataclass(frozen=True)
class CalendarRecord:
    """A planned calendar, whole: all that its reports are drawn from."""

    scenario: str
    run: str
    data: CalendarInput
    plan: CalendarPlan
    verdict: CalendarVerdict  # on all dates together
    verdicts: dict[str, Verdict]  # by plan
    folders: dict[str, str]  # by plan, relative to the folder of `index.html`
    inputs: dict[str, str] = field(default_factory=dict)  # each input file's SHA-256, by its name in the scenario
    issues: dict[datetime.date, Issue] = field(default_factory=dict)  # of the dates that crews have
    warnings: tuple[Problem, ...] = ()
    made: datetime.datetime | None = None  # when the run started; a phone's calendar keeps the later of two entries
    what_if: bool = False
    horizon: datetime.datetime | None = None  # of the run; None in an exercise
    # CALLS: what crews must be told, to work these plans in place of those that they hold.
    calls: pl.DataFrame = field(default_factory=lambda: tables.frame(CALLS))
    log: tuple[IssueEvent, ...] = ()  # oldest first
    proposal: CalendarProposal | None = None
