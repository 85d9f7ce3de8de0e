"""Solves a date's task as a steady amendment of some duties."""

import datetime
from dataclasses import replace
from functools import cache

import polars as pl

from data_contracts import tables
from data_contracts.causes import Finding, read_finding
from data_contracts.dated import DatedPlan
from data_contracts.messages import msg
from data_contracts.service_days import ROW_KEY
from data_contracts.solution import Solution
from data_contracts.stage_input import StageInput
from tasks.calendar.date_inputs import DateInputs, DateTask, Work
from tasks.calendar.date_plans import DatePlans, PlannedDate
from tasks.calendar.dates import DayPair
from tasks.calendar.evenings import with_earlier_transfers
from tasks.calendar.waves import PlanOrder, Steps, Waves
from tasks.calendar.way_home import with_ways_home
from tasks.verify.in_force import amending


class Amendments:
    """Equal tasks that amend the same duties get the very same plan."""

    def __init__(self, inputs: DateInputs, waves: Waves) -> None:
        self.inputs, self.waves = inputs, waves
        self._input = cache(self._amending)
        self._solved: dict[tuple[DateTask, Work, Work | None], PlannedDate] = {}

    def of(self, work: Work, task: DateTask, mornings: Work | None = None) -> Steps[PlannedDate]:
        """With `mornings`, the next date's repeating plan, a trip stays with its duty of either plan where it can."""
        pair, data = task.pair, self._input(work, task, mornings)
        solution = yield PlanOrder(_name(task), pair.tomorrow.stage or "", data)
        if (key := (task, work, mornings)) not in self._solved:
            if pair.eve:
                solution = replace(solution, duties=with_earlier_transfers(data, solution.duties))
            if pair.under_way:
                solution = replace(solution, duties=with_ways_home(data, solution.duties))
            solution = self._naming_periods(work, task, data, solution)
            plan = DatedPlan.of(pair.today, pair.tomorrow, False, data, solution)
            self._solved[key] = PlannedDate(task, self.inputs.read(pair, solution.duties), plan)
        return self._solved[key]

    def fit(self, planned: DatePlans) -> DatePlans:
        """Amend plans until none uses a crew that is away, rides a trip that does not run, or cuts a rest short."""
        while True:
            fitted = {date: planned.fitted_task(date) for date in planned.by_date if planned.may_change(date)}
            unfit: list[datetime.date] = [date for date, task in fitted.items() if task != planned.by_date[date].task]
            if not unfit:
                return planned
            lines = {date: self.of(planned.by_date[date].work, fitted[date]) for date in unfit}
            planned = planned.amended(self.waves.for_dates(lines))

    def _naming_periods(self, work: Work, task: DateTask, data: StageInput, solution: Solution) -> Solution:
        """A trip that loses its crew when duties are shortened for a period has that period as its cause."""
        shortened = sorted({duty for duty, column, left in task.limits if work.hours.get((duty, column), left) > left})
        rows = solution.uncovered.to_dicts() if shortened else []
        for row in rows:
            if self.inputs.legs(task.pair, data.trips[row["trip"]]) <= work.works:
                explanation, remedy = msg("cause.periods.shortened", duties=shortened), read_finding(row).remedy
                row |= Finding("rule", "periods", explanation, remedy).cells()
        return replace(solution, uncovered=tables.frame(tables.UNCOVERED, rows)) if rows else solution

    def _amending(self, work: Work, task: DateTask, mornings: Work | None) -> StageInput:
        data = self.inputs.input(task)
        if mornings:
            usual = pl.concat([work.duties.filter(day=1), mornings.duties.filter(day=2)]).filter(activity="work")
            kept = data.trip_rows.filter("needs_crew").join(usual, on=ROW_KEY).unique("trip", keep="none")
            data = replace(data, reference=tables.conform(kept.sort("trip"), tables.REFERENCE))
        return data if work.duties.is_empty() else amending(data, work.duties)


def plan_name(pair: DayPair) -> str:
    """Such as "b-weekday-holiday" for a Friday, and "c-eve" for the date before stage c."""
    if pair.eve and pair.today.stage == pair.tomorrow.stage:
        return f"{pair.today.stage}-first-day"
    if pair.eve:
        return f"{pair.tomorrow.stage}-eve"
    if pair.today.stage != pair.tomorrow.stage:
        return f"{pair.tomorrow.stage}-day-before"
    return f"{pair.today.stage}-{'-'.join(dict.fromkeys((pair.today.name, pair.tomorrow.name)))}"


def _name(task: DateTask) -> str:
    away = sorted(task.away)
    return " ".join([plan_name(task.pair), *(f"-{duty}" for duty in away[:3]), *["…"] * (len(away) > 3)])
