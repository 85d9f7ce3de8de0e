"""Builds base duties: plan the timetable with crews whose hours are open, and announce the hours that they work."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from data_contracts import tables
from data_contracts.clock import MINUTE
from data_contracts.settings import Settings
from data_contracts.stage_input import StageInput
from solver.engine.bound import uncoverable_tasks
from solver.engine.budget import Budget
from solver.railway.model import StageModel
from solver.recruiting import fresh_names, hours_worked, offering, open_crews, recruit, trips_left, widened
from solver.solve import all_cores

SLACK = 30  # minutes
SPARE_PERCENT = 15.0
_QUICK = Settings(effort="quick")


class BaseDuties(NamedTuple):
    table: pl.DataFrame  # BASE_DUTIES
    plan: pl.DataFrame  # DUTIES: the cover that their hours come from; the duties that it does not use are spare
    uncovered: pl.DataFrame  # TRIPS for which no legal duty was found


def impossible_trips(stage: StageInput) -> pl.DataFrame:
    """The TRIPS that no legal duty of any depot can work, whatever its hours. This needs no solve."""
    model = StageModel(offering(stage, open_crews(stage), stage.pinned.clear()))
    with Budget(all_cores()) as budget:
        return stage.trips[uncoverable_tasks(model.costless(), budget)]


def build_base_duties(
    stage: StageInput,
    settings: Settings = _QUICK,
    *,
    slack: int = SLACK,
    spare_percent: float = SPARE_PERCENT,
    day_duties_first: bool = False,
    heartbeat: Callable[[], None] = lambda: None,
) -> BaseDuties:
    """Base duties that cover the stage. Of its own, only those with a pinned duty stay, and its caps are ignored.

    Hours are widened by `slack` minutes at both ends, and spare duties add `spare_percent` of the work days. With
    `day_duties_first`, crews sleep out only for the trips that no day duty can work.
    """
    stage = offering(stage, tables.frame(tables.BASE_DUTIES), stage.pinned)
    with Budget(settings.threads or all_cores(), heartbeat=heartbeat) as budget:
        if day_duties_first:
            # As trips of day 1 alone, none can be worked on another day's clock, such as 24:10 at 00:10.
            one_day = replace(
                _without_beds(stage), trips=stage.trips.with_columns(day=pl.lit(1, stage.trips["day"].dtype))
            )
            stage = replace(recruit(one_day, settings, budget), stations=stage.stations, trips=stage.trips)
        stage = recruit(stage, settings, budget)
    crews = widened(hours_worked(stage, stage.pinned), slack * MINUTE)
    return BaseDuties(*_named(_with_spares(crews, spare_percent), stage.pinned), trips_left(stage))


def complete_base_duties(stage: StageInput, heartbeat: Callable[[], None]) -> BaseDuties:
    """The stage's own base duties, and more for the trips that its pinned duties leave."""
    with Budget(all_cores(), heartbeat=heartbeat) as budget:
        covered = recruit(offering(stage, stage.base_duties.clear(), stage.pinned), _QUICK, budget)
    more = widened(hours_worked(covered, covered.pinned.join(stage.pinned, on="duty", how="anti")), SLACK * MINUTE)
    return BaseDuties(pl.concat([stage.base_duties, more]), covered.pinned, trips_left(covered))


def day_duties_instead(
    stage: StageInput, built: BaseDuties, duties: Collection[str], slack: int, heartbeat: Callable[[], None]
) -> pl.DataFrame:
    """BASE_DUTIES for day duties that could work the trips of these duties."""
    others = built.plan.filter(~pl.col("duty").is_in(list(duties)))
    bedless = replace(_without_beds(stage), base_duties=built.table)
    with Budget(all_cores(), heartbeat=heartbeat) as budget:
        stage = recruit(offering(bedless, built.table.clear(), others), _QUICK, budget)
    return widened(hours_worked(stage, stage.pinned.join(others, on="duty", how="anti")), slack * MINUTE)


def _without_beds(stage: StageInput) -> StageInput:
    return replace(stage, stations=stage.stations.with_columns(beds=False))


def _with_spares(crews: pl.DataFrame, percent: float) -> pl.DataFrame:
    """Copies, without names, of duties spread evenly over the depots, the kinds and the day."""
    crews = crews.sort("depot", "kind", "sign_on", "sign_off", maintain_order=True)
    days = 1 + (crews["kind"] == "overnight").to_numpy()
    room, copied = math.floor(days.sum() * percent / 100 + 1e-9), []
    wanted = math.ceil(crews.height * percent / 100)
    for row in ((np.arange(wanted) + 0.5) * crews.height / max(wanted, 1)).astype(int):
        if len(fitting := np.flatnonzero(days <= room)):  # with one day left, the nearest day duty
            copied.append(int(fitting[np.abs(fitting - row).argmin()]))
            room -= days[copied[-1]]
    return pl.concat([crews, crews[copied].with_columns(duty=None)])


def _named(crews: pl.DataFrame, plan: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Number each depot's duties by kind and sign-on."""
    crews = crews.sort("depot", "kind", "sign_on", "sign_off", maintain_order=True)
    names = {depot: fresh_names(depot, ()) for depot in crews["depot"]}
    crews = crews.with_columns(name=pl.Series([next(names[depot]) for depot in crews["depot"]], dtype=pl.String))
    plan = crews.select("duty", "name").join(plan, on="duty", maintain_order="left_right")
    table, plan = (rows.with_columns(duty="name").drop("name") for rows in (crews, plan))
    return table, plan
