"""Why a trip is uncovered, and what would cover it."""

from typing import NamedTuple

import polars as pl

from data_contracts import tables
from solver.engine.budget import Budget
from solver.railway.objective import worked_trips
from solver.stage_search import StageSearch


class Diagnosis(NamedTuple):
    uncovered: pl.DataFrame  # UNCOVERED
    extra_duties: pl.DataFrame  # BASE_DUTIES
    extra_transfers: pl.DataFrame  # TRANSFERS
    binding_caps: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def diagnose(search: StageSearch, duties: pl.DataFrame, budget: Budget) -> Diagnosis:
    trips = search.stage.trips.join(worked_trips(search.stage, duties), on="trip", how="anti")["trip"].sort()
    rows = [(trip, "no_crew_left", None, "No crew is left for it.", "Add a duty.") for trip in trips]
    return Diagnosis(
        tables.frame(tables.UNCOVERED, rows), tables.frame(tables.BASE_DUTIES), tables.frame(tables.TRANSFERS)
    )
