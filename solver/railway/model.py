"""States a stage as a problem for the engine."""

import numpy as np

from data_contracts.clock import MINUTE
from data_contracts.stage_input import StageInput
from solver.engine.problem import Limits, Problem
from solver.railway.network import build_network
from solver.railway.pricing import RailwayPricer
from solver.railway.records import Costs
from solver.railway.timetable import Timetable


def problem_of(data: StageInput) -> Problem:
    timetable = Timetable.of(data)
    network = build_network(data, timetable)
    terms = data.terms
    costs = Costs(1.0, terms.deadhead_weight)
    homes = [timetable.stations[terms.depots[depot].station] for depot in data.base_duties["depot"]]
    return Problem(
        pricer=RailwayPricer(network, costs),
        limits=Limits.none(len(network.crews)),
        surplus_cost=np.where(timetable.rideable, costs.deadhead, np.inf),
        first_duals=(timetable.end - timetable.start) / (0.6 * terms.rules.day.max_work * MINUTE),
        scale=1.0,
        penalty=8.0,
        places=np.column_stack([timetable.origin, timetable.destination]),
        times=np.column_stack([timetable.start, timetable.end]),
        homes=np.array(homes, dtype=np.int64),
        grid=0.1,
    )
