"""[10] The connection between two activities, which a crew that stays aboard does not need."""

import numpy as np

from data_contracts.clock import MINUTE
from data_contracts.rules import Rules
from solver.arrays import Ints
from solver.railway.records import NONE
from solver.railway.timetable import Timetable


def connections(timetable: Timetable, rules: Rules) -> Ints:
    """Seconds, by station."""
    return np.where(timetable.own_connection == NONE, rules.min_connection * MINUTE, timetable.own_connection)


def aboard_for(timetable: Timetable, runs: Ints) -> Ints:
    """For each node, given as its run, the node of its vehicle's next trip, or NONE."""
    node_of = np.full(len(timetable.runs) + 1, NONE)  # the extra entry answers for NONE
    is_trip = np.flatnonzero(runs != NONE)
    node_of[runs[is_trip]] = is_trip
    return np.asarray(node_of[np.append(timetable.runs["aboard_for"], NONE)[runs]])
