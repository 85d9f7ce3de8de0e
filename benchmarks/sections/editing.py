"""The editor.

The real [`kouro edit`](editor.md), timed from the request to the whole answer over loopback. Twenty trips, drawn with a
fixed seed, are each asked about and then moved: every other one to the first duty suggested, and the rest to a duty
drawn at random, which seldom can take it. An edit's time includes filling in the deadheads, verifying the plan and
saving the draft. Each repair follows the standing down of one crew: five on `paper-size`, and one on `ten-regions`.
The table gives medians, with the slowest in brackets.
"""

import os
import random
import re
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import httpx

from benchmarks.results import Results
from benchmarks.runs import scenario_folder, shared_run, shared_stage
from benchmarks.serving import kouro, listening
from tasks.ingest.plan_file import write_plan
from tasks.store.out import Store

EDITS = 20
REPAIRS = {"paper-size": 5, "ten-regions": 1}


def run() -> Results:
    results = Results(("stage", "base duties", "edit, ms", "suggestions, ms", "repair, s", "duties that it changed"))
    edits = {}
    for scenario, repairs in REPAIRS.items():
        with results.attempt(f"`{scenario}` c"), _editing(scenario) as address:
            page = TimedPage(address, stage="c")
            page.edit_at_random()
            changed = [page.repair_without(duty) for duty in page.random.sample(sorted(page.work), repairs)]
            edit, takers, repair = (page.seconds[name] for name in ("edits", "takers", "whole repair"))
            cells = _spread(edit, 1000), _spread(takers, 1000), _spread(repair, digits=1), _spread(changed)
            results.row(f"`{scenario}` c", page.base_duties, *cells)
            edits[scenario] = statistics.median(edit)
    if len(edits) == 2:
        results.note(f"An edit takes {edits['ten-regions'] / edits['paper-size']:.1f} times as long on `ten-regions`.")
    return results


class TimedPage:
    def __init__(self, address: str, **plan: str) -> None:
        self._client = httpx.Client(base_url=address.partition("?")[0], params=plan, trust_env=False)
        self._client.timeout = httpx.Timeout(600)
        self._client.get("", params=httpx.URL(address).params)  # the link signs in
        self.random, self.seconds = random.Random(0), defaultdict(list)
        view = self._client.get("draft").raise_for_status().json()
        self._revision, self.base_duties = view["revision"], len(view["duties"])
        charts = [duty["chart"] for duty in view["duties"] if duty["status"] == "used"]
        self.work = {one["name"]: [step["trip"] for step in one["steps"] if step["kind"] == "work"] for one in charts}
        self._repair()  # of nothing: it waits until the solver is loaded, as it is once a planner has read the chart

    def edit_at_random(self) -> None:
        for number in range(EDITS):
            giver, other = self.random.sample(sorted(self.work), 2)
            trips = [self.random.choice(self.work[giver])]
            takers = self._post("takers", trips=trips)["takers"]
            suggested = takers and number % 2
            self._post("edits", edit=takers[0]["edit"] if suggested else {"kind": "move", "trips": trips, "to": other})
            self._post("edits", "undo", edit={"kind": "undo"})

    def repair_without(self, duty: str, *, covers: bool = True) -> int:
        self._post("edits", "stand down", edit={"kind": "stand_down", "duty": duty})
        started = time.perf_counter()
        preview = self._repair()["preview"]
        self.seconds["whole repair"].append(time.perf_counter() - started)
        if preview is None or preview["breaches"] or (covers and preview["tone"] != "good"):
            raise ValueError(f"The repair without {duty} left a breach or an uncovered trip")
        self._post("edits", "undo", edit={"kind": "undo"})
        return sum(bool(one["change"]) for one in preview["duties"])

    def _repair(self) -> Any:
        view = self._post("repair")
        while view["status"] == "running":
            time.sleep(0.1)
            view = self._client.get("repair").raise_for_status().json()
        return view

    def _post(self, route: str, name: str | None = None, **body: object) -> Any:
        started = time.perf_counter()
        answer = self._client.post(route, json={"revision": self._revision, **body}).raise_for_status().json()
        self.seconds[name or route].append(time.perf_counter() - started)
        self._revision = answer.get("revision", self._revision)
        return answer


@contextmanager
def _editing(scenario: str) -> Iterator[str]:
    """The address of an editor on the plan that the other sections share."""
    with tempfile.TemporaryDirectory(prefix="kouro-bench-") as name, patch.dict(os.environ, KOURO_HOME=name):
        out, file = Path(name, "out"), Path(name, "duties.csv")
        write_plan(shared_run(scenario, "c").duties, shared_stage(scenario, "c").trips, file)
        out.mkdir()
        Store(out).claim(scenario)
        plan = scenario_folder(scenario), f"--out={out}", "--stage=c"
        kouro(out.parent, "issue", *plan, f"--file={file}")
        with listening(out.parent, "edit", *plan, "--no-browser", until="http://") as printed:
            yield re.findall(r"http://\S+", printed)[0]


def _spread(values: list[float], scale: int = 1, digits: int = 0) -> str:
    return f"{statistics.median(values) * scale:,.{digits}f} ({max(values) * scale:,.{digits}f})"
