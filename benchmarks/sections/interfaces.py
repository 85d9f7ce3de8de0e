"""A recovery through each interface.

The same jobs one after another, at `--effort quick`, on a small calendar and a large one. The crew falls ill the
evening before, and the line closes at 14:00 on the same date. The slip and the closure are what-ifs. A form's time
runs from sending it to its run's end. The API keeps no history, and its time includes reading the files. The editor's
is that of standing the crew down and repairing the date, once its page is open.
"""

import datetime
import os
import re
import shutil
import time
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import polars as pl

import kouro as api
from benchmarks import chosen, shared
from benchmarks.checkouts import scratch
from benchmarks.results import Results
from benchmarks.sections.editing import TimedPage
from benchmarks.serving import Forms, kouro, listening
from tasks.solve.compiling import compile_solver

ON_REQUEST = True  # it takes over ten minutes


class Recovery(NamedTuple):
    scenario: str
    before: str  # its first date
    through: str
    date: datetime.date  # of the illness and the closure
    section: tuple[str, str]
    slip: tuple[str, str]  # a stage, and its later date

    @property
    def eve(self) -> str:
        return f"{self.date - datetime.timedelta(days=1)} 18:00"


RECOVERIES = {
    "typhoon": Recovery(
        "typhoon",
        "2025-12-13 09:00",
        "2026-01-04",
        datetime.date(2025, 12, 30),
        ("中山", "湯本"),
        ("full", "2026-01-10"),
    ),
    "dated": Recovery(
        "dated", "2026-07-01 09:00", "2026-07-24", datetime.date(2026, 7, 22), ("E", "K"), ("c", "2026-08-24")
    ),
}
_JOBS = "plan", "issue", "report a sick call", "issue its amendment", "move a reopening", "close a section"
Seconds = list[float | None]  # for each job; None where the interface has no way to do it


def run() -> Results:
    results = Results(("calendar", "job", "command line", "form", "API", "editor"))
    compile_solver()
    for name in chosen(RECOVERIES):
        with results.attempt(name), patch.dict(os.environ, KOURO_HOME=str(scratch())):
            recovery = RECOVERIES[name]
            by_api, person, duty = _by_api(recovery)
            by_command, by_editor = _by_command(recovery, person, duty)
            for job, *seconds in zip(_JOBS, by_command, _by_form(recovery, person), by_api, by_editor, strict=True):
                results.row(f"`{name}`", job, *("" if one is None else f"{one:.1f}" for one in seconds))
    return results


def _copy(recovery: Recovery) -> Path:
    folder = scratch()
    for name in recovery.scenario, "paper-size":  # which has the trains of `dated`
        shutil.copytree(shared("scenarios", name), folder / name, copy_function=shutil.copyfile)
    return folder


def _by_api(recovery: Recovery) -> tuple[Seconds, str, str]:
    """Also returns the person who falls ill, and their duty."""
    scenario, seconds = _copy(recovery) / recovery.scenario, []

    def planned(closures: tuple[api.Closure, ...] = (), **options: Any) -> api.DatedPlans:
        started = time.perf_counter()
        plans = api.plan_calendar(api.load_scenario(scenario, closures=closures), effort="quick", **options)
        seconds.append(time.perf_counter() - started)
        return plans

    plans = planned(now=recovery.before)
    duty = plans.on(recovery.date).duties["duty"][0]
    person = pl.read_csv(scenario / "roster.csv").filter(date=str(recovery.date), duty=duty)["crew"][0]
    cells = {"date": recovery.date, "duty": duty, "crew": person, "from": recovery.date, "to": recovery.date}
    row = ",".join(str(cells[column]) for column in pl.read_csv(scenario / "absences.csv").columns)
    with (scenario / "absences.csv").open("a", encoding="utf-8") as absences:
        absences.write(f"{row}\n")
    plans = planned(steady=plans, now=recovery.eve)
    closure = api.Closure(section=recovery.section, date=recovery.date, starts="14:00", until=recovery.through)
    planned((closure,), steady=plans, now=f"{recovery.date} 13:30")
    return [seconds[0], None, seconds[1], None, None, seconds[2]], person, duty


def _by_command(recovery: Recovery, person: str, duty: str) -> tuple[Seconds, Seconds]:
    """Also returns the editor's seconds."""
    folder, name, eve = _copy(recovery), recovery.scenario, f"--now={recovery.eve}"
    plan, issue = ("plan", name, "--effort=quick"), ("issue", name, "--accept-uncovered")
    seconds: Seconds = [
        kouro(folder, *plan, "--now", recovery.before),
        kouro(folder, *issue, "--through", recovery.through, "--now", recovery.before),
    ]
    with listening(folder, "edit", name, "--date", recovery.date, eve, "--no-browser", until="http://") as printed:
        page = TimedPage(re.findall(r"http://\S+", printed)[0], date=str(recovery.date))
        page.repair_without(duty, covers=False)
    closure = "--close", *recovery.section, "--from", f"{recovery.date} 14:00", "--until", recovery.through
    seconds += [
        kouro(folder, "absent", name, person, "--from", recovery.date, eve),
        kouro(folder, *issue, eve),
        kouro(folder, *plan, "--what-if", "--move", *recovery.slip, eve),
        kouro(folder, *plan, *closure, f"--now={recovery.date} 13:30"),
    ]
    return seconds, [None, None, page.seconds["stand down"][0] + page.seconds["whole repair"][0], None, None, None]


def _by_form(recovery: Recovery, person: str) -> Seconds:
    date, eve, (start, end), (stage, later) = str(recovery.date), recovery.eve, recovery.section, recovery.slip
    closure = {"from_station": start, "to_station": end, "date": date, "time": "14:00", "until": recovery.through}
    with listening(_copy(recovery), "serve", recovery.scenario, "--language=en", until="Ctrl-C") as printed:
        send = Forms(printed, recovery.scenario).send
        return [
            send("plan scenario", effort="quick", now=recovery.before),
            send("issue plan", issued_by="Sato", through=recovery.through, accept_uncovered=True, now=recovery.before),
            send("report an absence", person=person, date=date, now=eve),
            send("issue plan", issued_by="Sato", accept_uncovered=True, now=eve),
            send("move a reopening", stage=stage, date=later, what_if=True, now=eve),
            send("close a section", **closure, what_if=True, now=f"{date} 13:30"),
        ]
