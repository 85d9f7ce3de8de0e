"""Which base duties differ between two plans: the crews that a depot must call."""

from collections import defaultdict
from typing import Literal

import polars as pl

from data_contracts.stage_input import StageInput

Change = Literal["added", "removed", "changed"]  # added: a crew that stood by is taken up; removed: one is stood down
# All that a crew is told of an activity. Another name for its vehicle or its train changes nothing.
WHAT_CREWS_DO = ("activity", "day", "from", "start", "to", "end")


def changed_duties(before: pl.DataFrame, after: pl.DataFrame, data: StageInput) -> dict[str, Change]:
    """The duties that differ between two tables of DUTIES, in base duty order. `data` is the later plan's.

    A duty that is unavailable, or gone from the base duties, has no crew to call and is not counted.
    """
    differing, absent = differing_duties(before, after), set(data.terms.unavailable)
    return {duty: differing[duty] for duty in data.base_duties["duty"] if duty in differing and duty not in absent}


def differing_duties(before: pl.DataFrame, after: pl.DataFrame) -> dict[str, Change]:
    """Every duty that differs between two tables of DUTIES, whether or not it has a crew."""
    old, new = _by_duty(before), _by_duty(after)
    return {
        duty: "added" if duty not in old else "removed" if duty not in new else "changed"
        for duty in new | old
        if old.get(duty) != new.get(duty)
    }


def _by_duty(duties: pl.DataFrame) -> dict[str, list[tuple[object, ...]]]:
    plan = defaultdict(list)
    for row in duties.select("duty", *WHAT_CREWS_DO).iter_rows():
        plan[row[0]].append(row[1:])
    return plan
