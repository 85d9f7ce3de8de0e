"""A duty of over 24 hours can meet a daily trip twice, which no label remembers."""

from typing import Any

from solver.arrays import Flags, Records
from solver.jit import routine
from solver.railway.lots import lot
from solver.railway.records import NONE


@routine
def works_twice(nodes: Records, labels: Records, last: int) -> bool:
    """Whether the duty meets twice a trip that cannot be ridden, and so is no duty."""
    while last != NONE:
        node, earlier = nodes[labels[last]["node"]], labels[last]["boarded"]
        while not node["rideable"] and earlier != NONE:
            if nodes[labels[earlier]["node"]]["trip"] == node["trip"]:
                return True
            earlier = labels[earlier]["boarded"]
        last = labels[last]["boarded"]
    return False


@routine
def bar_repeats(nodes: Records, labels: Records, finish: Any, window: Any, barred: Flags, noise: int) -> bool:
    """Bar one run of each trip that the duty works twice, and return whether there is any."""
    found, later = False, finish
    while later["boarded"] != NONE:
        second = labels[later["boarded"]]
        earlier = second
        while later["worked"] and earlier["boarded"] != NONE:
            first = labels[earlier["boarded"]]
            if earlier["worked"] and nodes[first["node"]]["trip"] == nodes[second["node"]]["trip"]:
                # Either run may be the right one, so they take turns by lot.
                node = first["node"] if lot(noise + second["node"]) < 0.5 else second["node"]
                barred[node - window["first_node"]] = found = True
            earlier = first
        later = second
    return found
