"""The sections of the benchmarks page, in the order in which they run."""

from collections.abc import Callable
from functools import partial

from benchmarks import against_cpsat, against_paper, controls, fast, importing, reporting
from benchmarks.process import PATIENCE, in_fresh_process
from benchmarks.public import orlib, van_rossum
from benchmarks.results import Results


def _apart(section: Callable[[], Results]) -> Results:
    """For a section that runs kernels itself, whose crash would end the others."""
    return in_fresh_process(section, patience=2 * PATIENCE)[0]


# The paper's method takes longest, so it comes last.
SECTIONS: dict[str, Callable[[], Results]] = {
    "stages": fast.stages,
    "efforts": fast.efforts,
    "threads": fast.threads,
    "scale": fast.scale,
    "controls": controls.run,
    "orlib": partial(_apart, orlib.run),
    "van-rossum": partial(_apart, van_rossum.run),
    "importing": importing.run,
    "reporting": reporting.run,
    "cp-sat": against_cpsat.run,
    "paper-limited": against_paper.with_a_time_limit,
    "paper": against_paper.to_the_end,
}
