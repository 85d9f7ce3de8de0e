"""Vehicle workings: keep those that a file gives, and infer the rest for the fewest vehicles.

These functions take calls with a `run` column, a number for each train, since names may repeat or be missing.
"""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from data_contracts.clock import DAY, MINUTE
from tasks.ingest.imported import Ledger, counted, some_of


def train_ends(calls: pl.DataFrame) -> pl.DataFrame:
    """A row for each train, in order of departure."""
    fleet = pl.col("fleet").first() if "fleet" in calls.columns else pl.lit(None)
    return (
        calls.group_by("run")
        .agg(
            pl.col("vehicle", "train").first(),
            fleet=fleet,
            origin=pl.col("station").first(),
            start=pl.col("departure").first(),
            destination=pl.col("station").last(),
            end=pl.col("arrival").last(),
        )
        .sort("start", "end", "run")
    )


def linking(working: str) -> pl.Expr:
    """On a table of trains, this column without the workings of one train, which link nothing."""
    return pl.when(pl.len().over(working) > 1).then(working)


def release_impossible(calls: pl.DataFrame, ledger: Ledger) -> pl.DataFrame:
    """Take from an export's working each train that its vehicle cannot be there for.

    A name that fails for half its trains is no working at all: some feeds give one block to a whole route.
    """
    first: dict[str, int] = {}
    last: dict[str, tuple[str, int]] = {}
    impossible: list[int] = []
    given = train_ends(calls).filter(pl.col("vehicle").is_not_null())
    for run, vehicle, _, _, origin, start, destination, end in given.iter_rows():
        station, free = last.get(vehicle, (origin, start))
        busy = start < free or (start == free and origin != station)
        if busy or (vehicle in first and end > first[vehicle] + DAY):
            impossible.append(run)
        else:
            first.setdefault(vehicle, start)
            last[vehicle] = destination, end
    if not impossible:
        return calls
    fails = pl.col("run").is_in(impossible)
    released = given.filter(fails | (fails.mean().over("vehicle") >= 0.5))
    ledger.warn(
        f"the file's workings put a vehicle in two places for {counted(released.height, 'train')}, "
        f"whose vehicles were inferred instead: {some_of(released['train'].to_list())}",
        "Check those trains' vehicles.",
    )
    return calls.with_columns(vehicle=pl.when(~pl.col("run").is_in(released["run"].implode())).then("vehicle"))


def infer_vehicles(calls: pl.DataFrame, min_turnaround: int) -> tuple[pl.DataFrame, int, int]:
    """Give each train without a vehicle one. Returns the calls, the new vehicles' number and their trains'.

    At one station, any vehicle that is ready for a departure is ready for all later ones. So giving every departure a
    waiting vehicle, where there is one, is a maximum matching. The latest arrival goes first, which keeps turnarounds
    short and leaves spare vehicles stabled.
    """
    loose = train_ends(calls.filter(pl.col("vehicle").is_null()))
    turning: dict[tuple[str, object], list[tuple[int, int]]] = defaultdict(list)  # heaps of (ready, vehicle)
    waiting: dict[tuple[str, object], list[int]] = defaultdict(list)
    first_start: list[int] = []
    vehicles = []
    for _, _, _, fleet, origin, start, destination, end in loose.iter_rows():
        arrivals, ready = turning[origin, fleet], waiting[origin, fleet]
        while arrivals and arrivals[0][0] <= start:
            ready.append(heapq.heappop(arrivals)[1])
        # The working repeats daily, so it must end before its own first train leaves again.
        fit = next((at for at in reversed(range(len(ready))) if end < first_start[ready[at]] + DAY), None)
        if fit is None:
            first_start.append(start)
        vehicles.append(len(first_start) - 1 if fit is None else ready.pop(fit))
        heapq.heappush(turning[destination, fleet], (end + min_turnaround * MINUTE, vehicles[-1]))
    if not vehicles:
        return calls, 0, 0
    names = list(itertools.islice(fresh_vehicle_names(set(calls["vehicle"].unique())), len(first_start)))
    inferred = pl.col("run").replace_strict(loose["run"], [names[vehicle] for vehicle in vehicles], default=None)
    return calls.with_columns(vehicle=pl.coalesce("vehicle", inferred)), len(names), loose.height


def fresh_vehicle_names(taken: set[str]) -> Iterator[str]:
    return (name for number in itertools.count(1) if (name := f"V{number:03}") not in taken)
