"""A small part of the duty network, around the columns that the master uses. Pricing is several times faster on it.

With 16 of 50 duties to plan again, for example, it has their trips, a few others to ride, and some of the links
between them. What it leaves out is drawn by lot for each round, and a link that proves useful stays.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Flags, Ints, Reals, Records
from solver.engine.columns import Columns
from solver.jit import inline, kernel, routine
from solver.railway.lots import lot, noise_of
from solver.railway.records import BOARDING, HOME, NONE, RESTING, DutyNetwork

# The share of the other trips that may be ridden is this, over the trips in a duty. More find cheaper ways, in slower
# passes, and a network of few trains has fewer ways to spare.
_RIDES = 2.0
_IN_A_ROW = 8  # trips share a lot, since a ride often spans several trips of one vehicle
_CONNECTIONS = 0.8  # drawn at each node on average, beside the earliest and those in use
_REGIONS = 40  # the network's nodes, at most, as a multiple of a window's
_IN_A_UNIT = 12  # nodes or links that are looked at, in one of the pricer's units of work


def is_worth_narrowing(network: DutyNetwork) -> bool:
    """Selecting reads all the nodes. In a network of many regions, a crew's passes read too few to repay that."""
    windows = network.windows
    return bool(_REGIONS * (windows["last_node"] - windows["first_node"]).sum() >= len(windows) * len(network.nodes))


class Subnetwork(NamedTuple):
    network: DutyNetwork
    nodes: Ints  # the number that each has in the whole network
    links: Ints
    work: int  # of selecting it, in the pricer's units

    @classmethod
    def around(cls, columns: Columns, whole: DutyNetwork, wanted: Flags, crews: Ints, duals: Reals) -> "Subnetwork":
        """For these crews. It has all the `wanted` trips, and the columns' routes. The duals seed its lots."""
        nodes, links, own_crews, windows, old_nodes, old_links, work = _select(whole, columns, wanted, crews, duals)
        return cls(
            whole._replace(nodes=nodes, links=links, crews=own_crews, windows=windows), old_nodes, old_links, work
        )

    def renumbered(self, columns: Columns) -> Columns:
        """Columns that were found here, with their routes in the whole network's numbers."""
        return columns._replace(entries=_renumbered(columns, self.nodes, self.links))


@kernel
def _renumbered(columns: Columns, nodes: Ints, links: Ints) -> Ints:
    entries = columns.entries.copy()
    for column in range(len(columns.cost)):
        first = columns.start[column] + columns.size[column]
        for at in range(first, columns.start[column + 1]):
            entries[at] = 2 * nodes[entries[at] // 2] + entries[at] % 2 if (at - first) % 2 else links[entries[at]]
    return entries


class _Choice(NamedTuple):
    """An array that NONE may index has one more entry at its end."""

    trips: Flags  # a transfer's node has the trip NONE, and is kept
    links: Flags  # that are kept whatever their lot
    nodes: Ints  # the numbers of those that are kept
    before: Ints  # for each node, how many of the earlier ones are kept
    onward: Ints  # for each node, the new number of the first that is kept among it and its station's later departures


@routine
def _choose_routes(whole: DutyNetwork, columns: Columns, choice: _Choice) -> None:
    for column in range(len(columns.cost)):
        first, last = columns.start[column] + columns.size[column], columns.start[column + 1]
        for at in range(columns.start[column], first):
            choice.trips[columns.entries[at]] = True
        for at in range(first, last, 2):
            choice.links[columns.entries[at]] = True
        for at in range(first + 1, last, 2):
            if columns.entries[at] % 2 == 0:
                choice.trips[whole.nodes[columns.entries[at] // 2]["trip"]] = True


@routine
def _choose_nodes(whole: DutyNetwork, crews: Ints, choice: _Choice) -> tuple[int, int]:
    """Those of the chosen trips in the crews' windows. Return their number, and that of their links."""
    opened = choice.onward  # until it is filled: how many more windows hold a node than the one before
    for crew in crews:
        for window in whole.windows[whole.crews[crew]["first_window"] : whole.crews[crew]["last_window"]]:
            opened[window["first_node"]] += 1
            opened[window["last_node"]] -= 1
    count = links = windows = 0
    for index, node in enumerate(whole.nodes):
        windows += opened[index]
        if windows and choice.trips[node["trip"]]:
            choice.nodes[count] = index
            count, links = count + 1, links + node["last_link"] - node["first_opening"]
        choice.before[index + 1] = count
    choice.onward[NONE] = NONE
    for index in range(len(whole.nodes) - 1, -1, -1):
        is_kept = choice.before[index + 1] > choice.before[index]
        choice.onward[index] = choice.before[index] if is_kept else choice.onward[whole.nodes[index]["next_departure"]]
    return count, links


@inline
def _wait_longer(link: Any, missed: Any, target: Any) -> None:
    """A crew that was to rest until a departure that is left out rests until the next."""
    if link["place"] == RESTING:
        wait = target["start"] - missed["start"]
        link["breaks"] += wait * missed["allows_breaks"]
        link["work"] += wait * (not missed["allows_breaks"])
    if target["meal_ahead"] != missed["meal_ahead"]:
        link["meal_if_owed"] = 1 if link["meal_if_owed"] == 1 else NONE
        link["meal_if_taken"] = 1 if link["meal_if_taken"] == 1 else NONE


@routine
def _copy_nodes(
    whole: DutyNetwork, choice: _Choice, share: float, seed: int, nodes: Records, links: Records, numbers: Ints
) -> int:
    """Return how many links were kept. `share` is that of the trips that are wanted."""
    count = 0
    for index in range(len(nodes)):
        old, connects = whole.nodes[choice.nodes[index]], False
        nodes[index] = old
        node, odds = nodes[index], _CONNECTIONS / (share * (old["last_link"] - old["first_link"]))
        node["next_departure"], node["first_opening"] = choice.onward[old["next_departure"]], count
        node["first_link"] = node["last_opening"] = count + old["last_opening"] - old["first_opening"]
        for number in range(old["first_opening"], old["last_link"]):
            link = whole.links[number]
            target = choice.onward[link["target"]]
            is_left_out = link["place"] != HOME and (target == NONE or choice.nodes[target] != link["target"])
            if is_left_out and (target == NONE or link["place"] == BOARDING):
                continue
            if link["place"] == BOARDING and link["source"] != NONE:
                if connects and not choice.links[number] and lot(seed + number) > odds:
                    continue
                connects = True
            links[count], numbers[count] = link, number
            links[count]["source"], links[count]["target"] = NONE if link["source"] == NONE else index, target
            if is_left_out:
                _wait_longer(links[count], whole.nodes[link["target"]], whole.nodes[choice.nodes[target]])
            count += 1
        node["last_link"] = count
    return count


@routine
def _copy_windows(whole: DutyNetwork, choice: _Choice, chosen: Ints, crews: Records, windows: Records) -> None:
    count = 0
    for crew in chosen:
        crews[crew]["first_window"] = count
        for window in whole.windows[whole.crews[crew]["first_window"] : whole.crews[crew]["last_window"]]:
            first, last = choice.before[window["first_node"]], choice.before[window["last_node"]]
            windows[count] = window
            windows[count]["first_node"], windows[count]["last_node"] = first, last
            count += first < last
        crews[crew]["last_window"] = count


@kernel
def _select(
    whole: DutyNetwork, columns: Columns, wanted: Flags, crews: Ints, duals: Reals
) -> tuple[Records, Records, Records, Records, Ints, Ints, int]:
    size, seed, wanted_trips = len(whole.nodes) + 1, noise_of(duals), 0
    trips, in_use = np.ones(len(wanted) + 1, dtype=np.bool_), np.zeros(len(whole.links), dtype=np.bool_)
    choice = _Choice(trips, in_use, np.zeros(size, np.int32), np.zeros(size, np.int32), np.zeros(size, np.int32))
    for crew in crews:
        seed += 7919 * crew
    rides = _RIDES * (len(columns.cost) + 1) / (columns.size.sum() + 1)
    for trip in range(len(wanted)):
        trips[trip], wanted_trips = wanted[trip] or lot(seed + trip // _IN_A_ROW) < rides, wanted_trips + wanted[trip]
    _choose_routes(whole, columns, choice)
    count, most = _choose_nodes(whole, crews, choice)
    nodes, links = np.empty(count, dtype=whole.nodes.dtype), np.empty(most, dtype=whole.links.dtype)
    numbers, own_crews, windows = np.empty(most, dtype=np.int32), whole.crews.copy(), whole.windows.copy()
    kept = _copy_nodes(whole, choice, wanted_trips / len(wanted), seed, nodes, links, numbers)
    _copy_windows(whole, choice, crews, own_crews, windows)
    return nodes, links[:kept], own_crews, windows, choice.nodes, numbers, (size + most) // _IN_A_UNIT
