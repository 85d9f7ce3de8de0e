"""A stage's stations, trips and transfers as arrays, with stations numbered."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.sparse import csgraph

from data_contracts.clock import MINUTE
from data_contracts.service_days import DUTY_DAYS, ROW_KEY
from data_contracts.stage_input import StageInput
from solver.arrays import Flags, Ints, Records
from solver.railway.records import NO_LIMIT, NONE
from solver.railway.rules.beds import bed_counts
from solver.railway.rules.cover import SO_FAR, is_so_far

# A trip as a duty can meet it on one of its days, with times from the start of day 1.
# `aboard_for` is the run for which a crew can stay aboard.
RUN = np.dtype([(name, "i8") for name in ("trip", "day", "start", "end", "aboard_for")])
# One way of a transfer on one day of a duty, with its earliest start and latest end.
TRANSFER = np.dtype([(name, "i8") for name in ("day", "origin", "destination", "seconds", "first", "last")])


@dataclass(frozen=True)
class Timetable:
    stations: dict[str, int]
    beds: Flags
    bed_task: Ints  # NONE where the beds are not counted
    allows_breaks: Flags
    own_connection: Ints  # seconds, or NONE
    second_day: int  # when it starts
    origin: Ints
    start: Ints
    destination: Ints
    end: Ints
    rideable: Flags
    is_so_far: Flags  # the jobs that stand for begun rows
    on_call: Flags  # those of them after which a wait is working time, as the crew has only taken its opening transfer
    runs: Records  # in order of day and time
    transfers: Records

    @classmethod
    def of(cls, data: StageInput) -> "Timetable":
        trips, listed = data.trips, data.stations
        names = {*listed["station"], *trips["from"], *trips["to"], *data.transfers["from"], *data.transfers["to"]}
        names |= {home for depot in data.terms.depots.values() for home in depot.homes}
        stations = {name: index for index, name in enumerate(sorted(names))}
        own_connection = np.full(len(stations), NONE)
        for name, minutes in listed["station", "connection"].drop_nulls().rows():
            own_connection[stations[name]] = minutes * MINUTE
        bed_task = {name: trips.height + number for number, name in enumerate(bed_counts(listed))}
        with_beds, without_breaks = set(listed.filter("beds")["station"]), set(listed.filter(breaks=False)["station"])
        just_arrived = data.begun.filter(~pl.col("duty").is_duplicated(), activity="transfer")
        return cls(
            stations=stations,
            beds=np.array([name in with_beds for name in stations], dtype=bool),
            bed_task=np.array([bed_task.get(name, NONE) for name in stations], dtype=np.int64),
            allows_breaks=np.array([name not in without_breaks for name in stations], dtype=bool),
            own_connection=own_connection,
            second_day=data.terms.midnight(2),
            origin=np.array([stations[name] for name in trips["from"]], dtype=np.int64),
            start=trips["start"].to_numpy().astype(np.int64),
            destination=np.array([stations[name] for name in trips["to"]], dtype=np.int64),
            end=trips["end"].to_numpy().astype(np.int64),
            rideable=trips["rideable"].to_numpy(),
            is_so_far=trips.select(is_so_far()).to_series().to_numpy(),
            on_call=trips["vehicle"].is_in([SO_FAR + duty for duty in just_arrived["duty"]]).to_numpy(),
            runs=_runs(data),
            transfers=_transfers(data, stations),
        )

    def graph(self, origin: Ints, destination: Ints, weight: Ints) -> object:
        """The stations as a graph for scipy, with the lightest of parallel edges."""
        weights = np.full((len(self.stations),) * 2, np.inf)
        np.minimum.at(weights, (origin, destination), weight)
        return csgraph.csgraph_from_dense(weights, null_value=np.inf)


def plain_rows(stage: StageInput) -> pl.DataFrame:
    """The rows that name each trip, but for those that a crew reaches only by staying up all night."""
    is_tomorrows = pl.col("service_day") > pl.col("day")
    return stage.trip_rows.filter(~is_tomorrows | is_tomorrows.all().over("trip"))


def _runs(data: StageInput) -> Records:
    midnight = (pl.col("day") - 1) * data.terms.midnight(2)
    rows = data.trip_rows if data.terms.night_shifts else plain_rows(data)
    rows = rows.with_columns(pl.col("start", "end") + midnight, is_job=is_so_far())
    if not data.held.is_empty() or data.terms.horizon is not None:
        rows = _from_the_horizon(data, rows)
    rows = rows.select("trip", "day", "service_day", "vehicle", "order", "start", "end", "is_job")
    rows = rows.sort("day", "start", "end", "order", "trip").with_row_index("run")
    working = ["day", "service_day", "vehicle", "order"]
    earlier = rows.filter(~pl.col("is_job")).select(
        *working[:-1], pl.col("order") - 1, aboard_for=pl.col("run").cast(int)
    )
    rows = rows.join(earlier, on=working, how="left", maintain_order="left").fill_null(NONE)
    return np.asarray(rows.select(pl.col(RUN.names or ()).cast(pl.Int64)).to_numpy(structured=True))


def _from_the_horizon(data: StageInput, rows: pl.DataFrame) -> pl.DataFrame:
    """A crew's job takes the vehicle and order of its last begun trip, so that the crew can stay aboard."""
    last = data.begun.unique("duty", keep="last").join(data.trip_rows, on=ROW_KEY)
    aboard = last.select("vehicle", "order", "service_day", job=SO_FAR + pl.col("duty"))
    jobs = rows.filter("is_job", pl.col("day") == pl.col("service_day")).join(
        aboard, left_on="vehicle", right_on="job", how="left", suffix="_aboard"
    )
    jobs = jobs.with_columns(pl.coalesce(f"{name}_aboard", name).alias(name) for name in aboard.columns[:-1])
    later = rows.filter(~pl.col("is_job"), pl.col("start") >= (data.terms.horizon or 0))
    return pl.concat([jobs.select(rows.columns), later])


def _transfers(data: StageInput, stations: dict[str, int]) -> Records:
    rows = set()
    for link in data.transfers.iter_rows(named=True):
        ends = stations[link["from"]], stations[link["to"]]
        for day in (link["day"],) if link["day"] else DUTY_DAYS:
            midnight = data.terms.midnight(day)
            first = max(midnight + (link["first"] or 0), data.terms.horizon or 0)
            hours = first, NO_LIMIT if link["last"] is None else midnight + link["last"]
            rows |= {(day, *way, link["minutes"] * MINUTE, *hours) for way in (ends, ends[::-1])}
    return np.array(sorted(rows), dtype=TRANSFER)
