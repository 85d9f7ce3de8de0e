"""Moves a crew's sleep back into the night, where that costs nothing.

An overnight duty may sleep after the first trains, or before the last. The search sees no difference, but crews do.
"""

from collections.abc import Callable

import numpy as np

from data_contracts.clock import HOUR
from solver.engine.columns import Columns, join
from solver.engine.incumbent import Incumbent
from solver.engine.problem import Beam
from solver.railway.model import StageModel
from solver.railway.objective import trips_of
from solver.railway.pricing import RailwayPricer
from solver.railway.records import NO_LIMIT, Costs

_BEAM = Beam(width=32, columns=1, proving=True)
_SMALL_HOURS = 3 * HOUR
_WORTH = 100.0  # of each trip that the duty must keep: more than any duty costs


def sleep_at_night(
    incumbent: Incumbent, model: StageModel, costs: Costs, repriced: Callable[[Columns], Columns]
) -> None:
    """Offer the incumbent its own plan, with each such duty routed again over the same trips."""
    network, timetable, plan = model.network, model.timetable, incumbent.plan
    nodes, tasks = network.nodes.copy(), incumbent.problem.tasks
    midnight = nodes["start"] - np.append(timetable.start, 0)[nodes["trip"]]
    is_trip = np.append(~timetable.is_so_far, False)[nodes["trip"]]
    first_trains = (nodes["day"] == 1) & (midnight > 0)
    last_trains = (nodes["day"] == 2) & (midnight <= 0) & (nodes["start"] < timetable.second_day + _SMALL_HOURS)
    awkward = is_trip & (first_trains | last_trains)
    nodes["soonest_sign_off"][awkward] = NO_LIMIT
    nodes["rideable"] &= np.append((plan.coverage(tasks)[: len(model.taken)] > 0) | model.taken, True)[nodes["trip"]]
    pricer, halt = RailwayPricer(network._replace(nodes=nodes), costs), np.zeros(1, dtype=bool)
    for column, crew in enumerate(plan.crew.astype(np.int64)):
        if network.crews["days"][crew] == 2 and awkward[plan.route(column)[1::2] // 2].any():
            duals = np.full(tasks, -np.inf)
            trips = trips_of(network, plan, column)
            duals[trips], duals[incumbent.problem.resources] = _WORTH, 0.0
            found = pricer.price(duals, np.zeros(len(network.crews)), np.array([crew]), _BEAM, halt).columns
            if found.total and len(trips_of(network, found, found.total - 1)) == len(trips):
                others = incumbent.plan.take(np.flatnonzero(incumbent.plan.crew != crew))
                incumbent.offer(join(others, repriced(found.take([found.total - 1]))))
