"""The plan in force as columns of the stage's problem, and those columns as duties again.

A crew with a duty in force is counted as changed from the start, and gets that cost back with its kept column. So
standing it down costs as much as giving it other work. A crew that stood by pays on each of its columns.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import polars as pl

from data_contracts.changes import changed_duties, differing_duties
from data_contracts.service_days import ROW_KEY
from solver.arrays import Flags, Reals
from solver.engine.columns import Columns, join
from solver.engine.grid import common_measure
from solver.engine.problem import CoveringProblem
from solver.railway.duties import duties_of
from solver.railway.model import StageModel
from solver.railway.objective import objective_of, repriced
from solver.railway.records import NONE, Costs
from solver.railway.rules.beds import sleeps
from solver.railway.rules.cover import worked_trips
from solver.steady.pricing import SteadyPricer

_SPAN = ["day", "from", "start", "to", "end"]
_WORTH_A_TRIP = 16  # changed duties, beside the usual penalty: covering a trip comes before holding still


@dataclass(frozen=True)
class Amendment:
    """A kept column has no route, so its duty need not be a path of the network, as after a planner's edit."""

    model: StageModel

    @cached_property
    def intact(self) -> bool:
        """Whether each duty in force can stay as it is. Caps and cover are not looked at."""
        stage = self.model.stage
        return not differing_duties(stage.in_force, pl.concat([self._kept.drop("trip"), stage.pinned]))

    def change_cost(self, duties: pl.DataFrame) -> float:
        return self._weight * self.changes(duties)

    def changes(self, duties: pl.DataFrame) -> int:
        return len(changed_duties(self.model.stage.in_force, duties, self.model.stage))

    def kept_columns(self, costs: Costs) -> Columns:
        stage, kept = self.model.stage, self._columns_of(pl.col("activity") == "work", self._beds)
        duties = self._kept.drop("trip").partition_by("duty")
        if costs.strain or costs.kept_trip:
            nothing = objective_of(stage, stage.in_force.clear(), costs)
            cost = np.array([objective_of(stage, duty, costs) - nothing for duty in duties])
        else:  # the same, without a query for each duty
            deadheads = np.array([(duty["activity"] != "work").sum() for duty in duties])
            cost = costs.work_day * self.model.network.crews["days"][kept.crew] + costs.deadhead * deadheads
        return kept._replace(cost=np.asarray(cost - self._weight, dtype=np.float64))

    def problem(self, fresh: CoveringProblem, kept: Columns) -> CoveringProblem:
        relaxation = None
        if fresh.relaxation or self._unsure.any():
            surcharge = self._surcharge - self._weight * self._unsure
            relaxation = SteadyPricer(fresh.relaxation or fresh.pricer, kept, surcharge)
        return replace(
            fresh,
            pricer=SteadyPricer(fresh.pricer, kept, self._surcharge),
            relaxation=relaxation,
            rides=partial(self._rides, fresh.rides),
            penalty=fresh.penalty + _WORTH_A_TRIP * self._weight,
            scale=max(fresh.scale, self._weight),
            grid=fresh.grid and common_measure(fresh.grid, self._weight),
            least_cost=fresh.least_cost - self._weight * self._on_duty.sum(),
        )

    def repriced(self, plan: Columns, costs: Costs) -> Columns:
        """The same columns at other costs."""
        stays, kept = is_kept(plan), self.kept_columns(costs)
        others = repriced(plan.take(np.flatnonzero(~stays)), self.model.network, costs).dearer(self._surcharge)
        return join(kept.take(np.flatnonzero(np.isin(kept.crew, plan.crew[stays]))), others)

    def duties(self, plan: Columns) -> pl.DataFrame:
        """As `duties_of`. A kept duty works its trips and any other crew rides them, as a ride would change it."""
        stays = is_kept(plan)
        held = plan.take(np.flatnonzero(stays)).coverage(self.model.tasks) > 0
        others = Columns.of(
            (0.0, plan.crew[column], [trip for trip in plan.tasks(column) if not held[trip]], list(plan.route(column)))
            for column in np.flatnonzero(~stays).tolist()
        )
        names = self.model.data.base_duties["duty"].gather(plan.crew[stays]).to_list()
        duties = pl.concat([duties_of(self.model, others), self._kept.filter(pl.col("duty").is_in(names)).drop("trip")])
        return self.model.stage.base_duties.select("duty").join(duties, on="duty", maintain_order="left_right")

    @property
    def _weight(self) -> float:
        return float(self.model.stage.terms.change_weight)

    @cached_property
    def _crews(self) -> dict[str, int]:
        return {duty: crew for crew, duty in enumerate(self.model.data.base_duties["duty"])}

    def _crews_in(self, duties: pl.DataFrame) -> Flags:
        return self.model.data.base_duties["duty"].is_in(duties["duty"].to_list()).to_numpy()

    @cached_property
    def _on_duty(self) -> Flags:
        return self._crews_in(self.model.stage.in_force)

    @cached_property
    def _surcharge(self) -> Reals:
        return self._weight * ~self._on_duty

    @cached_property
    def _unsure(self) -> Flags:
        """Crews that might stay unchanged by another column than a kept one, so bounds let them change for nothing.

        Either theirs is the later of two duties on one trip, or a second vehicle runs beside one of their trips.
        """
        stage = self.model.stage
        twins = stage.trip_rows.filter(pl.struct(_SPAN).is_duplicated())
        beside = self._crews_in(stage.in_force.join(twins, on=_SPAN, how="semi"))
        return beside | (self._crews_in(self._legal) & ~self._crews_in(self._kept))

    @cached_property
    def _kept(self) -> pl.DataFrame:
        """The legal duties. An edited plan may have two crews on one trip, and then only the first can stay."""
        again = (pl.col("activity") == "work") & ~pl.struct("activity", "trip").is_first_distinct()
        return self._legal.join(self._legal.filter(again), on="duty", how="anti", maintain_order="left")

    @cached_property
    def _legal(self) -> pl.DataFrame:
        """DUTIES and `trip`: the legal duties of crews to plan, but for those that work a trip pinned elsewhere."""
        stage = self.model.stage
        rows = stage.in_force.filter(pl.col("duty").is_in([duty for duty in stage.still_legal if duty in self._crews]))
        rows = rows.join(stage.trip_rows.select(*ROW_KEY, "trip"), on=ROW_KEY, how="left", maintain_order="left")
        taken = (pl.col("activity") == "work") & pl.col("trip").is_in(np.flatnonzero(self.model.taken).tolist())
        for trip, owner in worked_trips(stage, stage.pinned_trains).iter_rows():
            taken |= (pl.col("activity") == "work") & (pl.col("trip") == trip) & (pl.col("duty") != owner)
        return rows.filter(~taken.any().over("duty"))

    @property
    def _beds(self) -> list[tuple[str, int]]:
        """Each kept duty that sleeps in a counted bed, with that task."""
        timetable, stations = self.model.timetable, sleeps(self._kept) if self.model.beds else {}
        tasks = ((duty, int(timetable.bed_task[timetable.stations[name]])) for duty, name in stations.items())
        return [(duty, task) for duty, task in tasks if task != NONE]

    def _columns_of(self, wanted: pl.Expr, further: Iterable[tuple[str, int]] = ()) -> Columns:
        """For each kept duty, the trips of these activities, and its further tasks."""
        trips = defaultdict(list)
        for duty, trip in *self._kept.filter(wanted).select("duty", "trip").iter_rows(), *further:
            trips[duty].append(trip)
        duties = self._kept["duty"].unique(maintain_order=True)
        return Columns.of((0.0, self._crews[duty], trips[duty], ()) for duty in duties)

    @cached_property
    def _ridden(self) -> Columns:
        to_cover = np.flatnonzero(~self.model.taken)
        return self._columns_of((pl.col("activity") == "ride") & pl.col("trip").is_in(to_cover.tolist()))

    def _rides(self, of_routes: Callable[[Columns], Columns] | None, columns: Columns) -> Columns:
        stays, position = is_kept(columns), np.zeros(len(self._crews), dtype=np.int64)
        position[self._ridden.crew] = np.arange(self._ridden.total)
        others = columns.take(np.flatnonzero(~stays))
        others = of_routes(others) if of_routes else others._replace(size=np.zeros_like(others.size))
        both = join(others, self._ridden.take(position[columns.crew[stays]]))
        return both.take(np.argsort(np.argsort(stays, kind="stable")))


def is_kept(columns: Columns) -> Flags:
    return np.asarray(np.diff(columns.start) == columns.size)
