"""Imported networks at `--effort thorough`.

Three of the networks above.
"""

from benchmarks import chosen
from benchmarks.results import Results
from benchmarks.runs import HEADINGS
from benchmarks.sections.networks import add_row

ON_REQUEST = True  # it takes over a minute


def run() -> Results:
    results = Results(("network", "trips", *HEADINGS))
    for name in chosen(("sacramento", "fukuoka", "hanshin")):
        with results.attempt(name):
            add_row(results, name, name.capitalize(), effort="thorough")
    return results
