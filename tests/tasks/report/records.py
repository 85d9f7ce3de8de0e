"""Records to draw, made without the solver or the store."""

import datetime
import re
from dataclasses import replace

import polars as pl

from data_contracts import tables
from data_contracts.issuing import Issue
from data_contracts.solution import Search
from tasks.ingest.scenario import load_scenario
from tasks.ingest.stage_tables import find_stage, stage_tables
from tasks.report.edited import unplanned_record, with_duties
from tests.support import scenarios
from tests.support.calendars import CREWS, LATER, SHUTTLE, july, make_calendar, planned_record
from tests.support.stages import make_plan, make_rules

# The tiny scenario with a second depot, and a meal in the evening.
FILES = scenarios.FILES | {
    "scenario": scenarios.SCENARIO.replace("[[stages]]", '[depots.C]\nstation = "C"\n\n[[stages]]', 1),
    "base_duties": scenarios.BASE_DUTIES + "C-01,C,day,07:00,15:00\n",
    "rules": scenarios.RULES.replace('"lunch", from = "11:00", to = "14:00"', '"dinner", from = "19:00", to = "21:00"'),
}
# A legal plan of its stage "full" with every kind of step. A-02 stands by.
PLAN = (
    "A-01 work 1 V1 A 07:00 C 08:00",
    "A-01 ride 1 V1 C 08:20 A 09:20",
    "A-03 work 1 V2 A 18:00 C 18:45",
    "A-03 work 1 V2 C 19:05 A 19:50",
    "A-03 work 1 V2 A 23:20 C 24:20",
    "A-03 work 2 V2 C 06:00 A 07:00",
    "C-01 work 1 V1 C 08:20 A 09:20",
    "C-01 transfer 1 - A 09:25 C 10:15",
)
# The same with train 102 uncovered, and with A-03 left at the wrong station by a missing row.
SHORT = (PLAN[0], "A-01 transfer 1 - C 08:05 A 08:55", *PLAN[2:-2])
BROKEN = PLAN[:3] + PLAN[4:]

IMG, SCRIPT, FORMULA = "<img src=x onerror=alert(1)>", "</script>", "=1+1"
AWKWARD = {
    "A": IMG,
    "B": FORMULA,
    "C": SCRIPT,
    "A-01": FORMULA,
    "A-03": IMG,
    "C-01": SCRIPT,
    "101": "<!--{0}",
    "V1": "@V",
}


def write_files(folder, **overrides):
    return scenarios.write_scenario(folder, **FILES | overrides)


def awkward_record(folder):
    """Stations, depots, duties, a train and a vehicle bear names that would run if taken for anything but text."""
    files = {
        name: "".join(
            ",".join(AWKWARD.get(cell, cell) for cell in line.split(",")) + "\n" for line in text.splitlines()
        )
        for name, text in FILES.items()
        if name not in ("scenario", "rules")
    }
    scenario = re.sub(
        r'(?<=depots\.)[AC]|"[ABC]"', lambda name: f'"{AWKWARD[name[0].strip(chr(34))]}"', FILES["scenario"]
    )
    plan = make_plan(*PLAN).with_columns(pl.col("duty", "vehicle", "from", "to").replace(AWKWARD))
    write_files(folder, scenario=scenario.replace('"tiny"', f'"{IMG}"'), **files)
    return make_record(folder, plan=plan, previous_plan=plan.head(3), previous_stage=plan, previous_stage_name=SCRIPT)


def make_record(scenario, stage="full", plan=PLAN, reasons=(), **changes):
    """`plan` is a DUTIES table or rows for `make_plan`, and `reasons` are rows of UNCOVERED."""
    loaded = load_scenario(scenario)
    assert not loaded.problems
    record = unplanned_record(loaded.scenario, stage, stage_tables(loaded, find_stage(loaded.scenario, stage)))
    record = with_duties(record, make_plan(*plan) if isinstance(plan, tuple | list) else plan)
    cost = record.verdict.figures.cost
    search = Search(
        objective_value=cost, lower_bound=cost * 0.99, uncovered_lower_bound=0, stopped="finished", solve_seconds=1.5
    )
    solution = replace(record.solution, search=search, uncovered=tables.frame(tables.UNCOVERED, reasons))
    usual = {"edited": False, "run": "20260701-090000-0a1b", "inputs": {"scenario.toml": "5e" * 32}}
    return replace(record, solution=solution, **usual | changes)


TRAINS = {"weekday": SHUTTLE, "holiday": (*LATER[:3], "V1 A 21:00 B 22:00")}
ANN = "=<b>Ann/1"
ISSUES = {july(8): Issue(revision=1, by="Sato", reason="", at=datetime.datetime(2026, 7, 7, 9, tzinfo=datetime.UTC))}
ROSTER = [
    f"{day} {crew} {duty}"
    for day in range(8, 15)
    for crew, duty in ((ANN, "D1"), ("Bob", "D2"), ("Cy" if day % 2 else "Di", "N1"))
]


def make_calendar_record(sick=False):
    """From Thursday the 9th. Monday is a holiday, and on Tuesday nobody works the last train or the next first one.

    If `sick`, N1 is absent on Friday too, and so is whoever works by day on Thursday.
    """
    absences = ["14 N1"]
    if sick:
        absences += ["10 N1", f"9 {make_calendar_record().plan.duties()[july(9)].filter(start=36_000)['duty'][0]}"]
    options = {"transfers": ["A B 40 06:00 22:00"], "roster": ROSTER, "absences": absences, "holidays": [13]}
    rules = make_rules(day={"max_spread": 540})  # so that on the eve N1 goes to bed at B
    record = planned_record(make_calendar({"a": (9, TRAINS)}, 14, CREWS, rules=rules, **options))
    return replace(record, issues=ISSUES)
