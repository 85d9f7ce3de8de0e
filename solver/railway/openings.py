"""The sign-ons that one window offers, each with a bound on the reduced cost of the duties that begin with it.

The completion bound knows one deadline for sign-off, while the spread gives each sign-on its own. A backward pass for
one deadline bounds every earlier sign-on too, but tightly only those just before.
"""

from typing import Any

import numpy as np

from solver.arrays import Records
from solver.jit import inline, routine, signed
from solver.railway.completion import Completion, best_lane, estimate, has_eaten, link_cost, row_of
from solver.railway.records import BOARDING, NONE, Costs, DutyNetwork
from solver.railway.rules.spread import sign_off_deadline

OPENING = np.dtype(
    [
        ("cost_bound", "f8"),
        ("link", "i4"),
        ("deadline", "i4"),
        ("slack", "i4"),  # by how much the deadline of its closest pass was later than its own
        ("width", "i4"),  # of the widest beam that has started from it
        ("chosen", "?"),  # for the labelling at hand
    ],
    align=True,
)


@routine
def list_openings(network: DutyNetwork, window: Any, openings: Records) -> int:
    """Return how many there are. They stand in the order of their nodes."""
    count = 0
    for node in network.nodes[window["first_node"] : window["last_node"]]:
        for number in range(node["first_opening"], node["last_opening"]):
            sign_on, opening = signed(network.links[number]["time"]), openings[count]
            if window["earliest"] <= sign_on <= window["last_sign_on"]:
                opening["link"], opening["deadline"] = number, sign_off_deadline(window, sign_on)
                opening["cost_bound"], opening["width"] = -np.inf, 0
                opening["slack"] = window["latest"] - opening["deadline"]
                count += 1
    return count


@inline
def _reached(network: DutyNetwork, window: Any, opening: Any) -> bool:
    target = network.links[opening["link"]]["target"]
    return bool(opening["deadline"] <= window["latest"] and target >= window["first_node"])


@routine
def tighten(
    network: DutyNetwork, costs: Costs, window: Any, bound: Completion, openings: Records, fixed_cost: float
) -> int:
    """Take in the bounds of a pass. Return the lane that bounds the best of the openings with no slack, or NONE."""
    lane, least = NONE, np.inf
    for opening in openings:
        if not _reached(network, window, opening):
            continue
        link, value = network.links[opening["link"]], np.inf
        opening["slack"] = min(opening["slack"], window["latest"] - opening["deadline"])
        if link["target"] < window["last_node"]:
            meal_taken = has_eaten(network.nodes[link["target"]], BOARDING, link["meals"])
            row = row_of(window, link["target"] - window["first_node"], BOARDING, meal_taken)
            value = fixed_cost + link_cost(costs, bound, link) + estimate(bound, row, link["work"], 0)
            if value < least and opening["deadline"] == window["latest"]:
                lane, least = best_lane(bound, row, link["work"]), value
        opening["cost_bound"] = max(opening["cost_bound"], value)
    return lane


@routine
def choose(network: DutyNetwork, window: Any, openings: Records, cutoff: float) -> bool:
    """Mark those for which the pass at hand is a good guide. Return whether there is any."""
    found = False
    for opening in openings:
        near = _reached(network, window, opening) and window["latest"] - opening["deadline"] <= window["slack"]
        new = opening["width"] < window["width"] or opening["deadline"] == window["latest"]
        opening["chosen"] = near and new and opening["cost_bound"] < cutoff
        found |= opening["chosen"]
    return found


@routine
def settle(openings: Records, cost_bound: float, width: int) -> None:
    """Take in what the labelling from the chosen ones has proved."""
    for opening in openings:
        if opening["chosen"]:
            opening["cost_bound"] = max(opening["cost_bound"], cost_bound)
            opening["width"] = max(opening["width"], width)
