"""Against the paper's method.

`--method paper` prices exactly until no column improves the master, fixes duties to 1, and repeats. It has the same
kernels and threads as `fast`, and a warm-started HiGHS. So this compares two methods within Kouro, and says nothing of
the authors' program or of Gurobi.
"""

from benchmarks import ROOT
from benchmarks.results import Results
from benchmarks.runs import HEADINGS, BenchmarkRun, shared_run, usual

ON_REQUEST = True  # it takes minutes
_IMAGE = "images/fast-against-paper.png"


def run() -> Results:
    results = Results(("stage", "method", *HEADINGS))
    runs = _side_by_side(results, "b")
    with results.attempt("the plot"):
        from benchmarks.drawing import draw_progress  # only the bench extra has matplotlib

        draw_progress({"paper-size b": runs}, ROOT / "docs" / _IMAGE)
        results.note(f"![Cost and bound against time. The paper's method has no plan until it ends.]({_IMAGE})")
    return results


def _side_by_side(results: Results, stage: str) -> dict[str, BenchmarkRun]:
    name, runs = f"`paper-size` {stage}", {}
    for method in ("fast", "paper"):
        with results.attempt(f"{name}, {method}"):
            run = runs[method] = shared_run("paper-size", stage, usual(method=method))
            results.row(name, method, *run.cells())
            if method == "paper":  # such as that its pricing was not exact
                results.notes += [f"{name}, paper: {note}" for note in run.search.notes]
    return runs
