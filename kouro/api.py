"""The public Python API: load a scenario, plan a stage, check a plan. It needs no Prefect and stores nothing."""

import datetime
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from data_contracts import tables
from data_contracts.dated import CalendarInput
from data_contracts.messages import msg
from data_contracts.overrides import Closure
from data_contracts.problems import InputRefused, check_stage_name, row_place
from data_contracts.settings import Effort, Method, Settings
from data_contracts.solution import Progress, Solution
from data_contracts.stage_input import StageInput
from data_contracts.verdict import Verdict
from tasks.calendar import calendar_input
from tasks.ingest import scenario as ingest
from tasks.ingest.duty_table import read_duty_table, whole_duties
from tasks.ingest.plan_file import with_trains
from tasks.ingest.stage_tables import StageTables
from tasks.run import outputs
from tasks.run.request import checked_weight
from tasks.run.steps import split_tables, verify_solution
from tasks.solve import solve_stage
from tasks.store.files import json_bytes
from tasks.validate import validate
from tasks.verify import verify
from tasks.verify.in_force import amending

__all__ = ["Check", "Closure", "InputRefused", "Plan", "Scenario", "check_plan", "load_scenario", "plan_stage"]


@dataclass(frozen=True, eq=False)
class Scenario:
    """A railway with its stages, crews and rules, as `load_scenario` has read and validated it."""

    name: str
    stages: tuple[str, ...]  # by date
    warnings: tuple[str, ...]
    _tables: dict[str, StageTables] = field(repr=False)
    _calendar: CalendarInput | None = field(default=None, repr=False)

    @property
    def dates(self) -> tuple[datetime.date, ...]:
        """From the eve of the first stage to the calendar's last date. Empty without a calendar."""
        return tuple(self._calendar.planned_dates) if self._calendar else ()


@dataclass(frozen=True, eq=False)
class Plan:
    """The duties of one stage, or of some dates of a calendar. They have passed the verifier."""

    stage: str
    summary: dict[str, Any]  # the figures of summary.json
    duties: pl.DataFrame = field(repr=False)  # as duties.parquet
    uncovered: pl.DataFrame = field(repr=False)  # as uncovered.csv
    _made: tuple[StageInput, Solution, Verdict] = field(repr=False)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write duties.csv, duties.parquet, uncovered.csv and summary.json, and any extra duties to paste."""
        target = Path(folder)
        target.mkdir(parents=True, exist_ok=True)
        outputs.write_plan_files(*self._made, target)
        (target / "summary.json").write_bytes(json_bytes(self.summary))


@dataclass(frozen=True, eq=False)
class Check:
    """What the verifier found in a plan."""

    legal: bool  # no rule is broken; trips may still be uncovered
    summary: dict[str, Any]
    breaches: pl.DataFrame = field(repr=False)
    uncovered: pl.DataFrame = field(repr=False)


def load_scenario(path: str | os.PathLike[str], *, closures: Iterable[Closure] = ()) -> Scenario:
    """Read and validate a scenario's folder or file. Raises InputRefused with every problem found.

    `closures` close sections as `kouro plan --close` does, without a change to the files.
    """
    if closures := tuple(closures):
        file, scenario = ingest.scenario_file(Path(path)), ingest.read_scenario(Path(path))
        for closure in closures:
            scenario = closure.accepted(scenario, file.name).apply(scenario)
        loaded = ingest.load_inputs(scenario, ingest.locate_beside(file), file.name, file.parent)
    else:
        loaded = ingest.load_scenario(Path(path))
    validation = validate(loaded)
    warnings = tuple(map(str, validation.warnings))
    calendar = calendar_input(loaded) if loaded.scenario.calendar else None
    return Scenario(loaded.scenario.name, tuple(validation.stages), warnings, validation.stages, calendar)


def plan_stage(
    scenario: Scenario,
    stage: str,
    *,
    method: Method = "fast",
    effort: Effort = "normal",
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    close_to: Plan | None = None,
    steady: Plan | pl.DataFrame | str | os.PathLike[str] | None = None,
    change_weight: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Solve and verify one stage, with the settings of `kouro plan`.

    `close_to` takes the place of the stage's `keep_close_to`. Without it, a stage named there is planned first.
    `steady` is the plan in force, in any form that `check_plan` takes. It stays if it fits, and is amended if not.
    """
    settings = Settings(method=method, effort=effort, seed=seed, threads=threads, time_limit=time_limit)

    weight = checked_weight(change_weight, "plan_stage")

    def plan(name: str, earlier: Plan | None) -> Plan:
        stage_tables = _stage(scenario, name)
        if earlier is None and stage_tables.close_to_stage:
            earlier = plan(stage_tables.close_to_stage, None)
        reference = None if earlier is None else _with_trains(earlier)
        data = split_tables(stage_tables, reference, change_weight=weight).data
        if steady is not None and name == stage:
            data = amending(data, _with_trains(steady) if isinstance(steady, Plan) else as_duties(steady, data))
        solution = solve_stage(data, settings, on_progress)
        return as_plan(name, data, solution, verify_solution(data, solution).verdict)

    return plan(stage, close_to)


def check_plan(scenario: Scenario, stage: str, duties: Plan | pl.DataFrame | str | os.PathLike[str]) -> Check:
    """Judge a plan by the stage's rules: a Plan, a table like its `duties`, or a duties.csv or duties.xlsx."""
    data = split_tables(_stage(scenario, stage), None).data
    return as_check(data, verify(data, as_duties(duties, data)))


def as_plan(stage: str, data: StageInput, solution: Solution, verdict: Verdict) -> Plan:
    summary, duties = outputs.results(verdict.figures, solution.search), outputs.with_durations(solution.duties)
    return Plan(stage, summary, duties, outputs.uncovered_table(data, solution, verdict), (data, solution, verdict))


def as_check(data: StageInput, verdict: Verdict, *columns: str) -> Check:
    uncovered = outputs.trip_table(data.trips.filter(pl.col("trip").is_in(list(verdict.uncovered))), *columns)
    return Check(verdict.legal, verdict.figures.model_dump(), verdict.breaches, uncovered)


def _stage(scenario: Scenario, stage: str) -> StageTables:
    check_stage_name(stage, scenario.stages, scenario.name)
    return scenario._tables[stage]


def _with_trains(plan: Plan) -> pl.DataFrame:
    data, solution, _ = plan._made
    return with_trains(solution.duties, data.trips)


def as_duties(duties: Plan | pl.DataFrame | str | os.PathLike[str], data: StageInput) -> pl.DataFrame:
    duties = duties.duties if isinstance(duties, Plan) else duties
    if isinstance(duties, pl.DataFrame):
        return _in_seconds(duties)
    if not isinstance(duties, str | os.PathLike):
        raise InputRefused.of("duties", "", "steady.no_plan", found=repr(duties)[:40])
    return tables.conform(whole_duties(read_duty_table(Path(duties)), data).plan, tables.DUTIES)


def _in_seconds(duties: pl.DataFrame) -> pl.DataFrame:
    """DUTIES, from a caller's table."""
    remedy = msg("api.duties.remedy")
    for name in tables.DUTIES.names:
        if name not in duties.columns:
            raise InputRefused.of("duties", row_place(None, name), "api.missing", remedy=remedy)
        if name != "vehicle" and duties[name].has_nulls():
            raise InputRefused.of("duties", row_place(None, name), "api.empty", remedy=remedy)
        if name in ("start", "end") and duties[name].dtype != pl.Duration:
            raise InputRefused.of(
                "duties", row_place(None, name), "api.not_durations", found=str(duties[name].dtype), remedy=remedy
            )
    for name, allowed in (("activity", ("work", "ride", "transfer")), ("day", ("1", "2"))):
        for value in sorted(set(duties[name].cast(pl.String)) - set(allowed)):
            raise InputRefused.of(
                "duties", row_place(None, name), "api.not_allowed", found=value, remedy=remedy, allowed=allowed
            )
    return tables.conform(duties.with_columns(pl.col("start", "end").dt.total_seconds()), tables.DUTIES)
