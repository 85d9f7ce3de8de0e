"""Pricing against brute force."""

from itertools import islice

import numpy as np
import pytest

from solver.engine.problem import UNLIMITED, Beam
from solver.railway.duties import duties_of
from solver.railway.model import StageModel
from solver.railway.objective import balanced_costs, repriced, shortest_costs
from tasks.verify import DutyChecker, by_duty
from tests.solver.enumeration import duty_cost, legal_duties
from tests.solver.small_stages import any_stage, seeds, short_of_beds, with_further_rules
from tests.support.stages import make_rules, make_stage

EXACT, NARROW = Beam(UNLIMITED, 1, ceiling=100.0, proving=True), Beam(1, 1, margin=0.05, ceiling=100.0)


def draws(stage, seed):
    """Problems with random duals, and each crew's least reduced cost by enumeration."""
    model, duties, random = StageModel(stage), legal_duties(stage), np.random.default_rng(seed)
    for costs in shortest_costs(stage), balanced_costs(stage, 6):
        problem = model.problem(costs)
        for _ in range(3):
            duals = random.uniform(-0.1, 1.5, problem.tasks)
            duals[problem.resources] -= 1.5
            beds = dict(zip(model.beds, duals[problem.resources], strict=True))
            best = [
                min(
                    [
                        100,
                        *(
                            duty_cost(stage, name, duty, costs) - duals[list(duty.worked)].sum() - beds.get(duty.bed, 0)
                            for duty in duties[name]
                        ),
                    ]
                )
                for name in model.data.base_duties["duty"]
            ]
            yield model, problem, duals, np.array(best)


def price(pricer, problem, duals, beam):
    return pricer.price(duals, np.zeros(problem.crews), np.arange(problem.crews), beam, np.zeros(1, dtype=bool))


def assert_legal_and_rightly_priced(model, problem, columns):
    assert repriced(columns, model.network, problem.pricer.costs).cost == pytest.approx(columns.cost)
    checker = DutyChecker(model.stage)
    for column in np.flatnonzero(columns.sums((np.arange(problem.tasks) < problem.resources.start) * 1.0)):
        [(name, activities)] = by_duty(duties_of(model, columns.take([column]))).items()
        assert checker.check(name, activities).breaches == []


@pytest.mark.parametrize("seed", seeds(20))
def test_no_beam_bounds_above_the_best_duty_and_the_widest_finds_it(seed):
    for number, (model, problem, duals, best) in enumerate(
        draws(any_stage(seed) if seed % 3 else short_of_beds(seed), seed)
    ):
        for beam in NARROW, NARROW._replace(fine=True), NARROW._replace(samples=2), EXACT._replace(width=8), EXACT:
            bounds = price(problem.relaxation or problem.pricer, problem, duals, beam).reduced_cost_bounds
            assert (bounds <= best + 1e-9).all()
        columns = price(problem.pricer, problem, duals, EXACT).columns
        # A column may work a trip on both its days, which the master then pays to undo.
        twice = [len(set(columns.tasks(column))) < columns.size[column] for column in range(columns.total)]
        comparable = ~np.isin(np.arange(problem.crews), columns.crew[np.array(twice, dtype=bool)])
        found = np.full(problem.crews, 100.0)
        np.minimum.at(found, columns.crew, columns.cost - columns.sums(duals))
        assert (found <= best + 1e-4)[comparable].all()
        if problem.relaxation is None:
            assert bounds == pytest.approx(best, abs=1e-3)
        if number % 3 == 0:
            assert_legal_and_rightly_priced(model, problem, columns)


@pytest.mark.parametrize("seed", seeds(3))
def test_the_bound_on_stretches_holds_also_where_stations_allow_no_break(seed):
    stage = with_further_rules(any_stage(seed), seed, ["max_without_break", "breaks"])
    for _, problem, duals, best in draws(stage, seed):
        for beam in NARROW, EXACT._replace(width=1), EXACT._replace(width=32):
            bounds = price(problem.relaxation or problem.pricer, problem, duals, beam).reduced_cost_bounds
            assert (bounds <= best + 1e-9).all()


def test_lines_are_separate_unless_a_crew_can_work_both():
    trains = ["V1 A 06:00 B 07:00", "V1 B 07:10 A 08:00", "V2 C 06:00 D 07:00", "V2 D 07:10 C 08:00"]
    for transfers, count in ([], 2), (["A C 10"], 1):
        stage = make_stage(trains, ["D1 A day 04:00 12:00", "D2 C day 04:00 12:00"], transfers=transfers)
        of_trip, of_crew = StageModel(stage).costless().lines()
        assert len(set(of_trip)) == count
        assert of_trip.tolist() == [of_crew[int(vehicle == "V2")] for vehicle in stage.trips["vehicle"]]


@pytest.mark.parametrize("stretch", [{}, {"max_without_break": 100}])
def test_a_crew_may_let_a_slow_train_go_that_would_end_after_its_hours(stretch):
    trains = ["V1 A 06:00 B 07:00", "V2 B 08:00 A 11:00", "V3 B 08:30 A 09:00"]
    stage = make_stage(trains, ["D1 A day 05:00 10:00", "D2 A day 05:00 13:00"], rules=make_rules(**stretch))
    problem = StageModel(stage).problem(shortest_costs(stage))
    duals = np.where(stage.trips["vehicle"] == "V2", 0.0, 2.0)
    assert price(problem.pricer, problem, duals, EXACT).reduced_cost_bounds[0] == pytest.approx(1 - 4, abs=1e-3)


@pytest.mark.parametrize("seed", seeds(12))
def test_a_subnetwork_gives_legal_duties_and_keeps_the_routes_in_use(seed, monkeypatch):
    monkeypatch.setattr("solver.railway.pricing.is_worth_narrowing", lambda _: True)  # also where windows are tiny
    random = np.random.default_rng(seed)
    for model, problem, duals, _ in islice(draws(any_stage(seed) if seed % 3 else short_of_beds(seed), seed), 2, 4):
        in_use = price(problem.pricer, problem, duals, EXACT).columns
        duals[: problem.resources.start][random.random(problem.resources.start) < 0.4] = -np.inf
        near = price(problem.pricer, problem, duals, EXACT._replace(around=in_use))
        assert_legal_and_rightly_priced(model, problem, near.columns)
        assert (near.reduced_cost_bounds == -np.inf).all()
        found = np.full(problem.crews, 100.0)
        np.minimum.at(found, near.columns.crew, near.columns.cost - near.columns.sums(duals))
        assert (found[in_use.crew] <= in_use.cost - in_use.sums(duals) + 1e-4).all()
