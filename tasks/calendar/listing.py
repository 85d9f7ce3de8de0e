"""Lists a planned calendar: its distinct plans, its table of dates, and its uncovered trips."""

import datetime
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import polars as pl

from data_contracts import tables
from data_contracts.causes import Finding
from data_contracts.dated import CalendarPlan, DatedPlan, DayKind
from data_contracts.messages import msg
from tasks.calendar.amendments import plan_name
from tasks.calendar.date_inputs import JOURNEY
from tasks.calendar.date_plans import DatePlans
from tasks.calendar.proofs import Proofs
from tasks.ingest.plan_file import plan_bytes
from tasks.store.names import free_name

_Row = dict[str, Any]


def list_plans(planned: DatePlans, repeating: Mapping[DayKind, DatedPlan], proofs: Proofs) -> CalendarPlan:
    dates, first_type = planned.inputs.dates, planned.inputs.dates.data.calendar.week[0]
    content = cache(lambda plan: plan_bytes(plan.solution.duties, plan.data.trips, plan.data.terms.clock_changes))
    gaps = [gap for date in (*dates.planned, dates.morning_after) for gap in _gaps(planned, proofs, date)]
    plans = {stage: repeating[DayKind(stage, first_type)] for stage in dates.data.starts}
    by_type: dict[str, dict[str, str]] = {stage: {first_type: stage} for stage in plans}
    names = {(content(plan), _has_gaps(plan)): name for name, plan in reversed(plans.items())}

    def name_of(plan: DatedPlan, *wanted: str, date: datetime.date | None = None) -> str:
        """Dates with the same duties share a plan, unless only one of them lacks crews: as when all are absent."""
        key = content(plan), _has_gaps(plan) if plan.repeats else any(gap["plan"] == date for gap in gaps)
        if key not in names:
            names[key] = name = _free_name(plans, *wanted)
            plans[name] = plan
        return names[key]

    for kind, plan in repeating.items():
        if kind.stage and kind.name != first_type:
            by_type[kind.stage][kind.name] = name_of(plan, f"{kind.stage}-{kind.name}")
    rows, known = [], set(plans)
    for date, (task, _, plan) in planned.by_date.items():
        pair = task.pair
        dated = f"{pair.tomorrow.stage}-{date}"
        usual = pair.eve or (pair.today != pair.tomorrow and not task.away)
        name = name_of(plan, *([plan_name(pair), dated] if usual else [dated]), date=date)
        if name not in known and not plan.repeats and date not in planned.frozen:
            plans[name] = _answering_for(plan, [gap for gap in gaps if gap["plan"] == date])
        known.add(name)
        rows.append((date, *pair.today[:2], *pair.tomorrow[:2], name))
    plan_of = {row[0]: row[-1] for row in rows}
    uncovered = tables.frame(tables.DATED_UNCOVERED, [gap | {"plan": plan_of[gap["plan"]]} for gap in gaps])
    return CalendarPlan(tables.frame(tables.DATES, rows), plans, by_type, uncovered)


def _has_gaps(plan: DatedPlan) -> bool:
    return not plan.solution.uncovered.is_empty()


def _free_name(taken: Collection[str], *wanted: str) -> str:
    """The first of the wanted names that is not taken, or else the last of them with a number."""
    return next((name for name in wanted if free_name(name, taken) == name), free_name(wanted[-1], taken))


def _gaps(planned: DatePlans, proofs: Proofs, date: datetime.date) -> Iterator[_Row]:
    """Rows of DATED_UNCOVERED, but that `plan` is the date of the plan which explains the trip."""
    service = planned.inputs.dates.service(planned.inputs.dates.kind(date))
    if service is None or not (uncovered := planned.uncovered(date)):
        return
    sides = planned.inputs.dates.sides[date]
    if date not in planned.by_date:  # a trip that only a duty after `until` could work is not counted
        uncovered &= frozenset[int]().union(*(proofs.workable(*side, with_every_crew=True) for side in sides))
    findings = {side: _findings(planned.by_date[side[0]].plan, side[1]) for side in sides}
    for trip in service.data.trips[sorted(uncovered)].sort("start", "trip").iter_rows(named=True):
        journey = tuple(trip[column] for column in JOURNEY)
        # The plan that could work it knows best why it does not.
        side = max(
            sides,
            key=lambda side: (
                journey in findings[side],
                trip["trip"] in proofs.workable(*side),
            ),
        )
        finding = findings[side].get(journey) or _unexplained(any(one in planned.frozen for one, _ in sides))
        proven = trip["trip"] in proofs.uncoverable(date)
        yield finding | trip | {"date": date, "plan": side[0], "day": side[1], "proven": proven}


def _findings(plan: DatedPlan, day: int) -> dict[tuple[object, ...], _Row]:
    trips = plan.data.trips.filter(pl.col("day").fill_null(day) == day)
    journeys = {row[0]: row[1:] for row in trips.select("trip", *JOURNEY).iter_rows()}
    return {journeys[row["trip"]]: row for row in plan.solution.uncovered.to_dicts() if row["trip"] in journeys}


def _unexplained(issued: bool) -> _Row:
    """The finding for a trip that neither plan was solved for."""
    if issued:
        return Finding("no_crew_left", None, msg("calendar.left_issued"), msg("calendar.left_issued.remedy")).cells()
    return Finding("no_crew_left", None, msg("calendar.left_over"), msg("calendar.left_over.remedy")).cells()


def _answering_for(plan: DatedPlan, gaps: list[_Row]) -> DatedPlan:
    """Without the trips that it was offered in vain and that another plan works or explains.

    Its proof of how many trips must stay uncovered gives way to the calendar's.
    """
    data, solution = plan.data, plan.solution
    own = {tuple(gap[column] for column in ("day", *JOURNEY)) for gap in gaps}
    left = data.trips[solution.uncovered["trip"].to_list()].select("trip", "day", *JOURNEY).rows()
    others = pl.col("trip").is_in([row[0] for row in left if row[1:] not in own])
    trips = data.trips.with_columns(pl.col("needs_crew", "rideable") & ~others)
    uncovered = solution.uncovered.filter(~others)
    proven = min(uncovered.height, sum(gap["proven"] for gap in gaps))
    search = solution.search.model_copy(update={"uncovered_lower_bound": proven})
    solution = replace(solution, uncovered=uncovered, search=search)
    if uncovered.is_empty():
        extra = {"extra_duties": solution.extra_duties.clear(), "extra_transfers": solution.extra_transfers.clear()}
        solution = replace(solution, **extra, search=search.model_copy(update={"binding_caps": ()}))
    return replace(plan, data=replace(data, trips=trips), solution=solution)
