"""Put together what the solver and the verifier read."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from data_contracts import tables
from data_contracts.changes import differing_duties
from data_contracts.problems import InputRefused
from data_contracts.stage_input import StageInput
from tasks.duties.pins import read_pins
from tasks.ingest.duty_table import whole_duties
from tasks.ingest.plan_file import respell_plan
from tasks.ingest.scenario import load_scenario
from tasks.ingest.stage_tables import StageTables, find_stage, stage_tables
from tasks.split.trips import split_trips
from tasks.verify import verify
from tasks.verify.in_force import amending


def stage_input(stage: StageTables, trips: pl.DataFrame, earlier: pl.DataFrame | None = None) -> StageInput:
    """`earlier` is the PLAN of `stage.close_to_stage`, where the stage keeps close to one."""
    data = StageInput(stage.terms, trips, stage.stations, stage.base_duties, stage.transfers)
    close_to = whole_duties(stage.close_to, data).plan if earlier is None else respell_plan(earlier, data)
    pins = read_pins(respell_plan(stage.pinned, data), data)
    whole, trains = (tables.conform(rows, tables.DUTIES) for rows in (pins.whole, pins.trains))
    return replace(
        data, pinned=whole, pinned_trains=trains, reference=match_trips(close_to, trips), base_plan=stage.base_plan
    )


def to_amend(data: StageInput, in_force: pl.DataFrame | None, earlier: pl.DataFrame | None = None) -> StageInput:
    """The input with the plan that it starts from: the one in force, an earlier stage's, or else the base plan."""
    plan = earlier if in_force is None and data.terms.amend else in_force
    if plan is not None:
        return amending(data, plan)
    return from_base_plan(data) if data.terms.change_weight else data


def from_base_plan(data: StageInput) -> StageInput:
    """The input that amends the base plan, if there is one."""
    starting = data.listed_base_plan
    return data if starting.is_empty() else amending(data, starting)


def returns_to_base_plan(data: StageInput, base_plan_then: pl.DataFrame, in_force: pl.DataFrame) -> bool:
    """Whether a plan in force that crews were not told of gives way to the base plan.

    It does if the base plan was corrected since, or if the base plan fits and the plan in force no longer does.
    """

    def fits(own: StageInput) -> bool:
        verdict = verify(own, own.in_force)
        return verdict.legal and not verdict.uncovered

    if data.base_plan.is_empty() or not data.terms.change_weight:
        return False
    corrected = bool(differing_duties(base_plan_then, data.base_plan))
    return corrected or (fits(from_base_plan(data)) and not fits(amending(data, in_force)))


def split_stage(stage: StageTables) -> StageInput:
    """Split and assemble in one go, for callers that need no SEGMENTS and have no earlier stage's plan."""
    trips, _ = split_trips(stage.timetable, stage.stations, stage.terms.rules, stage.jobs)
    return stage_input(stage, trips)


def load_stage(path: Path, name: str) -> StageInput:
    """A stage of a scenario that is known to be valid, such as a benchmark's."""
    loaded = load_scenario(path)
    if loaded.problems:
        raise InputRefused(loaded.located(loaded.problems))
    return split_stage(stage_tables(loaded, find_stage(loaded.scenario, name, loaded.file)))


def match_trips(plan: pl.DataFrame, trips: pl.DataFrame) -> pl.DataFrame:
    """REFERENCE: the duty that worked each trip in a PLAN, which may have been made on another timetable.

    Vehicles are re-linked and trains cut back between stages, so a trip matches one of the same train that starts or
    ends at the same place and time. Where the plan names no trains, both ends must agree, or one end and the vehicle.
    """
    by_end = defaultdict(list)
    for worked in plan.filter(pl.col("activity") == "work").iter_rows(named=True):
        for end in _ends(worked):
            by_end[end].append(worked)
    reference = []
    for trip in trips.iter_rows(named=True):
        candidates = [worked for end in _ends(trip) for worked in by_end.get(end, ()) if _same_work(worked, trip)]
        if candidates:
            likeness = [_likeness(worked, trip) for worked in candidates]
            reference.append((trip["trip"], candidates[likeness.index(max(likeness))]["duty"]))
    return tables.frame(tables.REFERENCE, reference)


def _ends(journey: dict[str, Any]) -> list[tuple[str, str, int]]:
    return [("leaves", journey["from"], journey["start"]), ("arrives", journey["to"], journey["end"])]


def _same_work(worked: dict[str, Any], trip: dict[str, Any]) -> bool:
    whole, vehicle = _ends(worked) == _ends(trip), worked["vehicle"] == trip["vehicle"]
    if whole and vehicle:
        return True  # even if a planner's edit left the trains of another row beside it
    return not set(worked["trains"]).isdisjoint(trip["trains"]) if worked.get("trains") else whole or vehicle


def _likeness(worked: dict[str, Any], trip: dict[str, Any]) -> tuple[bool, int, bool]:
    overlap = min(worked["end"], trip["end"]) - max(worked["start"], trip["start"])
    return _ends(worked) == _ends(trip), overlap, worked["vehicle"] == trip["vehicle"]
