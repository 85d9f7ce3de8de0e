"""One day's rail trips of a feed, as a timetable."""

import dataclasses
from collections import Counter
from pathlib import Path

import polars as pl

from data_contracts.clock import DAY, HOUR, MINUTE, format_clock
from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from data_contracts.timetable_source import BUS, TimetableSource
from tasks.ingest import limits
from tasks.ingest.cells import read_times
from tasks.ingest.gtfs.buses import with_buses
from tasks.ingest.gtfs.calendar import ServiceCalendar
from tasks.ingest.gtfs.feed import EXPORT_AGAIN, Feed, open_feed, whole_number
from tasks.ingest.gtfs.links import read_links, turnarounds, without_shared_blocks
from tasks.ingest.gtfs.routes import read_routes
from tasks.ingest.gtfs.stations import read_stations
from tasks.ingest.imported import Imported, ImportLog, UnreadableTrain
from tasks.ingest.trains import STARTS_TRAIN, finish_export
from tasks.ingest.vehicles import linking

_CLOCK = r"^([0-9]{1,3}):([0-5][0-9]):([0-5][0-9])$"
_BOARDING = ("pickup_type", "drop_off_type")
_OF_ROUTE = ("mode", "bus", "wanted", "left_out")
# A TODS trip that carries no passengers has a type of its own, such as "pull-out".
_OWN_TYPE = pl.when(~pl.col("tods_trip_type").str.contains(r"(?i)^(revenue|passenger|regular|(in.)?service)")).then(
    "tods_trip_type"
)
_CHECK_FEED = msg("gtfs.check_whole")


def read_gtfs(path: Path, source: TimetableSource, log: ImportLog) -> Imported:
    with open_feed(path, source.file) as feed:
        routes, agencies = read_routes(feed, source)
        every_trip = read_trips(feed)
        trips = _trips_of_the_day(feed, every_trip, routes, source, log)
        calls = _stop_times(feed, trips, every_trip["trip_id"], log)
        links = read_links(feed, trips)
        by_road = pl.col("run").is_in(trips.filter("bus")["run"].implode())
        calls, bus_calls = calls.filter(~by_road), calls.filter(by_road)
        located, stops = read_stations(feed, calls, turnarounds(trips, calls, links), log)
        if bus_calls.height:
            bus_calls, located, stops = with_buses(feed, trips.filter("bus"), bus_calls, located, stops, log)
            calls = pl.concat([calls, bus_calls]).sort("run", maintain_order=True)
            trips = trips.filter(~pl.col("bus") | pl.col("run").is_in(bus_calls["run"].implode()))
        elif source.replacement_buses:
            log.notes.append(msg("gtfs.no_buses"))
        listed = trips["run"]
        trips, calls = _repeat_by_frequency(feed, trips, calls, log)
    trips = without_shared_blocks(trips, listed, calls.join(located, on="stop_id", maintain_order="left"))
    # Saturday's train at 01:00 runs in Friday's night. Only if it runs every day is it also Saturday's 25:00.
    keeps_time = ~(pl.col("daily") | (source.small_hours_last or _has_clock_times(calls)))
    trips = trips.select(
        "run",
        vehicle=linking("block_id"),
        train=pl.coalesce("trip_short_name", "trip_id"),
        type=pl.coalesce(
            pl.when("bus").then(pl.lit(BUS)), _OWN_TYPE, "route_short_name", "route_long_name", "route_id"
        ),
        fleet="mode",
        keeps_time=keeps_time,
        gtfs_trip_id="trip_id",
        gtfs_route_id="route_id",
    )
    calls = (
        calls.drop("row")
        .join(trips, on="run", maintain_order="left")
        .join(located, on="stop_id", maintain_order="left")
        .rename({"stop_id": "gtfs_stop_id"})
    )
    routes = routes.filter(pl.col("route_id").is_in(trips["gtfs_route_id"].implode())).drop("row", *_OF_ROUTE)
    gtfs = {"agency": agencies, "routes": routes, "stops": stops}
    return dataclasses.replace(finish_export(calls, source, log, links), gtfs=gtfs)


def _has_clock_times(calls: pl.DataFrame) -> bool:
    """Whether the feed, against the standard, writes 23:58 and then 00:02. Its 00:20 then means 24:20 too."""
    time = pl.coalesce("arrival", "departure")
    wraps = (time > 0) & (time.cum_max().over("run") - time > DAY // 2)
    return bool(calls.select(wraps.any() & (time.max() < DAY)).item())


def read_trips(feed: Feed) -> pl.DataFrame:
    needed = ("route_id", "service_id", "trip_id")
    trips = feed.table(
        "trips",
        needed,
        ("trip_short_name", "block_id", "tods_trip_type"),
        pl.any_horizontal(pl.col(needed).is_not_null()),
    )
    for column in needed:
        feed.refuse_where("trips", trips, pl.col(column).is_null(), column, msg("gtfs.empty_cell"))
    trips = trips.filter(pl.struct(pl.exclude("row")).is_first_distinct())
    feed.refuse_where("trips", trips, ~pl.col("trip_id").is_first_distinct(), "trip_id", msg("gtfs.same_trip_id"))
    return trips


def _trips_of_the_day(
    feed: Feed, trips: pl.DataFrame, routes: pl.DataFrame, source: TimetableSource, log: ImportLog
) -> pl.DataFrame:
    unknown = feed.few_unknown("trips", trips, "route_id", routes["route_id"], msg("gtfs.route_not_listed"))
    routeless = trips.filter(pl.col("route_id").is_in(unknown))
    about = routes.select("route_id", "route_short_name", "route_long_name", *_OF_ROUTE)
    trips = trips.join(about, on="route_id", maintain_order="left")
    for reason, count in sorted(Counter(trips["left_out"].drop_nulls()).items()):
        log.leave_out(count, msg(reason))
    trips = trips.filter(pl.col("left_out").is_null())
    trains = trips.filter(~pl.col("bus"))
    if trains.is_empty():
        raise InputRefused.of(feed.file("trips"), "", "gtfs.no_trips", remedy=EXPORT_AGAIN)

    calendar = ServiceCalendar(
        feed, dict.fromkeys((*trips["service_id"], *routeless["service_id"]), 0) | Counter(trains["service_id"])
    )
    date = calendar.choose_day(source.date, log)
    undated = ~pl.col("service_id").is_in(list(calendar.known))
    log.skip(_unreadable(trips.filter(undated)), msg("gtfs.no_calendar"), _CHECK_FEED)
    due = routeless.filter(undated | pl.col("service_id").is_in(list(calendar.services(date))))
    log.skip(_unreadable(due.with_columns(bus=False)), msg("gtfs.no_known_route"), _CHECK_FEED)
    dated = trips.filter(~undated)
    running = dated.filter(pl.col("service_id").is_in(list(calendar.services(date))))
    log.leave_out(dated.height - running.height + routeless.height - due.height, msg("gtfs.not_running", date=date))
    daily = pl.col("service_id").is_in(calendar.daily)
    return running.with_columns(run=pl.int_range(pl.len(), dtype=pl.Int32), daily=daily)


def _unreadable(trips: pl.DataFrame) -> list[UnreadableTrain]:
    """Under the names that they would have had as trains."""
    named = trips.select(pl.coalesce("trip_short_name", "trip_id"), "bus")
    return [UnreadableTrain(name, type=BUS if bus else None) for name, bus in named.iter_rows()]


def _stop_times(feed: Feed, trips: pl.DataFrame, known: pl.Series, log: ImportLog) -> pl.DataFrame:
    needed = ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence")
    others = pl.col("trip_id").is_in(known.filter(~known.is_in(trips["trip_id"].implode())).implode())
    calls = feed.table("stop_times", needed, _BOARDING, where=~others.fill_null(pl.col("stop_id").is_null()))
    feed.refuse_where("stop_times", calls, pl.col("trip_id").is_null(), "trip_id", msg("gtfs.empty_cell"))
    listed = pl.col("trip_id").is_in(trips["trip_id"].implode())
    log.skip(calls.filter(~listed)["trip_id"].unique(maintain_order=True), msg("gtfs.trip_not_listed"), _CHECK_FEED)
    calls = calls.filter(listed)
    calls = calls.with_columns(step=whole_number("stop_sequence"))
    feed.refuse_where("stop_times", calls, pl.col("step").is_null(), "stop_sequence", msg("gtfs.not_whole"))
    calls = _with_seconds(feed, "stop_times", calls, arrival="arrival_time", departure="departure_time")
    calls = calls.join(trips.select("trip_id", "run"), on="trip_id").sort("run", "step", "row")
    again = ~STARTS_TRAIN & (pl.col("step") == pl.col("step").shift())
    elsewhere = again & pl.col("stop_id").ne_missing(pl.col("stop_id").shift())
    feed.refuse_where("stop_times", calls, elsewhere, "stop_sequence", msg("gtfs.same_sequence"))
    untimed = trips.join(calls, on="run", how="anti", maintain_order="left")
    log.skip(_unreadable(untimed), msg("gtfs.no_stop_times"), _CHECK_FEED)
    boarding = {
        f"gtfs_{name}": pl.when(whole_number(name).is_between(0, 3)).then(whole_number(name)) for name in _BOARDING
    }
    return calls.filter(~again).select("run", "stop_id", "arrival", "departure", "row", **boarding)


def _with_seconds(feed: Feed, table: str, rows: pl.DataFrame, **columns: str) -> pl.DataFrame:
    """Add a column of seconds for each column of times. Few times are distinct, and each is read once."""
    texts = pl.concat([rows[column].unique() for column in columns.values()]).drop_nulls().unique()
    parts = texts.str.extract_groups(_CLOCK).struct.unnest().cast(pl.Int32)
    seconds = parts[:, 0] * HOUR + parts[:, 1] * MINUTE + parts[:, 2]
    typed = read_times(texts.filter(seconds.is_null()))  # as a spreadsheet saved them
    seconds = seconds.fill_null(texts.replace_strict(typed, default=None, return_dtype=pl.Int32))
    for name, column in columns.items():
        value = pl.col(column).replace_strict(texts, seconds, default=None, return_dtype=pl.Int32)
        rows = rows.with_columns(value.alias(name))
        unreadable = pl.col(column).is_not_null() & pl.col(name).is_null()
        feed.refuse_where(table, rows, unreadable, column, msg("gtfs.not_a_time"))
    return rows


def _repeat_by_frequency(
    feed: Feed, trips: pl.DataFrame, calls: pl.DataFrame, log: ImportLog
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Replace each trip that has frequencies by a copy for each of its departures."""
    needed = ("trip_id", "start_time", "end_time", "headway_secs")
    spans = feed.table("frequencies", needed, where=pl.col("trip_id").is_in(trips["trip_id"].implode()))
    if spans.is_empty():
        return trips, calls
    spans = _with_seconds(feed, "frequencies", spans, start="start_time", end="end_time")
    spans = spans.with_columns(headway=whole_number("headway_secs").cast(pl.Int32, strict=False))
    for column, sound, message in (
        ("headway_secs", pl.col("headway") > 0, msg("gtfs.not_seconds")),
        ("end_time", pl.col("end") >= pl.col("start"), msg("gtfs.not_after_start")),
    ):
        feed.refuse_where("frequencies", spans, ~sound.fill_null(False), column, message)
    models = calls.group_by("run").agg(leaves=pl.coalesce("departure", "arrival").first(), calls=pl.len())
    spans = spans.join(trips.drop("row"), on="trip_id").join(models, on="run")
    made = ((pl.col("end") - pl.col("start")) / pl.col("headway")).ceil() * pl.col("calls")
    limits.check_limit(feed.name, int(spans.select(made.sum()).item()), limits.MAX_KEPT_ROWS, "limit.calls")

    last = pl.max_horizontal("end", pl.col("start") + 1)
    copies = spans.with_columns(at=pl.int_ranges("start", last, "headway", dtype=pl.Int32)).explode("at")
    copies = copies.unique(["run", "at"]).sort("run", "at")
    clock = pl.col("at").replace_strict({at: format_clock(at) for at in copies["at"].unique()}, default="")
    copies = copies.with_columns(
        pl.col("trip_id", "trip_short_name") + "@" + clock,
        model="run",
        run=pl.int_range(pl.len(), dtype=pl.Int32) + pl.lit(trips["run"].max()) + 1,
    )
    shifts = copies.select("run", "model", shift=pl.col("at") - pl.col("leaves"))
    copied = shifts.join(calls.rename({"run": "model"}), on="model", maintain_order="left_right")
    copied = copied.with_columns(pl.col("arrival", "departure") + pl.col("shift"))
    repeated = pl.col("run").is_in(spans["run"].implode())
    log.notes.append(msg("gtfs.frequencies", n=copies.height))
    return (
        pl.concat([trips.filter(~repeated), copies.select(trips.columns)]),
        pl.concat([calls.filter(~repeated), copied.select(calls.columns)]),
    )
