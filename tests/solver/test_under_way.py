"""A date that is under way: plans and bounds against the optimum by enumeration, with the begun rows fixed."""

import random
from dataclasses import replace
from math import inf

import polars as pl
import pytest

from data_contracts import tables
from data_contracts.changes import changed_duties
from data_contracts.service_days import ROW_KEY
from data_contracts.settings import Settings
from solver.solve import solve
from tasks.ingest.plan_file import with_trains
from tasks.verify import by_duty, verify
from tasks.verify.held import under_way
from tasks.verify.in_force import amending
from tests.solver.enumeration import Enumerator
from tests.solver.small_stages import FURTHER_KEYS, dated, seeds, short_night, with_further_rules
from tests.solver.test_optimality import goes_beyond_the_enumeration


def disrupted(seed):
    """Crews hold a plan for a short night. At some minute of it, later trips are cancelled and one is new."""
    draw = random.Random(f"now {seed}")
    stage = with_further_rules(short_night(seed, 6), seed, draw.sample(FURTHER_KEYS, draw.choice([0, 0, 1, 3])))
    stage = stage if draw.random() < 0.5 else replace(stage, terms=stage.terms.with_rules(_transfers_at_the_ends))
    stage = dated(stage, seed, eve=False)
    new = pl.col("trip") == draw.randrange(stage.trips.height)
    before = replace(stage, trips=_numbered(stage.trips.filter(~new)))
    held = solve(before, Settings(effort="quick", threads=1)).duties
    times = [start + stage.terms.midnight(day) for day, start in held["day", "start"].rows()] or [86400]
    horizon = draw.choice(times) + 60 * draw.randint(-3, 20)
    later = (stage.trips["start"] + (stage.trips["day"] - 1) * 86400) >= horizon
    cancelled = pl.Series([is_later and draw.random() < 0.3 for is_later in later])
    after = replace(stage, trips=_numbered(stage.trips.filter(~cancelled)))
    return amending(under_way(after, with_trains(held, before.trips), horizon, {}), held)


def _transfers_at_the_ends(rules):
    return rules.model_copy(update={"transfers_anywhere": False})


def _numbered(trips):
    return tables.conform(trips.with_columns(trip=pl.int_range(pl.len())), tables.TRIPS)


def best_plans(stage):
    """The least cost, changes aside, for each set of stranded crews and number of uncovered trips."""
    begun, nothing, weight = by_duty(stage.begun), frozenset(), stage.terms.deadhead_weight
    crewed = set(stage.trips.filter("needs_crew")["trip"])
    done = frozenset(stage.begun.filter(activity="work").join(stage.trip_rows, on=list(ROW_KEY))["trip"])
    plans = {(nothing, done, nothing): 0.0}
    for name, *base in stage.base_duties["duty", "depot", "kind", "sign_on", "sign_off"].rows():
        rows = begun.get(name, ())
        options = [
            (nothing, duty.worked - done, duty.ridden, duty.days + weight * duty.deadheads)
            for duty in Enumerator(stage, name, *base, begun=rows).duties()
            if rows or duty.worked
        ]
        sunk = weight * sum(row.activity != "work" for row in rows)
        options.append((frozenset([name] if rows else ()), nothing, nothing, sunk))
        plans, earlier = {}, plans
        for (stranded, covered, ridden), value in earlier.items():
            for crew, worked, rides, cost in options:
                if covered.isdisjoint(worked):
                    key = stranded | crew, covered | worked, ridden | rides
                    plans[key] = min(value + cost, plans.get(key, inf))
    best = {}
    for (stranded, covered, ridden), value in plans.items():
        if ridden <= covered:
            key = len(stranded), len(crewed - covered)
            best[key] = min(value, best.get(key, inf))
    return best


@pytest.mark.parametrize("seed", seeds(3))
def test_nobody_is_stranded_without_need_and_the_bounds_hold(seed):
    stage = disrupted(seed)
    stage = replace(stage, terms=stage.terms.model_copy(update={"change_weight": 0.0}))
    solution = solve(stage, Settings(threads=1))
    verdict, search = verify(stage, solution.duties), solution.search
    assert verdict.breaches.rows() == []
    assert solution.uncovered["trip"].to_list() == list(verdict.uncovered)
    ours, best = (verdict.stranded.height, len(verdict.uncovered)), best_plans(stage)
    if goes_beyond_the_enumeration(solution.duties):
        best[ours] = min(search.objective_value, best.get(ours, inf))
    assert ours == min(best)
    assert search.uncovered_lower_bound <= ours[1]
    assert search.lower_bound - 1e-6 <= best[ours] <= search.objective_value + 1e-6
    if not stage.in_force.is_empty() and not verdict.stranded.height:
        assert search.changed_duties in (None, len(changed_duties(stage.in_force, solution.duties, stage)))
