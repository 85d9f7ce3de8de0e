"""Plans and bounds against the optimum by enumeration."""

from dataclasses import replace
from itertools import groupby

import polars as pl
import pytest

from data_contracts.settings import Settings
from solver.engine.budget import Budget
from solver.engine.columns import Columns
from solver.railway.objective import objective_of
from solver.solve import solve
from solver.stage_search import StageSearch
from tasks.verify import verify
from tests.solver.enumeration import best_costs, legal_duties
from tests.solver.small_stages import any_night, any_stage, seeds, short_night, small_stage
from tests.solver.timings import MOST_LEGS


def assert_brackets_the_optimum(stage, method="fast", *, reaches=True):
    search = StageSearch(stage, Settings(method=method))
    with Budget() as budget:
        search.run(budget)
    duties = search.duties()
    verdict, value = verify(stage, duties), objective_of(stage, duties, search.costs)
    assert verdict.breaches.rows() == []
    best = best_costs(stage, legal_duties(stage), search.costs, search.allowed_work_days)
    uncovered = verdict.figures.uncovered
    if goes_beyond_the_enumeration(duties):
        best[uncovered] = min(value, best.get(uncovered, value))
    optimum = min(cost for count, cost in best.items() if count <= uncovered)
    assert len(search.uncoverable) + search.incumbent.fewest_uncovered <= min(best) <= uncovered
    assert search.bound - 1e-6 <= optimum <= value + 1e-6
    if reaches:
        assert (uncovered, value) == (min(best), pytest.approx(optimum, abs=1e-3 if search.costs.strain else 1e-6))
        assert search.incumbent.optimal or search.incumbent.problem.relaxation  # which may allow a better plan


def goes_beyond_the_enumeration(duties):
    runs = groupby(duties["duty", "activity"].rows())
    return any(activity == "transfer" and len(list(legs)) > MOST_LEGS for (_, activity), legs in runs)


@pytest.mark.parametrize("seed", seeds(16))
def test_any_rules_on_any_kind_of_day(seed):
    assert_brackets_the_optimum(any_stage(seed))


@pytest.mark.parametrize("seed", seeds(4))
def test_trips_after_midnight_night_shifts_and_changes_of_clocks(seed):
    assert_brackets_the_optimum(any_night(seed))


@pytest.mark.parametrize("seed", seeds(8))
def test_branching_alone_finds_and_proves_the_optimum(seed, monkeypatch):
    monkeypatch.setattr("solver.stage_search.search", lambda incumbent, *_: incumbent.offer(Columns.of()))
    assert_brackets_the_optimum(any_stage(seed))


@pytest.mark.parametrize("method", ["fast", "paper"])
@pytest.mark.parametrize("seed", range(100, 104))
def test_shortest_plans(seed, method):
    assert_brackets_the_optimum(small_stage(seed), method, reaches=method == "fast")


@pytest.mark.parametrize("method", ["fast", "paper"])
@pytest.mark.parametrize("seed", range(200, 204))
def test_caps(seed, method):
    assert_brackets_the_optimum(small_stage(seed, max_work_days={"A": 2, "B": 2}), method, reaches=method == "fast")


@pytest.mark.parametrize("seed", range(300, 306))
def test_jobs_bans_absences_and_keeping_close(seed):
    assert_brackets_the_optimum(small_stage(seed, 7, decisions=True))


@pytest.mark.parametrize("caps", [{}, {"A": 3, "B": 2}])
@pytest.mark.parametrize("seed", range(400, 403))
def test_balanced(seed, caps):
    assert_brackets_the_optimum(small_stage(seed, objective="balanced", extra_work_days_percent=40, max_work_days=caps))


@pytest.mark.parametrize("method", ["fast", "paper"])
@pytest.mark.parametrize("seed", [98, 500, 502])
def test_transfers_anywhere_at_any_minute(seed, method):
    assert_brackets_the_optimum(short_night(seed), method, reaches=method == "fast")


@pytest.mark.parametrize("seed", range(600, 604))
def test_a_pinned_duty_is_kept_and_the_rest_is_solved_around_it(seed):
    stage = small_stage(seed)
    other = solve(replace(stage, base_duties=stage.base_duties.tail(2)), Settings()).duties
    name = other["duty"][0]
    stage = replace(stage, pinned=other.filter(duty=name))
    solution = solve(stage, Settings())
    assert solution.duties.filter(duty=name).equals(stage.pinned)
    verdict = verify(stage, solution.duties)
    assert verdict.breaches.rows() == []

    search, duties = StageSearch(stage, Settings()), legal_duties(stage)
    worked = stage.trips.join(stage.pinned.filter(activity="work"), on=["vehicle", "start"])["trip"]
    rest = {key: {duty for duty in options if duty.worked.isdisjoint(worked)} for key, options in duties.items()}
    free = replace(stage, base_duties=stage.base_duties.filter(pl.col("duty") != name))
    best = best_costs(free, rest, search.costs, driven=frozenset(worked))
    assert verdict.figures.uncovered == min(best)
    optimum = best[min(best)] + objective_of(stage, stage.pinned, search.costs)
    assert solution.search.lower_bound - 1e-6 <= optimum <= solution.search.objective_value + 1e-6
