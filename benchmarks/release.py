"""`python -m benchmarks.release COMMIT ROW...` solves the same stages with a release and with today's code.

A row is a network such as `hanshin`, which the release's `kouro init` sets up, or a stage such as `paper-size/c`. The
ratios are printed, and never go on the page.
"""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import mean

from benchmarks import ROOT
from benchmarks.checkouts import checkout, python_in
from benchmarks.results import Results
from benchmarks.runs import PAPER_SIZE, scenario_folder
from benchmarks.sections.networks import STAGE, imported
from benchmarks.seeds import SEEDS, spread

# Every release has these names in its benchmarks. The first solve loads the kernels, or compiles them.
_MEASURE = """
import json, sys
from pathlib import Path
from benchmarks.runs import Settings, load_stage, solve, verify
solve(load_stage(Path(sys.argv[1]), "b"), Settings(effort="quick"))
stage, runs = load_stage(Path(sys.argv[2]), sys.argv[3]), []
for seed in range(int(sys.argv[4])):
    solution = solve(stage, Settings(threads=2, seed=seed))
    verdict, search = verify(stage, solution.duties), solution.search
    assert verdict.legal
    runs.append([verdict.figures.uncovered, verdict.figures.cost, search.gap, search.solve_seconds])
print(json.dumps(runs))
"""
_STYLES = "d", ".1f", ".2%", ".1f"


def main(commit: str, rows: Sequence[str]) -> int:
    results = Results(("stage", "code", "uncovered", "cost", "gap", "seconds", "cost ratio", "time ratio"))
    for row in rows:
        with results.attempt(row):
            scenario, _, stage = row.partition("/")
            folder = scenario_folder(scenario) if stage else imported(scenario, commit)
            old, new = (_measure(code, folder, stage or STAGE) for code in (checkout(commit), ROOT))
            ratios = (f"{mean(new[figure]) / mean(old[figure]):.3f}" for figure in (1, 3))
            results.row(row, commit, *map(spread, old, _STYLES), "", "")
            results.row(row, "today", *map(spread, new, _STYLES), *ratios)
    print(results.markdown())
    return 1 if results.failures else 0


def _measure(code: Path, scenario: Path, stage: str) -> list[tuple[float, ...]]:
    """For each seed's run, in four lists: its uncovered trips, its cost, its gap and its seconds."""
    printed = python_in(code, "-c", _MEASURE, PAPER_SIZE, scenario, stage, len(SEEDS))
    return list(zip(*json.loads(printed.splitlines()[-1]), strict=True))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]) if len(sys.argv) > 2 else __doc__)
