"""Crews who are not on the roster: offer them with open hours, and write down the hours that they turn out to need."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count

import numpy as np
import polars as pl

from data_contracts import tables
from data_contracts.clock import DAY, MINUTE
from data_contracts.rules import Kind
from data_contracts.stage_input import StageInput

KINDS: tuple[Kind, ...] = ("day", "overnight")
LAST_SIGN_OFF = 2 * DAY - 5 * MINUTE  # a base duties file holds no later time
_ROUND_TO = 5 * MINUTE
_SHIFTS = 6
Post = tuple[str, str]  # a depot and a kind of duty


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
        rows += [(next(names[depot]), depot, kind, *hours) for hours in _shifts(stage, kind, number)]
    return tables.frame(tables.BASE_DUTIES, rows)


def _shifts(stage: StageInput, kind: Kind, number: int) -> list[tuple[int, int]]:
    if not number:
        return []
    rules, overnight = stage.terms.rules, kind == "overnight"
    length = rules.limits(kind).max_spread * MINUTE - overnight * DAY
    first = stage.trips["start"].to_numpy().min(initial=DAY) - rules.sign_on * MINUTE
    last = stage.trips["end"].to_numpy().max(initial=0) + rules.sign_off * MINUTE - length
    steps = np.linspace(0, 1, number + 1)
    # Few day duties reach the first and the last trains, so more of them start early or late.
    starts = first + max(0, last - first) * (steps if overnight else (1 - np.cos(np.pi * steps)) / 2)
    sign_on = np.floor([0, *starts[1:-1]])
    sign_off = np.ceil([*starts[1:-1] + length - rules.late_sign_off * MINUTE, LAST_SIGN_OFF])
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
    rules = stage.terms.rules
    hours = duties.group_by("duty").agg(
        sign_on=pl.col("start").first() - rules.sign_on * MINUTE,
        sign_off=pl.col("end").last() + rules.sign_off * MINUTE,
    )
    crews = stage.base_duties.select("duty", "depot", "kind").join(hours, on="duty", maintain_order="left")
    return tables.conform(crews, tables.BASE_DUTIES)


def widened(crews: pl.DataFrame, seconds: int | pl.Expr) -> pl.DataFrame:
    """Move both ends outwards by this much, and on to round times."""
    sign_on = (pl.col("sign_on") - seconds) // _ROUND_TO * _ROUND_TO
    sign_off = -(-(pl.col("sign_off") + seconds) // _ROUND_TO) * _ROUND_TO
    hours = crews.with_columns(sign_on=sign_on.clip(0), sign_off=sign_off.clip(0, LAST_SIGN_OFF))
    return tables.conform(hours, tables.BASE_DUTIES)
