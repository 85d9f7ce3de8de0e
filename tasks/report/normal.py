"""How a plan differs from the base plan: the duties that crews work in normal times."""

from typing import NamedTuple

import polars as pl

from data_contracts.changes import WHAT_CREWS_DO, Change, changed_duties
from data_contracts.stage_input import StageInput


class FromNormal(NamedTuple):
    changed: dict[str, Change]  # by base duty
    crews: int  # the base duties that have a crew
    rows: frozenset[tuple[object, ...]]  # each activity of the base plan: its duty, then WHAT_CREWS_DO

    @property
    def as_usual(self) -> int:
        """The crews who do what they do in normal times, which for some is to stand by."""
        return self.crews - len(self.changed)


def from_normal(data: StageInput, duties: pl.DataFrame) -> FromNormal | None:
    """None where the scenario has no base plan."""
    if data.base_plan.is_empty():
        return None
    crews = set(data.base_duties["duty"]) - set(data.terms.unavailable)
    rows = frozenset(data.base_plan.select("duty", *WHAT_CREWS_DO).iter_rows())
    return FromNormal(changed_duties(data.base_plan, duties, data), len(crews), rows)
