"""Trains that make the same run at the same times: one train listed twice, or two portions that run coupled.

One crew works such a run. These functions take calls with a `run` column, a number for each train.
"""

import polars as pl

from data_contracts.clock import MINUTE
from data_contracts.messages import msg
from data_contracts.timetable_source import BUS, COUPLED
from tasks.ingest.imported import ImportLog, some_of

_TRAMS = (0, *range(900, 1000))  # GTFS route types; trams of two lines often follow each other within a minute
_LISTED = 20
_MANY_HOPS = 3
# On parallel tracks, two trains may share one hop's times by chance. These minutes rule that out.
_SEVERAL_HOPS, _ONE_HOP, _MID_ROUTE = 5 * MINUTE, 20 * MINUTE, 30 * MINUTE


def with_one_crew_a_run(calls: pl.DataFrame, log: ImportLog, trust_vehicles: bool) -> pl.DataFrame:
    """Drop each train that lies wholly within another, and give a portion's coupled stretch the type COUPLED.

    With `trust_vehicles`, two trains that both name a vehicle keep their crews: such a table says what the trips are.
    """
    stretches = _shared_stretches(calls)
    if trust_vehicles:
        named = pl.col("vehicle").is_not_null() & pl.col("vehicle_carrier").is_not_null()
        striking = (pl.col("shared") >= _MANY_HOPS) | (pl.col("train") == pl.col("train_carrier"))
        _warn(stretches.filter(named & striking), "coupling.same_times", log)
        stretches = stretches.filter(~named)
    if stretches.is_empty():
        return calls
    twice, portions = stretches.filter("whole"), stretches.filter(~pl.col("whole"))
    _warn(twice, "coupling.twice", log)
    _warn(portions, "coupling.portions", log)
    log.leave_out(twice.height, msg("coupling.within_another"))
    calls = calls if "sequence" in calls.columns else calls.with_columns(sequence="run")
    pieces = [calls.join(stretches, on="run", how="anti", maintain_order="left")]
    last_run = int(calls["run"].to_numpy().max())
    for (run,), own in portions.group_by("run", maintain_order=True):
        for piece in _cut(calls.filter(run=run), own):
            last_run += 1
            pieces.append(piece.with_columns(run=pl.lit(last_run, calls.schema["run"])))
    return pl.concat(pieces)


def _shared_stretches(calls: pl.DataFrame) -> pl.DataFrame:
    """A row for each stretch on which a train runs with a longer one, its carrier. Hops count from 0."""
    unknown = [pl.lit(None).alias(name) for name in ("fleet", "days") if name not in calls.columns]
    hops = (
        calls.with_columns(unknown)
        .filter(~pl.col("type").is_in([BUS, COUPLED]).fill_null(False))
        .select(
            *("run", "train", "vehicle", "fleet", "days", "station", "departure"),
            to=pl.col("station").shift(-1).over("run"),
            end=pl.col("arrival").shift(-1).over("run"),
            hop=pl.int_range(pl.len()).over("run"),
            hops=pl.len().over("run").cast(pl.Int64) - 1,
            seconds=(pl.col("arrival").last() - pl.col("departure").first()).over("run"),
        )
        .drop_nulls(["station", "departure", "to", "end"])
    )
    same_run = ["station", "departure", "to", "end", "fleet", "days"]
    hops = hops.filter(pl.len().over(same_run) > 1)
    hops = hops.sort(-pl.col("hops"), -pl.col("seconds"), pl.col("vehicle").is_null(), "run")
    hops = hops.with_columns(
        pl.col("run", "train", "vehicle", "hop", "hops").first().over(same_run).name.suffix("_carrier")
    )
    hops = hops.filter(pl.col("run") != pl.col("run_carrier")).sort("run", "hop")
    stretch = pl.struct("run", "run_carrier", pl.col("hop") - pl.int_range(pl.len())).rle_id().alias("stretch")
    ends = [(pl.col(f"hop{of}") == 0) | (pl.col(f"hop{of}") == pl.col(f"hops{of}") - 1) for of in ("", "_carrier")]
    stretches = hops.group_by(stretch, maintain_order=True).agg(
        pl.col("run", "train", "vehicle", "train_carrier", "vehicle_carrier", "fleet", "station", "hop").first(),
        pl.col("to").last(),
        shared=pl.len(),
        seconds=pl.col("end").last() - pl.col("departure").first(),
        whole=pl.len() == pl.col("hops").first(),
        much_of_it=3 * pl.len() >= pl.col("hops_carrier").first(),
        at_an_end=pl.any_horizontal(ends).any(),
    )
    needed = pl.when((pl.col("shared") > 1) | pl.col("much_of_it")).then(_SEVERAL_HOPS).otherwise(_ONE_HOP)
    needed = pl.when("at_an_end").then(needed).otherwise(_MID_ROUTE)
    tram = pl.col("fleet").cast(pl.Int64).is_in(_TRAMS).fill_null(False)
    return stretches.filter(pl.col("whole") | (~tram & (pl.col("seconds") >= needed)))


def _cut(calls: pl.DataFrame, stretches: pl.DataFrame) -> list[pl.DataFrame]:
    """One portion's calls as several trains of its vehicle. Its crew rides the coupled ones, and stays aboard."""
    pieces, done = [], 0
    for first, hops, carrier in stretches.select("hop", "shared", "train_carrier").iter_rows():
        coupled = calls[first : first + hops + 1].with_columns(pl.col("train") + f"+{carrier}", type=pl.lit(COUPLED))
        pieces += [calls[done : first + 1], coupled]
        done = first + hops
    # The wait where two pieces meet belongs to neither.
    first_call, last_call = pl.int_range(pl.len()) == 0, pl.int_range(pl.len()) == pl.len() - 1
    return [
        piece.with_columns(
            arrival=pl.when(first_call).then("departure").otherwise("arrival"),
            departure=pl.when(last_call).then("arrival").otherwise("departure"),
        )
        for piece in (*pieces, calls[done:])
        if piece.height > 1
    ]


def _warn(stretches: pl.DataFrame, code: str, log: ImportLog) -> None:
    pairs = [
        msg("coupling.pair", train=train, other=other, origin=origin, destination=destination)
        for train, other, origin, destination in stretches.select("train", "train_carrier", "station", "to").iter_rows()
    ]
    if pairs:
        log.warn(msg(code, pairs=some_of(pairs, _LISTED)), msg(f"{code}.remedy"))
