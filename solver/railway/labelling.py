"""Best-first labelling in one window: the resource-constrained shortest path of the paper's section 3.5.

Labels are extended in order of the least reduced cost that they can end with, so with a tight completion bound few are
extended at all. A node keeps only its first few labels. The best of those dropped still bounds the reduced cost.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Flags, Ints, Reals, Records
from solver.engine.problem import Beam
from solver.jit import inline, routine, signed
from solver.railway.completion import Completion, estimate, has_eaten, link_cost, row_of, strain
from solver.railway.labels import (
    COMPARED,
    STORED,
    WAITING,
    Label,
    Queue,
    after_rest,
    is_dominated,
    pop,
    push,
    read,
    write,
)
from solver.railway.records import BOARDING, HOME, NONE, PLACES, RESTING, Costs, DutyNetwork
from solver.railway.repeats import works_twice
from solver.railway.rules.breaks import lacks_breaks
from solver.railway.rules.continuous_work import fits_spell, spell_lapses_after, spell_on_boarding
from solver.railway.rules.driving import driving_after
from solver.railway.stretches import estimate_by_stretch


class Labelling(NamedTuple):
    network: DutyNetwork
    costs: Costs
    beam: Beam
    bound: Completion
    by_stretch: Completion
    queue: Queue
    settled: Ints  # [position * PLACES + place]: how many labels were extended from there
    last_settled: Ints
    finishes: Records  # labels that signed off, best first
    thresholds: Reals  # see below
    halt: Flags  # one value, set from outside


# The reduced cost that a label must beat; the best bound among labels dropped; the head start of later labels.
CUTOFF, BEST_DROPPED, TIE_BREAK = range(3)


@inline
def margin(beam: Beam, cost: float) -> float:
    return beam.margin + beam.share * abs(cost)


@inline
def _drop(search: Labelling, cost_bound: float) -> None:
    search.thresholds[BEST_DROPPED] = min(search.thresholds[BEST_DROPPED], cost_bound)


@inline
def _arrive(search: Labelling, window: Any, target: int, place: int, label: Label) -> None:
    """Queue a label at a node, if it can still become a duty worth having."""
    node, position = search.network.nodes[target], target - window["first_node"]
    if node["meals_due"] & ~label.meals or node["start"] > label.deadline or label.work > window["max_work"]:
        return
    if (node["end"] if place == BOARDING else node["start"]) > label.break_due:
        return
    meal_taken = signed(has_eaten(node, place, label.meals))
    row = row_of(window, position, place, meal_taken)
    spell_start = spell_lapses = 0
    if place == BOARDING:
        spell_start, spell_lapses = spell_on_boarding(node, label.spell_start, label.spell_lapses)
        if spell_start != node["start"]:
            age = search.bound.step[position] - spell_start // window["spell_step"]
            row += min(age, search.bound.oldest[position])
    cost_bound = label.cost + estimate(search.bound, row, label.work, label.driving)
    if window["max_stretch"] and cost_bound < search.thresholds[CUTOFF]:
        state = signed(position), signed(place), meal_taken, label.break_due, label.work, label.driving
        cost_bound = max(cost_bound, label.cost + estimate_by_stretch(search.by_stretch, window, *state))
    if cost_bound >= search.thresholds[CUTOFF]:
        return
    crowded = search.settled[position * PLACES + place] >= window["width"]
    if crowded or search.queue.counts[STORED] == len(search.queue.labels):
        _drop(search, cost_bound)
        return
    held = push(search.queue, label, cost_bound - search.thresholds[TIE_BREAK] * position)
    held["cost_bound"], held["node"], held["place"] = cost_bound, target, place
    held["spell_start"], held["spell_lapses"] = spell_start, spell_lapses
    held["breaks"] = min(label.breaks, window["most_breaks"])


@inline
def _sign_off(search: Labelling, window: Any, link: Any, label: Label) -> None:
    if link["time"] > label.deadline or link["meals_due"] & ~label.meals or label.work > window["max_work"]:
        return
    finishes, cost = search.finishes, label.cost + strain(search.costs, window["days"], label.work)
    slot = len(finishes) - 1
    if cost >= finishes[slot]["cost"] or lacks_breaks(search.network.break_steps, window, label.work, label.breaks):
        return
    if works_twice(search.network.nodes, search.queue.labels, label.boarded):
        _drop(search, cost)  # it may have dominated a sound label
        return
    while slot > 0 and finishes[slot - 1]["cost"] > cost:
        finishes[slot] = finishes[slot - 1]
        slot -= 1
    write(finishes[slot], label)
    finishes[slot]["cost"] = cost
    worst = finishes[len(finishes) - 1]["cost"]
    search.thresholds[CUTOFF] = worst - margin(search.beam, worst)


@inline
def _travel(search: Labelling, window: Any, stored: int, label: Label, works: int) -> None:
    """Work or ride the node's trip, then follow each of its links."""
    index = search.queue.labels[stored]["node"]
    network, node = search.network, search.network.nodes[index]
    cost = label.cost + (search.bound.work_cost[index - window["first_node"]] if works else search.costs.deadhead)
    driving = driving_after(window, node, label.driving) if works else label.driving
    if driving > window["max_driving"]:
        return
    for number in range(node["first_link"], node["last_link"]):
        link = network.links[number]
        if link["pause_starts"] > label.break_due:
            continue
        onward = Label(
            cost + link_cost(search.costs, search.bound, link),
            label.work + node["end"] - node["start"] + link["work"],
            label.breaks + link["breaks"],
            label.meals | link["meals"],
            driving,
            max(label.break_due, signed(link["break_due"])),
            label.deadline,
            label.spell_start,
            spell_lapses_after(window, node) if works else label.spell_lapses,
            stored,
            works,
            number,
        )
        if link["place"] == HOME:
            _sign_off(search, window, link, onward)
        elif link["target"] < window["last_node"]:
            _arrive(search, window, link["target"], link["place"], onward)


@inline
def _rest(search: Labelling, window: Any, index: int, place: int, label: Label) -> None:
    """A resting crew waits for the next trip, or boards this one."""
    node = search.network.nodes[index]
    later, awake = node["next_departure"], place == RESTING
    if later != NONE and later < window["last_node"]:
        wait = search.network.nodes[later]["start"] - node["start"] if awake else 0
        work, breaks = (0, wait) if node["allows_breaks"] else (wait, 0)
        _arrive(search, window, later, place, after_rest(label, work, breaks, label.meals, label.break_due))
    meals = label.meals & (node["meals_if_rested"] if awake else node["meals_if_slept"])
    due = min(label.break_due, signed(node["break_due_if_rested"] if awake else node["break_due_if_slept"]))
    _arrive(search, window, index, BOARDING, after_rest(label, 0, 0, meals, due))


@inline
def _sign_on(search: Labelling, window: Any, openings: Records, fixed_cost: float) -> None:
    for opening in openings:
        if opening["chosen"]:
            number, link = signed(opening["link"]), search.network.links[opening["link"]]
            cost = fixed_cost + link_cost(search.costs, search.bound, link)
            work, breaks, meals = signed(link["work"]), signed(link["breaks"]), signed(link["meals"])
            due, deadline = signed(link["break_due"]), signed(opening["deadline"])
            label = Label(cost, work, breaks, meals, 0, due, deadline, 0, 0, NONE, 0, number)
            _arrive(search, window, link["target"], BOARDING, label)


@routine
def extend_labels(search: Labelling, window: Any, openings: Records, fixed_cost: float, ceiling: float) -> None:
    """Fill `search.finishes` with the best duties from the chosen openings whose reduced cost is below the ceiling."""
    queue, size = search.queue, window["last_node"] - window["first_node"]
    for bucket in range(size * PLACES):
        search.settled[bucket], search.last_settled[bucket] = 0, NONE
    for slot in range(len(search.finishes)):
        search.finishes[slot]["cost"], search.finishes[slot]["boarded"] = ceiling, NONE
    queue.counts[STORED] = queue.counts[WAITING] = queue.counts[COMPARED] = 0
    search.thresholds[CUTOFF], search.thresholds[TIE_BREAK] = ceiling - margin(search.beam, ceiling), 0.0
    search.thresholds[BEST_DROPPED] = np.inf
    _sign_on(search, window, openings, fixed_cost)
    if queue.counts[WAITING] == 0:
        return
    # Near the LP's optimum thousands of duties tie. Favouring later labels finishes one of them, which prunes the rest.
    search.thresholds[TIE_BREAK] = (1e-6 + margin(search.beam, queue.priorities[0])) / size
    while queue.counts[WAITING] > 0 and queue.priorities[0] < search.thresholds[CUTOFF] and not search.halt[0]:
        is_long = queue.counts[STORED] > size
        if search.beam.bound_first and is_long and queue.priorities[0] >= search.thresholds[BEST_DROPPED]:
            return
        stored = pop(queue)
        held = queue.labels[stored]
        position, label = held["node"] - window["first_node"], read(held)
        bucket = position * PLACES + held["place"]
        queue.counts[COMPARED] += search.settled[bucket]
        if held["cost_bound"] >= search.thresholds[CUTOFF] or is_dominated(
            queue.labels, search.last_settled[bucket], label
        ):
            continue
        if search.settled[bucket] >= window["width"]:
            _drop(search, held["cost_bound"])
            continue
        held["rival"], search.last_settled[bucket] = search.last_settled[bucket], stored
        search.settled[bucket] += 1
        if held["place"] != BOARDING:
            _rest(search, window, held["node"], held["place"], label)
            continue
        node = search.network.nodes[held["node"]]
        may_work = search.bound.work_cost[position] < np.inf and fits_spell(window, node, label.spell_start)
        for works in range(0 if search.bound.ride_cost[position] < np.inf else 1, 2 if may_work else 1):
            _travel(search, window, stored, label, works)
