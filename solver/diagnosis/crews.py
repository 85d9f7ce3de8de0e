"""Trips that a legal duty could work: why no crew of the roster does."""

from collections.abc import Collection
from dataclasses import replace

import polars as pl

from data_contracts.causes import Finding
from data_contracts.clock import HOUR
from data_contracts.messages import msg
from data_contracts.solution import Cause
from data_contracts.stage_input import StageInput
from solver.diagnosis.hours import outside_hours
from solver.diagnosis.probe import able_crews, not_running, within_the_rules
from solver.diagnosis.reach import TripRow
from solver.diagnosis.remedy import Remedy, idle_crews
from solver.engine.budget import Budget

# The limits that a crew's other dates put on a base duty: their cause, their rule and their columns.
_ROSTER_LIMITS: tuple[tuple[Cause, str, tuple[str, ...]], ...] = (
    ("outside_hours", "min_rest", ("earliest_sign_on", "latest_sign_off")),
    ("rule", "periods", ("work_left", "driving_left")),
)
_PLACES = ("sign_on_at", "sign_off_at")
_NEARBY = 2 * HOUR


def explain_crews(
    stage: StageInput,
    duties: pl.DataFrame,
    remedy: Remedy,
    trips: list[TripRow],
    uncovered: Collection[int],
    budget: Budget,
) -> dict[int, Finding]:
    """Each step gives the crews one more freedom. A finding's remedy is an alternative to the one found, or empty."""
    left, findings = {trip["trip"]: trip for trip in trips}, {}
    running, idle = not_running(stage, uncovered), idle_crews(stage, duties)
    riding = able_crews(stage, left, budget)
    direct = {number: able for number, able in riding.items() if set(able.rides).isdisjoint(uncovered)}
    for number, able in (direct | able_crews(running, riding.keys() - direct.keys(), budget)).items():
        findings[number] = _passed_over(stage, left.pop(number), able.duty, idle, remedy)
        del riding[number]

    stuck = [number for number in left if number not in riding and not remedy.by_known_ways(number)]
    unaided = within_the_rules(running, stuck, budget)
    riding |= within_the_rules(stage, [number for number in stuck if number not in unaided], budget)
    for number, able in riding.items():
        if needed := [trip for trip in able.rides if trip in uncovered and trip != number]:
            findings[number] = _no_driver(stage, needed)
            del left[number]

    if stage.terms.unavailable or stage.terms.bans or not stage.pinned.is_empty():
        bans = tuple(ban for ban in stage.terms.bans if ban.duty is None)
        terms = stage.terms.model_copy(update={"unavailable": (), "bans": bans})
        for number, able in able_crews(
            replace(running, terms=terms, pinned=stage.pinned.clear()), left, budget
        ).items():
            findings[number] = _held_back(stage, able.duty)
            del left[number]

    for cause, rule, columns in _ROSTER_LIMITS:
        unlimited = stage.base_duties.with_columns(pl.lit(None, pl.Int32).alias(column) for column in columns)
        if not unlimited.equals(stage.base_duties):
            for number, able in able_crews(replace(running, base_duties=unlimited), left, budget).items():
                texts = msg(f"cause.{rule}", duty=able.duty), msg(f"cause.{rule}.remedy", duty=able.duty)
                findings[number] = Finding(cause, rule, *texts)
                del left[number]

    placeless = stage.base_duties.with_columns(pl.lit(None, pl.String).alias(place) for place in _PLACES)
    if not placeless.equals(stage.base_duties):
        for number, able in able_crews(replace(running, base_duties=placeless), left, budget).items():
            texts = msg("duty_table.cause.place", duty=able.duty), msg("duty_table.cause.place.remedy", duty=able.duty)
            findings[number] = Finding("rule", "depot", *texts)
            del left[number]

    freer = _with_transfers_anywhere(running, left, budget)
    for number, trip in left.items():
        other = msg("cause.hours.transfers_anywhere", duty=freer[number]) if number in freer else ""
        findings[number] = outside_hours(stage, trip)._replace(remedy=other)
    return findings


def capped(stage: StageInput, depot: str) -> Finding:
    return Finding("cap", depot, msg("cause.cap", depot=depot, cap=stage.terms.max_work_days[depot]))


def _passed_over(stage: StageInput, trip: TripRow, able: str, idle: pl.DataFrame, remedy: Remedy) -> Finding:
    if helper := remedy.worker.get(trip["trip"]):
        depot = remedy.depot[helper]
        if depot in remedy.caps and depot in idle["depot"]:
            return capped(stage, depot)
        if helper in idle["duty"] and remedy.new_links(helper).is_empty():
            return Finding("stopped", None, msg("cause.overlooked", duty=helper), msg("cause.overlooked.remedy"))
    if able in idle["duty"] and remedy.depot[able] in remedy.caps:
        return capped(stage, remedy.depot[able])
    if able in stage.pinned_trains["duty"]:
        texts = msg("duty_table.cause.pinned", duty=able), msg("duty_table.cause.pinned.remedy", duty=able)
        return Finding("no_crew_left", None, *texts)
    return Finding("no_crew_left", None, msg("cause.run_out", origin=trip["from"], start=trip["start"], duty=able))


def _no_driver(stage: StageInput, ridden: list[int]) -> Finding:
    rows = stage.trips[ridden].select("trains", "from", "start", "to", "end").rows()
    rides = [
        msg("cause.no_driver.train", trains=trains, origin=origin, start=start, destination=destination, end=end)
        for trains, origin, start, destination, end in rows
    ]
    trains = list(dict.fromkeys(train for row in rows for train in row[0]))
    return Finding("no_driver", None, msg("cause.no_driver", rides=rides), msg("cause.no_driver.remedy", trains=trains))


def _held_back(stage: StageInput, duty: str) -> Finding:
    if duty in stage.terms.unavailable:
        state = "unavailable"
    elif duty in stage.pinned["duty"]:
        state = "pinned"
    else:
        state = "banned" if any(ban.duty == duty for ban in stage.terms.bans) else "way_pinned"
    explanation, remedy = msg(f"cause.held.{state}", duty=duty), msg(f"cause.held.{state}.remedy", duty=duty)
    return Finding("no_crew_left", None, explanation, remedy)


def _with_transfers_anywhere(stage: StageInput, trips: dict[int, TripRow], budget: Budget) -> dict[int, str]:
    """That network is large, so it gets only the depots with a transfer to one of the trips, and the trains nearby."""
    ends = {trip[end] for trip in trips.values() for end in ("from", "to")}
    links = stage.transfers.select("from", "to").rows()
    linked = {station for link in links for station, other in (link, link[::-1]) if other in ends}
    depots = [
        name
        for name, depot in stage.terms.depots.items()
        if linked.intersection(depot.homes) and not stage.terms.rules_of(name).transfers_anywhere
    ]
    if not depots:
        return {}
    nearby = stage.trips.filter(pl.any_horizontal(map(_leads_to_or_from, trips.values())))
    numbers = nearby["trip"].to_list()
    part = replace(
        stage,
        terms=stage.terms.with_rules(lambda rules: rules.model_copy(update={"transfers_anywhere": True})),
        trips=nearby.with_columns(trip=pl.int_range(pl.len(), dtype=pl.Int32)),
        base_duties=stage.base_duties.filter(pl.col("depot").is_in(depots)),
        reference=stage.reference.clear(),
    )
    return {numbers[row]: able.duty for row, able in able_crews(part, map(numbers.index, trips), budget).items()}


def _leads_to_or_from(trip: TripRow) -> pl.Expr:
    """The trip itself too."""
    before = (pl.col("to") == trip["from"]) & pl.col("end").is_between(trip["start"] - _NEARBY, trip["start"])
    after = (pl.col("from") == trip["to"]) & pl.col("start").is_between(trip["end"], trip["end"] + _NEARBY)
    return pl.any_horizontal(before, after, pl.col("trip") == trip["trip"])
