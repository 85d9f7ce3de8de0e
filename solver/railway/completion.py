"""A lower bound on what it costs to finish a duty from each node, by one backward pass.

The bound knows the meal ahead, and the start of the spell to within a step. Working time and driving are
priced instead of limited, at other rates in each SIMD lane; every lane is a valid bound, and a label takes the largest.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Flags, Ints, Reals, Records
from solver.jit import inline, routine, signed
from solver.railway.lanes import LANES, Lanes, largest, least, load, plus, spread, store, times
from solver.railway.rates import lane_rates
from solver.railway.records import BOARDING, HOME, NONE, PLACES, RESTING, SLEEPING, Costs, DutyNetwork

RATE, DRIVING_RATE, REBATE, SCRATCH = range(4)  # the rows of Completion.values that come before the nodes'


class Completion(NamedTuple):
    """Indexed by a node's position in one window."""

    values: Reals  # [row, lane]; see `row_of`
    work_cost: Reals  # of working the node's trip; infinite where that is forbidden or riding costs no more
    ride_cost: Reals  # infinite where riding is forbidden
    barred: Flags  # the trip is to be worked on its other day, if at all
    step: Ints  # the node's start, in spell steps
    oldest: Ints  # older spells than this all share its value
    centres: Records  # of the lanes' rates
    duals: Reals  # by task


@inline
def rows_needed(nodes: int, ages: int) -> int:
    return SCRATCH + (nodes + 1) * 2 * (ages + PLACES - 1)


@inline
def row_of(window: Any, position: int, place: int, meal_taken: int) -> int:
    """A boarding crew's row is followed by one for each step of age in its spell. Position -1 is scratch space."""
    return SCRATCH + ((position + 1) * 2 + meal_taken) * (signed(window["ages"]) + PLACES - 1) + (SLEEPING - place)


@inline
def has_eaten(node: Any, place: int, meals: int) -> bool:
    """Whether the meal ahead is taken. A crew at rest holds even the meals that it may yet take."""
    return bool((node["meal_ahead"] & ~meals) == 0 and (node["meal_begun"] or place != BOARDING))


@inline
def link_cost(costs: Costs, bound: Completion, link: Any) -> float:
    """The link's transfers, and the price of its bed."""
    return float(link["deadheads"] * costs.deadhead - (0.0 if link["bed"] == NONE else bound.duals[link["bed"]]))


@inline
def strain(costs: Costs, days: int, work: float) -> float:
    return days * costs.strain * max(0.0, work / days - costs.easy_work) ** 2


@inline
def estimate(bound: Completion, row: int, work: int, driving: int) -> float:
    """The least that a crew with this much working time and driving behind it must still pay."""
    priced = plus(times(load(bound.values, RATE), spread(work)), load(bound.values, REBATE))
    priced = plus(priced, times(load(bound.values, DRIVING_RATE), spread(driving)))
    return largest(plus(load(bound.values, row), priced))


@inline
def best_lane(bound: Completion, row: int, work: int) -> int:
    found, best = 0, -np.inf
    for lane in range(LANES):
        value = bound.values[row, lane] + bound.values[RATE, lane] * work + bound.values[REBATE, lane]
        if value > best:
            found, best = lane, value
    return found


@routine
def _price_trips(network: DutyNetwork, costs: Costs, no_rides_from: float, window: Any, bound: Completion) -> float:
    """Return what the duals pay on average for a second of work."""
    duals, paid, seconds = bound.duals, 0.0, 1.0
    for position in range(window["last_node"] - window["first_node"]):
        node = network.nodes[window["first_node"] + position]
        trip, duration = node["trip"], node["end"] - node["start"]
        work_cost, ride_cost = np.inf, costs.deadhead
        if trip != NONE:
            if not node["rideable"] or duals[trip] >= no_rides_from:
                ride_cost = np.inf
            cost = -duals[trip] - (costs.kept_trip if network.keeper[trip] == window["crew"] else 0.0)
            allowed = network.may_work[window["qualification"], trip] and duration <= window["max_spell"]
            allowed &= node["soonest_sign_off"] <= window["latest"]
            if allowed and not bound.barred[position] and cost < ride_cost:
                work_cost, paid, seconds = cost, paid + max(-cost, 0.0), seconds + duration
        bound.work_cost[position], bound.ride_cost[position] = work_cost, ride_cost
        bound.step[position] = node["start"] // window["spell_step"]
    return paid / seconds


@routine
def _set_rates(costs: Costs, window: Any, bound: Completion, pay: float) -> None:
    for lane in range(LANES):
        for_work, for_driving = lane_rates(bound.centres, window, lane)
        rate, driving_rate = np.float32(for_work * pay), np.float32(for_driving * pay)
        # The rebate undoes the rate where that favours the duty most, which keeps the lane a lower bound.
        work = float(window["max_work"])
        if costs.strain > 0:
            work = min(work, window["days"] * (costs.easy_work + rate / (2 * costs.strain)))
        bound.values[RATE, lane], bound.values[DRIVING_RATE, lane] = rate, driving_rate
        bound.values[REBATE, lane] = (
            strain(costs, window["days"], work) - rate * work - driving_rate * window["max_driving"]
        )


@inline
def _through_link(
    network: DutyNetwork, window: Any, bound: Completion, node: Any, link: Any, toll: Lanes, meal_taken: int, ages: int
) -> tuple[Lanes, bool]:
    """The value beyond a link with a fresh spell. If the spell goes on instead, its values go to the scratch rows."""
    taken_after = link["meal_if_taken"] if meal_taken else link["meal_if_owed"]
    if taken_after == NONE:
        return spread(np.inf), False
    if link["place"] == HOME:
        return toll, False
    target = link["target"] - window["first_node"]
    row = row_of(window, target, link["place"], taken_after)
    fresh = plus(toll, load(bound.values, row))
    if ages == 0 or link["place"] != BOARDING or bound.oldest[target] == 0:
        return fresh, False
    if network.nodes[link["target"]]["start"] - node["end"] >= window["spell_interval"]:
        return fresh, False
    older = bound.step[target] - bound.step[link["source"] - window["first_node"]]
    scratch = row_of(window, -1, BOARDING, meal_taken)
    for age in range(ages):
        value = plus(toll, load(bound.values, row + min(age + older, bound.oldest[target])))
        store(bound.values, scratch + age, least(value, load(bound.values, scratch + age)))
    return fresh, True


@inline
def _board(network: DutyNetwork, costs: Costs, window: Any, bound: Completion, position: int) -> None:
    node = network.nodes[window["first_node"] + position]
    rates, never = load(bound.values, RATE), spread(np.inf)
    ages = 0  # how many ages of spell leave room to work this trip
    if bound.work_cost[position] < np.inf:
        room = window["max_spell"] - node["end"] + (bound.step[position] + 1) * window["spell_step"] - 1
        ages = min(room // window["spell_step"] + 1, window["ages"])
    bound.oldest[position] = min(ages, window["ages"] - 1)
    duration = spread(node["end"] - node["start"])
    aboard, driving = times(rates, duration), times(load(bound.values, DRIVING_RATE), duration)
    ride = plus(aboard, spread(bound.ride_cost[position]))
    work = plus(plus(aboard, driving), spread(bound.work_cost[position]))
    for meal_taken in range(signed(node["meal_ahead"] == 0), 1 + signed(node["meal_begun"])):
        scratch, row = row_of(window, -1, BOARDING, meal_taken), row_of(window, position, BOARDING, meal_taken)
        for age in range(ages):
            store(bound.values, scratch + age, never)
        after_ride = after_spell = never
        for index in range(node["first_link"], node["last_link"]):
            link = network.links[index]
            if link["target"] >= window["last_node"] or link["time"] > window["latest"]:
                continue
            toll = plus(times(rates, spread(link["work"])), spread(link_cost(costs, bound, link)))
            fresh, spell_goes_on = _through_link(network, window, bound, node, link, toll, meal_taken, ages)
            after_ride = least(after_ride, fresh)
            if not spell_goes_on:
                after_spell = least(after_spell, fresh)
        riding = plus(ride, after_ride)
        store(bound.values, row + bound.oldest[position], riding)
        for age in range(ages):
            working = plus(work, least(after_spell, load(bound.values, scratch + age)))
            store(bound.values, row + age, least(riding, working))


@inline
def rest(network: DutyNetwork, window: Any, bound: Completion, position: int, place: int) -> None:
    node = network.nodes[window["first_node"] + position]
    later = node["next_departure"]
    served = (node["meal_ahead"] & ~(node["meals_if_rested"] if place == RESTING else node["meals_if_slept"])) == 0
    for meal_taken in range(signed(node["meal_ahead"] == 0), 2):
        value = load(bound.values, row_of(window, position, BOARDING, meal_taken & served & node["meal_begun"]))
        may_wait = later != NONE and later < window["last_node"]
        if may_wait and (meal_taken or network.nodes[later]["meal_ahead"] == node["meal_ahead"]):
            waiting = load(bound.values, row_of(window, later - window["first_node"], place, meal_taken))
            if place == RESTING and not node["allows_breaks"]:
                wait = spread(network.nodes[later]["start"] - node["start"])
                waiting = plus(waiting, times(load(bound.values, RATE), wait))
            value = least(value, waiting)
        store(bound.values, row_of(window, position, place, meal_taken), value)


@inline
def close(window: Any, bound: Completion, position: int) -> None:
    """No duty of the window boards this node. One may still wait past it, for a later train that arrives sooner."""
    bound.oldest[position] = 0
    for meal_taken in range(2):
        store(bound.values, row_of(window, position, BOARDING, meal_taken), spread(np.inf))


@routine
def fill_completion(network: DutyNetwork, costs: Costs, no_rides_from: float, window: Any, bound: Completion) -> int:
    """Return how many links were followed."""
    _set_rates(costs, window, bound, _price_trips(network, costs, no_rides_from, window, bound))
    links = 0
    for position in range(window["last_node"] - window["first_node"] - 1, -1, -1):
        node = network.nodes[window["first_node"] + position]
        if node["soonest_sign_off"] > window["latest"]:
            close(window, bound, position)
        else:
            links += node["last_link"] - node["first_opening"]
            _board(network, costs, window, bound, position)
        rest(network, window, bound, position, RESTING)
        if node["day"] == 2:
            rest(network, window, bound, position, SLEEPING)
    return links
