"""Trips that a legal duty could work: why no crew of the roster does."""

from dataclasses import replace

import polars as pl

from data_contracts.clock import format_clock
from data_contracts.stage_input import StageInput
from solver.diagnosis.finding import Finding, Trip
from solver.diagnosis.hours import outside_hours
from solver.diagnosis.probe import able_crews
from solver.diagnosis.remedy import Remedy, idle_crews
from solver.engine.budget import Budget
from solver.railway.model import StageModel


def explain_crews(
    model: StageModel, duties: pl.DataFrame, remedy: Remedy, trips: list[Trip], budget: Budget
) -> dict[int, Finding]:
    """A finding's remedy is an alternative to the one found, or empty."""
    stage, left = model.stage, {trip["trip"]: trip for trip in trips}
    idle, findings = idle_crews(stage, duties), {}
    for number, duty in able_crews(model, left, budget).items():
        findings[number] = _passed_over(stage, left.pop(number), duty, idle, remedy)
    if left and (stage.terms.unavailable or stage.terms.bans or not stage.pinned.is_empty()):
        bans = tuple(ban for ban in stage.terms.bans if ban.duty is None)
        terms = stage.terms.model_copy(update={"unavailable": (), "bans": bans})
        everyone = StageModel(replace(stage, terms=terms, pinned=stage.pinned.clear()))
        for number, duty in able_crews(everyone, left, budget).items():
            findings[number] = _held_back(stage, duty)
            del left[number]
    freer = _with_transfers_anywhere(stage, left, budget)
    for number, trip in left.items():
        other = (
            f"Or set transfers_anywhere = true in the rules: {freer[number]} could then work it."
            if number in freer
            else ""
        )
        findings[number] = outside_hours(stage, trip)._replace(remedy=other)
    return findings


def capped(stage: StageInput, depot: str) -> Finding:
    cap = stage.terms.max_work_days[depot]
    explanation = (
        f"Depot {depot} has crews standing by, but its cap of {cap} work days leaves no room for another duty."
    )
    return Finding("cap", depot, explanation)


def _passed_over(stage: StageInput, trip: Trip, able: str, idle: pl.DataFrame, remedy: Remedy) -> Finding:
    if helper := remedy.worker.get(trip["trip"]):
        depot = remedy.depot[helper]
        if depot in remedy.caps and depot in idle["depot"]:
            return capped(stage, depot)
        if helper in idle["duty"] and remedy.new_links(helper).is_empty():
            explanation = f"The search ended without giving it to {helper}, which stands by and could work it."
            return Finding("stopped", None, explanation, "Plan again with a higher effort, or another seed.")
    if able in idle["duty"] and remedy.depot[able] in remedy.caps:
        return capped(stage, remedy.depot[able])
    where = f"{trip['from']} at {format_clock(trip['start'])}"
    explanation = f"Crews have run out: each that could take it from {where}, such as {able}, is needed for other work."
    return Finding("no_crew_left", None, explanation)


def _held_back(stage: StageInput, duty: str) -> Finding:
    if duty in stage.terms.unavailable:
        state, remedy = "is unavailable", f"Or bring {duty} back."
    elif duty in stage.pinned["duty"]:
        state, remedy = "is pinned to other work", f"Or unpin {duty}."
    elif any(ban.duty == duty for ban in stage.terms.bans):
        state, remedy = "is held back by a ban", f"Or lift the ban on {duty}."
    else:
        state, remedy = "would have to work a trip on the way that a pinned duty has", "Or unpin that duty."
    return Finding("no_crew_left", None, f"No crew on hand can work it. {duty} could, but {state}.", remedy)


def _with_transfers_anywhere(stage: StageInput, trips: dict[int, Trip], budget: Budget) -> dict[int, str]:
    """That network is large, so it is built only for the depots with a transfer to an end of one of the trips."""
    if stage.terms.rules.transfers_anywhere:
        return {}
    ends = {trip[end] for trip in trips.values() for end in ("from", "to")}
    links = stage.transfers.select("from", "to").rows()
    linked = {station for link in links for station, other in (link, link[::-1]) if other in ends}
    depots = [name for name, depot in stage.terms.depots.items() if depot.station in linked]
    terms = stage.terms.model_copy(update={"rules": stage.terms.rules.model_copy(update={"transfers_anywhere": True})})
    crews = stage.base_duties.filter(pl.col("depot").is_in(depots))
    return able_crews(StageModel(replace(stage, terms=terms, base_duties=crews)), trips, budget)
