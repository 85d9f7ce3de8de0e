"""The columns that pricing has found, written as the engine holds them."""

from typing import Any, NamedTuple

from solver.arrays import Ints, Reals, Records
from solver.jit import inline, routine
from solver.railway.records import NONE, DutyNetwork


class Found(NamedTuple):
    """The fields of `Columns`, with room to spare."""

    cost: Reals
    crew: Ints
    size: Ints
    start: Ints
    entries: Ints


@routine
def write_column(found: Found, column: int, network: DutyNetwork, labels: Records, finish: Any, duals: Reals) -> None:
    """Write a duty's worked trips, any counted bed, and then its route. Its cost still lacks the crew's dual."""
    steps = worked = 0
    nodes, label, bed = network.nodes, finish, network.links[finish["link"]]["bed"]
    while label["boarded"] != NONE:
        steps, worked, label = steps + 1, worked + label["worked"], labels[label["boarded"]]
        bed = max(bed, network.links[label["link"]]["bed"])
    found.cost[column], found.size[column] = finish["cost"], worked + (bed != NONE)
    found.start[column + 1] = found.start[column] + found.size[column] + 2 * steps + 1
    if bed != NONE:
        found.entries[found.start[column] + worked] = bed
        found.cost[column] += duals[bed]
    trips_at, route_at, label = found.start[column] + worked, found.start[column + 1] - 1, finish
    while label["boarded"] != NONE:
        node = labels[label["boarded"]]["node"]
        found.entries[route_at - 1], found.entries[route_at] = 2 * node + label["worked"], label["link"]
        if label["worked"]:
            trips_at -= 1
            found.entries[trips_at] = nodes[node]["trip"]
            found.cost[column] += duals[nodes[node]["trip"]]
        route_at, label = route_at - 2, labels[label["boarded"]]
    found.entries[route_at] = label["link"]


@inline
def add_to_duals(found: Found, column: int, amount: float, duals: Reals) -> None:
    """Share the amount out among the column's tasks."""
    for at in range(found.start[column], found.start[column] + found.size[column]):
        duals[found.entries[at]] += amount / found.size[column]
