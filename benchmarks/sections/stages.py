"""Plans and their gaps.

Every stage of the shared scenarios. `BENCH_ROWS=paper-size,fukuoka` chooses scenarios.
"""

from functools import partial

from benchmarks import chosen
from benchmarks.results import Results
from benchmarks.runs import HEADINGS, shared_run
from benchmarks.seeds import cells, for_each_seed

STAGES = {
    "paper-size": ("a", "b", "c"),
    "agreement": ("a", "b", "c"),
    "metro-north": ("first", "second", "full"),
    "fukuoka": ("first", "full"),
    "short-staffed": ("c",),
    "ten-regions": ("c",),
}


def run() -> Results:
    results = Results(("stage", "trips", *HEADINGS))
    for scenario in chosen(STAGES):
        for stage in STAGES[scenario]:
            with results.attempt(name := f"`{scenario}` {stage}"):
                runs = for_each_seed(partial(shared_run, scenario, stage))
                results.row(name, f"{runs[0].figures.trips:,}", *cells(runs))
                least = max(run.search.uncovered_lower_bound for run in runs)
                if least < min(run.figures.uncovered for run in runs):
                    results.note(f"For {name}, the proof is only that no plan leaves fewer than {least} uncovered.")
    return results
