"""Lines that share no crew, such as a subway's two that have a depot each and no link."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from solver.arrays import Ints
from solver.railway.records import NONE, DutyNetwork


def separate_lines(network: DutyNetwork, tasks: int) -> tuple[Ints, Ints]:
    """A number for each task and for each crew. No crew can work a task with another number than its own."""
    workable = np.zeros((len(network.crews), tasks), dtype=bool)
    for window in network.windows:
        trips = network.nodes["trip"][window["first_node"] : window["last_node"]]
        trips = trips[trips != NONE]
        workable[window["crew"], trips[network.may_work[window["qualification"], trips]]] = True
    crew, task = np.nonzero(workable)
    size = tasks + len(network.crews)
    graph = sparse.csr_array((np.ones(len(crew)), (task, tasks + crew)), shape=(size, size))
    lines = csgraph.connected_components(graph, directed=False)[1]
    return lines[:tasks], lines[tasks:]
