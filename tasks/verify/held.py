"""What crews hold for a date that is under way, read against the timetable as it now is."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from data_contracts import tables
from data_contracts.clock import HOUR
from data_contracts.service_days import ROW_KEY
from data_contracts.stage_input import StageInput
from tasks.verify.duty import DutyChecker
from tasks.verify.in_force import with_new_vehicles
from tasks.verify.rows import by_duty
from tasks.verify.stranded import is_past

_Row = dict[str, Any]
_SAME_RUN = 12 * HOUR  # a train of the same name that leaves further off is another day's


def under_way(data: StageInput, plan: pl.DataFrame, horizon: int | None, leaves: Mapping[str, int]) -> StageInput:
    """The input with the PLAN that crews hold, and the horizon on the clock of day 1.

    An absent crew holds only the rows that start before it `leaves`, or if that is not known, before the horizon.
    """
    trains, rows = _Trains(data, plan), list[_Row]()
    followed, absent = set[str](), set(data.terms.unavailable)
    known = set(data.base_duties["duty"]) - absent
    for row in trains.rows:
        duty, midnight = row["duty"], data.terms.midnight(row["day"])
        until = leaves.get(duty, horizon) if duty in absent else horizon
        if until is None or midnight + row["start"] >= until:
            rows += [row] * (duty in known)
        elif trains.runs_as_it_did(row):
            rows.append(row)
        else:
            followed.add(duty)
            rows += trains.following(row, until - midnight)
    held = tables.frame(tables.DUTIES, [[row[name] for name in tables.DUTIES.names] for row in rows])
    held = _as_far_as_legal(data, held, sorted(absent & leaves.keys()), horizon)
    data = replace(data, terms=data.terms.model_copy(update={"horizon": horizon}), held=held)
    facts = {"halted": tuple(_halted(data, sorted(followed & known))), "max_work_days": _caps(data)}
    return replace(data, terms=data.terms.model_copy(update=facts), stations=_with_beds_taken(data))


class _Trains:
    """Finds what has become of a row's train."""

    def __init__(self, data: StageInput, plan: pl.DataFrame) -> None:
        self.rows = with_new_vehicles(plan, data).with_columns(plan["trains"]).rows(named=True)
        self._leaving: dict[tuple[int, str], list[_Row]] = defaultdict(list)
        for trip in data.trip_rows.filter(pl.col("fault").is_null()).iter_rows(named=True):
            self._leaving[trip["day"], trip["from"]].append(trip)
        self._running = set(data.trip_rows.select(ROW_KEY).iter_rows())
        self._worked = {_key(row) for row in self.rows if row["activity"] == "work"}

    def runs_as_it_did(self, row: _Row) -> bool:
        return row["activity"] == "transfer" or _key(row) in self._running

    def following(self, row: _Row, until: int) -> Iterator[_Row]:
        """The trips that the row's train has made from its station by then. There are none if it never left."""
        trips = [
            trip
            for trip in self._leaving[row["day"], row["from"]]
            if abs(trip["start"] - row["start"]) < _SAME_RUN and _is_its_train(row, trip)
        ]
        trip = min(trips, key=lambda trip: abs(trip["start"] - row["start"]), default=None)
        while trip and trip["start"] < until and not (row["activity"] == "work" and _key(trip) in self._worked):
            yield row | {name: trip[name] for name in ROW_KEY}
            # Where the timetable now cuts the trip in two, the crew has stayed aboard.
            working = trip["service_day"], trip["vehicle"], trip["order"] + 1
            onward = self._leaving[row["day"], trip["to"]] if trip["to"] != row["to"] else []
            trip = next((one for one in onward if (one["service_day"], one["vehicle"], one["order"]) == working), None)
            trip = trip if trip and _is_its_train(row, trip) else None


def _key(row: _Row) -> tuple[object, ...]:
    return tuple(row[name] for name in ROW_KEY)


def _is_its_train(row: _Row, trip: _Row) -> bool:
    as_timed = trip["start"] == row["start"] and (trip["vehicle"] == row["vehicle"] or not row["trains"])
    return as_timed or not set(row["trains"] or ()).isdisjoint(trip["trains"])


def _as_far_as_legal(data: StageInput, held: pl.DataFrame, leaving: list[str], horizon: int | None) -> pl.DataFrame:
    """DUTIES. A crew that will leave later ends before the first row to come that breaks a rule as things now are."""
    if not leaving:
        return held
    anywhere = data.terms.with_rules(lambda rules: rules.model_copy(update={"transfers_anywhere": True}))
    checker, plan = DutyChecker(replace(data, terms=anywhere)), by_duty(held)
    for duty in plan.keys() & set(leaving):
        timeline = checker.lay_out(duty, plan[duty])
        begun = sum(horizon is not None and step.start < horizon for step in timeline.steps)
        to_come = [breach for breach in checker.judge(timeline).breaches if not is_past(breach, timeline, begun)]
        counts = range(begun, len(plan[duty]))
        kept = (count for count in counts if any(is_past(breach, timeline, count + 1) for breach in to_come))
        plan[duty] = plan[duty][: next(kept, None)]
    return tables.frame(tables.DUTIES, [(duty, *row) for duty, rows in plan.items() for row in rows])


def _halted(data: StageInput, followed: list[str]) -> Iterator[str]:
    """Of the duties whose rows have followed their trains, those that have broken a rule by doing so."""
    checker = DutyChecker(replace(data, terms=data.terms.model_copy(update={"halted": tuple(followed)})))
    for duty in followed:
        if begun := checker.stage.begun.get(duty):
            timeline = checker.lay_out(duty, begun)
            breaches, ends_here = checker.judge(timeline).breaches, begun == checker.stage.held[duty]
            ends_here &= all(breach.rule != "depot" for breach in breaches)
            if any(ends_here or is_past(breach, timeline, len(begun)) for breach in breaches):
                yield duty


def _caps(data: StageInput) -> dict[str, int]:
    """No cap can take back a work day that has begun."""
    out = data.base_duties.join(data.begun, on="duty", how="semi")
    return {
        depot: max(cap, sum(1 + (kind == "overnight") for kind in out.filter(depot=depot)["kind"]))
        for depot, cap in data.terms.max_work_days.items()
    }


def _with_beds_taken(data: StageInput) -> pl.DataFrame:
    """STATIONS. No count of beds can take back a night that crews have already spent there."""
    nights = data.begun.filter((pl.col("day").shift(-1) > pl.col("day")).over("duty"))
    slept = pl.Series([(nights["to"] == station).sum() for station in data.stations["station"]], dtype=pl.Int32)
    return data.stations.with_columns(pl.col("bed_count").clip(lower_bound=pl.lit(slept)))
