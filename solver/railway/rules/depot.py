"""[2] A duty starts and ends at one of its depot's stations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from data_contracts.stage_input import StageInput
from solver.arrays import Ints, Reals
from solver.railway.timetable import Timetable


class Homes(NamedTuple):
    """The stations at which some duties may start, and those at which they may end."""

    start: Ints
    end: Ints


def homes_of(stage: StageInput, timetable: Timetable, depot: str) -> Ints:
    return np.array([timetable.stations[name] for name in stage.terms.depots[depot].homes])


def places_of(stage: StageInput, timetable: Timetable, depot: str, on: str | None, off: str | None) -> Homes:
    """[11, 12] A base duty may name the station at which it signs `on`, and the one at which it signs `off`."""
    anywhere = homes_of(stage, timetable, depot)
    return Homes(*(anywhere if name is None else np.array([timetable.stations[name]]) for name in (on, off)))


def round_trips(stage: StageInput, timetable: Timetable, depot: str, out_at: Sequence[int] = ()) -> Reals:
    """For each trip, the least travelling time from the depot, through it, and back.

    Crews that are out on the line may also set out from where they are, and use any transfer.
    """
    homes, transfers = homes_of(stage, timetable, depot), timetable.transfers
    if not (out_at or stage.terms.rules_of(depot).transfers_anywhere):
        transfers = transfers[np.isin(transfers["origin"], homes) | np.isin(transfers["destination"], homes)]
    origin = np.concatenate([timetable.origin, transfers["origin"]])
    destination = np.concatenate([timetable.destination, transfers["destination"]])
    seconds = np.concatenate([timetable.end - timetable.start, transfers["seconds"]])
    out = csgraph.dijkstra(timetable.graph(origin, destination, seconds), indices=[*homes, *out_at], min_only=True)
    back = csgraph.dijkstra(timetable.graph(destination, origin, seconds), indices=homes, min_only=True)
    return np.asarray(out[timetable.origin] + timetable.end - timetable.start + back[timetable.destination])
