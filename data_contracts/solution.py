"""What the solver says while it works, and what it returns."""

from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from data_contracts import tables
from data_contracts.messages import Text, is_code, listed, msg
from data_contracts.model import Model

Cause = Literal[
    "unreadable",
    "unqualified",
    "no_way_there",
    "no_way_home",
    "outside_hours",
    "rule",
    "no_driver",
    "cap",
    "bed_count",
    "no_crew_left",
    "stopped",
]
StopReason = Literal["optimal", "finished", "time_limit"]


def activity(name: str) -> str:
    """A step of a run, or a phase of the search, in words."""
    code = f"progress.doing.{name.replace(' ', '_')}"
    return msg(code) if is_code(code) else name


@dataclass(frozen=True)
class Progress:
    phase: str
    seconds: float
    uncovered: int | None = None
    objective: float | None = None
    bound: float | None = None

    def __str__(self) -> str:
        facts, best, bound = [activity(self.phase)], self.objective, self.bound
        if best is not None:
            facts.append(msg("progress.best", best=best))
        if best and bound is not None:
            facts.append(msg("progress.gap", gap=max(0, 1 - bound / best)))
        elif bound is not None:
            facts.append(msg("progress.bound", bound=bound))
        if self.uncovered:
            facts.append(msg("progress.uncovered", uncovered=self.uncovered))
        return listed(facts)


class Search(Model):
    """How the search ended, and what it proved."""

    objective_value: float
    lower_bound: float  # on objective_value, among plans with as few uncovered trips
    uncovered_lower_bound: int
    stopped: StopReason
    cut_at: int | None = None  # the step at which the time limit cut; Settings.cut_at repeats the run
    solve_seconds: float
    binding_caps: tuple[str, ...] = ()  # depots whose cap leaves trips uncovered
    changed_duties: int | None = None  # against the plan in force, if one was amended; each is in objective_value
    fresh_saving: int = 0  # work days that a fresh plan might save over this amended one
    extra_work_days_lower_bound: int | None = None  # on covering what the extra duties do, however others move
    notes: tuple[Text, ...] = ()  # for the planner, such as that exact pricing had to drop labels

    @property
    def proven(self) -> bool:
        """Whether there is any bound. An edited plan has none, nor has an issued one whose trains have changed."""
        return self.lower_bound > 0 or self.objective_value <= 0

    @property
    def gap(self) -> float:
        """The share of the objective that a better plan could save at most."""
        return max(0.0, 1 - self.lower_bound / self.objective_value) if self.objective_value > 0 else 0.0


@dataclass(frozen=True)
class Solution:
    duties: pl.DataFrame  # DUTIES
    search: Search
    uncovered: pl.DataFrame  # UNCOVERED
    extra_duties: pl.DataFrame  # BASE_DUTIES: rows to add, which would cover the uncovered trips
    extra_transfers: pl.DataFrame  # TRANSFERS: links that those duties would need; minutes are estimates
    # DUTIES: the plan with both, if it moves other duties
    remedy_duties: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.DUTIES))
