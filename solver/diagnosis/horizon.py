"""Trips that leave before any crew can be told."""

from dataclasses import replace

from data_contracts.causes import Finding
from data_contracts.messages import msg
from data_contracts.stage_input import StageInput
from solver.diagnosis.probe import within_the_rules
from solver.diagnosis.reach import TripRow
from solver.engine.budget import Budget


def gone_already(stage: StageInput, trips: list[TripRow]) -> dict[int, Finding]:
    horizon, midnight = stage.terms.horizon, stage.terms.midnight
    gone = (trip for trip in trips if horizon is not None and midnight(trip["day"] or 1) + trip["start"] < horizon)
    return {trip["trip"]: _finding(stage, trip, "now.cause.gone") for trip in gone}


def too_soon(stage: StageInput, trips: list[TripRow], budget: Budget) -> dict[int, Finding]:
    """Of trips that no new duty can work, those that one could have worked with more notice."""
    if stage.terms.horizon is None or not trips:
        return {}
    in_time = replace(stage, terms=stage.terms.model_copy(update={"horizon": None}))
    able = within_the_rules(in_time, (trip["trip"] for trip in trips), budget)
    return {trip["trip"]: _finding(stage, trip, "now.cause.too_soon") for trip in trips if trip["trip"] in able}


def _finding(stage: StageInput, trip: TripRow, code: str) -> Finding:
    horizon = max(0, (stage.terms.horizon or 0) - stage.terms.midnight(trip["day"] or 1))
    explanation = msg(code, origin=trip["from"], start=trip["start"], horizon=horizon)
    return Finding("outside_hours", "horizon", explanation, msg("now.cause.remedy"))
