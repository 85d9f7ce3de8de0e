"""Which dates of a feed have the same trains. Services do not say: many feeds have a new one for each date."""

import datetime
from collections import Counter, defaultdict
from pathlib import Path

import polars as pl

from data_contracts.problems import InputRefused
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.gtfs.calendar import ServiceCalendar
from tasks.ingest.gtfs.feed import Feed, open_feed
from tasks.ingest.gtfs.routes import read_routes
from tasks.ingest.gtfs.stations import bare_name
from tasks.ingest.gtfs.trips import read_trips
from tasks.ingest.imported import ImportLog

Trains = tuple[int, ...]  # a day's trains, each as a hash of its route, stations and times; sorted
_TIMED_BY = {
    "stop_times": ("stop_id", "arrival_time", "departure_time"),
    "frequencies": ("start_time", "end_time", "headway_secs"),
}


class FeedDays:
    def __init__(self, path: Path, source: TimetableSource) -> None:
        with open_feed(path, source.file) as feed:
            routes, agencies = read_routes(feed, source)
            routes = routes.filter(pl.col("left_out").is_null(), ~pl.col("bus"))
            trips = read_trips(feed).join(routes, on="route_id", how="semi")
            self.calendar = ServiceCalendar(feed, Counter(trips["service_id"]))
            self.chosen = self.calendar.choose_day(source.date, ImportLog(source.file))  # as `kouro import` does
            self.first, self.last = self.calendar.span(source.file)
            self._of_service = _trains_by_service(feed, trips)
        zones = agencies.get_column("agency_timezone", default=[])
        self.time_zone: str | None = next(filter(None, zones), None)
        self._of_services: dict[frozenset[str], Trains] = {}

    def trains(self, date: datetime.date) -> Trains:
        """Equal for two dates that have the same trains, however the trips are shared out among services."""
        services = frozenset(self.calendar.services(date))
        if services not in self._of_services:
            self._of_services[services] = tuple(sorted(one for name in services for one in self._of_service[name]))
        return self._of_services[services]


def _trains_by_service(feed: Feed, trips: pl.DataFrame) -> dict[str, list[int]]:
    wanted = pl.col("trip_id").is_in(trips["trip_id"].implode())
    try:
        stop_times, frequencies = (feed.table(name, ("trip_id", *own), where=wanted) for name, own in _TIMED_BY.items())
        tables = [stop_times.with_columns(pl.col("stop_id").replace(_station_names(feed))), frequencies]
    except InputRefused:  # all days together are too many rows, so each trip counts as different
        tables = [trips.select("trip_id", name="trip_id")]
    hashes = pl.concat(
        rows.join(trips.select("trip_id", "route_id"), on="trip_id").select(
            "trip_id", hash=pl.struct(pl.exclude("trip_id", "row")).hash() % 2**32
        )
        for rows in tables
    )
    by_trip = hashes.group_by("trip_id").agg(pl.col("hash").sum()).join(trips, on="trip_id")
    return defaultdict(list, by_trip.group_by("service_id").agg("hash").iter_rows())


def _station_names(feed: Feed) -> dict[str, str]:
    """The station of each stop. Another platform does not make another train."""
    stops = feed.table("stops", ("stop_id",), ("stop_name", "parent_station")).drop_nulls("stop_id")
    rows = stops.select("stop_id", "parent_station", "stop_name").iter_rows()
    return {stop: parent or bare_name(name or stop) for stop, parent, name in rows}
