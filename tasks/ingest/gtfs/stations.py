"""Merge a feed's platforms into stations."""

import math
import re
from collections import Counter
from collections.abc import Collection

import polars as pl

from data_contracts.messages import msg
from data_contracts.names import fold
from tasks.ingest.cells import read_decimals
from tasks.ingest.gtfs.feed import Feed
from tasks.ingest.gtfs.merging import StopGroup, merge_namesakes, merge_neighbours, merge_termini, warn_of_copied_points
from tasks.ingest.imported import ImportLog, some_of
from tasks.ingest.spelling import distinct

_EARTH_METRES = 6_371_000
_PLACEHOLDER = 20  # this many stations at one point show that the feed has no real coordinates

_DIRECTION = r"[NSEW]/?B|(?:north|south|east|west|in|out)[ -]?bound|上り|下り|内回り|外回り"
_PLATFORM = (
    r"(?:platform|plat|plt|track|trk|gleis|gl|bahnsteig|quai|voie|spoor|perron|binario|and[eé]n|v[ií]a|sp[oå]r|tor)"
    r"\.? ?(?:\d{1,3}[a-z]?|(?<= )[a-z]\b)"
)
_NUMBERED = r"\d{1,2}(?:[・,]\d{1,2})?番?(?:線|のりば|乗り場|乗場|ホーム)"
_MARK = rf"(?:{_DIRECTION}|{_PLATFORM}|{_NUMBERED}) ?(?:platform|線|ホーム|のりば)?"
_SUFFIX = re.compile(
    rf"(?:\s*[(\[（](?:{_MARK}|[NSEW]|\d{{1,2}}|to [^()]+|towards? [^()]+|[^()（）]+(?:方面|行き?))[)\]）]"
    rf"|[\s,_/–-]+{_MARK}|(?:{_NUMBERED}|(?:上り|下り)(?:線|ホーム|のりば)?))$",
    re.IGNORECASE,
)


def bare_name(name: str) -> str:
    """A stop's name less its platform or direction."""
    while (match := _SUFFIX.search(name, max(len(name) - 80, 0))) and match.start() > 0:
        name = name[: match.start()]
    return name


def read_stations(
    feed: Feed, calls: pl.DataFrame, turns: Collection[tuple[str, str]], log: ImportLog
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each stop of these calls with its `station`, `lat` and `lon`; and the feed's rows for them and their parents."""
    stops = feed.table("stops", ("stop_id",), ("stop_name", "stop_lat", "stop_lon", "parent_station"))
    stops = stops.drop_nulls("stop_id").unique("stop_id", keep="first", maintain_order=True)
    stops = stops.with_columns(pl.col("stop_name").str.normalize("NFC"))  # accents as a planner will type them
    if unknown := feed.few_unknown("stop_times", calls, "stop_id", stops["stop_id"], msg("gtfs.no_stop")):
        log.warn(msg("gtfs.unlisted_stops", n=len(unknown), names=some_of(unknown)), msg("gtfs.name_them"))
        stops = pl.concat([stops, pl.DataFrame({"stop_id": unknown})], how="diagonal")
    used = stops.join(calls, on="stop_id", how="semi", maintain_order="left")["stop_id"].to_list()
    children = stops.filter(pl.col("parent_station").is_in(pl.col("stop_id").implode()))
    parents: dict[str, str] = dict(children.select("stop_id", "parent_station").rows())
    platform = {stop: parents.get(stop, stop) for stop in used}
    top = {stop: parents.get(above, above) for stop, above in platform.items()}  # above a boarding area is a platform
    stops = stops.filter(pl.col("stop_id").is_in([*used, *platform.values(), *top.values()]))
    placed = _with_coordinates(feed, stops)
    rows = {row["stop_id"]: row for row in placed.iter_rows(named=True)}

    stations: dict[str, StopGroup] = {}
    for stop, above in top.items():
        name = rows[above]["stop_name"] or rows[stop]["stop_name"] or above
        lat, lon = rows[stop]["lat"], rows[stop]["lon"]
        point = None if lat is None or lon is None else point_in_metres(lat, lon)
        station = StopGroup(above, name if above != stop else bare_name(name), point, above != stop, [])
        stations.setdefault(above, station).stops.append(stop)
    nameless = [stop for stop, above in top.items() if not (rows[above]["stop_name"] or rows[stop]["stop_name"])]
    if nameless := [stop for stop in nameless if stop not in unknown]:
        log.warn(msg("gtfs.nameless_stops", n=len(nameless), names=some_of(nameless)), msg("gtfs.name_them"))
    merged = merge_neighbours(merge_namesakes(list(stations.values())), calls, log)
    merged = merge_termini(merged, calls, turns, log)
    warn_of_copied_points(merged, calls, log)
    if len(merged) < len(used):
        log.notes.append(msg("gtfs.merged", stops=len(used), stations=len(merged)))
    named = zip(merged, _distinct_names(merged, log), strict=True)
    names = {stop: name for station, name in named for stop in station.stops}
    located = placed.select("stop_id", "lat", "lon", station=pl.col("stop_id").replace_strict(names, default=None))
    return located, stops.drop("row")


def _with_coordinates(feed: Feed, stops: pl.DataFrame) -> pl.DataFrame:
    for column, name, most in (("stop_lat", "lat", 90), ("stop_lon", "lon", 180)):
        typed = pl.col(column).replace_strict(
            read_decimals(stops[column].drop_nulls()), default=None, return_dtype=pl.Float64
        )
        stops = stops.with_columns(pl.coalesce(typed, pl.col(column).cast(pl.Float64, strict=False)).alias(name))
        fault = pl.col(column).is_not_null() & ~pl.col(name).is_between(-most, most).fill_null(False)
        feed.refuse_where("stops", stops, fault, column, msg("gtfs.not_degrees"))
    names_here = pl.col("stop_name").str.head(3).n_unique().over("lat", "lon")
    real = ((pl.col("lat") != 0) | (pl.col("lon") != 0)) & (names_here < _PLACEHOLDER)
    return stops.with_columns(pl.when(real).then(pl.col("lat", "lon")))


def point_in_metres(lat: float, lon: float) -> tuple[float, float, float]:
    """A point measured from the Earth's centre, so that the distance between two points is a straight line's."""
    north, east = math.radians(lat), math.radians(lon)
    from_axis = _EARTH_METRES * math.cos(north)
    return from_axis * math.cos(east), from_axis * math.sin(east), _EARTH_METRES * math.sin(north)


def _distinct_names(stations: list[StopGroup], log: ImportLog) -> list[str]:
    uses = Counter(fold(station.name) for station in stations)
    names = distinct([f"{one.name} ({one.id})" if uses[fold(one.name)] > 1 else one.name for one in stations])
    if changed := [name for name, station in zip(names, stations, strict=True) if name != station.name]:
        log.notes.append(msg("gtfs.namesakes", names=some_of(changed)))
    return names
