"""A closure on a running railway.

Kouro's plan of `paper-size` c is the base plan, and the branch E – L closes. Changed duties are counted against the
base plan.
"""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import tomlkit

from benchmarks.results import Results
from benchmarks.runs import PAPER_SIZE, measure, shared_run, shared_stage
from data_contracts.changes import changed_duties
from data_contracts.stage_input import StageInput
from tasks.ingest.plan_file import write_plan
from tasks.split.stage_input import from_base_plan, load_stage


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
    with TemporaryDirectory() as scratch:
        folder = shutil.copytree(PAPER_SIZE, Path(scratch) / "scenario")
        write_plan(shared_run("paper-size", "c").duties, shared_stage("paper-size", "c").trips, folder / "usual.csv")
        scenario = tomlkit.parse((folder / "scenario.toml").read_text("utf-8")).unwrap()
        closure = {"name": "closed", "date": "2026-09-01", "closes": [["E", "L"]]}
        scenario |= {"base_plan": "usual.csv", "timetable": "c.csv", "stages": [closure], "still_closed": []}
        (folder / "scenario.toml").write_text(tomlkit.dumps(scenario), "utf-8")
        return load_stage(folder, "closed")
