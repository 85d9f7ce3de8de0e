"""Crews who are not on the roster: offer them with open hours, and write down the hours that they turn out to need."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count

import numpy as np
import polars as pl

from data_contracts import tables
from data_contracts.clock import DAY, MINUTE
from data_contracts.rules import Kind
from data_contracts.settings import Settings
from data_contracts.stage_input import StageInput
from solver.arrays import Reals
from solver.engine.budget import Budget
from solver.engine.effort import ROUGH
from solver.railway.rules.cover import crewed_already
from solver.railway.rules.depot import round_trips
from solver.railway.rules.qualification import qualified_trips
from solver.railway.timetable import Timetable
from solver.stage_search import StageSearch

KINDS: tuple[Kind, ...] = ("day", "overnight")
LAST_SIGN_OFF = 2 * DAY - 5 * MINUTE  # a base duties file holds no later time
_ROUND_TO = 5 * MINUTE
_SECOND_EVENING = DAY - _ROUND_TO
_OVERNIGHT = pl.col("kind") == "overnight"
_SHIFTS = 6
_LARGE = 250_000  # crews times trips, beyond which even a quick search over open hours takes minutes
_AT_THE_CONTROLS = 0.4  # a low guess at the share of the longest working day that is spent working trips
Post = tuple[str, Kind]  # a depot and a kind of duty


def recruit(stage: StageInput, settings: Settings, budget: Budget, *, rough: bool = False) -> StageInput:
    """Cover what the pinned duties leave with new crews, in few work days. Their duties come back pinned too."""
    # Night shifts and a sleep by day are a last resort. So is an overnight duty that runs into a second night, since
    # two day duties cost no more.
    late = max(stage.terms.rules_of(depot).late_sign_off for depot in stage.terms.depots)
    before_midnight = max(0, _SECOND_EVENING - late * MINUTE)
    plain = _recruit_until(before_midnight, with_night_shifts(stage, False), settings, budget, rough)
    return _recruit_until(LAST_SIGN_OFF, with_night_shifts(plain, stage.terms.night_shifts), settings, budget, rough)


def with_night_shifts(stage: StageInput, allowed: bool) -> StageInput:
    return replace(stage, terms=stage.terms.model_copy(update={"night_shifts": allowed}))


def _recruit_until(latest: int, stage: StageInput, settings: Settings, budget: Budget, rough: bool) -> StageInput:
    """The number of crews is a guess, so offer more for whatever they leave. Overnight ones sign off by `latest`."""
    sign_off = pl.when(_OVERNIGHT).then(pl.col("sign_off").clip(0, latest)).otherwise("sign_off")
    wanted = trips_left(stage)
    while not (wanted.is_empty() or budget.was_cut):
        crews = open_crews(stage, _crews_for(stage, wanted)).with_columns(sign_off)
        is_large = settings.effort == "quick" and crews.height * wanted.height > _LARGE
        search = StageSearch(offering(stage, crews, stage.pinned), settings, ROUGH if rough or is_large else None)
        search.run(budget)
        if (duties := search.duties()).height == stage.pinned.height:
            break
        stage = offering(search.stage, stage.base_duties.clear(), duties)
        wanted = trips_left(stage).filter(~pl.col("trip").is_in(search.uncoverable.tolist()))
    return stage


def trips_left(stage: StageInput) -> pl.DataFrame:
    """The TRIPS that need a crew, and that no pinned duty works."""
    return stage.trips.filter(~crewed_already(stage))


def _crews_for(stage: StageInput, trips: pl.DataFrame) -> dict[Post, int]:
    """Pricing takes time for each crew, so only the depots nearest to a trip are offered more than a few for it."""
    rules, travel = stage.terms.rules, _round_trips(stage)[:, trips["trip"].to_numpy()]
    own = [stage.terms.rules_of(depot) for depot in stage.terms.depots]
    within_reach = travel <= np.array([[max(one.day.max_work, one.overnight.max_work) * MINUTE] for one in own])
    nearest = within_reach & (travel <= travel.min(axis=0) + 10 * MINUTE)
    shares = nearest / np.maximum(nearest.sum(axis=0), 1)
    start, end = trips["start"].to_numpy(), trips["end"].to_numpy()
    day = _AT_THE_CONTROLS * min(rules.day.max_work, 600) * MINUTE
    # Where nobody can sleep out, day duties must stand in for the two work days of each overnight one.
    can_sleep = stage.stations["beds"].any() or stage.terms.eve
    parts: dict[Kind, float] = {"day": 0.45, "overnight": 0.35} if can_sleep else {"day": 1.15}
    crews: dict[Post, int] = {}
    for name, share, reached in zip(stage.terms.depots, shares, within_reach, strict=True):
        running = np.concatenate([-share, share])[np.argsort(np.concatenate([end, start]), kind="stable")].cumsum()
        days = max(float(share @ (end - start)) / day, 2 * running.max())
        if reached.any():
            crews |= {(name, kind): math.ceil(part * days) + 3 for kind, part in parts.items()}
    return crews


def _round_trips(stage: StageInput) -> Reals:
    """[depot, trip]: the least travelling time from the depot, through the trip and back, if it is qualified."""
    timetable, depots = Timetable.of(stage), stage.terms.depots
    qualified = [qualified_trips(stage, depot) for depot in depots]
    return np.where(qualified, [round_trips(stage, timetable, depot) for depot in depots], np.inf)


def fresh_names(depot: str, taken: Iterable[str]) -> Iterator[str]:
    """Names that the depot's other duties, and everyone else's, do not have."""
    used = set(taken)
    return (name for number in count(1) if (name := f"{depot}-{number:02}") not in used)


def open_crews(stage: StageInput, wanted: Mapping[Post, int] | None = None) -> pl.DataFrame:
    """BASE_DUTIES, so many for each post, such that any legal duty lies within the hours of one of them.

    Their hours are staggered because pricing is slow and poor where hours are much longer than the longest spread.
    """
    if wanted is None:
        wanted = {(depot, kind): _SHIFTS for depot in stage.terms.depots for kind in KINDS}
    taken, rows = [*stage.base_duties["duty"], *(ban.duty or "" for ban in stage.terms.bans)], []
    names = {depot: fresh_names(f"{depot}-open", taken) for depot in stage.terms.depots}
    for (depot, kind), number in wanted.items():
        rows += [(next(names[depot]), depot, kind, *hours) for hours in _shifts(stage, depot, kind, number)]
    return tables.frame(tables.BASE_DUTIES, rows)


def _shifts(stage: StageInput, depot: str, kind: Kind, number: int) -> list[tuple[int, int]]:
    if not number:
        return []
    rules, overnight = stage.terms.rules_of(depot), kind == "overnight"
    length = rules.limits(kind).max_spread * MINUTE - overnight * DAY
    first = stage.trips["start"].to_numpy().min(initial=DAY) - rules.sign_on * MINUTE
    last = stage.trips["end"].to_numpy().max(initial=0) + rules.sign_off * MINUTE - length
    steps = np.linspace(0, 1, number + 1)
    # Few day duties reach the first and the last trains, so more of them start early or late.
    starts = first + max(0, last - first) * (steps if overnight else (1 - np.cos(np.pi * steps)) / 2)
    sign_on = np.floor([0, *starts[1:-1]])
    # A day duty that signs on after both midnight and the last train is one of the next day's.
    latest = LAST_SIGN_OFF if overnight else max(DAY, last + length) + length
    sign_off = np.ceil([*starts[1:-1] + length - rules.late_sign_off * MINUTE, latest])
    hours = np.column_stack([sign_on, sign_off]).clip(0, LAST_SIGN_OFF).astype(int)
    return [(on, off) for on, off in hours.tolist()]


def offering(stage: StageInput, crews: pl.DataFrame, kept: pl.DataFrame) -> StageInput:
    """The stage in which these crews alone, under no cap, work whatever the `kept` duties leave."""
    settled = {"max_work_days": {}, "objective": "shortest", "unavailable": ()}
    return replace(
        stage,
        terms=stage.terms.model_copy(update=settled),
        base_duties=pl.concat([stage.base_duties.join(kept, on="duty", how="semi", maintain_order="left"), crews]),
        pinned=kept,
        reference=stage.reference.clear(),
    )


def hours_worked(stage: StageInput, duties: pl.DataFrame) -> pl.DataFrame:
    """The base duties that these duties replace, each with just the hours of its replacement."""
    rules = {depot: stage.terms.rules_of(depot) for depot in stage.terms.depots}
    before = pl.col("depot").replace_strict({depot: own.sign_on * MINUTE for depot, own in rules.items()})
    after = pl.col("depot").replace_strict({depot: own.sign_off * MINUTE for depot, own in rules.items()})
    hours = duties.group_by("duty").agg(pl.col("start").first(), pl.col("end").last())
    crews = stage.base_duties.select("duty", "depot", "kind").join(hours, on="duty", maintain_order="left")
    if not crews.is_empty():
        crews = crews.with_columns(sign_on=pl.col("start") - before, sign_off=pl.col("end") + after)
    return tables.conform(crews, tables.BASE_DUTIES)


def widened(crews: pl.DataFrame, seconds: int | pl.Expr) -> pl.DataFrame:
    """Move both ends outwards by this much, and on to round times, but not into a second night."""
    sign_on = (pl.col("sign_on") - seconds) // _ROUND_TO * _ROUND_TO
    sign_off = -(-(pl.col("sign_off") + seconds) // _ROUND_TO) * _ROUND_TO
    latest = (
        pl.when(_OVERNIGHT & (pl.col("sign_off") <= _SECOND_EVENING)).then(_SECOND_EVENING).otherwise(LAST_SIGN_OFF)
    )
    hours = crews.with_columns(sign_on=sign_on.clip(0), sign_off=sign_off.clip(0, latest))
    return tables.conform(hours, tables.BASE_DUTIES)
