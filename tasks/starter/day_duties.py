"""One table of base duties from those that were built for each day type."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np
import polars as pl
from scipy.optimize import linear_sum_assignment

from data_contracts.stage_input import StageInput
from solver.base_duties import SLACK, BaseDuties, day_duties_instead
from solver.recruiting import fresh_names
from tasks.verify.in_force import amending

_HOURS = ("sign_on", "sign_off")
_MOSTLY = 0.7  # with fewer duties kept, those for the trips between them would be poor


def build_for_day_types(
    stages: Mapping[str, StageInput], build: Callable[[StageInput], BaseDuties]
) -> dict[str, BaseDuties]:
    built: dict[str, BaseDuties] = {}
    for name, stage in stages.items():
        built[name] = build(_keeping_duties(stage, built.values()))
    return built


def marking_other_days(built: Mapping[str, BaseDuties], stages: Mapping[str, StageInput]) -> dict[str, pl.DataFrame]:
    """Each type's BASE_DUTIES, with `every_day` for a duty that works a trip of 01:00 as 25:00, or the other way.

    In a calendar that duty starts on the date before or after the trip's, whose type may be any.
    """
    marked = {}
    for name, stage in stages.items():
        moved = built[name].plan.filter(activity="work").join(stage.trips, on=["vehicle", "start"], how="anti")
        marked[name] = built[name].table.with_columns(every_day=pl.col("duty").is_in(moved["duty"].implode()))
    return marked


def _keeping_duties(stage: StageInput, others: Iterable[BaseDuties]) -> StageInput:
    """The stage, with another day type's duties pinned if most of them still fit. That saves most of the search."""
    best = stage
    for other in others:
        amendment = amending(replace(stage, base_duties=other.table), other.plan)
        kept = amendment.in_force.filter(pl.col("duty").is_in(amendment.still_legal))
        if kept.height > max(best.pinned.height, _MOSTLY * other.plan.height) and other.uncovered.is_empty():
            best = replace(stage, base_duties=other.table, pinned=kept)
    return best


def with_spare_day_duties(
    stages: Mapping[str, StageInput],
    built: Mapping[str, BaseDuties],
    idle_days: bool,
    heartbeat: Callable[[], None],
    slack: int = SLACK,
) -> dict[str, BaseDuties]:
    """Add day duties for the trips of each overnight duty that sleeps where, on another day type, nobody does.

    Beside a day of that type, the overnight duty may have no morning to go on with, or no evening. `idle_days` says
    whether some other type has no trains.
    """
    sleeps = {name: _sleeps(one) for name, one in built.items()}
    usual = set() if idle_days else set.intersection(*(set(own.values()) for own in sleeps.values()))
    completed = dict(built)
    for name, one in built.items():
        if odd := [duty for duty, place in sleeps[name].items() if place not in usual]:
            more = day_duties_instead(stages[name], one, odd, slack, heartbeat)
            completed[name] = one._replace(table=pl.concat([one.table, more]).sort("depot", "kind", *_HOURS))
    return completed


def _sleeps(built: BaseDuties) -> dict[str, tuple[str, str]]:
    """Each working overnight duty's depot, and the station where it sleeps."""
    mornings = built.plan.filter(day=2).unique("duty", keep="first", maintain_order=True).join(built.table, on="duty")
    return {duty: (depot, station) for duty, depot, station in mornings.select("duty", "depot", "from").iter_rows()}


def for_all_days(
    by_type: Mapping[str, pl.DataFrame], idle_days: bool = False, taken: Collection[str] = ()
) -> pl.DataFrame:
    """BASE_DUTIES with `days` as text, under names that are not `taken`. A day duty has a row for each of its types.

    An overnight duty starts on a day of one type and may end on any other, so its one row holds the hours of all.
    """
    one_type = len(by_type) == 1 and not idle_days
    if one_type and not taken:
        return next(iter(by_type.values())).drop("every_day")
    rows = []
    for depot in sorted({depot for table in by_type.values() for depot in table["depot"]}):
        own = {None if one_type else name: table.filter(depot=depot) for name, table in by_type.items()}
        names = fresh_names(depot, taken)
        days = {name: table.filter(kind="day", every_day=False) for name, table in own.items()}
        for at, duty in zip(range(max(table.height for table in days.values())), names, strict=False):
            rows += [(duty, depot, "day", *one[_HOURS].row(at), name) for name, one in days.items() if at < len(one)]
        nights = _spanning(
            [table.filter(kind="overnight", every_day=False)[_HOURS].to_numpy() for table in own.values()]
        )
        rows += [(next(names), depot, "overnight", *hours, None) for hours in sorted(nights.tolist())]
        # Two types that have the same such duty need it only once.
        marked = (Counter(table.filter("every_day").select("kind", *_HOURS).rows()) for table in own.values())
        rows += [(next(names), depot, *row, None) for row in sorted(reduce(or_, marked).elements())]
    schema = {"duty": pl.String, "depot": pl.String, "kind": pl.String, **dict.fromkeys(_HOURS, pl.Int32)}
    return pl.DataFrame(rows, schema=schema | {"days": pl.String}, orient="row")


def _spanning(hours_by_type: list[np.ndarray]) -> np.ndarray:
    """Widen the most numerous type's hours as little as possible, until each other duty lies within one of its own."""
    widest, *others = (hours.astype(np.int64) for hours in sorted(hours_by_type, key=len, reverse=True))
    for hours in others:
        own, into = linear_sum_assignment(((hours[:, None] - widest[None]) ** 2).sum(axis=2))
        widest[into, 0] = np.minimum(widest[into, 0], hours[own, 0])
        widest[into, 1] = np.maximum(widest[into, 1], hours[own, 1])
    return widest
