"""A calendar as its reports read it: each date with its plan, its cover and its crews."""

import datetime
from collections import defaultdict
from functools import cache
from typing import Literal, NamedTuple
from urllib.parse import quote

from data_contracts.calendar import ONE_DAY
from data_contracts.changes import changed_duties
from data_contracts.clock import DAY
from data_contracts.dated import CalendarRecord
from tasks.report.dated.records import dated_record
from tasks.report.plan import BaseDutyView, PlanView, read_plan

Status = Literal["used", "standby", "unavailable", "absent"]


class DateView(NamedTuple):
    date: datetime.date
    stage: str | None
    day_type: str
    eve_of: str | None  # the stage that starts on the next date
    plan: str
    href: str  # of the plan's folder, from latest
    trips: int
    uncovered: int
    absent: list[str]  # base duties
    issued: bool


class CalendarView:
    def __init__(self, record: CalendarRecord) -> None:
        self.record = record
        self.plan, self.changed, self.base_duties = cache(self._read), cache(self._changed), cache(self._base_duties)
        absent, issued = defaultdict(list), record.issues
        for date, duty in record.data.absences.select("date", "duty").unique(maintain_order=True).iter_rows():
            absent[date].append(duty)
        self._rostered = defaultdict(set)
        for date, duty in record.data.roster.select("date", "duty").iter_rows():
            self._rostered[date].add(duty)
        cover = {row[0]: (row[1], row[2]) for row in record.chain.dates["date", "trips", "uncovered"].iter_rows()}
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
                date in issued,
            )
            for date, stage, day_type, next_stage, _, name in record.plan.dates.iter_rows()
        }

    def href(self, name: str) -> str:
        return quote(self.record.folders[name])

    def status(self, date: datetime.date, duty: str) -> Status:
        day = self.dates[date]
        if duty in day.absent:
            return "absent"
        if duty in self.plan(day.plan).duties:
            return "used"
        unavailable = self.record.data.terms_on(date).unavailable
        no_crew = date in self._rostered and duty not in self._rostered[date]
        return "unavailable" if no_crew or duty in unavailable else "standby"

    def _read(self, name: str) -> PlanView:
        return read_plan(dated_record(self.record, name))

    def _changed(self, name: str) -> list[str]:
        """The duties in which an amendment differs from its repeating plan."""
        usual, plans = self.record.plan.amended(name), self.record.plan.plans
        if usual is None:
            return []
        return list(changed_duties(plans[usual].solution.duties, plans[name].solution.duties, plans[name].data))

    def _base_duties(self, date: datetime.date) -> dict[str, BaseDutyView]:
        rows = self.record.data.base_duties_on(date).select("duty", "depot", "kind", "sign_on", "sign_off")
        return {
            duty: BaseDutyView(duty, depot, kind, sign_on, sign_off + DAY * (kind == "overnight"))
            for duty, depot, kind, sign_on, sign_off in rows.iter_rows()
        }
