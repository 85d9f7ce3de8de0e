"""Turns the engine's columns into the rows of a plan."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from data_contracts import tables
from solver.arrays import Ints
from solver.engine.columns import Columns
from solver.railway.model import StageModel
from solver.railway.objective import trips_of
from solver.railway.records import NONE

Row = tuple[str, int, str | None, str, int, str, int]  # of DUTIES, less its duty


def duties_of(model: StageModel, plan: Columns) -> pl.DataFrame:
    """The plan with the pinned duties, in the order of the base duties. Of two crews on a trip, one works it."""
    worker: dict[int, int] = {}
    for column in sorted(range(plan.total), key=plan.crew.__getitem__):
        for trip in trips_of(model.network, plan, column).tolist():
            if trip not in worker or model.network.keeper[trip] == plan.crew[column]:
                worker[trip] = column
    writer, rows = _Writer(model), []
    for column in set(worker.values()):
        to_work = {trip for trip in plan.tasks(column).tolist() if worker.get(trip) == column}
        name = model.data.base_duties["duty"][int(plan.crew[column])]
        rows += [(name, *row) for row in writer.activities(plan.route(column), to_work)]
    duties = pl.concat([tables.frame(tables.DUTIES, rows), tables.conform(model.stage.pinned, tables.DUTIES)])
    return model.stage.base_duties.select("duty").join(duties, on="duty", maintain_order="left_right")


class _Writer:
    def __init__(self, model: StageModel) -> None:
        self._network, self._stations = model.network, list(model.timetable.stations)
        self._vehicles: list[str] = model.data.trips["vehicle"].to_list()
        self._midnight = model.data.terms.midnight

    def activities(self, route: Ints, to_work: set[int]) -> Iterator[Row]:
        network = self._network
        for position, step in enumerate(route.tolist()):
            if position % 2 == 0:
                link = network.links[step]
                legs = network.legs[link["first_leg"] :][: link["deadheads"]]
                yield from (self._row("transfer", None, leg) for leg in legs)
                continue
            node, worked = divmod(step, 2)
            trip, activity = int(network.nodes["trip"][node]), network.activities[node]
            if trip == NONE:
                yield self._row("transfer", None, activity)
            else:
                yield self._row("work" if worked and trip in to_work else "ride", self._vehicles[trip], activity)
                to_work = to_work - {trip} if worked else to_work

    def _row(self, kind: str, vehicle: str | None, activity: Any) -> Row:
        day, origin, start, destination, end = activity.tolist()
        midnight = self._midnight(day)
        return kind, day, vehicle, self._stations[origin], start - midnight, self._stations[destination], end - midnight
