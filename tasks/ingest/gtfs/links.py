"""What a feed says of the train that each vehicle forms next: linked trips, and blocks."""

import polars as pl

from tasks.ingest.gtfs.feed import Feed, whole_number

_IN_SEAT, _ALIGHTING = 4, 5  # the transfer types that mean one vehicle, whether or not passengers may stay aboard


def read_links(feed: Feed, trips: pl.DataFrame) -> list[tuple[int, int]]:
    """The linked trips among these, as pairs of runs."""
    columns = ("from_trip_id", "to_trip_id", "transfer_type")
    ids = trips["trip_id"].implode()
    linked = whole_number("transfer_type").is_in([_IN_SEAT, _ALIGHTING])
    links = feed.side_table("transfers", columns, linked & pl.all_horizontal(pl.col(columns[:2]).is_in(ids)))
    runs = dict(trips.select("trip_id", "run").iter_rows())
    return [(runs[one], runs[other]) for one, other in links.select(columns[:2]).unique(maintain_order=True).rows()]


def turnarounds(trips: pl.DataFrame, calls: pl.DataFrame, links: list[tuple[int, int]]) -> set[tuple[str, str]]:
    """Each pair of different stops at which a vehicle ends one train and starts its next."""
    ends = calls.group_by("run").agg(
        origin=pl.col("stop_id").first(),
        destination=pl.col("stop_id").last(),
        start=pl.coalesce("departure", "arrival").first(),
    )
    blocks = ends.join(trips.select("run", "block_id").drop_nulls(), on="run").sort("start", "run")
    pairs = blocks.select("destination", pl.col("origin").shift(-1).over("block_id")).drop_nulls().rows()
    stops = {run: (origin, destination) for run, origin, destination, _ in ends.iter_rows()}
    pairs += [(stops[one][1], stops[other][0]) for one, other in links if one in stops and other in stops]
    return {(one, other) for one, other in pairs if one != other}


def without_shared_blocks(trips: pl.DataFrame, listed: pl.Series, calls: pl.DataFrame) -> pl.DataFrame:
    """The copies of a trip with frequencies keep its block only if one vehicle can work the whole block in turn.

    `listed` are the runs that are no copies.
    """
    copy = ~pl.col("run").is_in(listed.implode())
    blocks = trips.filter(pl.col("block_id").is_not_null() & copy.any().over("block_id")).select("run", "block_id")
    ends = (
        calls.join(blocks, on="run", maintain_order="left")
        .group_by("run", "block_id")
        .agg(
            origin=pl.col("station").first(),
            destination=pl.col("station").last(),
            start=pl.coalesce("departure", "arrival").first(),
            end=pl.coalesce("arrival", "departure").last(),
        )
    )
    breaks = (pl.col("start") < pl.col("end").shift()) | (pl.col("origin") != pl.col("destination").shift())
    shared = ends.sort("start", "run").filter(breaks.over("block_id"))["block_id"]
    return trips.with_columns(pl.when(~(copy & pl.col("block_id").is_in(shared.implode()))).then("block_id"))
