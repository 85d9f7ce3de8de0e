"""The split and solve steps of a calendar. Each distinct plan is a stage's job, and is reused like one."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from data_contracts.dated import CalendarInput, CalendarPlan
from data_contracts.solution import Solution
from data_contracts.stage_input import StageInput
from tasks.calendar import PlanOrder
from tasks.run.dated.calendar_run import CalendarRun
from tasks.run.dated.stored import CalendarStart, put_input
from tasks.run.steps import StageJob
from tasks.store.artifacts import Artifact, CachedArtifact

# Given jobs that depend on no other, each with its input, it returns their solutions.
SolveWave = Callable[[Sequence[tuple[StageJob, Artifact]]], Sequence[CachedArtifact]]


def split_dates(run: CalendarRun) -> CalendarInput:
    return run.data


def solve_dates(run: CalendarRun, start: CalendarStart, solve_wave: SolveWave) -> tuple[CalendarPlan, dict[int, int]]:
    """The plan of every date; and for each solve that its time limit cut, the step at which it did."""
    store, cuts = run.store, list[int | None]()

    def solve(orders: Sequence[PlanOrder]) -> list[Solution]:
        jobs = [(run.job(order), put_input(store, weighted(order.data, run.change_weight))) for order in orders]
        solved = solve_wave(jobs)
        solutions = [store.get(Solution, cached.artifact) for cached in solved]
        for cached, solution in zip(solved, solutions, strict=True):
            run.note_solved(solution, cached.run)
            cuts.append(solution.search.cut_at)
        return solutions

    plan = start.plan(run.data, run.time_limit.share_out(solve))
    return plan, {number: cut for number, cut in enumerate(cuts) if cut is not None}


def weighted(data: StageInput, change_weight: float | None) -> StageInput:
    """The input with the run's own weight for a change, where something is amended."""
    if change_weight is None or data.in_force.is_empty():
        return data
    return replace(data, terms=data.terms.model_copy(update={"change_weight": change_weight}))
