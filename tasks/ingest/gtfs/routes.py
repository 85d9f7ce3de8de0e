"""Which of a feed's routes are read."""

from collections.abc import Sequence

import polars as pl

from data_contracts.names import did_you_mean, fold
from data_contracts.problems import refusal
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.gtfs.feed import Feed, whole_number
from tasks.ingest.imported import some_of

# Tram, metro, rail, cable tram, funicular and monorail; then the extended types for railways, suburban and urban
# railways (405 is the monorail), metros, undergrounds, trams and funiculars.
RAIL_TYPES = (0, 1, 2, 5, 7, 12, *range(100, 200), *range(300, 700), *range(900, 1000), *range(1400, 1500))
_LISTED = 30


def read_routes(feed: Feed, source: TimetableSource) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The routes, with their `mode` and why each is `left_out` (null if it is read); and the agencies."""
    agencies = feed.table("agency", (), ("agency_id", "agency_name"))
    routes = feed.table("routes", ("route_id", "route_type"), ("agency_id", "route_short_name", "route_long_name"))
    routes = routes.unique("route_id", keep="first", maintain_order=True)
    routes = routes.with_columns(mode=whole_number("route_type"))
    feed.refuse_where("routes", routes, pl.col("mode").is_null(), "route_type", "this is not a number")

    of_mode = pl.col("mode").is_in(source.route_types or RAIL_TYPES)
    of_route = of_agency = pl.lit(True)
    if source.routes:
        names = routes.select("route_id", "route_short_name", "route_long_name")
        of_route = pl.col("route_id").is_in(_ids(names, source.routes, "route", feed.name))
    if source.agencies:
        ids = _ids(agencies.select("agency_id", "agency_name"), source.agencies, "agency", feed.name)
        if agencies.height > 1:  # a feed of one agency need not name it on its routes
            of_agency = pl.col("agency_id").is_in(ids).fill_null(False)
    routes = routes.with_columns(
        left_out=pl.when(~of_mode)
        .then(pl.lit("of other route types" if source.route_types else "of modes other than rail"))
        .when(~of_agency)
        .then(pl.lit("of other agencies"))
        .when(~of_route)
        .then(pl.lit("of other routes"))
    )
    if not routes["left_out"].has_nulls():
        asked = routes.filter(of_route & of_agency)
        types = some_of([str(mode) for mode in asked["mode"].unique().sort()], _LISTED)
        remedy = f"The routes have route_type {types}; name a route type to read it."
        message = "no route is of the types asked for" if source.route_types else "no route is a railway's"
        if asked.is_empty():
            message, remedy = "no route is left to read", "Check the routes and agencies asked for, and routes.txt."
        raise refusal(feed.name, "", message, remedy)
    return routes, agencies.drop("row")


def _ids(named: pl.DataFrame, wanted: Sequence[str], noun: str, file: str) -> list[str]:
    """The ids, in the first column, of the rows that have a wanted name in any column."""
    ids = []
    for name in wanted:
        rows = [row for row in named.rows() if fold(name).casefold() in {fold(cell).casefold() for cell in row if cell}]
        if not rows:
            labels = [" / ".join(dict.fromkeys(cell for cell in row if cell)) for row in named.rows()]
            known = {cell for row in named.rows() for cell in row if cell}
            remedy = f"{did_you_mean(name, known)}Give an id or a name: {some_of(labels, _LISTED)}."
            raise refusal(file, "", f"the feed has no such {noun}", remedy, name)
        ids += [row[0] for row in rows if row[0]]
    return ids
