"""Asks of a stage, or of a changed one, whether any one duty could work a trip."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from data_contracts.stage_input import StageInput
from solver.engine.bound import COVERING_BEAMS
from solver.engine.budget import Budget
from solver.engine.generation import price_crews
from solver.railway.model import StageModel
from solver.railway.pricing import RailwayPricer
from solver.railway.records import Costs
from solver.railway.rules.cover import rides
from solver.railway.rules.qualification import qualified_trips
from solver.recruiting import offering, open_crews


class Witness(NamedTuple):
    """A legal duty that works the trip."""

    duty: str
    rides: list[int]  # the trips that it rides and that no pinned duty works


def able_crews(stage: StageInput, trips: Iterable[int], budget: Budget) -> dict[int, Witness]:
    """For each of these trips that has one, a base duty that could work it if it had nothing else to do."""
    unseen, found = np.zeros(stage.trips.height), dict[int, Witness]()
    unseen[list(trips)] = 1.0
    # Building the network is most of the work, and each depot has a part of its own.
    depots = [depot for depot in stage.terms.depots if unseen[qualified_trips(stage, depot)].any()]
    model = StageModel(replace(stage, base_duties=stage.base_duties.filter(pl.col("depot").is_in(depots))))
    if not (names := model.data.base_duties["duty"].to_list()):
        return found
    pricer, crews = RailwayPricer(model.network, Costs()), np.arange(len(names))
    unseen = np.append(unseen, np.zeros(len(model.beds)))  # one duty alone always finds a bed
    for beam in COVERING_BEAMS:
        while unseen.any():
            columns = price_crews(pricer, unseen, np.zeros(len(names)), crews, beam, budget).columns
            known, ridden = len(found), rides(model.network.nodes, model.taken, columns)
            for column in range(columns.total):
                tasks = columns.tasks(column)
                witness = Witness(names[columns.crew[column]], ridden.tasks(column).tolist())
                found |= dict.fromkeys(tasks[unseen[tasks] > 0].tolist(), witness)
                unseen[tasks] = 0.0
            if len(found) == known:
                break
    return found


def within_the_rules(stage: StageInput, trips: Iterable[int], budget: Budget) -> dict[int, Witness]:
    """Those of the trips that a new duty could work, whatever its hours."""
    return able_crews(offering(stage, open_crews(stage), stage.pinned), trips, budget)


def not_running(stage: StageInput, trips: Iterable[int]) -> StageInput:
    """The stage in which these trips have no driver: a crew may work them, but not ride them."""
    rideable = pl.col("rideable") & ~pl.col("trip").is_in(list(trips))
    return replace(stage, trips=stage.trips.with_columns(rideable))
