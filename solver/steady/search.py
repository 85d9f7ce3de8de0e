"""Searches a stage from its plan in force."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
import polars as pl

from data_contracts.settings import Settings
from data_contracts.stage_input import StageInput
from solver.engine.budget import Budget, Cut
from solver.engine.columns import Columns
from solver.engine.effort import MENDING
from solver.engine.generation import ColumnGeneration
from solver.engine.master import Master
from solver.engine.mending import mend
from solver.engine.problem import CoveringProblem, Limits
from solver.railway.objective import used, work_days
from solver.railway.records import Costs
from solver.stage_search import StageSearch
from solver.steady.amendment import Amendment

_NOISE = 0.05  # work days, in the master's value
_USUAL_GAP = 0.01  # of a fresh plan over the relaxation's value: a smaller saving is not worth a word


class SteadySearch(StageSearch):
    """Each changed duty adds to the objective, and a plan that fits stays, even where changes would pay."""

    def __init__(self, stage: StageInput, settings: Settings) -> None:
        self.fresh_saving = 0  # work days
        super().__init__(stage, settings, MENDING[settings.effort])

    def run(self, budget: Budget) -> None:
        super().run(budget)
        try:
            self.fresh_saving = self._fresh_saving(budget)
        except Cut:
            budget.go_into_overtime()

    @cached_property
    def amendment(self) -> Amendment:
        return Amendment(self.model)

    def duties(self) -> pl.DataFrame:
        duties = self.amendment.duties(self.incumbent.plan)
        same_rows = duties.sort("duty", maintain_order=True).equals(
            self.stage.in_force.sort("duty", maintain_order=True)
        )
        return self.stage.in_force if same_rows else duties

    def objective_of(self, duties: pl.DataFrame) -> float:
        return super().objective_of(duties) + self.amendment.change_cost(duties)

    def _problem(self, costs: Costs, limits: Limits | None) -> CoveringProblem:
        self._kept = self.amendment.kept_columns(costs)
        self.uncoverable = np.setdiff1d(self.uncoverable, self._kept.entries)
        return self.amendment.problem(super()._problem(costs, limits), self._kept)

    def _search(self, budget: Budget) -> None:
        incumbent, problem = self.incumbent, self.incumbent.problem
        score = problem.score(self._kept)
        # A plan that strands a crew is as legal as it can be, unless a way on is found.
        required = np.setdiff1d(problem.required, self.jobs)
        legal = self.amendment.intact and replace(problem, required=required).admits(self._kept)
        if self.settings.method == "paper" and not (legal and score.uncovered == 0):
            super()._search(budget)
        else:
            mend(incumbent, self._kept, self._effort, self.settings.seed, budget, stands=legal)
        if legal and (incumbent.score is None or incumbent.score.uncovered >= score.uncovered):
            incumbent.plan, incumbent.score = self._kept, score

    def _days_to_balance(self, shortest: int) -> int:
        """The plan in force has had its extra work days. A share more at each amendment would add up."""
        return max(shortest, work_days(used(self.stage, self.stage.in_force)))

    def _repriced(self, plan: Columns) -> Columns:
        return self.amendment.repriced(plan, self.costs)

    def _fresh_saving(self, budget: Budget) -> int:
        """By the value of the relaxation without changes. A date of a calendar is never planned afresh on its own."""
        score, dated = self.incumbent.score, self.stage.trips["day"].is_not_null().any()
        if not self.stage.base_plan.is_empty():  # a fresh run would amend that
            return 0
        if budget.was_cut or dated or not self.costs.work_day or score is None or score.uncovered:
            return 0
        self.incumbent.phase = "proving"
        master = Master(replace(self.model.problem(self.costs), exempt=self.incumbent.problem.exempt))
        if not master.open.any():
            return 0
        effort = self._effort
        generation = ColumnGeneration(np.random.default_rng(0), budget)
        generation.relax(master, effort.root_rounds, 0.01, effort.root_work)
        value = super().objective_of(self.duties())
        saving = value - super().objective_of(self.stage.pinned) - master.estimate
        return math.floor(saving + _NOISE) if saving > _USUAL_GAP * value else 0
