"""The fast method on the shared scenarios: its plans, efforts, threads and scale."""

from statistics import median

from benchmarks.markdown import judged
from benchmarks.references import Reference, references
from benchmarks.results import Results
from benchmarks.runs import HEADINGS, measure, shared_run, shared_stage, usual

_MAIN, _LARGE = ("paper-size", "c"), ("ten-regions", "c")
_PAIRS = 5


def stages() -> Results:
    results = Results(("stage", "trips", *HEADINGS, "reference", "gap target"))
    for reference in references():
        with results.attempt(reference.name):
            run = shared_run(reference.scenario, reference.stage)
            floor = f"{reference.cost:.1f}" + (f", {reference.uncovered} uncovered" if reference.uncovered else "")
            floor += f": {judged(run.score <= (reference.uncovered, reference.cost))}"
            most = _gap_allowed(reference)
            gap = "none" if most is None else f"{most:.0%}: {judged(run.search.gap <= most)}"
            results.row(reference.name, f"{run.figures.trips:,}", *run.cells(), floor, gap)
            if reference.scenario == "short-staffed":
                left = f"{run.figures.uncovered}, and no plan leaves fewer than {run.search.uncovered_lower_bound}"
                results.target(f"{reference.name}, trips uncovered", left, "at most 6", run.figures.uncovered <= 6)
    return results


def _gap_allowed(reference: Reference) -> float | None:
    if reference.scenario == "paper-size" and reference.stage in ("b", "c"):
        return 0.01
    return {"short-staffed": None, "ten-regions": 0.03}.get(reference.scenario, 0.04)


def efforts() -> Results:
    results, runs = Results(("effort", *HEADINGS)), {}
    for effort in ("quick", "normal", "thorough"):
        with results.attempt(effort):
            runs[effort] = shared_run(*_MAIN, usual(effort=effort))
            results.row(effort, *runs[effort].cells())
    if {"quick", "normal"} <= set(runs):
        quick, share = runs["quick"], runs["quick"].seconds / runs["normal"].seconds
        close = quick.search.gap <= 0.03 and not quick.figures.uncovered
        results.target("time of `quick`, as a share of `normal`", f"{share:.1%}", "at most 25%", share <= 0.25)
        results.target("gap of `quick` to its own bound", f"{quick.search.gap:.2%}", "at most 3%, all covered", close)
    return results


def threads() -> Results:
    results, ratios, plans = Results(("pair", "threads", *HEADINGS)), [], []
    for pair in range(1, _PAIRS + 1):
        with results.attempt(f"pair {pair}"):
            one, two = (measure(" ".join(_MAIN), shared_stage(*_MAIN), usual(threads=count)) for count in (1, 2))
            results.row(pair, 1, *one.cells())
            results.row(pair, 2, *two.cells())
            ratios.append(one.seconds / two.seconds)
            plans += one.duties, two.duties
    if not results.failures:
        ratio, same = median(ratios), all(plan.equals(plans[0]) for plan in plans)
        found = f"{ratio:.2f} times as fast ({min(ratios):.2f} to {max(ratios):.2f})"
        results.target("two threads against one", found, "at least 1.6", ratio >= 1.6)
        results.target("the plans", "the same" if same else "different", "the same", same)
    return results


def scale() -> Results:
    results = Results(("stage", "trips", *HEADINGS))
    for scenario, stage in (_MAIN, _LARGE):
        with results.attempt(name := f"`{scenario}` {stage}"):
            run = shared_run(scenario, stage)
            results.row(name, f"{run.figures.trips:,}", *run.cells())
    if not results.failures:
        large = shared_run(*_LARGE)
        ratio = large.seconds / shared_run(*_MAIN).seconds
        results.target("trips uncovered", large.figures.uncovered, "none", not large.figures.uncovered)
        results.target("gap", f"{large.search.gap:.2%}", "at most 3%", large.search.gap <= 0.03)
        results.target("time against `paper-size` c", f"{ratio:.1f} times", "at most 15", ratio <= 15)
        results.target("peak memory", f"{large.megabytes:,.0f} MB", "under 4 GB", large.megabytes < 4096)
    return results
