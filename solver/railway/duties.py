"""Turns the engine's columns into the rows of a plan."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from data_contracts import tables
from data_contracts.clock import DAY, MINUTE
from solver.arrays import Ints
from solver.engine.columns import Columns
from solver.railway.model import StageModel
from solver.railway.records import NONE

Row = tuple[str, int, str | None, str, int, str, int]  # of DUTIES, less its duty


def duties_of(model: StageModel, plan: Columns) -> pl.DataFrame:
    """The plan with the pinned duties, in the order of the base duties. Of two crews on a trip, one works it."""
    worker: dict[int, int] = {}
    for column in sorted(range(plan.total), key=plan.crew.__getitem__):
        for trip in plan.tasks(column).tolist():
            if trip not in worker or model.network.keeper[trip] == plan.crew[column]:
                worker[trip] = column
    writer, rows = _Writer(model), []
    for column in set(worker.values()):
        to_work = {trip for trip in plan.tasks(column).tolist() if worker[trip] == column}
        name = model.data.base_duties["duty"][int(plan.crew[column])]
        rows += [(name, *row) for row in writer.activities(plan.route(column), to_work)]
    duties = pl.concat([tables.frame(tables.DUTIES, rows), tables.conform(model.stage.pinned, tables.DUTIES)])
    return model.stage.base_duties.select("duty").join(duties, on="duty", maintain_order="left_right")


class _Writer:
    def __init__(self, model: StageModel) -> None:
        self._network, self._ways = model.network, model.timetable.transfers
        self._trips: list[tuple[str, str, int, str, int]] = model.data.trips.select(
            "vehicle", "from", "start", "to", "end"
        ).rows()
        self._stations, self._rules = list(model.timetable.stations), model.data.terms.rules
        self._connection = self._rules.min_connection * MINUTE

    def activities(self, route: Ints, to_work: set[int]) -> Iterator[Row]:
        links, nodes = self._network.links[route[::2]], self._network.nodes[route[1::2] // 2]
        for link, before, after, worked in zip(
            links, [None, *nodes], [*nodes, None], [*route[1::2] % 2, 0], strict=True
        ):
            yield from self._transfers(link, before, after)
            if after is not None:
                trip = int(after["trip"])
                yield ("work" if worked and trip in to_work else "ride", int(after["day"]), *self._trips[trip])
                to_work = to_work - {trip} if worked else to_work

    def _transfers(self, link: Any, before: Any, after: Any) -> Iterator[Row]:
        early, late = int(link["early_transfer"]), int(link["late_transfer"])
        if early != NONE and before is None:
            yield from self._chain(early, 1, link["time"] + self._rules.sign_on * MINUTE)
        elif early != NONE:
            yield from self._chain(early, before["day"], before["end"] + self._connection)
        if late != NONE and after is None:
            yield from self._chain(late, 2, link["time"] - self._rules.sign_off * MINUTE - self._ways.seconds[late])
        elif late != NONE:
            yield from self._chain(late, after["day"], after["start"] - self._connection - self._ways.seconds[late])

    def _chain(self, way: int, day: int, leaves: int) -> Iterator[Row]:
        clock = int(leaves - (day - 1) * DAY)
        for origin, destination, seconds in self._ways.chains[way]:
            yield (
                "transfer",
                int(day),
                None,
                self._stations[origin],
                clock,
                self._stations[destination],
                clock + seconds,
            )
            clock += seconds + self._connection
