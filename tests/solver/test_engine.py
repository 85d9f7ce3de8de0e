"""The engine on columns that are listed in advance."""

from dataclasses import replace

import numpy as np
import pytest

from solver.engine.budget import Budget
from solver.engine.columns import Columns
from solver.engine.dive import _choose
from solver.engine.effort import EFFORTS
from solver.engine.generation import ColumnGeneration
from solver.engine.improve import _dive_with_dear_days
from solver.engine.incumbent import Incumbent
from solver.engine.master import Master
from solver.engine.neighbourhoods import Neighbourhood
from solver.engine.paper import search_as_in_paper
from solver.engine.problem import CoveringProblem, Limits, Priced
from solver.engine.recombine import recombine
from solver.engine.search import search

# The paper's figure 5: each duty's cost and trips.
FIGURE_5 = [(1, [1, 3]), (1, [2, 4]), (2, [2, 4, 6]), (2, [1, 5, 6]), (2, [2, 3]), (2, [1, 4, 5]), (2, [3, 4])]
METHODS = {
    "fast": lambda incumbent, budget: search(incumbent, EFFORTS["normal"], 0, budget),
    "paper": search_as_in_paper,
}


class ListedPricer:
    """Crew n has column n, and no other."""

    def __init__(self, duties):
        self.columns = Columns.of(
            (cost, crew, [trip - 1 for trip in trips], []) for crew, (cost, trips) in enumerate(duties)
        )

    def price(self, duals, crew_duals, crews, beam, halt):
        reduced = (self.columns.cost - self.columns.sums(duals) - crew_duals)[crews]
        return Priced(self.columns.take(crews[reduced < beam.ceiling]), reduced, True, len(crews))


def listed(duties):
    tasks, crews = max(trip for _, trips in duties for trip in trips), len(duties)
    nowhere = np.zeros((tasks, 2), dtype=np.int64)
    return CoveringProblem(
        pricer=ListedPricer(duties),
        limits=Limits.none(crews),
        surplus_cost=np.zeros(tasks),
        first_duals=np.full(tasks, 0.5),
        scale=1.0,
        penalty=10.0,
        places=nowhere,
        times=nowhere,
        homes=np.zeros(crews, dtype=np.int64),
        grid=1.0,
    )


def solved(problem, method):
    incumbent = Incumbent(problem)
    with Budget() as budget:
        METHODS[method](incumbent, budget)
    return incumbent


@pytest.mark.parametrize("method", METHODS)
def test_figure_5_costs_four_with_duties_one_two_and_four(method):
    incumbent = solved(listed(FIGURE_5), method)
    assert incumbent.score == (0, 4)
    assert sorted(incumbent.plan.crew + 1) == [1, 2, 4]
    assert incumbent.bound == 4


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_is_kept_at_the_price_of_a_task(method):
    two_duties = Limits(np.ones((7, 1)), np.array([2.0]), exact=np.zeros(1, dtype=bool))
    incumbent = solved(replace(listed(FIGURE_5), limits=two_duties), method)
    assert incumbent.plan.total == 2
    assert incumbent.score.uncovered == 1


def riding(problem, rides):
    """`rides` gives some crews the trips that their column rides."""

    def ridden(columns):
        return Columns.of((0, crew, [trip - 1 for trip in rides.get(crew, [])], []) for crew in columns.crew)

    return replace(problem, rides=ridden)


@pytest.mark.parametrize("method", METHODS)
def test_nobody_rides_a_task_that_stays_uncovered(method):
    # Two of the four crews may work. The cheapest pair leaves trip 5, which the first of them rides.
    two_duties = Limits(np.ones((4, 1)), np.array([2.0]), exact=np.zeros(1, dtype=bool))
    problem = replace(listed([(1, [1, 2]), (1, [3, 4]), (3, [1, 2]), (1, [5])]), limits=two_duties)
    assert solved(problem, method).score == (1, 2)
    incumbent = solved(riding(problem, {0: [5]}), method)
    assert (incumbent.score, sorted(incumbent.plan.crew)) == ((1, 4), [1, 2])
    assert incumbent.bound <= 4


@pytest.mark.parametrize("method", METHODS)
def test_a_stranded_column_strands_those_that_ride_its_tasks(method):
    problem = replace(listed([(1, [1]), (1, [2]), (1, [4])]), exempt=np.array([2]))
    incumbent = solved(riding(problem, {0: [2], 1: [3]}), method)
    assert incumbent.plan.crew.tolist() == [2]


@pytest.mark.parametrize("method", METHODS)
def test_a_task_that_is_ridden_from_outside_is_covered_before_others(method):
    one_duty = Limits(np.ones((2, 1)), np.array([1.0]), exact=np.zeros(1, dtype=bool))
    problem = replace(listed([(1, [1, 2, 3]), (1, [4])]), limits=one_duty)
    assert solved(problem, method).plan.crew.tolist() == [0]
    assert solved(replace(problem, required=np.array([3])), method).plan.crew.tolist() == [1]


def test_recombination_finds_the_best_plan_in_the_pool():
    problem = listed(FIGURE_5)
    pool = problem.pricer.columns
    part = Neighbourhood(kept=Columns.of(), freed=pool.take([2, 4, 5]), crews=np.ones(7, dtype=bool))
    assert problem.score(part.freed) == (0, 6)
    found, _ = recombine(Master(problem), part, pool, np.zeros(1, dtype=bool))
    assert problem.score(found) == (0, 4)


def test_extending_adds_each_new_column_once_and_keeps_the_old_values():
    old = Columns.of([(1.0, 0, [0, 1], [7]), (2.0, 1, [2], [])])
    new = Columns.of([(2.0, 1, [2], []), (3.0, 0, [2], [8, 9]), (3.0, 0, [2], [8, 9])])
    columns, values, reduced = old.extended(new, np.array([0.5, 1.0]), np.array([-1.0, 4.0]))
    assert columns.cost.tolist() == [1.0, 2.0, 3.0]
    assert (columns.crew[2], columns.tasks(2).tolist(), columns.route(2).tolist()) == (0, [2], [8, 9])
    assert (values.tolist(), reduced.tolist()) == ([0.5, 1.0, 0.0], [-1.0, 4.0, 0.0])
    assert new.distinct().tolist() == [0, 1]


def test_a_fraction_of_a_work_day_counts_as_a_whole_one():
    # Half of each pair covers the three trips in one day and a half. With no grid, only whole days make that two.
    pairs = listed([(1, [1, 2]), (1, [2, 3]), (1, [1, 3])])
    problem = replace(pairs, grid=0.0, days=np.ones(3, dtype=np.int64))
    assert solved(problem, "fast").bound == pytest.approx(1.5, abs=0.01)
    assert solved(replace(problem, day_cost=1.0), "fast").bound == pytest.approx(2)


def test_the_work_after_a_cut_ends_with_its_ration():
    done = 0
    with Budget() as budget:
        budget.go_into_overtime()
        with budget.ration(0.5):
            while done < 100:
                budget.foresee(1_000_000)
                budget.charge(1_000_000)
                done += 1
        budget.foresee(1e12)  # outside a ration, nothing is refused
    assert done == 2


def test_lines_that_share_no_crew_each_have_whole_work_days(monkeypatch):
    monkeypatch.setattr("solver.engine.whole_days._SMALL", 0)
    pairs = listed([(1, [first + one, first + other]) for first in (1, 4) for one, other in ((0, 1), (1, 2), (0, 2))])
    problem = replace(pairs, grid=0.0, days=np.ones(6, dtype=np.int64), day_cost=1.0)
    assert solved(problem, "fast").bound == pytest.approx(3, abs=0.01)
    lines = np.repeat([0, 1], 3)
    assert solved(replace(problem, lines=lambda: (lines, lines)), "fast").bound == pytest.approx(4)


def test_a_dive_with_dear_days_returns_its_columns_at_their_true_costs():
    duties = [(1.1, [1, 2]), (1.2, [3, 4]), (1.0, [3]), (1.0, [4])]
    problem = replace(listed(duties), days=np.ones(4, dtype=np.int64), day_cost=1.0, grid=0.1)
    columns = problem.pricer.columns
    master = Master(problem).branch(columns.take([0]))
    part = Neighbourhood(Columns.of(), columns.take([0, 2, 3]), np.ones(4, dtype=bool))
    generation = ColumnGeneration(np.random.default_rng(0), np.zeros(1, dtype=bool))
    found = _dive_with_dear_days(master, generation, part, most=3.1)
    assert found.crew.tolist() == [0, 1]
    assert found.cost == pytest.approx([1.1, 1.2])


def test_columns_that_are_fixed_together_do_not_rely_on_the_same_others():
    problem = listed([(1, [1, 2]), (1, [3, 4]), (1, [5, 6]), (1, [2, 3]), (1, [1, 4])])
    master = Master(problem)
    master.start_from(problem.pricer.columns, np.array([0.6, 0.59, 0.5, 0.4, 0.4]))
    assert _choose(master, master.values, columns_per_fixing=1.5).tolist() == [0, 2]
