"""A run that plans a calendar: whether it has work to do, and what its dates are solved from."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property

import polars as pl

from data_contracts import tables
from data_contracts.calendar import Calendar
from data_contracts.dated import CalendarInput, CalendarPlan, DatedPlan
from data_contracts.messages import msg
from data_contracts.settings import Settings
from data_contracts.solution import Solution
from tasks.calendar import PlanOrder, TimeLimit, calendar_input
from tasks.calendar.present import present_at
from tasks.ingest.loaded import Loaded
from tasks.ingest.stage_tables import StageTables
from tasks.run import steady
from tasks.run.dated.clock import time_of
from tasks.run.dated.people import reassigned
from tasks.run.dated.stored import CalendarStart, PlanStore
from tasks.run.inputs import RunInputs
from tasks.run.ledger_run import LedgerRun
from tasks.run.steps import Split, StageJob, search_settings
from tasks.store.artifacts import Artifact
from tasks.store.files import hash_value
from tasks.store.manifest import Action, CalendarEntry, PlannedWith, StageEntry
from tasks.store.versions import code_version


class CalendarRun(LedgerRun):
    def __init__(self, inputs: RunInputs, validated: Artifact, action: Action = "plan") -> None:
        self.validated, manifest, language = inputs.begin(validated, action)
        self.request, self.scenario = inputs.request, self.validated.scenario
        super().__init__(inputs.store, manifest, inputs.ledger, language, inputs.observer)
        self.plans = PlanStore(self.store)
        for warning in self.validated.warnings_of(self.validated.tables):
            self.observer.on_warning(warning)
        if action == "plan":
            self._tell_of_unapplied()
        self.solved_in: dict[str, str] = {}  # the run that solved each plan, by a hash of its duties
        self.solve_seconds = 0.0

    @property
    def key(self) -> str:
        """A hash of all that the calendar's published files follow from, but for the settings."""
        return hash_value(self.manifest.validated, self.manifest.input_hashes, self.manifest.code, self.language)

    @cached_property
    def stored_data(self) -> Artifact:
        """The split step: each stage's trips, for each day type."""
        store, ingested = self.store, self.validated.ingested
        key = hash_value("dates", code_version("prepare"), ingested.digest)
        if cached := store.recall(key, self.observer.on_damage):
            return cached.artifact
        self.observer.on_step(None, "split into trips")
        artifact = store.put("dates", calendar_input(store.get(Loaded, ingested)))
        store.remember(key, artifact, self.manifest.run)
        return artifact

    @cached_property
    def data(self) -> CalendarInput:
        return self.store.get(CalendarInput, self.stored_data)

    @cached_property
    def steady_stages(self) -> list[str]:
        """The stages whose plans are amended. A stage that was not asked for changes only where it must."""
        request, issued = self.request, self._issued_stages
        if request.what_if and request.steady is False:
            issued = set()
        all_steady = self.scenario.steady if request.steady is None else request.steady
        return [
            stage
            for stage in self.validated.tables
            if stage in self.before.starts
            if all_steady or stage in issued or stage not in (request.stages or [stage])
        ]

    @property
    def change_weight(self) -> float | None:
        return self.request.change_weight if self.steady_stages or self.scenario.base_plan else None

    @cached_property
    def now(self) -> datetime.datetime | None:
        """None in an exercise that was given no time."""
        return time_of(self.calendar, self.store, self.request.now)

    @cached_property
    def calendar(self) -> Calendar:
        assert self.scenario.calendar is not None
        return self.scenario.calendar

    def timed(
        self, start: CalendarStart, held: Mapping[datetime.date, DatedPlan], horizon: datetime.datetime | None = None
    ) -> CalendarStart:
        """The start with what is past now, and with the plans that crews hold for the dates under way."""
        in_force = self._in_force.by_date() if self.now and self._in_force else {}
        present = present_at(self.data, self.now, held, in_force, horizon)
        past = {date: plan for date in present.past if (plan := held.get(date) or in_force.get(date))}
        return replace(start, present=present, past=past)

    def _is_still_good(self, entry: CalendarEntry) -> bool:
        """Whether the clock has moved on from the entry's time, if at all, without passing anything that matters."""
        if self.now is None:
            return entry.now is None
        return (entry.now or self.now) <= self.now <= (entry.good_until or self.now)

    def unchanged(self) -> bool:
        """Whether planning again would publish the very same calendar, and the same proposal."""
        before, calendar = self.before, self.before.calendar
        if calendar is None or self.request.what_if or not self._answers(calendar):
            return False
        if not all(map(self._is_still_good, (calendar, before.proposed or calendar))):
            return False
        if not self.steady_stages and self.change_weight != calendar.change_weight and self.scenario.base_plan:
            return False
        if before.proposed and self.change_weight not in (None, before.proposed.change_weight):
            return False
        entries: list[CalendarEntry | StageEntry] = [
            calendar,
            before.proposed or calendar,
            *before.plans,
            *before.proposals,
        ]
        drawn = self.has_pages() and not any(plan.report_error for plan in (*before.plans, *before.proposals))
        return drawn and self.is_whole(*(artifact for entry in entries for artifact in entry.artifacts()))

    def start(self) -> CalendarStart:
        stages = self.steady_stages
        if self.before.calendar is None:
            return CalendarStart(self._from_stage_plans())
        kept = self._in_force if stages else None
        if kept:
            repeating = {stage: names for stage, names in kept.repeating.items() if stage in stages}
            kept = replace(kept, dates=kept.dates.filter(pl.col("next_stage").is_in(stages)), repeating=repeating)
        afresh = self.request.what_if and self.request.steady is False  # only a what-if may ignore what crews hold
        return CalendarStart(kept, {} if afresh else self.issued_plans)

    @cached_property
    def issued_plans(self) -> dict[datetime.date, DatedPlan]:
        """What crews hold, for each issued date that the calendar has."""
        issued, planned = self.before.issued_dates, set(self.data.planned_dates)
        if gone := [date for date in issued if date not in planned]:
            self.observer.on_warning(msg("dated.issued_gone", n=len(gone), first=gone[0], last=gone[-1]))
        plans = {date: self.plans.as_issued(entry, date) for date, entry in issued.items() if date in planned}
        in_force = self._in_force.by_date() if plans and self._in_force else {}
        # Where vehicles were renamed since, the plan in force has their new names.
        renamed = cache(lambda old, new: not old.solution.duties.equals(new.solution.duties))
        for date in plans.keys() & in_force.keys():
            if self.before.is_as_issued(date) and renamed(plans[date], in_force[date]):
                plans[date] = in_force[date]
        return plans

    @cached_property
    def reassigned(self) -> dict[datetime.date, tuple[str, ...]]:
        """The duties of each issued date that the roster now gives to other people."""
        if self.request.what_if:
            return {}
        by_date = (
            reassigned(self.store, self.before, self.data.roster).group_by("date", maintain_order=True).agg("duty")
        )
        return {date: tuple(duties) for date, duties in by_date.iter_rows() if date in self.issued_plans}

    @cached_property
    def _in_force(self) -> CalendarPlan | None:
        """The calendar in force, without any plan whose artifacts are damaged: its dates are planned afresh."""
        calendar = self.before.calendar
        if calendar is None or not self.is_whole(calendar.plan):
            return None
        return self.plans.get_calendar(calendar.plan, lambda plan: self.is_whole(plan.split, plan.solved))

    @cached_property
    def _issued_stages(self) -> set[str]:
        return {self.before.stage_of(slot) for slot in self.before.issued}

    def job(self, order: PlanOrder) -> StageJob:
        tables, settings = self.validated.tables[order.stage], order.limited(self.settings(order.stage))
        return StageJob(self.store, self.manifest.run, order.title, tables, settings)

    @cached_property
    def time_limit(self) -> TimeLimit:
        """The one limit for all of the run's plans: its own, or else one that a stage has kept. It starts here."""
        kept = (self.settings(stage).time_limit for stage in self.data.starts)
        return TimeLimit(self.request.settings.time_limit or max(filter(None, kept), default=None))

    def settings(self, stage: str) -> Settings:
        asked, in_force = self.request.settings, self.before.calendar
        own = in_force.settings.get(stage) if in_force else None
        if own is None or (not self.request.keep_settings and stage in (self.request.stages or [stage])):
            return asked
        return own.model_copy(update={"threads": asked.threads})

    def planned_with(self, stage: str) -> PlannedWith:
        in_force = self.before.calendar
        if in_force and stage in self.steady_stages:
            return in_force.planned_with[stage]
        return self._choices(stage)

    def note_solved(self, solution: Solution, run: str) -> None:
        self.solved_in.setdefault(hash_value(solution.duties.rows()), run)
        self.solve_seconds += solution.search.solve_seconds if run == self.manifest.run else 0

    def _tell_of_unapplied(self) -> None:
        in_force = self.before.calendar
        for stage in self.steady_stages:
            if in_force is None or stage not in (self.request.stages or [stage]):
                continue
            issued = stage in self._issued_stages
            steady.tell_of_unapplied(
                self.request, stage, issued, self._choices(stage), in_force.planned_with[stage], self.observer
            )

    def _choices(self, stage: str) -> PlannedWith:
        return steady.choices(self.settings(stage), self.store.get(StageTables, self.validated.tables[stage]))

    def _answers(self, entry: CalendarEntry) -> bool:
        if entry.key != self.key:
            return False
        as_before = self.request.keep_settings and self.request.steady is None
        for stage in self.validated.tables.keys() - self.steady_stages:
            then, now = entry.settings[stage], self.settings(stage)
            if search_settings(then) != search_settings(now) or (entry.cuts and then.time_limit != now.time_limit):
                return False
            if stage in entry.amended and not as_before:
                return False
        return True

    def _from_stage_plans(self) -> CalendarPlan | None:
        """A scenario that has just gained its calendar keeps its stages' plans, if the run is steady."""
        day_type, plans = self.data.calendar.week[0], {}
        for stage in self.steady_stages:
            entry = self.before.in_force[stage]
            if not self.store.damaged(entry.split, entry.solved):
                data, solution = self.store.get(Split, entry.split).data, self.store.get(Solution, entry.solved)
                plans[stage] = DatedPlan(stage, day_type, stage, day_type, True, data, solution)
        repeating = {stage: {day_type: stage} for stage in plans}
        dates, uncovered = tables.frame(tables.DATES), tables.frame(tables.DATED_UNCOVERED)
        return CalendarPlan(dates, plans, repeating, uncovered) if plans else None
