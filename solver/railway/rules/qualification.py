"""[7] The trips that a crew may work: within its depot's range and train types, and not banned."""

import numpy as np
import polars as pl

from data_contracts.stage_input import StageInput
from solver.arrays import Flags
from solver.railway.rules.cover import SO_FAR, is_so_far, worked_trips


def qualified_trips(stage: StageInput, depot: str, duty: str | None = None) -> Flags:
    limits, trips = stage.terms.depots[depot], stage.trips
    fit: Flags = trips["fault"].is_null().to_numpy(writable=True)  # nobody may work a train that could not be read
    for column, allowed in ("stations", limits.range), ("types", limits.train_types):
        if allowed is not None:
            fit &= np.array(list(map(set(allowed).issuperset, trips[column].to_list())), dtype=bool)
    for ban in stage.terms.bans:
        if ban.depot == depot or (ban.duty is not None and ban.duty == duty):
            spared = np.array(list(map(set(ban.trains).isdisjoint, trips["trains"].to_list())), dtype=bool)
            fit &= spared if ban.day is None else spared | (trips["day"] != ban.day).fill_null(False).to_numpy()
    if not stage.held.is_empty():
        fit &= trips.select(~is_so_far() | (pl.col("vehicle") == f"{SO_FAR}{duty}")).to_series().to_numpy()
    return fit


def qualifications(stage: StageInput) -> tuple[Flags, list[int]]:
    """[qualification, trip], and each crew's row. A depot's crews share one, unless banned, pinned or begun."""
    singled_out = {*(ban.duty for ban in stage.terms.bans), *stage.begun["duty"], *stage.pinned_trains["duty"]}
    keys = [(depot, duty if duty in singled_out else None) for duty, depot in stage.base_duties["duty", "depot"].rows()]
    rows = {key: row for row, key in enumerate(dict.fromkeys(keys))}
    may_work = np.array([qualified_trips(stage, *key) for key in rows], dtype=bool)
    may_work = may_work.reshape(len(rows), stage.trips.height)
    if not stage.pinned_trains.is_empty():
        for trip, owner in worked_trips(stage, stage.pinned_trains).iter_rows():
            may_work[[duty != owner for _, duty in rows], trip] = False
    return may_work, [rows[key] for key in keys]
