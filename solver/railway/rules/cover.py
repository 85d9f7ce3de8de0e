"""[1] One crew works each trip, and nobody rides a trip that has none. The master holds the cover itself."""

import numpy as np
import polars as pl

from data_contracts.service_days import ROW_KEY
from data_contracts.stage_input import StageInput
from solver.arrays import Flags, Records
from solver.engine.columns import Columns
from solver.railway.records import NONE

SO_FAR = "\x1f"  # with a duty's name: the vehicle of the job that stands for its begun rows; see solver/rest_of_day.py


def is_so_far() -> pl.Expr:
    return pl.col("vehicle").str.starts_with(SO_FAR).fill_null(False)


def trips_in(stage: StageInput, activities: pl.DataFrame) -> pl.DataFrame:
    """`trip` and `duty` for each row of DUTIES that is a trip."""
    return activities.join(stage.trip_rows, on=ROW_KEY, maintain_order="left").select("trip", "duty")


def worked_trips(stage: StageInput, duties: pl.DataFrame) -> pl.DataFrame:
    return trips_in(stage, duties.filter(activity="work"))


def crewed_already(stage: StageInput) -> Flags:
    """The trips that a pinned duty works, or that need no crew."""
    pinned = np.isin(np.arange(stage.trips.height), worked_trips(stage, stage.pinned)["trip"])
    needs_crew: Flags = stage.trips["needs_crew"].to_numpy()
    return pinned | ~needs_crew


def needed_by_pins(stage: StageInput) -> Flags:
    """The trips that must get a crew: a pinned duty rides them, or they are pinned to a crew that is to be planned."""
    crews = stage.base_duties.filter(~pl.col("duty").is_in(stage.terms.unavailable))["duty"].to_list()
    own = worked_trips(stage, stage.pinned_trains.filter(pl.col("duty").is_in(crews)))
    ridden = trips_in(stage, stage.pinned.filter(activity="ride"))
    return np.isin(np.arange(stage.trips.height), pl.concat([ridden, own])["trip"])


def rides(nodes: Records, crewed: Flags, columns: Columns) -> Columns:
    """The same columns, each with the trips that it rides and that have yet to get a crew."""
    owner = np.repeat(np.arange(columns.total), np.diff(columns.start))
    step = np.arange(len(owner)) - columns.start[owner] - columns.size[owner]
    ridden = (step > 0) & (step % 2 == 1) & (columns.entries % 2 == 0)
    owner, trips = owner[ridden], nodes["trip"][columns.entries[ridden] // 2]
    at_risk = (trips != NONE) & ~crewed[trips]
    size = np.bincount(owner[at_risk], minlength=columns.total)
    start = np.concatenate([[0], np.cumsum(size)])
    return columns._replace(size=size.astype(np.int32), start=start, entries=trips[at_risk])
