"""Timetables as a GTFS feed. It keeps a GTFS source's ids, and invents nothing that the input lacks."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import polars as pl

from data_contracts.clock import HOUR, MINUTE
from data_contracts.rules import Rules
from tasks.report.plan import TrainLeg

Row = dict[str, Any]

_RAIL, _BUS = 2, 3
_NO_PASSENGERS = 1
_BOARDING = ("gtfs_pickup_type", "gtfs_drop_off_type")

COLUMNS = {
    "agency": "agency_id agency_name agency_url agency_timezone agency_lang",
    "routes": "route_id agency_id route_short_name route_long_name route_type route_color route_text_color",
    "stops": "stop_id stop_code stop_name stop_lat stop_lon location_type parent_station platform_code",
    "trips": "route_id service_id trip_id trip_short_name block_id",
    "stop_times": "trip_id arrival_time departure_time stop_id stop_sequence pickup_type drop_off_type",
    "calendar": "service_id monday tuesday wednesday thursday friday saturday sunday start_date end_date",
    "calendar_dates": "service_id date exception_type",
    "run_events": "service_id run_id event_sequence block_id event_type trip_id"
    " start_location start_time start_mid_trip end_location end_time end_mid_trip",
    "employee_run_dates": "date service_id run_id employee_id",
}


class Ids:
    """Hands out each id once, adding a number to one that is taken."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken, self._tries = set(taken), Counter[str]()

    def new(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            self._tries[wanted] += 1
            name = f"{wanted}-{self._tries[wanted] + 1}"
        self._taken.add(name)
        return name


class Trains:
    """One timetable of a feed."""

    def __init__(self, service: str, calls: Mapping[tuple[str, str], list[Row]], ids: Ids, prefix: str) -> None:
        self.service, self.calls = service, calls  # by vehicle and train
        self.trip_ids = {key: ids.new(prefix + (own[0]["gtfs_trip_id"] or key[1])) for key, own in calls.items()}

    def ends(self, vehicle: str, leg: TrainLeg) -> tuple[tuple[str, bool], tuple[str, bool]] | None:
        """The stops where the leg starts and ends, and whether each lies in the middle of its train.

        None if the train does not run so, as when the timetable changed after a plan was issued.
        """
        calls = self.calls.get((vehicle, leg.train), [])
        firsts = [call for call in calls if (call["station"], call["departure"]) == (leg.origin, leg.start)]
        lasts = [call for call in calls if (call["station"], call["arrival"]) == (leg.destination, leg.end)]
        if not (firsts and lasts):
            return None
        return (firsts[0]["stop_id"], firsts[0] is not calls[0]), (lasts[-1]["stop_id"], lasts[-1] is not calls[-1])


class OutputFeed:
    def __init__(
        self, scenario: str, sources: Sequence[Mapping[str, pl.DataFrame]], rules: Rules, time_zone: str | None = None
    ) -> None:
        """`sources` are the tables of the GTFS feeds that the timetables came from."""
        self._scenario, self._sources, self._rules = scenario, sources, rules
        self._time_zone = time_zone
        self._source_stops = self._source("stops", "stop_id")
        self._stops: dict[str, Row] = {}
        self._stop_ids, self._trip_ids = Ids(self._source_stops), Ids()
        self._stop_of_station: dict[str, str] = {}
        self._timetables: list[Trains] = []

    def add(self, service: str, timetable: pl.DataFrame, prefix: str = "") -> Trains:
        """The prefix keeps its trips' ids apart from those of the same trains in another timetable."""
        calls = defaultdict(list)
        for call in timetable.iter_rows(named=True):
            call["stop_id"] = self._stop_of_call(call)
            calls[call["vehicle"], call["train"]].append(call)
        self._timetables.append(Trains(service, calls, self._trip_ids, prefix))
        return self._timetables[-1]

    def stop_at(self, station: str) -> str:
        """A stop that stands for the station. A depot's may have no train at this stage, and is added."""
        if station not in self._stop_of_station:
            named = (name for name, stop in self._source_stops.items() if stop.get("stop_name") == station)
            self._stop_of_call({"station": station, "gtfs_stop_id": next(named, None), "lat": None, "lon": None})
        return self._stop_of_station[station]

    def tables(self) -> dict[str, list[Row]]:
        """The feed's tables, but for the dates of its services."""
        agencies = list(self._source("agency", "agency_id").values()) or [{"agency_name": self._scenario}]
        agencies = [one | {"agency_timezone": one.get("agency_timezone") or self._time_zone} for one in agencies]
        source_routes = self._source("routes", "route_id")
        routes: dict[str, Row] = {}
        trips, stop_times = [], []
        for trains, (vehicle, train), calls in ((one, *pair) for one in self._timetables for pair in one.calls.items()):
            trip_id, kind = trains.trip_ids[vehicle, train], calls[0]["type"]
            route_id = calls[0]["gtfs_route_id"] or kind or "rail"
            route_type = _BUS if kind in self._rules.ride_only else _RAIL
            own_route = {"route_id": route_id, "route_long_name": kind or route_id, "route_type": route_type}
            routes[route_id] = source_routes.get(route_id) or {**own_route, "agency_id": agencies[0].get("agency_id")}
            trips.append(table_row("trips", route_id, trains.service, trip_id, train, vehicle))
            for sequence, call in enumerate(calls, 1):
                times = gtfs_time(call["arrival"]), gtfs_time(call["departure"])
                boarding = (_NO_PASSENGERS if kind in self._rules.empty_stock else call[key] for key in _BOARDING)
                stop_times.append(table_row("stop_times", trip_id, *times, call["stop_id"], sequence, *boarding))
        return {
            "agency": agencies,
            "routes": list(routes.values()),
            "stops": list(self._stops.values()),
            "trips": trips,
            "stop_times": stop_times,
        }

    def _source(self, table: str, key: str) -> dict[Any, Row]:
        return {row.get(key): row for source in self._sources if table in source for row in source[table].to_dicts()}

    def _stop_of_call(self, call: Row) -> str:
        station = call["station"]
        stop_id: str = call["gtfs_stop_id"] or self._stop_of_station.get(station) or self._stop_ids.new(station)
        if stop_id not in self._stops:
            own = {"stop_id": stop_id, "stop_name": station, "stop_lat": call["lat"], "stop_lon": call["lon"]}
            stop = self._stops[stop_id] = dict(self._source_stops.get(stop_id, own))
            if stop.get("stop_lat") is None:
                stop.update(stop_lat=call["lat"], stop_lon=call["lon"])
            self._add_parents(stop, station)
            self._stop_of_station.setdefault(station, stop_id)
        return stop_id

    def _add_parents(self, stop: Row, station: str) -> None:
        """Above a boarding area is a platform, and above that a station. Any of them may lack a name or a parent."""
        stop["stop_name"] = stop.get("stop_name") or station
        parent = self._source_stops.get(stop.get("parent_station"))
        if parent is None or parent["stop_id"] == stop["stop_id"]:
            stop["parent_station"] = None
        elif parent["stop_id"] not in self._stops:
            self._stops[parent["stop_id"]] = dict(parent)
            self._add_parents(self._stops[parent["stop_id"]], station)


def table_row(table: str, *values: Any) -> Row:
    texts = (f"{value:%Y%m%d}" if isinstance(value, datetime.date) else value for value in values)
    return dict(zip(COLUMNS[table].split(), texts, strict=True))


def gtfs_time(seconds: int) -> str:
    seconds = max(seconds, 0)
    return f"{seconds // HOUR:02}:{seconds % HOUR // MINUTE:02}:{seconds % MINUTE:02}"
