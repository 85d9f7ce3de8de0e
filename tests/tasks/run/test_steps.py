"""When a plan that the time limit cut may be reused."""

from dataclasses import replace

import pytest

from data_contracts.settings import Settings
from tasks.run import steps
from tasks.store.out import Store
from tests.support.runs import Recorder, whole_plans


@pytest.fixture
def solves(planned, monkeypatch):
    """Whether the solver runs for these settings. Under any time limit, it says that it was cut."""
    entry, solve = whole_plans(planned.out)["full"], steps.solve_stage

    def cut_by_any_limit(data, settings, on_progress):
        solution = solve(data, settings, on_progress)
        cut = solution.search.model_copy(update={"stopped": "time_limit", "cut_at": 5})
        return replace(solution, search=cut) if settings.time_limit else solution

    def run(**settings):
        heard = Recorder()
        job = steps.StageJob(Store(planned.out), "run", "full", entry.tables, Settings(effort="quick", **settings))
        steps.work_stage(job, heard)
        return bool(heard.solved)

    monkeypatch.setattr(steps, "solve_stage", cut_by_any_limit)
    return run


def test_a_full_search_serves_under_any_limit_and_threads_but_no_other_seed(solves):
    assert [solves(time_limit=50), solves(threads=1), solves(seed=1)] == [False, False, True]


def test_a_cut_search_serves_only_under_the_same_limit(solves):
    assert [solves(seed=1, time_limit=limit) for limit in (50, 50, 60, None)] == [True, False, True, True]
