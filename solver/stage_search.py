"""Searches one stage: finds the trips that no duty can take, then runs the chosen method on the stage's objective."""

import math
from dataclasses import replace

import numpy as np
import polars as pl

from data_contracts.settings import Settings
from data_contracts.solution import Progress
from data_contracts.stage_input import StageInput
from solver.arrays import Ints
from solver.engine.bound import uncoverable_tasks
from solver.engine.branching import settle
from solver.engine.budget import Budget, Cut
from solver.engine.columns import Columns
from solver.engine.effort import EFFORTS, Effort
from solver.engine.incumbent import Incumbent
from solver.engine.paper import search_as_in_paper
from solver.engine.problem import CoveringProblem, Limits
from solver.engine.search import search
from solver.engine.shortage import bound_shortage
from solver.railway.bedtime import sleep_at_night
from solver.railway.cancelling import without_rides
from solver.railway.duties import duties_of
from solver.railway.model import StageModel
from solver.railway.objective import balanced_costs, objective_of, repriced, shortest_costs, used, work_days
from solver.railway.records import Costs


class StageSearch:
    """Call `run`. Before, during and after it, the other members say where the search stands."""

    def __init__(self, stage: StageInput, settings: Settings, effort: Effort | None = None) -> None:
        self._effort = effort or EFFORTS[settings.effort]
        self.stage, self.settings, self.model = stage, settings, StageModel(stage)
        self.uncoverable: Ints = np.zeros(0, dtype=np.int64)  # trips proven to fit no duty
        self.allowed_work_days: int | None = None  # what "balanced" may spend, where the stage has no caps
        self._pose(shortest_costs(stage))

    def run(self, budget: Budget) -> None:
        try:
            self.uncoverable = uncoverable_tasks(self.model.costless(), budget)
            while self.model.cancel(self.uncoverable):  # another trip's only way may be a ride on one of them
                self.uncoverable = np.union1d(self.uncoverable, uncoverable_tasks(self.model.costless(), budget))
        except Cut:
            budget.go_into_overtime()
        terms = self.stage.terms
        if terms.objective == "balanced" and terms.max_work_days:
            self._pose(balanced_costs(self.stage, self._days_within_caps()))
        else:
            self._pose(shortest_costs(self.stage))
        self._search(budget)
        if terms.objective == "balanced" and not terms.max_work_days:
            self._balance(self.incumbent.plan, budget)
        sleep_at_night(self.incumbent, self.model, self.costs, self._repriced)
        bound_shortage(self.incumbent, self._costless(), self._effort, budget)

    def progress(self, seconds: float) -> Progress:
        best = self.incumbent.so_far
        uncovered = best.score and best.score.uncovered + len(self.uncoverable)
        objective, bound = best.score and best.score.cost + self._settled, best.bound + self._settled
        return Progress(best.phase, seconds, uncovered, objective, bound if best.proofs else None)

    @property
    def objective(self) -> float | None:
        return self.incumbent.score and self.incumbent.score.cost + self._settled

    @property
    def bound(self) -> float:
        return self.incumbent.bound + self._settled

    @property
    def jobs(self) -> Ints:
        """The trips that stand for begun rows."""
        return np.flatnonzero(self.model.timetable.is_so_far)

    @property
    def hopeless_jobs(self) -> Ints:
        """Those of the crews that are proven to be stranded."""
        return np.intersect1d(self.uncoverable, self.jobs)

    def duties(self) -> pl.DataFrame:
        return duties_of(self.model, self.incumbent.plan)

    def objective_of(self, duties: pl.DataFrame) -> float:
        return objective_of(self.stage, duties, self.costs)

    def _problem(self, costs: Costs, limits: Limits | None) -> CoveringProblem:
        return self.model.problem(costs, limits)

    def _pose(self, costs: Costs, limits: Limits | None = None) -> None:
        problem, self.costs = self._problem(costs, limits), costs
        self._settled = self.objective_of(self.stage.pinned)
        exempt, days = np.union1d(problem.exempt, self.uncoverable), self.model.network.crews["days"].astype(np.int64)
        problem = replace(problem, exempt=exempt, days=days, day_cost=costs.work_day, without_rides=without_rides)
        problem = replace(problem, required=np.setdiff1d(problem.required, self.hopeless_jobs))
        limited = self.settings.time_limit is not None or self.settings.cut_at is not None
        self.incumbent = Incumbent(problem, stopgap=Incumbent(problem) if limited else None)

    def _costless(self) -> CoveringProblem:
        return replace(self.model.costless(), exempt=self.incumbent.problem.exempt, without_rides=without_rides)

    def _search(self, budget: Budget) -> None:
        if self.settings.method == "paper":
            search_as_in_paper(self.incumbent, budget)
        else:
            search(self.incumbent, self._effort, self.settings.seed, budget)
            self._branch_for_pins(budget)
            settle(self.incumbent, self._costless(), self._repriced, self._effort.branching_work, budget)
        self.incumbent.stopgap = None

    def _branch_for_pins(self, budget: Budget) -> None:
        """Branching needs a plan that keeps the pins. If the search found none, it first looks for more cover."""
        problem, plan = self.incumbent.problem, self.incumbent.plan
        if self.stage.pinned_trains.is_empty() or plan.coverage(problem.tasks)[problem.required].all():
            return
        free, costless = (replace(one, required=problem.required[:0]) for one in (problem, self._costless()))
        (trial := Incumbent(free)).offer(plan)
        settle(trial, costless, self._repriced, self._effort.branching_work, budget)
        self.incumbent.offer(trial.plan)

    def _days_within_caps(self) -> int:
        caps, present = self.stage.terms.max_work_days, ~pl.col("duty").is_in(self.stage.terms.unavailable)
        depots = self.stage.base_duties.filter(present).group_by("depot")
        return int(sum(min(work_days(duties), caps.get(depot, math.inf)) for (depot,), duties in depots))

    def _balance(self, shortest: Columns, budget: Budget) -> None:
        """Spend a few more work days than the shortest plan does, which stands until a better one is found."""
        days, pinned = self.model.network.crews["days"], work_days(used(self.stage, self.stage.pinned))
        allowed = self._days_to_balance(pinned + int(days[shortest.crew].sum()))
        self.allowed_work_days = min(allowed, pinned + int(days.sum()))
        amount = np.array([self.allowed_work_days - pinned], dtype=np.float64)
        limits = Limits(days[:, None].astype(np.float64), amount, exact=np.zeros(1, dtype=bool))
        self._pose(balanced_costs(self.stage, self.allowed_work_days), limits)
        self.incumbent.offer(self._repriced(shortest))
        self._search(budget)

    def _days_to_balance(self, shortest: int) -> int:
        return math.floor(shortest * (1 + self.stage.terms.extra_work_days_percent / 100) + 1e-9)

    def _repriced(self, plan: Columns) -> Columns:
        return repriced(plan, self.model.network, self.costs)
