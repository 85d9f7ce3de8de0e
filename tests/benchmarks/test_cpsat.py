"""CP-SAT's model allows what the rules allow, no more and no less."""

from importlib.util import find_spec

import pytest

from benchmarks import cpsat
from solver.railway.objective import shortest_costs
from tasks.verify import verify
from tests.solver.enumeration import best_costs, legal_duties
from tests.solver.small_stages import small_stage

pytestmark = pytest.mark.skipif(not find_spec("ortools"), reason="ortools is absent: `make bench` installs it")


@pytest.mark.parametrize("seed", range(100, 108))
def test_its_plan_is_legal_and_is_the_optimum_by_enumeration(seed):
    stage = small_stage(seed)
    answer = cpsat.solve(stage, seconds=60)
    verdict = verify(stage, answer.duties)
    assert verdict.breaches.rows() == []
    uncovered, cost = min(best_costs(stage, legal_duties(stage), shortest_costs(stage)).items())
    assert answer.proven
    assert (verdict.figures.uncovered, verdict.figures.cost, answer.bound) == pytest.approx((uncovered, cost, cost))
