"""Finding crews on standby who can take over the duties of absent crews, each duty whole."""

import numpy as np
import polars as pl

from data_contracts.stage_input import StageInput
from tasks.verify.duty import DutyChecker
from tasks.verify.plan import verify
from tasks.verify.rows import by_duty


def stand_ins(data: StageInput, checker: DutyChecker) -> tuple[tuple[str, str], ...]:
    """Each duty in force that has no crew, with the base duty that takes it; nothing, unless that mends the plan."""
    plan = by_duty(data.in_force)
    present = [duty for duty in data.base_duties["duty"] if duty not in data.terms.unavailable]
    absent, standing_by = [duty for duty in plan if duty not in present], [duty for duty in present if duty not in plan]
    if not 0 < len(absent) <= len(standing_by) or len(absent) + len(data.still_legal) < len(plan):
        return ()
    from scipy.optimize import linear_sum_assignment  # a slow import, which most runs never need

    def beyond_base_hours(duty: str, other: str) -> float:
        if not checker.is_legal(other, plan[duty]):
            return np.inf
        taken = checker.lay_out(other, plan[duty])
        base_sign_off = taken.base.sign_off + taken.last_midnight
        return max(0, taken.base.sign_on - taken.sign_on) + max(0, taken.sign_off - base_sign_off)

    try:
        chosen = linear_sum_assignment([[beyond_base_hours(duty, other) for other in standing_by] for duty in absent])
    except ValueError:  # some duty is left without a crew that may take it
        return ()
    pairs = {absent[row]: standing_by[column] for row, column in zip(*chosen, strict=True)}
    return tuple(pairs.items()) if verify(data, data.in_force.with_columns(pl.col("duty").replace(pairs))).legal else ()
