"""Trips that are uncovered because a station's beds are all taken."""

from collections.abc import Collection
from dataclasses import replace

import polars as pl

from data_contracts.causes import Finding
from data_contracts.messages import msg
from data_contracts.stage_input import StageInput
from solver.diagnosis.probe import able_crews
from solver.diagnosis.remedy import idle_crews
from solver.engine.budget import Budget
from solver.railway.rules.beds import bed_counts, beds_left
from solver.recruiting import open_crews


def explain_beds(stage: StageInput, duties: pl.DataFrame, trips: Collection[int], budget: Budget) -> dict[int, Finding]:
    """Findings for the trips that need a bed at a full station: for the crews that stand by, for all, or for any."""
    full = [station for station, left in beds_left(stage.stations, duties).items() if not left]
    findings: dict[int, Finding] = {}
    for crews in (idle_crews(stage, duties), stage.base_duties, open_crews(stage)) if full else ():
        offered = replace(stage, base_duties=crews)
        left = {trip for trip in trips if trip not in findings}
        left -= able_crews(_without_beds(offered, full), left, budget).keys()
        for station in full:
            others, count = [other for other in full if other != station], bed_counts(stage.stations)[station]
            for trip in able_crews(_without_beds(offered, others), left, budget):
                explanation = msg("beds.full", station=station, n=count)
                findings[trip] = Finding("bed_count", station, explanation, msg("beds.full.remedy", station=station))
                left.remove(trip)
    return findings


def _without_beds(stage: StageInput, stations: list[str]) -> StageInput:
    return replace(stage, stations=stage.stations.with_columns(pl.col("beds") & ~pl.col("station").is_in(stations)))
