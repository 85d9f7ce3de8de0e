"""Guess where crews change and where they sleep."""

from collections import Counter
from collections.abc import Collection

import polars as pl

from data_contracts.clock import MINUTE
from data_contracts.rules import Rules
from tasks.ingest.trains import number_runs
from tasks.ingest.vehicles import train_ends
from tasks.split.trips import in_running_order, split_trips

_TERMINUS = 4  # trains that start or end there in a day
_HANDY_TRIP = 2 / 3  # of max_spell; longer trips are hard to fit around meals


def guess_stations(calls: pl.DataFrame, rules: Rules, relief: Collection[str] = ()) -> pl.DataFrame:
    """STATIONS. Crews change at `relief`, the termini and wherever trips need cutting, and sleep where vehicles do."""
    trains = train_ends(number_runs(calls))
    stands = _stands(calls).filter(pl.col("stands") >= rules.handover * MINUTE)
    ends, pauses = Counter([*trains["origin"], *trains["destination"]]), Counter(stands["station"])
    # Where most trains pause and go on, a relief point would chop them up for the sake of the few that turn.
    termini = [station for station, count in ends.items() if count >= max(_TERMINUS, pauses[station] / 2)]
    nights = trains.group_by("vehicle").agg(pl.col("origin").first(), pl.col("destination").last())
    stations = calls.select(pl.col("station").unique(maintain_order=True)).with_columns(
        relief=pl.col("station").is_in([*termini, *relief]),
        beds=pl.col("station").is_in(pl.concat([nights["origin"], nights["destination"]]).implode()),
    )
    while station := _best_cut(split_trips(calls, stations, rules)[0], stands, rules):
        stations = stations.with_columns(pl.col("relief") | (pl.col("station") == station))
    return stations


def longer_than(trips: pl.DataFrame, minutes: float) -> pl.DataFrame:
    return trips.filter(pl.col("end") - pl.col("start") > minutes * MINUTE)


def _stands(calls: pl.DataFrame) -> pl.DataFrame:
    """Each stop of a vehicle between two runs, with the seconds that it `stands`."""
    train = ("vehicle", "train")
    runs = in_running_order(calls).with_columns(end=pl.col("arrival").shift(-1).over(train)).drop_nulls("end")
    arrives = pl.col("end").shift().over("vehicle")
    return runs.select("vehicle", "station", arrives=arrives, stands=pl.col("departure") - arrives).drop_nulls()


def _best_cut(trips: pl.DataFrame, stands: pl.DataFrame, rules: Rules) -> str | None:
    """The station that would cut the most off the long trips, if any would."""
    long = longer_than(trips, _HANDY_TRIP * rules.max_spell).select("trip", "vehicle", "start", "end")
    cuts = long.join(stands, on="vehicle").with_columns(
        gain=pl.min_horizontal(pl.col("arrives") - pl.col("start"), pl.col("end") - pl.col("arrives"))
    )
    cuts = cuts.filter(pl.col("gain") > 0, pl.col("arrives") + pl.col("stands") < pl.col("end"))
    gains = cuts.group_by("station", "trip").agg(pl.col("gain").max()).group_by("station").agg(pl.col("gain").sum())
    return gains.sort("gain", "station", descending=True)["station"][0] if gains.height else None
