"""Draft a stage's timetable: the normal trains cut back to the open track, thinned, and linked into vehicles again."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from data_contracts.clock import MINUTE
from data_contracts.problems import InputRefused, Problem
from data_contracts.scenario import Scenario, Section, Stage
from data_contracts.timetable_source import DraftOptions
from tasks.ingest.imported import Imported, Ledger, counted
from tasks.ingest.trains import STARTS_TRAIN, distinct, finish, number_runs
from tasks.ingest.vehicles import train_ends
from tasks.network.closures import blocked_hops, open_parts
from tasks.network.track import Track, edge, hops

Call = dict[str, Any]


def draft_stage(scenario: Scenario, stage: Stage, track: Track, normal: pl.DataFrame, file: str) -> Imported:
    options, ledger = stage.draft, Ledger(file)
    closed = track.closed(scenario.closed_sections(stage))
    normal = number_runs(normal.drop("row", strict=False))
    running = normal.filter(~pl.col("type").is_in(options.without_types).fill_null(False))
    ledger.leave_out(_count(normal) - _count(running), "of types that do not run")

    blocked = hops(running).join(blocked_hops(track, closed), on=["station", "next_station"], how="semi")
    is_cut = pl.col("run").is_in(blocked["run"].unique().to_list())
    pieces = _cut_back(running.filter(is_cut), track, closed, options)
    shortened = _count(pieces)
    ledger.leave_out(_count(blocked) - shortened, "with no open track to run on")
    # Each piece becomes a train, numbered after the normal ones.
    pieces = pieces.with_columns(run=(pl.col("piece") + normal.height).cast(pl.Int32)).drop("piece")
    unthinned = pl.concat([running.filter(~is_cut), pieces])
    calls = _thin(unthinned, options.keep_one_in)
    ledger.leave_out(_count(unthinned) - _count(calls), "thinned out")
    place = f'stage "{stage.name}"'
    if calls.is_empty():
        remedy = "Reopen a section by that date, or remove the stage."
        raise InputRefused([Problem(file, place, f"no train can run on {stage.date}", remedy)])

    changes = [f"{counted(shortened, 'train')} cut back", *(f"{n:,} {why}" for why, n in ledger.skipped.items())]
    ledger.warn(
        f"the timetable is a draft of {counted(_count(calls), 'train')}, cut from the normal one "
        f"({', '.join(changes)}); nobody has checked its paths, platforms or turnarounds",
        "Edit draft_timetable.csv, copy it into the scenario and name it as the stage's `timetable`.",
        place,
    )
    # A vehicle keeps its working only if every one of its trains still runs whole.
    disturbed = normal.join(calls, on="run", how="anti")["vehicle"].unique().to_list()
    calls = calls.with_columns(vehicle=pl.when(~pl.col("vehicle").is_in(disturbed)).then("vehicle"))
    assert scenario.timetable is not None
    turnaround = scenario.timetable.min_turnaround if options.min_turnaround is None else options.min_turnaround
    return finish(_distinct_trip_ids(calls), turnaround, ledger)


def _count(calls: pl.DataFrame) -> int:
    return calls["run"].n_unique()


def _cut_back(
    calls: pl.DataFrame, track: Track, closed: Mapping[Section, Section], options: DraftOptions
) -> pl.DataFrame:
    """What is left of these trains, with a number for each `piece`."""
    named = set(options.turn_back)
    turn_back = {station for part in open_parts(track, closed) for station in (part & named or part)}
    places = {row["station"]: row for row in calls.select("station", "gtfs_stop_id", "lat", "lon").to_dicts()}
    pieces = (
        piece
        for _, train in itertools.groupby(calls.iter_rows(named=True), key=lambda call: call["run"])
        for piece in _pieces(list(_with_passes(list(train), track, places)), closed, turn_back)
    )
    rows = [call | {"piece": number} for number, piece in enumerate(pieces) for call in piece]
    return pl.DataFrame(rows, schema={**calls.schema, "piece": pl.Int32})


def _with_passes(train: list[Call], track: Track, places: Mapping[str, Call]) -> Iterator[Call]:
    """The train's calls, and between them the stations that it passes, at times in step with the stopping trains."""
    yield train[0]
    for last, call in itertools.pairwise(train):
        route = track.routes.get((last["station"], call["station"]), ())
        elapsed = list(itertools.accumulate(track.neighbours[a][b] for a, b in itertools.pairwise(route)))
        for station, seconds in zip(route[1:-1], elapsed, strict=False):
            exact = last["departure"] + (call["arrival"] - last["departure"]) * seconds / elapsed[-1]
            time = min(max(round(exact / MINUTE) * MINUTE, last["departure"]), call["arrival"])
            place = places.get(station, {"station": station, "gtfs_stop_id": None, "lat": None, "lon": None})
            yield last | place | {"arrival": time, "departure": time, "passes": True}
        yield call


def _pieces(way: list[Call], closed: Mapping[Section, Section], turn_back: set[str]) -> Iterator[list[Call]]:
    """Split a train at closed track. Each cut end moves back to a turn-back station, where an express now calls."""
    cuts = [at for at in range(1, len(way)) if edge(way[at - 1]["station"], way[at]["station"]) in closed]
    for start, stop in itertools.pairwise([0, *cuts, len(way)]):
        turns = [at for at in range(start, stop) if way[at]["station"] in turn_back]
        first = 0 if start == 0 else min(turns, default=stop)
        last = stop - 1 if stop == len(way) else max(turns, default=-1)
        if first < last and any("passes" not in call for call in way[first : last + 1]):
            yield [
                way[first] | {"arrival": way[first]["departure"]},
                *(call for call in way[first + 1 : last] if "passes" not in call),
                way[last] | {"departure": way[last]["arrival"]},
            ]


def _thin(calls: pl.DataFrame, keep_one_in: int) -> pl.DataFrame:
    kept = train_ends(calls).filter(pl.int_range(pl.len()).over("origin", "destination") % keep_one_in == 0)
    return calls.join(kept, on="run", how="semi", maintain_order="left")


def _distinct_trip_ids(calls: pl.DataFrame) -> pl.DataFrame:
    """The pieces of a train share its number, but a GTFS trip id names one trip."""
    trips = calls.filter(STARTS_TRAIN & pl.col("gtfs_trip_id").is_not_null())
    ids = pl.Series(distinct(trips["gtfs_trip_id"]), dtype=pl.String)
    return calls.with_columns(gtfs_trip_id=pl.col("run").replace_strict(trips["run"], ids, default=None))
