"""States a stage as a problem for the engine."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import polars as pl

from data_contracts.clock import MINUTE
from data_contracts.stage_input import StageInput
from solver.arrays import Flags, Ints, Records
from solver.engine.grid import common_measure
from solver.engine.problem import CoveringProblem, Limits
from solver.railway.lines import separate_lines
from solver.railway.network import build_network, transfers_stand_anywhere
from solver.railway.objective import used, work_days
from solver.railway.pricing import RailwayPricer
from solver.railway.records import Costs, DutyNetwork
from solver.railway.rules.beds import beds_left
from solver.railway.rules.cover import crewed_already, needed_by_pins, rides
from solver.railway.timetable import Timetable


@dataclass(frozen=True)
class StageModel:
    """What is left to plan: the trips that have yet to get a crew, and the crews that can come and are not pinned."""

    stage: StageInput

    @cached_property
    def data(self) -> StageInput:
        """The stage with only those crews. A crew's number is its row."""
        absent = [*self.stage.terms.unavailable, *self.stage.pinned["duty"]]
        return replace(self.stage, base_duties=self.stage.base_duties.filter(~pl.col("duty").is_in(absent)))

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable.of(self.data)

    @cached_property
    def taken(self) -> Flags:
        return crewed_already(self.stage)

    @cached_property
    def beds(self) -> dict[str, int]:
        """For each station whose beds are counted, how many the pinned duties leave."""
        return beds_left(self.stage.stations, self.stage.pinned)

    @property
    def tasks(self) -> int:
        """The engine's tasks are the trips, and then the counted stations."""
        return self.stage.trips.height + len(self.beds)

    @cached_property
    def network(self) -> DutyNetwork:
        return self._network(relaxed=False)

    @cached_property
    def _relaxed_network(self) -> DutyNetwork | None:
        if transfers_stand_anywhere(self.data):
            return self._network(relaxed=True)
        windows = (self.network.nodes[window["first_node"] : window["last_node"]] for window in self.network.windows)
        return self.network if any(map(_has_a_trip_twice, windows)) else None

    def _network(self, *, relaxed: bool) -> DutyNetwork:
        network = build_network(self.data, self.timetable, relaxed=relaxed)
        return network._replace(may_work=network.may_work & ~self.taken)

    def cancel(self, trips: Ints) -> bool:
        """These trips get no driver, so from now on nobody rides them. Return whether anyone could before."""
        could = False
        for network in filter(None, (self.network, self._relaxed_network)):
            cancelled = np.isin(network.nodes["trip"], trips)
            could |= bool(network.nodes["rideable"][cancelled].any())
            network.nodes["rideable"][cancelled] = False
        return could

    @cached_property
    def caps(self) -> Limits:
        """Equation 7: a row for each capped depot, less the work days of its pinned duties."""
        caps, base = self.data.terms.max_work_days, self.data.base_duties
        pinned = used(self.stage, self.stage.pinned)
        left = [max(0, cap - work_days(pinned.filter(depot=depot))) for depot, cap in caps.items()]
        belongs = base["depot"].to_numpy()[:, None] == np.array(list(caps), dtype=object)
        uses = (belongs * self.network.crews["days"][:, None]).astype(np.float64)
        return Limits(uses, np.array(left, dtype=np.float64), np.zeros(len(caps), dtype=bool))

    def problem(self, costs: Costs, limits: Limits | None = None) -> CoveringProblem:
        timetable, terms, relaxed = self.timetable, self.data.terms, self._relaxed_network
        # Roughly what a day's duty costs, and what the dearest one might.
        scale = max(costs.work_day, 2 * costs.deadhead, 4 * costs.kept_trip, costs.strain * 4000**2) or 1.0
        homes = [timetable.stations[terms.depots[depot].station] for depot in self.data.base_duties["depot"]]
        kept = costs.kept_trip * (self.network.keeper >= 0)
        share_of_day = (timetable.end - timetable.start) / (0.6 * terms.rules.day.max_work * MINUTE)
        inns, trips = np.array([timetable.stations[name] for name in self.beds], dtype=np.int64), len(timetable.start)
        night = np.full((len(inns), 2), timetable.end.max(initial=0))
        return CoveringProblem(
            pricer=RailwayPricer(self.network, costs),
            relaxation=relaxed
            and RailwayPricer(relaxed, costs, counts_twice=True, is_relaxed=relaxed is not self.network),
            limits=limits or self.caps,
            surplus_cost=np.append(np.where(timetable.rideable, costs.deadhead, np.inf), np.full(len(inns), np.inf)),
            first_duals=np.append(scale * share_of_day, np.zeros(len(inns))),
            scale=scale,
            penalty=8 * scale + 20 * costs.deadhead,
            places=np.column_stack([np.append(ends, inns) for ends in (timetable.origin, timetable.destination)]),
            times=np.vstack([np.column_stack([timetable.start, timetable.end]), night]),
            homes=np.array(homes, dtype=np.int64),
            grid=0.0 if costs.strain else common_measure(costs.work_day, costs.deadhead, costs.kept_trip),
            # Under strain no two duties tie, so a pass fills its whole beam before it can stop.
            width=1 if costs.strain else 4,
            least_cost=-float(kept.sum()),
            exempt=np.append(np.flatnonzero(self.taken), np.arange(trips, self.tasks)),
            capacities=np.array(list(self.beds.values()), dtype=np.int64),
            lines=partial(separate_lines, self.network, self.tasks),
            rides=partial(rides, self.network.nodes, self.taken),
            required=np.flatnonzero((needed_by_pins(self.stage) | timetable.is_so_far) & ~self.taken),
        )

    def costless(self) -> CoveringProblem:
        """Only the cover counts."""
        return replace(self.problem(Costs()), penalty=1.0, scale=0.5)


def _has_a_trip_twice(nodes: Records) -> bool:
    """Whether a trip stands among the nodes at two times. At one time, on both of a duty's days, it is met once."""
    trips = nodes["trip"].astype(np.int64)
    return len(np.unique(trips)) < len(np.unique(trips << 32 | nodes["start"]))
