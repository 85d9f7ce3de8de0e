"""The planner's controls.

What [caps, balance and keeping close](decisions.md) cost. Mean work and its standard deviation are for one work
day. The re-plans take three crews, evenly spaced by name, out of Kouro's own plan.
"""

from dataclasses import replace

from benchmarks.results import Results
from benchmarks.runs import BenchmarkRun, measure, shared_run, shared_stage
from data_contracts.stage_input import StageInput
from tasks.split.stage_input import match_trips

_MAIN = "paper-size", "c"
_CAPS, _TIGHTER_CAPS = {"A": 24, "E": 87}, {"A": 29, "E": 82}  # 5% more work days than it needs, as in the paper
_HEADINGS = "run", "uncovered", "work days", "deadheads", "cost", "mean work, s", "deviation, s", "seconds"


def run() -> Results:
    results = Results(_HEADINGS)
    for caps, objective in ((_CAPS, "shortest"), (_TIGHTER_CAPS, "shortest"), (_CAPS, "balanced")):
        limits = ", ".join(f"{depot} ≤ {cap}" for depot, cap in caps.items())
        with results.attempt(name := f"`paper-size` c, {limits}, {objective}"):
            stage = _with_terms(shared_stage(*_MAIN), max_work_days=caps, objective=objective)
            _row(results, name, measure(name, stage))
    with results.attempt("`keep_close_to`"):
        _keeping_close(results)
    return results


def _row(results: Results, name: str, run: BenchmarkRun) -> None:
    found = run.figures
    counts = found.uncovered, found.work_days, found.deadheads
    work = f"{found.mean_work_s:,}", f"{found.stdev_work_s:,}"
    results.row(name, *counts, f"{found.cost:.1f}", *work, f"{run.seconds:.1f}")


def _with_terms(stage: StageInput, **changes: object) -> StageInput:
    return replace(stage, terms=stage.terms.model_copy(update=changes))


def _keeping_close(results: Results) -> None:
    before = shared_run(*_MAIN).duties
    used = sorted(set(before["duty"]))
    absent = tuple(used[len(used) * quarter // 4] for quarter in (1, 2, 3))
    stage = _with_terms(shared_stage(*_MAIN), unavailable=absent)
    free = measure("free re-plan", stage)
    _row(results, f"`paper-size` c without {', '.join(absent)}", free)
    close = measure("keep_close_to", replace(stage, reference=match_trips(before, stage.trips)))
    _row(results, f"the same, with `keep_close_to`: {close.figures.kept_share:.1%} of trips stay", close)
