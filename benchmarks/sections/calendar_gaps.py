"""The gaps of a calendar's plans.

The worst gap among the plans of each calendar, with its eves and the dates that have absences. `typhoon` is a small
railway on which a line closes at midday.
"""

from collections import defaultdict

from benchmarks import shared
from benchmarks.results import Results
from benchmarks.runs import DEMO, usual
from benchmarks.sections.calendar import measure_calendar, with_bad_day
from benchmarks.seeds import SEEDS, spread
from data_contracts.solution import Solution
from tasks.calendar import load_calendar

CALENDARS = {
    "the demo": lambda: load_calendar(DEMO),
    "`typhoon`": lambda: load_calendar(shared("scenarios", "typhoon")),
    "`dated`": lambda: load_calendar(shared("scenarios", "dated")),
    "`dated` with that bad day": lambda: with_bad_day(load_calendar(shared("scenarios", "dated"))),
}


def run() -> Results:
    results, solved = Results(("calendar", "cost", "worst gap", "seconds")), defaultdict[int, dict[str, Solution]](dict)
    for name, load in CALENDARS.items():
        with results.attempt(name):
            runs = [measure_calendar(load(), solved[seed], usual(seed=seed)) for seed in SEEDS]
            cost, gap = (
                spread((run.total["cost"] for run in runs), ",.1f"),
                spread((run.worst_gap for run in runs), ".1%"),
            )
            results.row(name, cost, gap, spread((run.seconds for run in runs), ".0f"))
    return results
