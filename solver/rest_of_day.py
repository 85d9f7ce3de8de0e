"""A date that is under way, restated so that the usual search can amend it.

The rows that a crew has begun become one job of no length, at the place and time at which they end. Only that crew can
take the job, and it comes before any number of trips. A crew whose job stays uncovered is stranded.
"""

from dataclasses import replace
from functools import cached_property

import polars as pl

from data_contracts import tables
from data_contracts.stage_input import StageInput
from solver.railway.objective import used, work_days
from solver.railway.rules.beds import sleeps
from solver.railway.rules.cover import SO_FAR, is_so_far, worked_trips

# Work days. Once crews are out on the line, calling one crew less is worth more than any duty that it could save.
_A_CALL = 3.0


class RestOfDay:
    def __init__(self, whole: StageInput) -> None:
        self._whole, terms = whole, whole.terms
        self._begun = whole.begun.join(whole.pinned, on="duty", how="anti", maintain_order="left")
        present = whole.base_duties.filter(~pl.col("duty").is_in(terms.unavailable))["duty"].to_list()
        self._ended = self._begun.filter(~pl.col("duty").is_in(present))
        self._going_on = self._begun.filter(pl.col("duty").is_in(present), ~pl.col("duty").is_in(terms.halted))

    @cached_property
    def stage(self) -> StageInput:
        whole = self._whole
        if whole.held.is_empty():
            return whole
        jobs = self._so_far.with_columns(order=0, trains=[], types=[], stations=[], rideable=False, job=True)
        done = pl.col("trip").is_in(worked_trips(whole, self._begun)["trip"].to_list())
        trips = [whole.trips.with_columns(pl.col("needs_crew") & ~done), tables.conform(jobs, tables.TRIPS)]
        stopped = self._begun.join(self._going_on, on="duty", how="anti")
        fixed, nights = used(whole, stopped), list(sleeps(self._begun).values())
        slept = [nights.count(station) for station in whole.stations["station"]]
        is_today = not self._going_on.is_empty()
        decisions = {
            "unavailable": tuple(dict.fromkeys((*whole.terms.unavailable, *whole.terms.halted))),
            "max_work_days": {
                depot: max(0, cap - work_days(fixed.filter(depot=depot)))
                for depot, cap in whole.terms.max_work_days.items()
            },
            "change_weight": whole.terms.change_weight and max(whole.terms.change_weight, _A_CALL * is_today),
            "objective": "shortest",  # evening out the work is no reason to call a crew that is out on the line
        }
        return replace(
            whole,
            terms=whole.terms.model_copy(update=decisions),
            trips=tables.conform(pl.concat(trips).with_columns(trip=pl.int_range(pl.len())), tables.TRIPS),
            stations=whole.stations.with_columns(pl.col("bed_count") - pl.Series(slept, dtype=pl.Int32)),
            held=whole.held.join(stopped, on="duty", how="anti", maintain_order="left"),
            in_force=self._in_force(),
            reference=whole.reference.clear(),
        )

    @property
    def sunk_cost(self) -> float:
        """What the begun rows add to the objective. A stranded crew's work days and its way home add nothing."""
        deadheads = self._begun.filter(pl.col("activity") != "work").height
        days = 0 if self._whole.terms.max_work_days else work_days(used(self._whole, self._ended))
        return days + self._whole.terms.deadhead_weight * deadheads

    def whole_duties(self, duties: pl.DataFrame) -> pl.DataFrame:
        """DUTIES of the restated stage, with each crew's begun rows in place of its job."""
        if self._begun.is_empty():
            return duties
        rows = pl.concat([self._begun, duties.filter(~is_so_far())])
        names = pl.concat([self._whole.base_duties["duty"], self._begun["duty"]]).unique(maintain_order=True)
        return names.to_frame().join(rows, on="duty", maintain_order="left_right")

    @cached_property
    def _so_far(self) -> pl.DataFrame:
        """DUTIES: for each crew that goes on, the row that works its job."""
        last = self._going_on.group_by("duty", maintain_order=True).last()
        place = pl.col("to").alias("from")
        return last.with_columns(place, activity=pl.lit("work"), vehicle=SO_FAR + pl.col("duty"), start="end")

    def _in_force(self) -> pl.DataFrame:
        """A crew that is stranded as things are has no duty in force, so that the rest of the plan can still stand."""
        whole, begun = self._whole, self._begun.group_by("duty").len()
        rows = whole.in_force.join(begun, on="duty", how="left", maintain_order="left")
        later = rows.filter(pl.int_range(pl.len()).over("duty") >= pl.col("len").fill_null(0)).drop("len")
        busy = {*whole.still_legal, *later.filter(activity="work")["duty"]}
        jobs = self._so_far.filter(pl.col("duty").is_in(list(busy)))
        later = later.filter(pl.col("duty").is_in([*jobs["duty"]]) | ~pl.col("duty").is_in([*begun["duty"]]))
        return pl.concat([jobs, later]).sort("duty", maintain_order=True)


def without_stranded(stage: StageInput, duties: pl.DataFrame) -> StageInput:
    """The restated stage, less the crews whose jobs these DUTIES leave."""
    left = is_so_far() & ~pl.col("vehicle").is_in(duties["vehicle"].drop_nulls().to_list())
    stranded = [vehicle.removeprefix(SO_FAR) for vehicle in stage.trips.filter(left)["vehicle"]]
    if not stranded:
        return stage
    return replace(
        stage,
        trips=stage.trips.with_columns(pl.col("needs_crew") & ~left),
        base_duties=stage.base_duties.filter(~pl.col("duty").is_in(stranded)),
    )
