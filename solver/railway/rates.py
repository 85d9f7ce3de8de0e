"""The rates at which the completion bound prices working time and driving, one pair for each SIMD lane.

The bound is tight only close to the best rate. That is near the duals' whole pay for a second of work where working
time is scarce, and a hundredth of it where the peaks decide. So the lanes lie around a centre, which moves to the lane
that has bounded best, and they close in for as long as that is a middle one.
"""

from typing import Any

import numpy as np

from solver.arrays import Records
from solver.jit import inline, routine, signed
from solver.railway.records import NONE
from solver.railway.rules.driving import limits_driving

_CENTRE = np.dtype(
    [
        ("rate", "f8"),  # for a second at the controls, as a share of what the duals pay for one
        ("for_driving", "f8"),  # the part of it that is put on driving, and not on working time
        ("step", "f8"),  # between lanes, in the rate's logarithm
    ]
)
_CENTRES = 4  # for duties of one day and of two, with a limit on driving and without

# Each lane's steps from the centre. Lane 0 has no rates at all. With a limit on driving, two lanes vary its part.
_STEPS = 0.0, -4.0, -2.0, -1.0, 0.0, 1.0, 2.0, 4.0
_STEPS_WITH_DRIVING = 0.0, -4.0, -1.0, 0.0, 0.0, 0.0, 1.0, 4.0
_DRIVING_STEPS = 0.0, 0.0, 0.0, -1.0, 0.0, 1.0, 0.0, 0.0
_OUTER = 0.6  # the outer lanes stay this far out, for labels that have worked far more or less than the best duty
_SHORTEST_STEP, _LONGEST_STEP = 0.03, 0.5
_LOWEST, _HIGHEST = 0.005, 1.5


def first_centres() -> Records:
    return np.array([(0.25, 0.7, 0.3)] * _CENTRES, dtype=_CENTRE)


@inline
def _centre_for(centres: Records, window: Any) -> Any:
    return centres[signed(window["days"]) - 1 + 2 * limits_driving(window)]


@inline
def _lane(centre: Any, window: Any, lane: int) -> tuple[float, float]:
    """The lane's `rate` and `for_driving`."""
    steps, for_driving = _STEPS[lane], 0.0
    if limits_driving(window):
        steps = _STEPS_WITH_DRIVING[lane]
        for_driving = min(max(centre["for_driving"] + _DRIVING_STEPS[lane] * centre["step"], 0.0), 1.0)
    step = max(centre["step"], _OUTER / 4) if abs(steps) == 4 else centre["step"]
    return min(centre["rate"] * np.exp(steps * step), 3 * _HIGHEST) if lane else 0.0, for_driving


@routine
def lane_rates(centres: Records, window: Any, lane: int) -> tuple[float, float]:
    """The lane's rates for working time and for driving, as shares of what the duals pay for a second of work."""
    rate, for_driving = _lane(_centre_for(centres, window), window, lane)
    return rate * (1 - for_driving), rate * for_driving


@routine
def move_centre(centres: Records, window: Any, best_lane: int) -> bool:
    """Return whether the best lane was far from the centre, so that another pass would bound much better."""
    if best_lane == NONE:
        return False
    centre, is_outer = _centre_for(centres, window), best_lane < 2 or best_lane == 7
    was_lowest = centre["rate"] == _LOWEST
    rate, centre["for_driving"] = _lane(centre, window, max(best_lane, 1))
    # One crew whose limits do not bind must not take the lanes away from the others.
    centre["rate"] = min(max(np.sqrt(rate * centre["rate"]) if is_outer else rate, _LOWEST), _HIGHEST)
    is_near = best_lane == 4 or (best_lane in (3, 5) and not limits_driving(window))
    factor = 0.7 if is_near else 1.5 if is_outer else 1.1
    centre["step"] = min(max(centre["step"] * factor, _SHORTEST_STEP), _LONGEST_STEP)
    return not is_near and not (was_lowest and best_lane == 0)
