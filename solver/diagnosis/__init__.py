"""The diagnosis says why each uncovered trip has no crew, and which extra duties or transfers would cover it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.causes import Finding, findings_table
from data_contracts.messages import msg, sentences
from data_contracts.service_days import ROW_KEY
from data_contracts.stage_input import StageInput
from solver.diagnosis.beds import explain_beds
from solver.diagnosis.crews import explain_crews
from solver.diagnosis.horizon import gone_already, too_soon
from solver.diagnosis.obstacles import Obstacles
from solver.diagnosis.probe import able_crews, not_running, within_the_rules
from solver.diagnosis.qualification import qualified_depots, unqualified
from solver.diagnosis.reach import Distances, TripRow
from solver.diagnosis.reinforcement import with_fewest_days
from solver.diagnosis.remedy import Remedy, find_remedy, idle_crews
from solver.engine.budget import Budget, Cut
from solver.railway.objective import used, work_days
from solver.recruiting import trips_left, with_night_shifts
from solver.rest_of_day import without_stranded
from solver.stage_search import StageSearch

_OVERTIME_TRIPS, _OVERTIME_STEPS = 10, 100


class Diagnosis(NamedTuple):
    uncovered: pl.DataFrame  # UNCOVERED
    extra_duties: pl.DataFrame  # BASE_DUTIES
    extra_transfers: pl.DataFrame  # TRANSFERS
    remedy_duties: pl.DataFrame  # DUTIES
    binding_caps: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    least_extra_days: int | None = None


def diagnose(search: StageSearch, duties: pl.DataFrame, budget: Budget) -> Diagnosis:
    stage = without_stranded(search.stage, duties)
    trips: list[TripRow] = [*trips_left(replace(stage, pinned=duties)).iter_rows(named=True)]
    if not trips:
        return _without_remedy({})
    distances = Distances(stage)
    findings = {
        trip["trip"]: unqualified(stage, trip, distances) for trip in trips if not qualified_depots(stage, trip)
    }
    findings = gone_already(stage, trips) | findings
    trips = [trip for trip in trips if trip["trip"] not in findings]
    if not trips:
        return _without_remedy(findings)
    if not budget.was_cut:
        try:
            return _in_full(search, duties, trips, findings, distances, budget)
        except Cut:
            budget.go_into_overtime()
    if len(trips) <= _OVERTIME_TRIPS and all(trip["trip"] in search.uncoverable for trip in trips):
        # More time would cover none of them, and a few are quickly explained. Steps, not seconds, keep it repeatable.
        with suppress(Cut), Budget(cut_at=_OVERTIME_STEPS, heartbeat=budget.step) as overtime:
            return _in_full(search, duties, trips, findings, distances, overtime)
    obstacles = Obstacles(not_running(replace(stage, pinned=duties), findings), distances)
    findings |= {trip["trip"]: obstacles.evident(trip) or _unexplained(trip, search) for trip in trips}
    waiting = [trip for trip in trips if findings[trip["trip"]].cause == "stopped"]
    return _without_remedy(findings)._replace(binding_caps=_full_caps(stage, duties, waiting))


def _in_full(
    search: StageSearch,
    duties: pl.DataFrame,
    trips: list[TripRow],
    known: dict[int, Finding],
    distances: Distances,
    budget: Budget,
) -> Diagnosis:
    # Nearly any trip could be reached by waiting all night, which is no advice to a railway that has no night shifts.
    whole = without_stranded(search.stage, duties)
    stage = with_night_shifts(whole, _has_night_shifts(whole, duties))
    uncovered = {*known, *(trip["trip"] for trip in trips)}
    remedy = find_remedy(stage, duties, stage.transfers.clear(), budget)
    stuck = [trip for trip in trips if trip["trip"] not in remedy.worker]
    findings: dict[int, Finding] = {}
    if stuck:
        # A trip can also be stuck because its only way has no driver, or cannot be ridden and has another crew.
        numbers, planned = [trip["trip"] for trip in stuck], replace(stage, pinned=duties)
        legal = within_the_rules(planned, numbers, budget) | able_crews(stage, numbers, budget)
        obstacles = Obstacles(not_running(planned, uncovered - remedy.worker.keys()), distances)
        barred = [trip for trip in stuck if trip["trip"] not in legal]
        findings = too_soon(planned, barred, budget)
        findings |= obstacles.explain([trip for trip in barred if trip["trip"] not in findings], budget)
        if not (transfers := obstacles.transfers(stuck, budget)).is_empty():
            linked = find_remedy(stage, duties, transfers, budget)
            remedy = max(remedy, linked, key=lambda one: len(one.worker))
    beds = explain_beds(stage, duties, {trip["trip"] for trip in trips} - findings.keys(), budget)
    unexplained = [trip for trip in trips if trip["trip"] not in findings and trip["trip"] not in beds]
    crews = beds | explain_crews(stage, duties, remedy, unexplained, uncovered, budget)
    scarce = any(finding.cause in ("no_crew_left", "cap", "stopped") for finding in crews.values())
    remedy = with_fewest_days(search, duties, remedy, budget)
    extra_duties = remedy.extra_duties(roomy=scarce or remedy.moved > 0)
    for number, finding in (findings | crews).items():
        advice = remedy.advice(number, extra_duties) if number in remedy.worker else ""
        if remedy.moved and number in remedy.worker and not advice:
            findings[number] = Finding("stopped", None, msg("cause.missed"), msg("cause.missed.remedy"))
            continue
        if number in beds:
            advice = sentences(finding.remedy, advice and msg("beds.or_else", advice=advice))
        elif number in crews:
            first = advice if number in remedy.worker else msg("cause.shared_way.remedy")
            advice = sentences(first, finding.remedy)
        findings[number] = finding._replace(remedy=advice or finding.remedy)
    if stuck and not stage.terms.night_shifts:
        by_rules = [trip["trip"] for trip in stuck if trip["trip"] not in crews]
        for number in within_the_rules(replace(whole, pinned=duties), by_rules, budget):
            advice = sentences(findings[number].remedy, msg("timeline.night_shift"))
            findings[number] = findings[number]._replace(remedy=advice)
    return Diagnosis(
        findings_table(known | findings),
        extra_duties,
        remedy.transfers,
        remedy.plan if remedy.moved else remedy.plan.clear(),
        tuple(remedy.caps),
        tuple(_notes(remedy, len(uncovered - remedy.worker.keys()), scarce=scarce)),
        remedy.least_days,
    )


def _has_night_shifts(stage: StageInput, duties: pl.DataFrame) -> bool:
    """Whether a day base duty lasts into the next service day's trips, or a duty of the plan has one of them."""
    tomorrows = stage.trip_rows.filter(pl.col("service_day") > pl.col("day"))
    last_sign_off = max(stage.base_duties.filter(kind="day")["sign_off"], default=0)
    reached = tomorrows.filter(pl.col("end") <= last_sign_off, day=1)
    return not (reached.is_empty() and duties.join(tomorrows, on=ROW_KEY).is_empty())


def _notes(remedy: Remedy, left: int, *, scarce: bool) -> Iterator[str]:
    if remedy.work_days and left:
        yield msg("cause.note.still_uncovered", n=left)
    if remedy.moved:
        yield msg("remedy.moved", n=remedy.moved)
    elif remedy.work_days and scarce:
        yield msg("cause.note.pin_it")


def _unexplained(trip: TripRow, search: StageSearch) -> Finding:
    explanation = msg("cause.stopped.unworkable" if trip["trip"] in search.uncoverable else "cause.stopped")
    return Finding("stopped", None, explanation, msg("cause.stopped.remedy"))


def _full_caps(stage: StageInput, duties: pl.DataFrame, trips: list[TripRow]) -> tuple[str, ...]:
    """The depots that are qualified for one of the trips and have crews standing by, but no room for any of them."""
    qualified = {depot for trip in trips for depot in qualified_depots(stage, trip)}
    working, idle, full = used(stage, duties), idle_crews(stage, duties), []
    for depot, cap in stage.terms.max_work_days.items():
        days = [1 + (kind == "overnight") for kind in idle.filter(depot=depot)["kind"]]
        if depot in qualified and days and work_days(working.filter(depot=depot)) + min(days) > cap:
            full.append(depot)
    return tuple(full)


def _without_remedy(findings: dict[int, Finding]) -> Diagnosis:
    duties, transfers, plan = map(tables.frame, (tables.BASE_DUTIES, tables.TRANSFERS, tables.DUTIES))
    return Diagnosis(findings_table(findings), duties, transfers, plan)
