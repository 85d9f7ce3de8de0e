"""Records to draw, made without the solver or the store."""

from dataclasses import replace

from data_contracts import tables
from data_contracts.solution import Search
from tasks.ingest.scenario import load_scenario
from tasks.report.edited import unplanned_record, with_duties
from tasks.stage_tables import find_stage, stage_tables
from tests.support.stages import make_plan

# For stage "full" of the tiny scenario. A-01 is relieved at C by A-03's second day, and goes home by taxi.
PLAN = (
    "A-01 work 1 V1 A 07:00 C 08:00",
    "A-01 work 1 V1 C 08:20 A 09:20",
    "A-03 work 1 V2 A 18:00 C 18:45",
    "A-03 work 1 V2 C 19:05 A 19:50",
    "A-03 work 1 V2 A 23:20 C 24:20",
    "A-03 work 2 V2 C 06:00 A 07:00",
)


def make_record(folder, stage="full", plan=PLAN, reasons=(), **changes):
    """`plan` is a DUTIES table or rows for `make_plan`, and `reasons` are rows of UNCOVERED."""
    loaded = load_scenario(folder)
    assert not loaded.problems
    record = unplanned_record(loaded.scenario, stage, stage_tables(loaded, find_stage(loaded.scenario, stage)))
    record = with_duties(record, make_plan(*plan) if isinstance(plan, tuple | list) else plan)
    cost = record.verdict.figures.cost
    search = Search(
        objective_value=cost, lower_bound=cost * 0.99, uncovered_lower_bound=0, stopped="finished", solve_seconds=1.5
    )
    solution = replace(record.solution, search=search, uncovered=tables.frame(tables.UNCOVERED, reasons))
    usual = {"edited": False, "run": "20260701-090000-0a1b", "inputs": {"scenario.toml": "5e" * 32}}
    return replace(record, solution=solution, **usual | changes)
