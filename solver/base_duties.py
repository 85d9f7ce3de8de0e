"""Builds base duties from a timetable: plan it with crews whose hours are open, and announce the hours that they work."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl

from data_contracts import tables
from data_contracts.clock import MINUTE
from data_contracts.settings import Settings
from data_contracts.stage_input import StageInput
from solver.engine.bound import hopeless_tasks
from solver.engine.budget import Budget
from solver.railway.model import StageModel
from solver.railway.network import qualified_trips
from solver.railway.objective import worked_trips
from solver.railway.timetable import Timetable
from solver.recruiting import Post, fresh_names, hours_worked, offering, open_crews, widened
from solver.solve import all_cores
from solver.stage_search import StageSearch

SLACK = 30  # minutes
SPARE_PERCENT = 15.0
_QUICK = Settings(effort="quick")
_AT_THE_CONTROLS = 0.4  # a low guess at the share of a day's longest working time that is spent working trips


class BaseDuties(NamedTuple):
    table: pl.DataFrame  # BASE_DUTIES
    plan: pl.DataFrame  # DUTIES: the cover that their hours come from; the duties that it does not use are spare
    uncovered: pl.DataFrame  # TRIPS for which no legal duty was found


def impossible_trips(stage: StageInput) -> pl.DataFrame:
    """The TRIPS that no legal duty of any depot can work, whatever its hours. This needs no solve."""
    model = StageModel(offering(stage, open_crews(stage), stage.pinned.clear()))
    with Budget(all_cores()) as budget:
        return stage.trips[hopeless_tasks(model.costless(), budget)]


def build_base_duties(
    stage: StageInput,
    settings: Settings = _QUICK,
    *,
    slack: int = SLACK,
    spare_percent: float = SPARE_PERCENT,
    heartbeat: Callable[[], None] = lambda: None,
) -> BaseDuties:
    """The stage's own base duties, caps and pinned duties are ignored.

    Each duty's hours are widened by `slack` minutes at both ends, and spare duties add `spare_percent` of the work days.
    """
    stage = offering(stage, tables.frame(tables.BASE_DUTIES), stage.pinned.clear())
    left, hopeless = stage.trips, impossible_trips(stage)
    with Budget(settings.threads or all_cores(), settings.time_limit, heartbeat=heartbeat) as budget:
        # The number of crews is a guess, so offer more for whatever they leave.
        while not (wanted := left.join(hopeless, on="trip", how="anti")).is_empty():
            crews = open_crews(stage, _crews_for(stage, wanted))
            search = StageSearch(offering(stage, crews, stage.pinned), settings)
            search.run(budget)
            if (duties := search.duties()).height == stage.pinned.height:
                break
            stage = offering(search.stage, crews.clear(), duties)
            left = stage.trips.join(worked_trips(stage, duties), on="trip", how="anti", maintain_order="left")
    crews = widened(hours_worked(stage, stage.pinned), slack * MINUTE)
    return BaseDuties(*_named(_with_spares(crews, spare_percent), stage.pinned), left)


def _crews_for(stage: StageInput, trips: pl.DataFrame) -> dict[Post, int]:
    """Pricing takes time for each crew, so a depot is offered crews for the trips to which it is nearest."""
    timetable, rules, depots = Timetable.of(stage), stage.terms.rules, stage.terms.depots
    travel = np.array(
        [
            np.where(
                qualified_trips(stage, name),
                timetable.round_trips(timetable.stations[depot.station], anywhere=rules.transfers_anywhere),
                np.inf,
            )
            for name, depot in depots.items()
        ]
    )[:, trips["trip"].to_numpy()]
    nearest = travel <= travel.min(axis=0) + 10 * MINUTE
    shares = nearest / nearest.sum(axis=0)
    start, end = trips["start"].to_numpy(), trips["end"].to_numpy()
    day = _AT_THE_CONTROLS * min(rules.day.max_work, 600) * MINUTE
    crews = {}
    for name, share in zip(depots, shares, strict=True):
        changes = np.concatenate([-share, share])[np.argsort(np.concatenate([end, start]), kind="stable")]
        days = max(float(share @ (end - start)) / day, 2 * changes.cumsum().max())
        crews[name, "day"] = math.ceil(0.45 * days) + 3
        crews[name, "overnight"] = math.ceil(0.35 * days) + 3
    return crews


def _with_spares(crews: pl.DataFrame, percent: float) -> pl.DataFrame:
    """Copies, without names, of duties spread evenly over the depots, the kinds and the day."""
    crews = crews.sort("depot", "kind", "sign_on", "sign_off", maintain_order=True)
    days = 1 + (crews["kind"] == "overnight").to_numpy()
    room, copied = math.floor(days.sum() * percent / 100 + 1e-9), []
    wanted = math.ceil(crews.height * percent / 100)
    for row in ((np.arange(wanted) + 0.5) * crews.height / max(wanted, 1)).astype(int):
        if days[row] <= room:
            room -= days[row]
            copied.append(int(row))
    return pl.concat([crews, crews[copied].with_columns(duty=None)])


def _named(crews: pl.DataFrame, plan: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Number each depot's duties by kind and sign-on."""
    crews = crews.sort("depot", "kind", "sign_on", "sign_off", maintain_order=True)
    names = {depot: fresh_names(depot, ()) for depot in crews["depot"]}
    crews = crews.with_columns(name=pl.Series([next(names[depot]) for depot in crews["depot"]], dtype=pl.String))
    plan = crews.select("duty", "name").join(plan, on="duty", maintain_order="left_right")
    table, plan = (rows.with_columns(duty="name").drop("name") for rows in (crews, plan))
    return table, plan
