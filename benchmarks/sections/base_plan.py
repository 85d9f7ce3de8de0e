"""A closure on a running railway.

Kouro's plan of `paper-size` c is the base plan, and the branch E – L closes. Changed duties are counted against the
base plan.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.results import Results
from benchmarks.runs import PAPER_SIZE, measure, shared_run, shared_stage
from data_contracts.calendar import ONE_DAY
from data_contracts.changes import changed_duties
from data_contracts.scenario import Stage
from data_contracts.stage_input import StageInput
from tasks.ingest.plan_file import write_plan
from tasks.ingest.scenario import load_inputs, locate_in, read_scenario
from tasks.ingest.stage_tables import stage_tables
from tasks.split.stage_input import from_base_plan, split_stage


def run() -> Results:
    results = Results(("plan", "changed duties", "work days", "uncovered", "seconds"))
    stage = _with_the_branch_closed()
    for label, data in ("from nothing", stage), ("from the base plan", from_base_plan(stage)):
        with results.attempt(label):
            planned = measure(label, data)
            changed, figures = changed_duties(stage.base_plan, planned.duties, stage), planned.figures
            results.row(label, len(changed), figures.work_days, figures.uncovered, f"{planned.seconds:.1f}")
    return results


def _with_the_branch_closed() -> StageInput:
    scenario = read_scenario(PAPER_SIZE)
    last = scenario.stages_by_date()[-1]
    closure = Stage(name="closed", date=last.date + ONE_DAY, closes=(("E", "L"),))
    with TemporaryDirectory() as scratch:
        usual = Path(scratch) / "usual.csv"
        write_plan(shared_run("paper-size", "c").duties, shared_stage("paper-size", "c").trips, usual)
        changes = {"base_plan": str(usual), "timetable": last.timetable, "stages": (closure,), "still_closed": ()}
        loaded = load_inputs(scenario.model_copy(update=changes), locate_in(PAPER_SIZE))
    return split_stage(stage_tables(loaded, closure))
