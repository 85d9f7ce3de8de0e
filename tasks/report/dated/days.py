"""A calendar as its reports read it: each date with its plan, its cover, its crews and its issue."""

import datetime
from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import Any, Literal, NamedTuple
from urllib.parse import quote

import polars as pl

from data_contracts.calendar import ONE_DAY
from data_contracts.calendar_record import CalendarRecord
from data_contracts.changes import changed_duties
from data_contracts.clock import DAY
from data_contracts.issuing import Issue
from data_contracts.service_days import ClockChanges
from tasks.report.dated.records import dated_record
from tasks.report.plan import BaseDutyView, PlanView, read_base_duties, read_plan

Status = Literal["used", "standby", "unavailable", "absent"]
ByDate = defaultdict[datetime.date, dict[str, str]]


class DateView(NamedTuple):
    date: datetime.date
    stage: str | None
    day_type: str
    eve_of: str | None  # the stage that starts on the next date
    plan: str
    href: str  # of the plan's folder, from latest
    trips: int
    uncovered: int
    absent: dict[str, int | None]  # by base duty: the time at which its crew leaves, or None if it does not come at all
    issue: Issue | None


def people_by_date(roster: pl.DataFrame) -> ByDate:
    """Who starts each base duty on each date of a ROSTER."""
    people: ByDate = defaultdict(dict)
    for date, crew, duty in roster.select("date", "crew", "duty").iter_rows():
        people[date][duty] = crew
    return people


def absences_by_date(absences: pl.DataFrame) -> defaultdict[datetime.date, dict[str, int | None]]:
    absent: defaultdict[datetime.date, dict[str, int | None]] = defaultdict(dict)
    rows = absences.sort("leaves_at", descending=True, nulls_last=True, maintain_order=True)  # the earliest counts
    for date, duty, leaves_at in rows.select("date", "duty", "leaves_at").iter_rows():
        absent[date][duty] = leaves_at
    return absent


class CalendarView:
    def __init__(self, record: CalendarRecord) -> None:
        self.record, self.calendar = record, record.data.calendar
        self._plan, self.unusual, self.base_duties = cache(self._read), cache(self._unusual), cache(self._base_duties)
        self.changed, self._clock_changes = cache(self._changed), cache(record.data.clock_changes)
        self._first_train = cache(self._first_departure)
        self.people = people_by_date(record.data.roster)
        reasons_by_date = record.proposal.reasons_by_date if record.proposal else {}
        self.waiting = {
            date: replace(reasons_by_date[date], folder=self._proposed_folder(date)) for date in sorted(reasons_by_date)
        }
        absent = absences_by_date(record.data.absences)
        if record.proposal:  # an absence is a fact at once, although its amendment still waits
            absent |= absences_by_date(record.proposal.record.data.absences)
        cover = {row[0]: (row[1], row[2]) for row in record.verdict.dates["date", "trips", "uncovered"].iter_rows()}
        self.dates = {
            date: DateView(
                date,
                stage,
                day_type,
                next_stage if record.data.is_eve(*map(record.data.kind, (date, date + ONE_DAY))) else None,
                name,
                self.href(name),
                *cover[date],
                absent[date],
                record.issues.get(date),
            )
            for date, stage, day_type, next_stage, _, name in record.plan.dates.iter_rows()
        }

    def href(self, name: str) -> str:
        return quote(self.record.folders[name])

    def plan(self, name: str) -> PlanView:
        return self._plan(name, self.record.plan.plans[name].data.terms.clock_changes)

    def plan_on(self, date: datetime.date) -> PlanView:
        """The date's plan, with the lengths that its duties have on a night when the clocks change."""
        return self._plan(self.dates[date].plan, self._clock_changes(date))

    def status(self, date: datetime.date, duty: str) -> Status:
        day = self.dates[date]
        used = duty in self.plan(day.plan).duties
        if duty in day.absent and not (used and day.absent[duty] is not None):
            return "absent"
        if used:
            return "used"
        no_crew = self.people[date] and duty not in self.people[date]
        return "unavailable" if no_crew or duty in self.record.data.terms_on(date).unavailable else "standby"

    def _proposed_folder(self, date: datetime.date) -> str:
        """The folder of the date's proposal, in `proposed`."""
        assert self.record.proposal is not None
        record = self.record.proposal.record
        return record.folders[record.plan.name_on(date)]

    def horizon_on(self, date: datetime.date) -> int | None:
        """The run's horizon on the clock of a date that is under way."""
        horizon = self.record.horizon
        seconds = int(horizon.timestamp()) - self.calendar.midnight(date) if horizon else -1
        return seconds if seconds >= 0 and date not in self.record.data.present.past else None

    def stranded_on(self, date: datetime.date) -> list[dict[str, Any]]:
        """The rows of DATED_STRANDED whose duties start on the date, or that are stranded on it."""
        rows = self.record.verdict.stranded.to_dicts()
        return [row for row in rows if date in (row["date"], self.calendar.moment(row["date"], row["time"]).date())]

    def waits_overnight(self, date: datetime.date) -> bool:
        """Whether the proposal for the day before concerns a crew that is still at work on this date."""
        if (reasons := self.waiting.get(date - ONE_DAY)) is None:
            return False
        concerned = {*reasons.changed, *reasons.breaches["duty"], *self.dates[date - ONE_DAY].absent}
        return any(self.lasts_into(date, duty) for duty in concerned)

    def lasts_into(self, date: datetime.date, name: str) -> bool:
        """Whether a duty of the day before, an overnight one or a night shift, lasts until this date's trains run."""
        duty = self.plan_on(date - ONE_DAY).duties.get(name) or self.base_duties(date - ONE_DAY).get(name)
        return duty is not None and (duty.last_day == 2 or duty.sign_off > DAY + self._first_train(date))

    def _first_departure(self, date: datetime.date) -> int:
        service = self.record.data.service_on(date)
        return min(service.data.trips["start"] if service else (), default=DAY)

    def _read(self, name: str, changes: ClockChanges) -> PlanView:
        record = dated_record(self.record, name)
        if changes != record.data.terms.clock_changes:
            terms = record.data.terms.model_copy(update={"clock_changes": changes})
            record = replace(record, data=replace(record.data, terms=terms))
        return read_plan(record)

    def _unusual(self, name: str) -> list[str]:
        """The duties in which a plan differs from the base plan, or with none from its repeating plan."""
        if normal := self.plan(name).normal:
            return list(normal.changed)
        return self.changed(name)

    def _changed(self, name: str) -> list[str]:
        """The duties in which an amendment differs from its repeating plan."""
        usual, plans = self.record.plan.amended(name), self.record.plan.plans
        if usual is None:
            return []
        return list(changed_duties(plans[usual].solution.duties, plans[name].solution.duties, plans[name].data))

    def _base_duties(self, date: datetime.date) -> dict[str, BaseDutyView]:
        data = self.record.data
        terms = data.terms_on(date).model_copy(update={"clock_changes": self._clock_changes(date)})
        return {base.name: base for base in read_base_duties(data.base_duties_on(date), terms)}
