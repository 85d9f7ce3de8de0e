"""Draft a stage's timetable: the normal trains cut back to the open track, thinned, and linked into vehicles again."""

import itertools
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import polars as pl

from data_contracts.clock import MINUTE
from data_contracts.closure_stages import is_made_by_closure
from data_contracts.messages import msg
from data_contracts.problems import InputRefused, Problem, stage_place
from data_contracts.scenario import ScenarioSpec, Section, Stage
from tasks.ingest.imported import Imported, ImportLog, counted
from tasks.ingest.network.closures import blocked_hops
from tasks.ingest.network.sections import closed_sections
from tasks.ingest.network.slow import slowed, with_turns_that_hold
from tasks.ingest.network.track import Track, edge, hops
from tasks.ingest.spelling import distinct
from tasks.ingest.trains import STARTS_TRAIN, finish, number_runs
from tasks.ingest.vehicles import train_ends

Call = dict[str, Any]
# Where a train now turns, passengers get on and off whatever its normal call there allows.
ALL_ABOARD: Call = {"gtfs_pickup_type": None, "gtfs_drop_off_type": None}


class _Stretch(NamedTuple):
    """A part of a train's way with no closed track in it."""

    way: list[Call]
    cut_before: bool
    cut_after: bool


def draft_stage(
    scenario: ScenarioSpec, stage: Stage, track: Track, normal: pl.DataFrame, file: str, off_rails: Collection[str] = ()
) -> Imported:
    """`off_rails` are the types that need no track, such as a replacement bus in the stage's own timetable."""
    if normal.is_empty():  # a day type with no trains
        return Imported(normal)
    options, log = stage.draft, ImportLog(file)
    closed = track.closed(closed_sections(scenario, stage, track))
    normal = number_runs(normal.drop("row", strict=False))
    running = normal.filter(~pl.col("type").is_in(options.without_types).fill_null(False))
    log.leave_out(_count(normal) - _count(running), msg("draft.types"))

    on_rails = running.filter(~pl.col("type").is_in(list(off_rails)).fill_null(False))
    blocked = hops(on_rails).join(blocked_hops(track, closed), on=["station", "next_station"], how="semi")
    is_cut = pl.col("run").is_in(blocked["run"].unique().to_list())
    pieces = _cut_back(running.filter(is_cut), station_places(normal), track, closed, set(options.turn_back))
    shortened = _count(pieces)
    log.leave_out(_count(blocked) - shortened, msg("draft.no_track"))
    # Each piece becomes a train, numbered after the normal ones.
    pieces = pieces.with_columns(run=(pl.col("piece") + normal.height).cast(pl.Int32)).drop("piece")
    unthinned = pl.concat([running.filter(~is_cut), pieces])
    calls = _thin(unthinned, options.keep_one_in)
    log.leave_out(_count(unthinned) - _count(calls), msg("draft.thinned"))
    place = stage_place(stage.name)
    if calls.is_empty():
        remedy = msg("draft.nothing.remedy")
        raise InputRefused([Problem.of(file, place, "draft.nothing", remedy=remedy, date=stage.date)])

    late = slowed(calls, track, options.slow) if options.slow else calls
    delayed = _count(calls.filter(calls["arrival"] != late["arrival"]))
    changes = [
        msg("draft.cut_back", trains=counted(shortened, "train")),
        *([msg("draft.slowed", trains=counted(delayed, "train"))] if options.slow else []),
        *(msg("timetable.how_many", n=n, reason=why) for why, n in log.skipped.items()),
    ]
    if shortened or delayed or log.skipped:  # the normal trains, whole and on time, need no checking
        log.warn(
            msg(
                "draft.warning_own" if stage.timetable else "draft.warning",
                trains=counted(_count(calls), "train"),
                changes=changes,
            ),
            msg("draft.of_closure.remedy" if is_made_by_closure(stage) else "draft.warning.remedy"),
            place,
        )
    # A vehicle keeps its working only if every one of its trains still runs whole.
    disturbed = normal.join(calls, on="run", how="anti")["vehicle"].unique().to_list()
    calls = calls.with_columns(vehicle=pl.when(~pl.col("vehicle").is_in(disturbed)).then("vehicle"))
    turnaround = min_turnaround(scenario, stage)
    calls = with_turns_that_hold(calls, late, turnaround) if delayed else calls
    return finish(distinct_trip_ids(calls), turnaround, log)


def min_turnaround(scenario: ScenarioSpec, stage: Stage) -> int:
    """The least minutes between two trains of a vehicle that a draft of the stage links."""
    source, own = stage.timetable or scenario.timetable, stage.draft.min_turnaround
    assert source is not None
    return source.min_turnaround if own is None else own


def trains_of(calls: pl.DataFrame) -> Iterator[list[Call]]:
    return (list(train) for _, train in itertools.groupby(calls.iter_rows(named=True), key=lambda call: call["run"]))


def _count(calls: pl.DataFrame) -> int:
    return calls["run"].n_unique()


def station_places(calls: pl.DataFrame) -> dict[str, Call]:
    places = calls.select("station", "gtfs_stop_id", "lat", "lon").unique("station", keep="first")
    return {place["station"]: place for place in places.to_dicts()}


def _cut_back(
    calls: pl.DataFrame,
    places: Mapping[str, Call],
    track: Track,
    closed: Mapping[Section, Section],
    turn_back: set[str],
) -> pl.DataFrame:
    """What is left of these trains, with a number for each `piece`."""
    stretches = [
        stretch
        for train in trains_of(calls)
        for stretch in _open_stretches(list(with_passes(train, track, places)), closed)
    ]
    # A turn-back station stands for the closures that trains reach through it. At any other, they turn at the closure.
    no_turning = set()
    for way, cut_before, cut_after in stretches:
        stations = [call["station"] for call in way]
        if cut_before and turn_back.intersection(stations[:-1]):
            no_turning.add(stations[0])
        if cut_after and turn_back.intersection(stations[1:]):
            no_turning.add(stations[-1])
    pieces = (_piece(stretch, turn_back, no_turning) for stretch in stretches)
    rows = [call | {"piece": number} for number, piece in enumerate(pieces) for call in piece]
    return pl.DataFrame(rows, schema={**calls.schema, "piece": pl.Int32})


def with_passes(train: list[Call], track: Track, places: Mapping[str, Call]) -> Iterator[Call]:
    """The train's calls, and between them the stations that it passes, at times in step with the stopping trains."""
    yield train[0]
    for last, call in itertools.pairwise(train):
        route = track.routes.get((last["station"], call["station"]), ())
        elapsed = list(itertools.accumulate(track.neighbours[a][b] for a, b in itertools.pairwise(route)))
        for station, seconds in zip(route[1:-1], elapsed, strict=False):
            exact = last["departure"] + (call["arrival"] - last["departure"]) * seconds / elapsed[-1]
            time = min(max(round(exact / MINUTE) * MINUTE, last["departure"]), call["arrival"])
            place = places.get(station, {"station": station, "gtfs_stop_id": None, "lat": None, "lon": None})
            yield last | place | ALL_ABOARD | {"arrival": time, "departure": time, "passes": True}
        yield call


def _open_stretches(way: list[Call], closed: Mapping[Section, Section]) -> Iterator[_Stretch]:
    cuts = [at for at in range(1, len(way)) if edge(way[at - 1]["station"], way[at]["station"]) in closed]
    for start, stop in itertools.pairwise([0, *cuts, len(way)]):
        yield _Stretch(way[start:stop], start > 0, stop < len(way))


def _piece(stretch: _Stretch, turn_back: set[str], no_turning: set[str]) -> list[Call]:
    """The train that runs on a stretch, if any. An express now calls where it turns."""
    way = stretch.way
    turns = [at for at, call in enumerate(way) if call["station"] in turn_back]
    first, last = 0, len(way) - 1
    if stretch.cut_before and way[0]["station"] in no_turning:
        first = min(turns, default=len(way))
    if stretch.cut_after and way[-1]["station"] in no_turning:
        last = max(turns, default=-1)
    if first >= last or all("passes" in call for call in way[first : last + 1]):
        return []
    return [
        way[first] | (ALL_ABOARD if stretch.cut_before else {}) | {"arrival": way[first]["departure"]},
        *(call for call in way[first + 1 : last] if "passes" not in call),
        way[last] | (ALL_ABOARD if stretch.cut_after else {}) | {"departure": way[last]["arrival"]},
    ]


def _thin(calls: pl.DataFrame, keep_one_in: int) -> pl.DataFrame:
    kept = train_ends(calls).filter(pl.int_range(pl.len()).over("origin", "destination") % keep_one_in == 0)
    return calls.join(kept, on="run", how="semi", maintain_order="left")


def distinct_trip_ids(calls: pl.DataFrame) -> pl.DataFrame:
    """The pieces of a train share its number, but a GTFS trip id names one trip."""
    trips = calls.filter(STARTS_TRAIN & pl.col("gtfs_trip_id").is_not_null())
    ids = pl.Series(distinct(trips["gtfs_trip_id"]), dtype=pl.String)
    return calls.with_columns(gtfs_trip_id=pl.col("run").replace_strict(trips["run"], ids, default=None))
