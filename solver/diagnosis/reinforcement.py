"""The fewest extra work days that cover the trips once other duties may move, and a proof of how few could."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import polars as pl

from data_contracts.changes import changed_duties
from data_contracts.stage_input import StageInput
from solver.arrays import Reals
from solver.diagnosis.remedy import Remedy, remedy_of
from solver.engine.budget import Budget, Cut
from solver.engine.columns import Columns
from solver.engine.effort import MENDING, Effort
from solver.engine.generation import ColumnGeneration, price_crews
from solver.engine.incumbent import Incumbent
from solver.engine.master import Master
from solver.engine.mending import mend
from solver.engine.problem import Beam, CoveringProblem, Limits
from solver.railway.model import StageModel
from solver.railway.records import Costs
from solver.recruiting import open_crews, with_night_shifts
from solver.stage_search import StageSearch
from solver.steady.amendment import Amendment
from solver.steady.pricing import SteadyPricer

# Costs are in extra work days. Changes and deadheads only choose among covers with equally many, so over the whole plan
# they come to about this much.
_ALL_CHANGES, _ALL_DEADHEADS = 0.4, 0.3
_SCALE = 0.3  # a typical column, the roster's being free: larger moves the duals in coarser steps
_PENALTY = 3.0  # more than an overnight duty for one trip alone
_PROVING = Beam(width=32, columns=1, margin=2e-4, proving=True)
_ROUNDING = 1e-6


def with_fewest_days(search: StageSearch, duties: pl.DataFrame, remedy: Remedy, budget: Budget) -> Remedy:
    """The remedy with its proof, or a smaller one that moves some of the stage's `duties`.

    Crews are to keep a plan in force, and a date of a calendar hangs on its neighbours, so their duties never move.
    """
    stage, days = remedy.stage, remedy.work_days
    if not days or not stage.in_force.is_empty() or stage.trips["day"].is_not_null().any():
        return remedy
    proven_short = len(search.uncoverable) + search.incumbent.fewest_uncovered
    roster_fails = proven_short > stage.trips["needs_crew"].sum() - len(remedy.worker)
    if days == 1 and roster_fails and not remedy.caps and remedy.transfers.is_empty():
        return replace(remedy, least_days=1)

    terms = stage.terms.model_copy(update={"max_work_days": stage.terms.max_work_days | remedy.caps})
    helped = replace(stage, terms=terms, transfers=pl.concat([stage.transfers, remedy.transfers]))
    extra = pl.concat([open_crews(stage), remedy.crews])
    proof, trips = _Reinforcement(with_night_shifts(helped, True), duties, extra), remedy.worker.keys()
    try:
        # Often the trips that fit no base duty need them all, which is quickly shown.
        for wanted in trips & set(search.uncoverable.tolist()), trips:
            if wanted and (remedy.least_days or 0) < days:
                least = proof.least_days(wanted, days, budget)
                remedy = replace(remedy, least_days=max(least, remedy.least_days or 0))
    except Cut:
        budget.go_into_overtime()
        return remedy
    if remedy.least_days == days:
        return remedy
    reinforcement = proof if stage.terms.night_shifts else _Reinforcement(helped, duties, extra)
    plan = reinforcement.plan(trips, remedy.least_days or 0, MENDING[search.settings.effort], budget)
    moving = remedy_of(stage, plan, extra, remedy.transfers)
    if not moving.worker.keys() >= trips or moving.work_days >= days:
        return remedy
    return replace(moving, least_days=remedy.least_days, moved=len(changed_duties(duties, moving.plan, stage)))


class _Reinforcement:
    """The roster's crews are free, and each of the `extra` ones costs its work days."""

    def __init__(self, stage: StageInput, duties: pl.DataFrame, extra: pl.DataFrame) -> None:
        """Any legal duty must lie within the hours of one of the `extra` crews. `duties` is the stage's plan."""
        change = _ALL_CHANGES / max(stage.base_duties.height, 10)
        self._costs = Costs(deadhead=_ALL_DEADHEADS / max(duties.filter(pl.col("activity") != "work").height, 50))
        self._model = StageModel(
            replace(
                stage,
                terms=stage.terms.model_copy(update={"change_weight": change}),
                base_duties=pl.concat([stage.base_duties, extra]),
                reference=stage.reference.clear(),
                in_force=duties,
                still_legal=tuple(duties["duty"].unique(maintain_order=True)),
            )
        )
        is_extra = self._model.data.base_duties["duty"].is_in(extra["duty"].to_list()).to_numpy()
        self._fees: Reals = is_extra * self._model.network.crews["days"].astype(np.float64)
        self._amendment = Amendment(self._model)

    def least_days(self, trips: Collection[int], enough: int, budget: Budget) -> int:
        """Proven: with fewer extra work days no plan covers these trips, whatever the caps. Stops at `enough`."""
        problem = self._covering(self._model.problem(Costs(), Limits.none(len(self._fees))), trips)
        master, effort, least = Master(problem).relaxed(), MENDING["normal"], 0  # less effort proves little
        generation = ColumnGeneration(np.random.default_rng(0), budget)
        generation.relax(master, effort.root_rounds, effort.root_tolerance, effort.root_work)
        for _ in range(1 + effort.proof_rounds):
            least = max(least, math.ceil(self._proven(master, budget) - _ROUNDING))
            if least >= min(enough, math.ceil(master.estimate - 0.05)):
                break
            generation.converge(master, 8, 0.0, least=4)
        return least

    def plan(self, trips: Collection[int], least: int, effort: Effort, budget: Budget) -> pl.DataFrame:
        """DUTIES for these trips, in few extra work days. No cover has fewer than `least`."""
        costs, amendment = self._costs, self._amendment
        others = np.setdiff1d(np.flatnonzero(~self._model.taken), list(trips))
        self._model.cancel(others)
        kept = amendment.kept_columns(costs)
        problem = self._covering(amendment.problem(self._model.problem(costs), kept), trips)
        # On this grid the search ends as soon as it has a cover with the fewest days.
        incumbent = Incumbent(replace(problem, relaxation=None, grid=0.5, least_cost=least + 0.5))
        mend(incumbent, kept, replace(effort, proof_rounds=0), 0, budget, stands=False)
        return amendment.duties(incumbent.plan)

    def _covering(self, problem: CoveringProblem, trips: Collection[int]) -> CoveringProblem:
        """The same problem for these trips alone, with the fees."""
        unwanted = np.setdiff1d(np.arange(problem.tasks), list(trips))
        return replace(
            problem,
            pricer=SteadyPricer(problem.pricer, Columns.of(), self._fees),
            relaxation=problem.relaxation and SteadyPricer(problem.relaxation, Columns.of(), self._fees),
            exempt=np.union1d(problem.exempt, unwanted),
            first_duals=problem.first_duals / problem.scale * _SCALE / 3,
            scale=_SCALE,
            penalty=_PENALTY,
        )

    def _proven(self, master: Master, budget: Budget) -> float:
        """Farley's bound. Value the trips at their duals: the roster's crews can work only so much of that value, and
        an extra work day only so much of the rest, however many there are."""
        duals, crew_duals = np.maximum(master.duals, 0.0) * master.open, master.crew_duals
        crews = np.arange(len(self._fees))
        priced = price_crews(master.problem.pricer, duals, crew_duals, crews, _PROVING, budget)
        master.add(priced.columns.take(np.flatnonzero(master.usable(priced.columns))))
        most = np.maximum(self._fees - priced.reduced_cost_bounds - crew_duals, 0.0)
        extra = self._fees > 0
        rest, per_day = duals.sum() - most[~extra].sum(), (most[extra] / self._fees[extra]).max()
        return float(rest / per_day) if per_day > 0 else 0.0
