"""Imported networks.

What `kouro init` makes of public timetables. The fictional network is OuDiaSecond's sample.
`BENCH_ROWS=utsube,hanshin` chooses rows, and `BENCH_NETWORKS` names a folder that keeps the scenarios for the next run.
"""

import os
import re
import shutil
from functools import cache, partial
from pathlib import Path

from benchmarks import ROOT, chosen, shared
from benchmarks.checkouts import checkout, python_in, scratch
from benchmarks.results import Results
from benchmarks.runs import HEADINGS, measure
from benchmarks.seeds import cells, for_each_seed
from tasks.split.stage_input import load_stage

NETWORKS = {
    "utsube": ("oudia-kintetsu-utsube-2004/utsube.oud",),
    "sagano": ("oudia-jr-sagano-2005/sagano.oud",),
    "sacramento": ("gtfs-us-sacramento-lightrail/google_transit.zip", "--date", "2024-06-19"),
    "fukuoka": ("gtfs-jp-fukuoka-subway-2019/FukuokaCitySubway-20190316.zip", "--date", "2019-03-20"),
    "hanshin": ("oudia-hanshin-2016/sample.oud", "--diagram", "平日"),
    "fictional": ("oudia-fictional-operations/sample.oud2", "--diagram", "平日ダイヤ"),
}
STAGE = "normal"
# For a time limit: its seconds, and the `handover` that cuts Hanshin's trains into more trips.
_TIME_LIMITS = {"hanshin": (5, 1), "fictional": (15, None)}


def run() -> Results:
    results = Results(("network", "trips", *HEADINGS))
    for name in chosen(NETWORKS):
        with results.attempt(name):
            add_row(results, name, name.capitalize())
            if name in _TIME_LIMITS:
                limit, handover = _TIME_LIMITS[name]
                title = "the same" + (f" with `handover = {handover}`" if handover else "")
                add_row(results, name, f"{title}, `--time-limit {limit}`", handover, time_limit=limit)
    return results


def add_row(results: Results, network: str, title: str, handover: int | None = None, **settings: object) -> None:
    folder = imported(network)
    if handover:
        folder = shutil.copytree(folder, scratch() / network)
        rules = folder / "rules.toml"
        rules.write_text(re.sub(r"(?m)^handover = \d+", f"handover = {handover}", rules.read_text("utf-8")), "utf-8")
    runs = for_each_seed(partial(measure, network, load_stage(folder, STAGE)), **settings)
    results.row(title, f"{runs[0].figures.trips:,}", *cells(runs))


@cache
def _kept() -> Path:
    return Path(os.environ.get("BENCH_NETWORKS") or scratch()).resolve()


def imported(name: str, commit: str | None = None) -> Path:
    """The scenario that `kouro init` writes for the network, in today's code or at that commit."""
    file, *options = NETWORKS[name]
    if not ((folder := _kept() / (commit or "today") / name) / "scenario.toml").exists():
        timetable = shared("timetables", file)
        python_in(checkout(commit) if commit else ROOT, "-m", "kouro", "init", folder, "--from", timetable, *options)
    return folder
