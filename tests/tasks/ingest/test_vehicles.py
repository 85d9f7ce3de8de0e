import itertools

import numpy as np
import polars as pl
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from data_contracts.clock import MINUTE
from tasks.ingest.vehicles import infer_vehicles

STATION = st.sampled_from("ABC")
TRAINS = st.lists(st.tuples(STATION, st.integers(300, 420), STATION, st.integers(1, 30)), min_size=1, max_size=25)


def infer(trains, turnaround, vehicle=None):
    rows = [
        (run, vehicle if run == 0 else None, str(run), station, minute * MINUTE, minute * MINUTE)
        for run, (origin, start, destination, minutes) in enumerate(trains)
        for station, minute in ((origin, start), (destination, start + minutes))
    ]
    schema = {"run": int, "vehicle": str, "train": str, "station": str, "arrival": int, "departure": int}
    calls, *_ = infer_vehicles(pl.DataFrame(rows, schema, orient="row"), turnaround)
    return calls["vehicle"].to_list()[::2]


@settings(max_examples=60)
@given(TRAINS, st.integers(0, 10))
def test_workings_are_possible_and_the_fewest(trains, turnaround):
    def follows(one, other):
        return one[2] == other[0] and one[1] + one[3] + turnaround <= other[1]

    vehicles = infer(trains, turnaround)
    for vehicle in set(vehicles):
        working = sorted(
            (one for one, name in zip(trains, vehicles, strict=True) if name == vehicle), key=lambda t: t[1]
        )
        assert all(itertools.starmap(follows, itertools.pairwise(working)))
    links = maximum_bipartite_matching(csr_array(np.array([[follows(a, b) for b in trains] for a in trains])))
    assert len(set(vehicles)) == len(trains) - (links >= 0).sum()


def test_a_working_ends_before_it_starts_again_next_day():
    assert infer([("A", 240, "B", 30), ("B", 1660, "A", 30)], 3) == ["V001", "V002"]


def test_an_inferred_name_is_not_a_given_one():
    assert infer([("A", 300, "B", 30), ("B", 400, "A", 30)], 3, vehicle="V001") == ["V001", "V002"]
