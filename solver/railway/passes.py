"""Where the next backward pass over a window goes, and how finely it and the labelling after it look.

A proof always takes the sign-on with the least bound, and looks more finely each time that it comes back to one. A
search draws a few sign-ons by lot, or else sweeps through them all, the latest first.
"""

from typing import Any

import numpy as np

from solver.arrays import Records
from solver.engine.problem import Beam
from solver.jit import inline, routine, signed
from solver.railway.lots import lot
from solver.railway.records import NONE, DutyNetwork

# Steps in which a spell's age is known. More make the bound tighter, and each pass slower.
_PLAIN_AGES, _FINE_AGES, _FINEST_AGES = 8, 32, 242
# Seconds of sign-on that share a pass. More cover the window in fewer passes, with more labels that lead nowhere.
_SAMPLE_SLACK, _FINE_SLACK, _PLAIN_SLACK = 450, 600, 1800
_PLAIN_SWEEP = 4  # passes, about, at most; a window of many hours gets more slack instead
_FIRST_WIDTH = 8  # of a proof's beam
_WIDENING = 4
_TIGHT_STRETCH = 1.35  # times the longest spell: a longer stretch without a break is left to the proofs' bounds


@inline
def most_ages(beam: Beam) -> int:
    return _FINEST_AGES if beam.proving else _FINE_AGES if beam.fine else _PLAIN_AGES


@routine
def _weakest(openings: Records, cutoff: float) -> int:
    found = NONE
    for number, opening in enumerate(openings):
        tied = found != NONE and opening["cost_bound"] == cutoff and opening["slack"] < openings[found]["slack"]
        if opening["cost_bound"] < cutoff or tied:
            found, cutoff = number, opening["cost_bound"]
    return found


@routine
def _untried(openings: Records, cutoff: float, noise: int, by_lot: bool) -> int:
    """The one with the latest deadline, or one drawn with odds in proportion to what it might save."""
    found, best = NONE, -np.inf
    for number, opening in enumerate(openings):
        if opening["width"] == 0 and opening["cost_bound"] < cutoff:
            rank = float(opening["deadline"])
            if by_lot:
                rank = (opening["cost_bound"] - cutoff) / np.log(lot(noise + opening["link"]))
            if rank > best:
                found, best = number, rank
    return found


@routine
def _narrow(network: DutyNetwork, window: Any, openings: Records, deadline: int, cutoff: float) -> None:
    """Cut the window down to the duties that end by the deadline and may yet be of use."""
    window["latest"] = deadline
    for opening in openings:
        if opening["cost_bound"] < cutoff and opening["deadline"] <= deadline:
            window["first_node"] = network.links[opening["link"]]["target"]
            break
    day = network.nodes[window["last_node"] - 1]["day"]
    while window["last_node"] - 1 > window["first_node"]:
        last = network.nodes[window["last_node"] - 1]
        if last["start"] <= deadline or last["day"] != day:
            break
        window["last_node"] -= 1


@routine
def plan_pass(
    network: DutyNetwork, window: Any, openings: Records, beam: Beam, cutoff: float, done: int, noise: int
) -> bool:
    """Make a copy of a window into its next pass, after `done` others. Return False if no pass could gain."""
    samples = done < beam.samples
    chosen = _weakest(openings, cutoff) if beam.proving else _untried(openings, cutoff, noise, samples and done > 0)
    if chosen == NONE:
        return False
    opening, width, ages = openings[chosen], beam.width, most_ages(beam)
    if beam.proving:
        # Until it has had a pass of its own, its deadline may be all that was wrong.
        own_pass = opening["slack"] == 0
        if own_pass and opening["width"] >= beam.width:
            return False
        width = min(width, max(_FIRST_WIDTH, signed(opening["width"]) * (_WIDENING if own_pass else 1)))
        slack = _FINE_SLACK * _FIRST_WIDTH // max(width, _FIRST_WIDTH)
        ages = _FINEST_AGES if width > _FIRST_WIDTH else _FINE_AGES
    elif samples:
        width, slack = max(1, width // _WIDENING), _SAMPLE_SLACK
    else:
        spare = window["latest"] - window["max_spread"] - window["earliest"]
        slack = max(_PLAIN_SLACK, spare // _PLAIN_SWEEP) * (_FINE_SLACK if beam.fine else _PLAIN_SLACK) // _PLAIN_SLACK
        # The beam is surest of the sign-ons just before a cut, so the cuts move from call to call.
        slack = int(slack * (0.6 + lot(noise)))
    window["width"], window["ages"], window["slack"] = width, ages, slack
    if not beam.proving and window["max_stretch"] > _TIGHT_STRETCH * window["max_spell"]:
        window["max_stretch"] = 0
    window["spell_step"] = 60 * (max(window["max_spell"], window["max_stretch"]) // (60 * (ages - 1)) + 1)
    _narrow(network, window, openings, opening["deadline"], cutoff)
    return True
