"""Why the base duties' hours do not allow a trip: one sentence for day duties, and one for overnight ones."""

import polars as pl

from data_contracts.causes import Finding
from data_contracts.clock import MINUTE
from data_contracts.messages import msg, sentences
from data_contracts.stage_input import StageInput
from solver.diagnosis.qualification import qualified_depots
from solver.diagnosis.reach import TripRow
from solver.railway.timetable import plain_rows


def outside_hours(stage: StageInput, trip: TripRow) -> Finding:
    crews = pl.concat(_hours(stage, depot) for depot in qualified_depots(stage, trip))
    reasons = _by_day(stage, crews.filter(kind="day"), trip), _overnight(stage, crews.filter(kind="overnight"), trip)
    return Finding("outside_hours", None, sentences(msg("cause.hours"), *reasons))


def _hours(stage: StageInput, depot: str) -> pl.DataFrame:
    """The depot's base duties, with the limits of their sign-on and sign-off, and of their activities."""
    rules = stage.terms.rules_of(depot)
    earliest = pl.max_horizontal(pl.col("sign_on") - rules.early_sign_on * MINUTE, "earliest_sign_on")
    latest = pl.min_horizontal(pl.col("sign_off") + rules.late_sign_off * MINUTE, "latest_sign_off")
    night = rules.overnight
    return stage.base_duties.filter(depot=depot).with_columns(
        earliest=earliest,
        latest=latest,
        starts=earliest + rules.sign_on * MINUTE,
        ends=latest - rules.sign_off * MINUTE,
        night=(night.before_sleep + night.min_sleep + night.after_sleep) * MINUTE,
        anywhere=rules.transfers_anywhere,
    )


def _by_day(stage: StageInput, crews: pl.DataFrame, trip: TripRow) -> str:
    """A trip at 29:15 is also one at 05:15, and the sentence is about that time if it lies within the crews' hours."""
    first, last = min(crews["starts"], default=0), max(crews["ends"], default=0)
    times = stage.trip_rows.filter(trip=trip["trip"], day=1).select("start", "end").rows()
    if (trip["day"] or 1) > 1 and not any(end <= last for _, end in times):
        return msg("cause.hours.day.second_day")
    if crews.is_empty():
        return msg("cause.hours.day.none")
    origin, destination = trip["from"], trip["to"]
    start, end = next((span for span in times if first <= span[0] and span[1] <= last), times[0])
    if last < end:
        return msg("cause.hours.day.late", destination=destination, end=end, last=max(crews["latest"]))
    if first > start:
        return msg("cause.hours.day.early", origin=origin, start=start, first=min(crews["earliest"]))
    return msg("cause.hours.day.short", origin=origin, start=start, destination=destination, end=end)


def _overnight(stage: StageInput, crews: pl.DataFrame, trip: TripRow) -> str:
    if crews.is_empty():
        return msg("cause.hours.overnight.none")
    starts, ends, night = min(crews["starts"]), max(crews["ends"]), min(crews["night"])
    rows, second_day = plain_rows(stage), stage.terms.midnight(2)
    evening, morning = rows.filter(pl.col("start") >= starts, day=1), rows.filter(pl.col("end") <= ends, day=2)
    on_duty = pl.concat([evening, morning]).filter(trip=trip["trip"]).to_dicts()
    if not on_duty:
        return msg("cause.hours.overnight.off_duty")
    on_duty = [row for row in on_duty if row["day"] == row["service_day"]] or on_duty
    trip, (on_day_1, on_day_2) = on_duty[0], (any(row["day"] == day for row in on_duty) for day in (1, 2))
    beds, by_train_only = set(stage.stations.filter("beds")["station"]), not crews["anywhere"].any()
    if by_train_only and not on_day_2:
        station, leaves = trip["to"], pl.col("from") == trip["to"]
        if evening.filter(leaves, pl.col("start") >= trip["end"]).is_empty():
            if station not in beds:
                return msg("cause.hours.overnight.stranded.no_beds", station=station)
            if morning.filter(leaves, pl.col("start") >= trip["end"] + night - second_day).is_empty():
                return msg("cause.hours.overnight.stranded.no_trip", station=station)
    if by_train_only and not on_day_1:
        station, arrives = trip["from"], pl.col("to") == trip["from"]
        if morning.filter(arrives, pl.col("end") <= trip["start"]).is_empty():
            if station not in beds:
                return msg("cause.hours.overnight.absent.no_beds", station=station)
            if evening.filter(arrives, pl.col("end") <= trip["start"] + second_day - night).is_empty():
                return msg("cause.hours.overnight.absent.no_trip", station=station)
    return msg("cause.hours.overnight.sleep")
