"""A stranded crew works no more trips, and takes the quickest way to its depot, or else to a bed."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import polars as pl

from data_contracts.clock import DAY
from data_contracts.stage_input import StageInput
from tasks.duties.deadheads import DeadheadNetwork, Leg
from tasks.duties.trips import Activities, TripIndex, duties_table, ends
from tasks.verify import by_duty, verify


def with_ways_home(data: StageInput, duties: pl.DataFrame) -> pl.DataFrame:
    """DUTIES. The solver leaves a stranded crew with its begun rows alone."""
    if data.begun.is_empty() or (verdict := verify(data, duties)).stranded.is_empty():
        return duties
    plan, held, trips = by_duty(duties), by_duty(data.held), TripIndex(data)
    stopped = set(verdict.uncovered)
    for duty in verdict.stranded["duty"]:
        told = verify(data, duties_table(plan | {duty: held[duty]}))
        # A way that the crew has been told stays for as long as it leads home.
        if told.legal and told.stranded.filter(pl.col("rule") != "depot", duty=duty).height:
            plan[duty] = held[duty]
        else:
            network = DeadheadNetwork(_with_free_beds(data, plan, duty), trips)
            plan[duty] += _quickest(data, network, duty, plan[duty], stopped)
    return duties_table(plan)


def _with_free_beds(data: StageInput, plan: dict[str, Activities], duty: str) -> StageInput:
    """The input without the beds of stations at which the other crews take them all."""
    others = (pair for other, rows in plan.items() if other != duty for pair in pairwise(rows))
    nights = Counter(evening.destination for evening, morning in others if morning.day > evening.day)
    free = [count is None or nights[station] < count for station, count in data.stations["station", "bed_count"].rows()]
    return replace(data, stations=data.stations.with_columns(pl.col("beds") & pl.Series(free)))


def _quickest(
    data: StageInput, network: DeadheadNetwork, duty: str, begun: Activities, stopped: set[int]
) -> Activities:
    depot, kind = data.base_duties.filter(duty=duty)["depot", "kind"].row(0)
    rules = data.terms.rules_of(depot).model_copy(update={"transfers_anywhere": True})
    may_sleep = kind == "overnight" or begun[-1].day == 2
    home = Leg(begun[-1], None, data.terms.depots[depot].homes, may_sleep, 0, 3 * DAY, has_begun=True)
    tomorrows = {run.trip for run in network.trips.runs if run.service_day > begun[-1].day}
    tonight, in_bed = stopped | tomorrows, replace(home, homes=tuple(network.beds))
    # A bed tonight comes before waiting for tomorrow's first train home.
    for leg, barred in (home, tonight), (in_bed, tonight), (home, stopped):
        if ways := network.ways(leg, rules, barred):
            return min(ways, key=lambda way: (ends((*begun, *way)[-1]), len(way)))
    return ()
