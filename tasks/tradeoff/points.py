"""Solve and verify one point of a trade-off, just as `kouro plan` would with the point's lines in the scenario."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from data_contracts.settings import Settings
from data_contracts.solution import Progress, Search
from data_contracts.stage_input import StageInput
from data_contracts.verdict import Verdict
from tasks.run.steps import verify_solution
from tasks.solve import solve_stage
from tasks.tradeoff.choices import Choice


@dataclass(frozen=True)
class Point:
    choice: Choice
    plan: pl.DataFrame  # PLAN
    search: Search
    verdict: Verdict

    def figures(self) -> dict[str, int]:
        figures, loads = self.verdict.figures, self.verdict.workloads.select("work_s", "work_days").rows()
        return {
            "allowed_work_days": sum(self.choice.caps.values()) or figures.work_days,
            **figures.model_dump(include={"work_days", "uncovered", "deadheads", "mean_work_s", "stdev_work_s"}),
            "longest_work_s": max((round(work / days) for work, days in loads), default=0),
        }


@dataclass(frozen=True)
class TradeOff:
    scenario: str
    stage: str
    data: StageInput
    settings: Settings
    points: list[Point]  # the shortest first
    in_workbook: bool = False  # the scenario is one

    @property
    def flags(self) -> str:
        """The options with which `kouro plan` repeats a point."""
        return f"--effort {self.settings.effort} --seed {self.settings.seed}"


def solve_point(
    stage: StageInput, settings: Settings, choice: Choice, threads: int | None, on_progress: Callable[[Progress], None]
) -> Point:
    stage = choice.applied_to(stage)
    solution = solve_stage(stage, settings.model_copy(update={"threads": threads}), on_progress)
    verified = verify_solution(stage, solution)
    return Point(choice, verified.plan, solution.search, verified.verdict)
