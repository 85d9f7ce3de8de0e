"""Solve a stage: the solver's one entry point for the pipeline."""

import math
import os
import time
import warnings
from collections.abc import Callable, Iterator

import polars as pl

from data_contracts.messages import msg
from data_contracts.settings import Settings
from data_contracts.solution import Progress, Search, Solution
from data_contracts.stage_input import StageInput
from solver.diagnosis import Diagnosis, diagnose
from solver.engine.bound import uncoverable_tasks
from solver.engine.budget import Budget
from solver.railway.model import StageModel
from solver.railway.objective import work_days
from solver.railway.rules.cover import is_so_far
from solver.rest_of_day import RestOfDay
from solver.stage_search import StageSearch
from solver.steady.search import SteadySearch
from solver.steady.stand_ins import with_stand_ins
from solver.warm_up import compile_kernels, empty_problem

_REPORT_EVERY = 0.2  # seconds
_ROUNDING = 2e-6


class FalseProof(RuntimeWarning):
    """A bound that the plan itself refutes. The tests make this an error."""


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def solve(stage: StageInput, settings: Settings, on_progress: Callable[[Progress], None] | None = None) -> Solution:
    """`on_progress` is called on the caller's thread, a few times a second. Whatever it raises ends the search."""
    if on_progress:
        on_progress(Progress("compiling", 0.0))
    # The first run on a machine compiles for half a minute, which should not eat the time limit.
    compile_kernels(empty_problem(stage))
    started = reported = time.perf_counter()
    rest_of_day = RestOfDay(stage)
    stage = rest_of_day.stage
    search = StageSearch(stage, settings) if stage.in_force.is_empty() else SteadySearch(stage, settings)

    def heartbeat() -> None:
        nonlocal reported
        if on_progress and time.perf_counter() - reported >= _REPORT_EVERY:
            reported = time.perf_counter()
            on_progress(search.progress(reported - started))

    seconds = settings.time_limit and max(0.0, settings.time_limit - (time.perf_counter() - started))
    with Budget(settings.threads or all_cores(), seconds, settings.cut_at, heartbeat) as budget:
        search.run(budget)
        duties = with_stand_ins(stage, search.duties())
        search.incumbent.phase = "explaining"
        diagnosis = diagnose(search, duties, budget)
    outcome = _outcome(search, duties, diagnosis, budget, time.perf_counter() - started)
    if sunk := rest_of_day.sunk_cost:
        values = {name: round(getattr(outcome, name) + sunk, 6) for name in ("objective_value", "lower_bound")}
        outcome = outcome.model_copy(update=values)
    remedy = diagnosis.extra_duties, diagnosis.extra_transfers, diagnosis.remedy_duties
    return Solution(rest_of_day.whole_duties(duties), outcome, diagnosis.uncovered, *remedy)


def unworkable(stage: StageInput) -> list[int]:
    with Budget(all_cores()) as budget:
        trips = uncoverable_tasks(StageModel(RestOfDay(stage).stage).costless(), budget)
    return [int(trip) for trip in trips if trip < stage.trips.height]


def _outcome(search: StageSearch, duties: pl.DataFrame, diagnosis: Diagnosis, budget: Budget, seconds: float) -> Search:
    objective, uncovered = round(search.objective_of(duties), 6), diagnosis.uncovered.height
    bound = math.floor(search.bound * 1e6 + 1e-3) / 1e6
    stranded = len(search.jobs) - duties.filter(is_so_far()).height
    fewest = len(search.uncoverable) - len(search.hopeless_jobs)
    fewest += max(0, search.incumbent.fewest_uncovered - (stranded - len(search.hopeless_jobs)))
    optimal = search.incumbent.optimal and objective <= (search.objective or 0.0) + _ROUNDING
    days, least_days = work_days(diagnosis.extra_duties), diagnosis.least_extra_days
    notes = list(_notes(search))
    if least_days and least_days > days:
        warnings.warn(FalseProof(f"a remedy of {days} work days refutes the bound {least_days}"), stacklevel=2)
        least_days = None
    elif least_days:
        notes.append(msg("remedy.fewest" if least_days == days else "remedy.at_least", n=days, least=least_days))
    notes += diagnosis.notes
    if bound > objective + _ROUNDING or fewest > uncovered:
        claim = f"a plan of {objective} with {uncovered} uncovered refutes the bounds {bound} and {fewest}"
        warnings.warn(FalseProof(claim), stacklevel=2)
        bound, fewest, optimal, notes = 0.0, 0, False, [*notes, msg("search.bound_withdrawn")]
    steady = search if isinstance(search, SteadySearch) else None
    return Search(
        objective_value=objective,
        lower_bound=objective if abs(bound - objective) <= _ROUNDING else bound,
        uncovered_lower_bound=fewest,
        stopped="optimal" if optimal else "time_limit" if budget.was_cut else "finished",
        cut_at=budget.steps if budget.was_cut else None,
        solve_seconds=round(seconds, 3),
        binding_caps=diagnosis.binding_caps,
        changed_duties=steady.amendment.changes(duties) if steady else None,
        fresh_saving=steady.fresh_saving if steady else 0,
        extra_work_days_lower_bound=least_days,
        notes=tuple(notes),
    )


def _notes(search: StageSearch) -> Iterator[str]:
    if search.incumbent.inexact:
        yield msg("search.inexact")
    if search.allowed_work_days is not None:
        yield msg("search.balanced_within", n=search.allowed_work_days)
    if isinstance(search, SteadySearch) and search.fresh_saving:
        yield msg("search.fresh_might_save", n=search.fresh_saving)
