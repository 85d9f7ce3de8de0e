"""Vehicle workings: keep those that a file gives, and infer the rest for the fewest vehicles.

These functions take calls with a `run` column, a number for each train, since names may repeat or be missing.
"""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import polars as pl

from data_contracts.clock import DAY, MINUTE
from data_contracts.messages import msg
from tasks.ingest.imported import ImportLog, counted, some_of
from tasks.ingest.spelling import distinct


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


def release_impossible(calls: pl.DataFrame, log: ImportLog) -> pl.DataFrame:
    """Take from an export's working each train that its vehicle cannot be there for.

    A name that fails for half its trains is no working at all: some feeds give one block to a whole route.
    """
    first: dict[str, int] = {}
    last: dict[str, tuple[str, int]] = {}
    impossible: list[int] = []
    named = train_ends(calls).filter(pl.col("vehicle").is_not_null())
    for run, vehicle, _, _, origin, start, destination, end in named.iter_rows():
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
    released = named.filter(fails | (fails.mean().over("vehicle") >= 0.5))
    log.warn(
        msg(
            "timetable.two_places", trains=counted(released.height, "train"), names=some_of(released["train"].to_list())
        ),
        msg("timetable.two_places.remedy"),
    )
    return calls.with_columns(vehicle=pl.when(~pl.col("run").is_in(released["run"].implode())).then("vehicle"))


def follow_links(calls: pl.DataFrame, links: Sequence[tuple[int, int]], log: ImportLog) -> pl.DataFrame:
    """Let each linked train follow its partner. A working holds where it contradicts no link.

    Trains that only links join get a `sequence`, the run of the first of them, and go to one inferred vehicle.
    """
    trains = {train["run"]: train for train in train_ends(calls).iter_rows(named=True)}  # in order of departure
    rank = {run: place for place, run in enumerate(trains)}
    links = [(one, other) for one, other in links if one in trains and other in trains]

    def in_time(one: int, other: int) -> bool:
        moves = trains[one]["destination"] != trains[other]["origin"]
        return bool(rank[one] < rank[other] and trains[one]["end"] + moves <= trains[other]["start"])

    def preference(link: tuple[int, int]) -> tuple[bool, int, int]:
        one, other = (trains[run] for run in link)
        same_working = one["vehicle"] is not None and one["vehicle"] == other["vehicle"]
        return not same_working, other["start"] - one["end"], rank[link[0]]

    workings = defaultdict(list)
    for run, train in trains.items():
        workings[train["vehicle"]].append(run)
    in_workings = [pair for name, runs in workings.items() if name for pair in itertools.pairwise(runs)]
    following: dict[int, int] = {}
    followers: set[int] = set()
    # Where sets couple or divide, one crew can stay with only one of them.
    for one, other in [*sorted((link for link in links if in_time(*link)), key=preference), *in_workings]:
        if one not in following and other not in followers:
            following[one] = other
            followers.add(other)

    sequences: list[list[int]] = []
    for first in (run for run in trains if run not in followers):
        sequences.append([first])
        while (run := following.get(sequences[-1][-1])) is not None:
            if trains[run]["end"] > trains[sequences[-1][0]]["start"] + DAY:  # the working repeats daily
                sequences.append([])
            sequences[-1].append(run)
    kept = {pair for sequence in sequences for pair in itertools.pairwise(sequence)}
    unused = [f"{trains[one]['train']} → {trains[other]['train']}" for one, other in links if (one, other) not in kept]
    log.notes.append(msg("timetable.links", links=counted(len(links) - len(unused), "link")))
    if unused:
        log.notes.append(msg("timetable.unused_links", unused=some_of(unused)))

    named = {
        sequence[0]: name
        for sequence in sequences
        if sequence[1:]
        for run in sequence[::-1]
        if (name := trains[run]["vehicle"])
    }
    names = dict(zip(named, distinct(named.values()), strict=True))
    sequence_of = pl.col("run").replace_strict(
        {run: sequence[0] for sequence in sequences for run in sequence}, return_dtype=pl.Int32
    )
    return calls.with_columns(
        sequence=sequence_of, vehicle=sequence_of.replace_strict(names, default=None, return_dtype=pl.String)
    )


def infer_vehicles(calls: pl.DataFrame, min_turnaround: int) -> tuple[pl.DataFrame, int, int]:
    """Give each train without a vehicle one. Returns the calls, the new vehicles' number and their trains'.

    At one station, any vehicle that is ready for a departure is ready for all later ones. So giving every departure a
    waiting vehicle, where there is one, is a maximum matching. The latest arrival goes first, which keeps turnarounds
    short and leaves spare vehicles stabled.
    """
    unit = pl.col("sequence" if "sequence" in calls.columns else "run")
    without = calls.filter(pl.col("vehicle").is_null())
    if "sequence" in calls.columns:
        without = without.sort(pl.col("departure").first().over("run"), "run", maintain_order=True)
    loose = train_ends(without.with_columns(run=unit))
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
    inferred = unit.replace_strict(loose["run"], [names[vehicle] for vehicle in vehicles], default=None)
    return calls.with_columns(vehicle=pl.coalesce("vehicle", inferred)), len(names), without["run"].n_unique()


def fresh_vehicle_names(taken: set[str]) -> Iterator[str]:
    return (name for number in itertools.count(1) if (name := f"V{number:03}") not in taken)
