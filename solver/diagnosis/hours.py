"""Why the base duties' hours do not allow a trip: one sentence for day duties, and one for overnight ones."""

import polars as pl

from data_contracts.clock import DAY, MINUTE, format_clock
from data_contracts.stage_input import StageInput
from solver.diagnosis.finding import Finding, Trip
from solver.diagnosis.qualification import qualified_depots


def outside_hours(stage: StageInput, trip: Trip) -> Finding:
    rules = stage.terms.rules
    crews = stage.base_duties.filter(pl.col("depot").is_in(qualified_depots(stage, trip))).with_columns(
        starts=pl.col("sign_on") + rules.sign_on * MINUTE,
        ends=pl.col("sign_off") + (rules.late_sign_off - rules.sign_off) * MINUTE,
    )
    sentences = _by_day(stage, crews.filter(kind="day"), trip), _overnight(stage, crews.filter(kind="overnight"), trip)
    return Finding("outside_hours", None, " ".join(("No base duty's hours allow it.", *sentences)))


def _by_day(stage: StageInput, crews: pl.DataFrame, trip: Trip) -> str:
    if crews.is_empty():
        return "No qualified depot has a day duty."
    start, end = format_clock(trip["start"]), format_clock(trip["end"])
    if max(crews["ends"]) < trip["end"]:
        last = format_clock(max(crews["sign_off"]) + stage.terms.rules.late_sign_off * MINUTE)
        return f"No day duty runs that late: it reaches {trip['to']} at {end}, and the last must sign off by {last}."
    if min(crews["starts"]) > trip["start"]:
        first = format_clock(min(crews["sign_on"]))
        return f"No day duty starts that early: it leaves {trip['from']} at {start}, and the first signs on at {first}."
    return f"No day duty has the time to get to {trip['from']} by {start} and home from {trip['to']} after {end}."


def _overnight(stage: StageInput, crews: pl.DataFrame, trip: Trip) -> str:
    if crews.is_empty():
        return "No qualified depot has an overnight duty."
    on_day_1, on_day_2 = min(crews["starts"]) <= trip["start"], max(crews["ends"]) >= trip["end"]
    if not (on_day_1 or on_day_2):
        return "No overnight duty is at work at that time of either day."
    rules, trips = stage.terms.rules, stage.trips
    beds, sleep = set(stage.stations.filter("beds")["station"]), rules.overnight.min_sleep * MINUTE
    if not (on_day_2 or rules.transfers_anywhere):
        station, leaving = trip["to"], trips.filter(pl.col("from") == trip["to"])
        if leaving.filter(pl.col("start") >= trip["end"]).is_empty():
            stranded = f"An overnight crew would be stranded at {station}: no later train leaves, and"
            if station not in beds:
                return f"{stranded} there are no beds."
            if leaving.filter(pl.col("start").is_between(trip["end"] + sleep - DAY, max(crews["ends"]))).is_empty():
                return f"{stranded} no trip starts there next morning."
    if not (on_day_1 or rules.transfers_anywhere):
        station, arriving = trip["from"], trips.filter(pl.col("to") == trip["from"])
        if arriving.filter(pl.col("end") <= trip["start"]).is_empty():
            absent = f"No overnight crew can be at {station}: no earlier train arrives, and"
            if station not in beds:
                return f"{absent} there are no beds."
            if arriving.filter(pl.col("end").is_between(min(crews["starts"]), trip["start"] + DAY - sleep)).is_empty():
                return f"{absent} no trip ends there the evening before."
    return "No overnight duty can fit it in with its sleep."
