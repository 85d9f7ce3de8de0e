"""What a stage's plans cost: the costs that pricing uses, and the same sum over a finished plan."""

import numpy as np
import polars as pl

from data_contracts.clock import HOUR, MINUTE
from data_contracts.rules import Rules
from data_contracts.stage_input import StageInput
from solver.arrays import Ints
from solver.engine.columns import Columns
from solver.railway.records import ACTIVITY, RESTING, Costs, DutyNetwork
from solver.railway.rules.cover import worked_trips
from solver.railway.rules.working_time import gaps_between

_STRAIN = 0.1 / HOUR**2  # a day one hour longer than an easy one costs this share of a work day


def shortest_costs(stage: StageInput) -> Costs:
    terms = stage.terms
    return Costs(
        work_day=0.0 if terms.max_work_days else 1.0,
        deadhead=float(terms.deadhead_weight),
        kept_trip=0.0 if stage.reference.is_empty() else float(terms.keep_weight),
    )


def balanced_costs(stage: StageInput, work_days: int) -> Costs:
    """An easy day holds an even share of the trips, and sign-on and sign-off, with no waiting or riding."""
    rules, trips = stage.terms.rules, stage.trips.filter("needs_crew")
    trip_time = float((trips["end"] - trips["start"]).cast(pl.Int64).sum())
    easy_work = trip_time / max(1, work_days) + (rules.sign_on + rules.sign_off) * MINUTE
    return shortest_costs(stage)._replace(work_day=0.0, strain=_STRAIN, easy_work=easy_work)


def work_days(base_duties: pl.DataFrame) -> int:
    return base_duties.height + base_duties.filter(kind="overnight").height


def used(stage: StageInput, duties: pl.DataFrame) -> pl.DataFrame:
    """The base duties that these duties replace."""
    return stage.base_duties.join(duties, on="duty", how="semi")


def objective_of(stage: StageInput, duties: pl.DataFrame, costs: Costs) -> float:
    kept = worked_trips(stage, duties).join(stage.reference, on=["trip", "duty"], how="semi").height
    value = costs.kept_trip * (stage.reference.height - kept) + costs.work_day * work_days(used(stage, duties))
    value += costs.deadhead * duties.filter(pl.col("activity") != "work").height
    for name, depot, kind in used(stage, duties)["duty", "depot", "kind"].rows() if costs.strain else ():
        work = _working_time(duties.filter(duty=name), stage, stage.terms.rules_of(depot))
        value += _strain(costs, 2 if kind == "overnight" else 1, work)
    return value


def trips_of(network: DutyNetwork, plan: Columns, column: int) -> Ints:
    """The column's tasks without its bed."""
    tasks = plan.tasks(column)
    return tasks[tasks < len(network.keeper)]


def repriced(plan: Columns, network: DutyNetwork, costs: Costs) -> Columns:
    """The same columns at other costs."""
    cost = np.zeros(plan.total)
    for column, crew in enumerate(plan.crew):
        route, days = plan.route(column), int(network.crews["days"][crew])
        links, nodes = network.links[route[::2]], network.nodes[route[1::2] // 2]
        trips = trips_of(network, plan, column)
        deadheads = int(links["deadheads"].sum()) + len(nodes) - len(trips)
        # A link ends at the first departure after a long rest, and waiting for a later one may be working time.
        waits = (nodes["start"] - network.nodes["start"][links["target"][:-1]])[links["place"][:-1] == RESTING]
        waits *= ~nodes["allows_breaks"][links["place"][:-1] == RESTING]
        work = int(links["work"].sum() + (nodes["end"] - nodes["start"]).sum() + waits.sum())
        cost[column] = days * costs.work_day + deadheads * costs.deadhead + _strain(costs, days, work)
        cost[column] -= costs.kept_trip * (network.keeper[trips] == crew).sum()
    return plan._replace(cost=cost)


def _strain(costs: Costs, days: int, work: int) -> float:
    return days * costs.strain * max(0.0, work / days - costs.easy_work) ** 2


def _working_time(duty: pl.DataFrame, stage: StageInput, rules: Rules) -> int:
    activities = np.zeros((1, duty.height), dtype=ACTIVITY)
    activities["day"], activities["destination"] = duty["day"], np.arange(duty.height)
    for time in "start", "end":
        activities[time] = duty[time] + (duty["day"] - 1) * stage.terms.midnight(2)
    allows_breaks = ~duty["to"].is_in(stage.stations.filter(breaks=False)["station"].to_list()).to_numpy()
    opening, closing = (duty["activity"][end] == "transfer" for end in (0, -1))
    gaps = gaps_between(activities, allows_breaks, rules, opening_transfer=opening, closing_transfer=closing)
    spread = activities["end"][0, -1] - activities["start"][0, 0] + (rules.sign_on + rules.sign_off) * MINUTE
    return int(spread - gaps.seconds(gaps.is_pause)[0])
