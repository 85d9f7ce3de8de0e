"""The steps as Prefect tasks. Prefect caches none of them: the store does, by content and code version."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from prefect import Task
from prefect.cache_policies import NO_CACHE

from tasks.run import inputs, stage_to_issue, steps
from tasks.run.dated import solving, verifying
from tasks.run.ledger_run import LedgerRun

P = ParamSpec("P")
R = TypeVar("R")


def _task(name: str, step: Callable[P, R]) -> Task[P, R]:
    return Task(step, name=name, cache_policy=NO_CACHE, persist_result=False)


ingest = _task("ingest", inputs.ingest)
validate = _task("validate", inputs.validate)
split = _task("split into trips", steps.split)
solve = _task("solve", steps.solve)
verify = _task("verify", steps.verify)
report = _task("report", LedgerRun.commit)
verify_issued = _task("verify", stage_to_issue.issue_stage)
split_dates = _task("split into trips", solving.split_dates)
solve_plan = solve.with_options(task_run_name="solve {job.stage}")
verify_dates = _task("verify", verifying.verify_dates)
