"""All dates in one TODS feed: a service for each timetable, and for each day of each plan."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from data_contracts.calendar import ONE_DAY, Calendar
from data_contracts.calendar_record import CalendarRecord
from tasks.report.dated.days import CalendarView
from tasks.report.gtfs_feed import Ids, OutputFeed, Row, Trains, table_row
from tasks.report.plan import DutyStep, PlanView
from tasks.report.tods import RunIds, by_service_day, day_events, run, standby, write_feed
from tasks.report.words import Words

_ADDED, _REMOVED = 1, 2


def write_dated_tods(view: CalendarView, folder: Path, words: Words) -> None:
    dated = _DatedFeed(view)
    dated.add_plans()
    dated.add_standby()
    write_feed(folder, dated.feed, dated.tables, _notes(view.record, words), words)


class _DatedFeed:
    def __init__(self, view: CalendarView) -> None:
        self._view, data = view, view.record.data
        services = [service for own in data.days.values() for service in own.values()]
        self._terms, self._service_ids = services[0].data.terms, Ids()
        sources = [service.gtfs for service in services]
        self.feed = OutputFeed(view.record.scenario, sources, self._terms.rules, data.calendar.time_zone)
        self.tables: dict[str, list[Row]] = {"calendar": [], "calendar_dates": [], "run_events": []}
        self._run_ids = RunIds(data.base_duties["duty"].to_list())
        self._trains = dict(self._add_timetables())

    def add_plans(self) -> None:
        """Dates of two timetables may share a plan, but a run refers to the trips of one."""
        starts, steps_of = defaultdict(list), cache(_by_service_day)
        for date, planned in self._view.dates.items():
            plan = self._view.plan_on(date)
            for day in steps_of(plan):
                starts[planned.plan, plan, day, self._trains.get(date + (day - 1) * ONE_DAY)].append(date)
        for (name, plan, day, trains), dates in starts.items():
            runs = {duty: [*day_events(steps, self.feed, trains)] for duty, steps in steps_of(plan)[day].items()}
            self._add_runs(name if day == 1 else f"{name}-day{day}", runs, dates, day)

    def add_standby(self) -> None:
        """Who stands by follows the roster and not the plan alone, so these runs have services of their own."""
        standing_by = defaultdict(list)
        for date in self._view.dates:
            for base in self._view.base_duties(date).values():
                if self._view.status(date, base.name) == "standby":
                    standing_by[base].append(date)
        together: dict[tuple[datetime.date, ...], dict[str, list[Row]]] = defaultdict(dict)
        for base, own in standing_by.items():
            together[tuple(own)][base.name] = [standby(base, self._terms.depots[base.depot].station, self.feed)]
        for dates, runs in together.items():
            self._add_runs("standby", runs, list(dates), 1)

    def _add_runs(self, name: str, runs: dict[str, list[Row]], starts: list[datetime.date], day: int) -> None:
        if not runs:
            return
        service = self._service_ids.new(name)
        run_ids = {duty: self._run_ids.of(duty, day) for duty in runs}
        for duty, events in runs.items():
            self.tables["run_events"] += run(service, run_ids[duty], events)
        for start in starts:
            date = start + (day - 1) * ONE_DAY
            self.tables["calendar_dates"].append(table_row("calendar_dates", service, date, _ADDED))
            for duty in runs:
                if (crew := self._view.people[start].get(duty)) and self._view.status(start, duty) != "absent":
                    row = table_row("employee_run_dates", date, service, run_ids[duty], crew)
                    self.tables.setdefault("employee_run_dates", []).append(row)

    def _add_timetables(self) -> Iterator[tuple[datetime.date, Trains]]:
        data, running = self._view.record.data, defaultdict(list)
        for date in (*self._view.dates, data.calendar.until + ONE_DAY):
            if data.kind(date).stage:
                running[data.kind(date)].append(date)
        for kind, dates in running.items():
            service, stage = self._service_ids.new(f"trains-{kind.stage}-{kind.name}"), kind.stage or ""
            trains = self.feed.add(service, data.days[stage][kind.name].timetable, prefix=f"{stage}:{kind.name}:")
            self._add_week(service, data.calendar, kind.day_type, dates)
            yield from ((date, trains) for date in dates)

    def _add_week(self, service: str, calendar: Calendar, day_type: str, dates: list[datetime.date]) -> None:
        """The day type's weekdays, with public holidays and the like as exceptions."""
        week, first, last = [int(one == day_type) for one in calendar.week], dates[0], dates[-1]
        own = set(dates)
        self.tables["calendar"].append(table_row("calendar", service, *week, first, last))
        for date in (first + days * ONE_DAY for days in range((last - first).days + 1)):
            if (runs := date in own) != week[date.weekday()]:
                row = table_row("calendar_dates", service, date, _ADDED if runs else _REMOVED)
                self.tables["calendar_dates"].append(row)


def _by_service_day(plan: PlanView) -> dict[int, dict[str, list[DutyStep]]]:
    days: dict[int, dict[str, list[DutyStep]]] = defaultdict(dict)
    for duty in plan.duties.values():
        for day, steps in by_service_day(duty, plan.record.data.terms).items():
            days[day][duty.name] = steps
    return dict(sorted(days.items()))


def _notes(record: CalendarRecord, words: Words) -> Iterator[str]:
    yield record.scenario
    if record.what_if:
        yield words("common.what_if_note")
    yield words("calendar.tods", run=record.run, last=record.data.calendar.until + ONE_DAY)
    if any(service.draft for own in record.data.days.values() for service in own.values()):
        yield words("common.draft_note")
    if not record.verdict.legal:
        yield words("calendar.illegal", n=record.verdict.breaches.height)
    if record.verdict.uncovered.height:
        yield words("tods.uncovered", n=record.verdict.uncovered.height)
