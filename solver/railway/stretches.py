"""A second completion bound, for `max_without_break`. It knows the age of the stretch, and not that of the spell.

A label takes the larger of the two. Both have the same rows, rates and steps of age.
"""

from typing import Any

import numpy as np

from solver.jit import inline, routine, signed
from solver.railway.completion import (
    DRIVING_RATE,
    RATE,
    SCRATCH,
    Completion,
    close,
    estimate,
    link_cost,
    rest,
    row_of,
)
from solver.railway.lanes import Lanes, least, load, plus, spread, store, times
from solver.railway.records import BOARDING, HOME, NONE, RESTING, SLEEPING, Costs, DutyNetwork


@routine
def estimate_by_stretch(
    bound: Completion, window: Any, position: int, place: int, meal_taken: int, break_due: int, work: int, driving: int
) -> float:
    row = row_of(window, position, place, meal_taken)
    if place == BOARDING:
        age = bound.step[position] - (break_due - window["max_stretch"]) // window["spell_step"]
        row += min(max(age, 0), bound.oldest[position])
    return estimate(bound, row, work, driving)


@inline
def _ages_until(window: Any, bound: Completion, position: int, time: int) -> int:
    """How many ages of stretch, at this node's start, may last until the time."""
    room = window["max_stretch"] - time + (bound.step[position] + 1) * window["spell_step"] - 1
    return signed(min(max(room // window["spell_step"] + 1, 0), window["ages"]))


@inline
def _go_on(
    window: Any, bound: Completion, row: int, ages: int, cost: Lanes, source: int, target: int, meal: int
) -> None:
    """Offer each age the target's value, where the stretch goes on."""
    onward, older = row_of(window, target, BOARDING, meal), bound.step[target] - bound.step[source]
    for age in range(ages):
        value = plus(cost, load(bound.values, onward + min(age + older, bound.oldest[target])))
        store(bound.values, row + age, least(value, load(bound.values, row + age)))


@inline
def _follow(
    network: DutyNetwork, window: Any, bound: Completion, link: Any, row: int, ages: int, cost: Lanes, meal: int
) -> None:
    source, target = link["source"] - window["first_node"], link["target"] - window["first_node"]
    if link["place"] == BOARDING and not link["break_due"]:
        _go_on(window, bound, row, ages, cost, source, target, meal)
    elif link["place"] == RESTING and not link["break_due"] and not network.nodes[link["target"]]["allows_breaks"]:
        # However long the wait here, it is no break. Any meal that could be over is taken as eaten.
        index, since = signed(link["target"]), network.nodes[link["target"]]["start"]
        while index != NONE and index < window["last_node"]:
            node = network.nodes[index]
            if not _ages_until(window, bound, source, node["start"]):
                break
            waited = plus(cost, times(load(bound.values, RATE), spread(node["start"] - since)))
            _go_on(window, bound, row, ages, waited, source, index - window["first_node"], signed(node["meal_begun"]))
            index = signed(node["next_departure"])
    else:
        if link["place"] != HOME:
            cost = plus(cost, load(bound.values, row_of(window, target, link["place"], meal)))
        for age in range(ages):
            store(bound.values, row + age, least(cost, load(bound.values, row + age)))


@inline
def _board(network: DutyNetwork, costs: Costs, window: Any, bound: Completion, position: int) -> None:
    node, rates = network.nodes[window["first_node"] + position], load(bound.values, RATE)
    ages, duration = _ages_until(window, bound, position, node["end"]), spread(node["end"] - node["start"])
    bound.oldest[position] = min(ages, window["ages"] - 1)
    working = plus(times(load(bound.values, DRIVING_RATE), duration), spread(bound.work_cost[position]))
    aboard = plus(times(rates, duration), least(working, spread(bound.ride_cost[position])))
    for meal_taken in range(signed(node["meal_ahead"] == 0), 1 + signed(node["meal_begun"])):
        row = row_of(window, position, BOARDING, meal_taken)
        for age in range(bound.oldest[position] + 1):
            store(bound.values, row + age, spread(np.inf))
        for index in range(node["first_link"], node["last_link"]):
            link = network.links[index]
            meal = signed(link["meal_if_taken"] if meal_taken else link["meal_if_owed"])
            if meal != NONE and link["target"] < window["last_node"] and link["time"] <= window["latest"]:
                cost = plus(plus(aboard, times(rates, spread(link["work"]))), spread(link_cost(costs, bound, link)))
                in_time = min(ages, _ages_until(window, bound, position, link["pause_starts"]))
                _follow(network, window, bound, link, row, in_time, cost, meal)


@routine
def fill_stretches(network: DutyNetwork, costs: Costs, window: Any, first: Completion, bound: Completion) -> None:
    """Call after `fill_completion` has filled the `first` bound, which shares all but its values and ages."""
    for row in range(SCRATCH):
        store(bound.values, row, load(first.values, row))
    for position in range(window["last_node"] - window["first_node"] - 1, -1, -1):
        node = network.nodes[window["first_node"] + position]
        if node["soonest_sign_off"] > window["latest"]:
            close(window, bound, position)
        else:
            _board(network, costs, window, bound, position)
        rest(network, window, bound, position, RESTING)
        if node["day"] == 2:
            rest(network, window, bound, position, SLEEPING)
