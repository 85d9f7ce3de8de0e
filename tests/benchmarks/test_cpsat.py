"""CP-SAT's model allows what the rules allow, no more and no less."""

from functools import partial
from importlib.util import find_spec

import pytest

from benchmarks import cpsat
from benchmarks.process import in_fresh_process
from solver.railway.objective import shortest_costs
from tasks.verify import verify
from tests.solver.enumeration import best_costs, legal_duties
from tests.solver.small_stages import small_stage

# Importing OR-Tools here would clash with highspy.
pytestmark = pytest.mark.skipif(not find_spec("ortools"), reason="ortools is absent: `make bench` installs it")

SEEDS = range(100, 108)


@pytest.fixture(scope="module")
def answers():
    solved = map(partial(cpsat.solve, seconds=60), [small_stage(seed) for seed in SEEDS])
    return dict(zip(SEEDS, in_fresh_process(list, solved)[0], strict=True))


@pytest.mark.parametrize("seed", SEEDS)
def test_its_plan_is_legal_and_is_the_optimum_by_enumeration(seed, answers):
    stage, answer = small_stage(seed), answers[seed]
    verdict = verify(stage, answer.duties)
    assert verdict.breaches.rows() == []
    uncovered, cost = min(best_costs(stage, legal_duties(stage), shortest_costs(stage)).items())
    assert answer.proven
    assert (verdict.figures.uncovered, verdict.figures.cost, answer.bound) == pytest.approx((uncovered, cost, cost))
