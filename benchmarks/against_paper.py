"""The fast method against the paper's."""

from benchmarks import ROOT
from benchmarks.references import references
from benchmarks.results import Results
from benchmarks.runs import HEADINGS, Run, shared_run, usual

_TO_THE_END = ("paper-size", "b"), ("paper-size", "c")
_TIME_LIMIT = 10.0
_IMAGE = "images/fast-against-paper.png"


def with_a_time_limit() -> Results:
    results = Results(("stage", "method", *HEADINGS))
    for scenario, stage, *_ in references():
        if (scenario, stage) not in _TO_THE_END:
            _side_by_side(results, scenario, stage, _TIME_LIMIT)
    return results


def to_the_end() -> Results:
    results = Results(("stage", "method", *HEADINGS))
    stages = {" ".join(stage): _side_by_side(results, *stage, None) for stage in _TO_THE_END}
    if len(stages["paper-size c"]) == 2:
        fast, paper = stages["paper-size c"].values()
        ratio, costs = paper.seconds / fast.seconds, f"{fast.figures.cost:.1f} against {paper.figures.cost:.1f}"
        results.target(
            "`paper-size` c, `fast` against `paper`", f"{ratio:.1f} times as fast", "at least 40", ratio >= 40
        )
        results.target("its cost", costs, "no worse", fast.score <= paper.score)
        results.target("its time", f"{fast.seconds:.1f} s", "at most 15 s", fast.seconds <= 15)
        results.target("its peak memory", f"{fast.megabytes:,.0f} MB", "at most 1 GB", fast.megabytes <= 1024)
    with results.attempt("the plot"):
        from benchmarks.drawing import draw_progress  # only the bench extra has matplotlib

        draw_progress({name: runs for name, runs in stages.items() if runs}, ROOT / "docs" / _IMAGE)
        results.notes.append(f"![Cost and bound against time, for both methods]({_IMAGE})")
    return results


def _side_by_side(results: Results, scenario: str, stage: str, limit: float | None) -> dict[str, Run]:
    name, runs = f"`{scenario}` {stage}", {}
    for settings in (usual(), usual(method="paper", time_limit=limit)):
        with results.attempt(f"{name}, {settings.method}"):
            run = runs[settings.method] = shared_run(scenario, stage, settings)
            cut = "" if run.search.cut_at is None else f", cut at {limit:g} s"
            results.row(name, settings.method + cut, *run.cells())
            if settings.method == "paper":  # such as that its pricing was not exact
                results.notes += [f"{name}, paper: {note}" for note in run.search.notes]
    return runs
