"""One stage solved with three seeds, as one row of a table."""

import os
from collections.abc import Callable, Iterable
from statistics import median_high

from benchmarks.runs import BenchmarkRun, usual
from data_contracts.settings import Settings

SEEDS = range(int(os.environ.get("BENCH_SEEDS", "3")))


def for_each_seed(run: Callable[[Settings], BenchmarkRun], **changes: object) -> list[BenchmarkRun]:
    return [run(usual(seed=seed, **changes)) for seed in SEEDS]


def spread(values: Iterable[float], style: str) -> str:
    """The median, and the range if it shows: "85.7 (85.4–86.0)"."""
    ordered = sorted(values)
    middle, least, most = (format(value, style) for value in (median_high(ordered), ordered[0], ordered[-1]))
    return middle if least == most else f"{middle} ({least}–{most})"


def cells(runs: list[BenchmarkRun]) -> tuple[str, ...]:
    """The cells under `HEADINGS`."""
    return (
        spread((run.figures.uncovered for run in runs), "d"),
        spread((run.figures.cost for run in runs), ".1f"),
        f"{median_high(run.search.lower_bound for run in runs):.1f}",
        spread((run.search.gap for run in runs), ".2%"),
        f"{median_high(run.seconds for run in runs):.1f}",
        f"{max(run.megabytes for run in runs):,.0f}",
    )
