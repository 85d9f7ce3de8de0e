"""Holding the plan in force against new inputs, so that the solver can amend it."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

import polars as pl

from data_contracts import tables
from data_contracts.service_days import ROW_KEY
from data_contracts.solution import Search, Solution
from data_contracts.stage_input import StageInput
from tasks.verify.duty import DutyChecker
from tasks.verify.plan import verify
from tasks.verify.rows import by_duty
from tasks.verify.stand_ins import stand_ins

_Row = dict[str, Any]


def amending(data: StageInput, plan: pl.DataFrame) -> StageInput:
    """The input with this plan in force: DUTIES, or a PLAN, whose trains tell apart trips that run side by side."""
    in_force = with_new_vehicles(plan, data)
    checker, activities = DutyChecker(data), by_duty(in_force)
    legal = tuple(duty for duty in activities if checker.is_legal(duty, activities[duty]))
    data = replace(data, in_force=in_force, still_legal=legal)
    return replace(data, stand_ins=stand_ins(data, checker))


def with_new_vehicles(plan: pl.DataFrame, data: StageInput) -> pl.DataFrame:
    """DUTIES. A crew knows a trip by its places and times, so each row takes the vehicle that now makes that trip."""
    by_span = defaultdict(list)
    for trip in data.trip_rows.select("trip", "trains", *ROW_KEY).iter_rows(named=True):
        by_span[_span(trip)].append(trip)
    rows = plan.rows(named=True)
    matches = [(row, by_span[_span(row)]) for row in rows if row["activity"] != "transfer"]
    shared = Counter((row["vehicle"], trip["vehicle"]) for row, candidates in matches for trip in candidates)
    worked: set[int] = set()

    def likeness(row: _Row, trip: _Row) -> tuple[bool, bool, int, bool]:
        free = row["activity"] != "work" or trip["trip"] not in worked
        same_train = not set(row.get("trains") or ()).isdisjoint(trip["trains"])
        return free, same_train, shared[row["vehicle"], trip["vehicle"]], row["vehicle"] == trip["vehicle"]

    for row, candidates in matches:
        if candidates:
            _, trip = max(((likeness(row, trip), trip) for trip in candidates), key=lambda pair: pair[0])
            row["vehicle"] = trip["vehicle"]
            if row["activity"] == "work":
                worked.add(trip["trip"])
    return tables.frame(tables.DUTIES, [[row[name] for name in tables.DUTIES.names] for row in rows])


def _span(journey: _Row) -> tuple[int, str, int, str, int]:
    return journey["day"], journey["from"], journey["start"], journey["to"], journey["end"]


def unproven(data: StageInput, duties: pl.DataFrame) -> Solution:
    """Duties that no search made, such as a planner's, as a solution, in the order of the base duties."""
    duties = data.base_duties.select("duty").join(duties, on="duty", maintain_order="left_right")
    cost = verify(data, duties).figures.cost
    search = Search(objective_value=cost, lower_bound=0, uncovered_lower_bound=0, stopped="finished", solve_seconds=0)
    return Solution(duties, search, *map(tables.frame, (tables.UNCOVERED, tables.BASE_DUTIES, tables.TRANSFERS)))
