"""Where crews on standby can take the absent crews' duties whole, that is the amendment, even if another is cheaper."""

import polars as pl

from data_contracts.changes import changed_duties
from data_contracts.service_days import ROW_KEY
from data_contracts.stage_input import StageInput


def with_stand_ins(stage: StageInput, searched: pl.DataFrame) -> pl.DataFrame:
    """DUTIES: the plan in force with its stand-ins, unless the search covers another trip or calls fewer crews."""
    if not stage.stand_ins or not stage.terms.change_weight:
        return searched
    taken_over = stage.in_force.with_columns(pl.col("duty").replace(dict(stage.stand_ins)))
    found, kept = (_worked(stage, duties) for duties in (searched, taken_over))
    if found - kept or (found == kept and len(changed_duties(stage.in_force, searched, stage)) < len(stage.stand_ins)):
        return searched
    return stage.base_duties.select("duty").join(taken_over, on="duty", maintain_order="left_right")


def _worked(stage: StageInput, duties: pl.DataFrame) -> set[int]:
    return set(duties.filter(activity="work").join(stage.trip_rows, on=ROW_KEY)["trip"])
