"""The base plan: the scenario's duty table, read against the normal timetable.

A scenario has one table, or one for each day type. A table's key is its day type, or a pair such as
"weekday>holiday"; without a calendar it is "".
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from data_contracts import tables
from data_contracts.breach import read_breaches
from data_contracts.calendar import BEFORE, base_plan_key, starts_on
from data_contracts.clock import DAY
from data_contracts.duty_table import BASE_CELLS
from data_contracts.messages import msg
from data_contracts.problems import Problem, row_place
from data_contracts.scenario import ScenarioSpec
from data_contracts.stage_input import StageConditions, StageInput
from data_contracts.timetable_source import TimetableSource
from tasks.duties.table import TableDuties, table_duties
from tasks.ingest.crew_tables import read_base_duties
from tasks.ingest.day_types import period_of, starting
from tasks.ingest.duty_table import read_duty_table
from tasks.ingest.imported import some_of
from tasks.ingest.plan_file import breach_rows, respell_plan
from tasks.split.trips import split_trips
from tasks.verify import verify
from tasks.verify.in_force import amending

if TYPE_CHECKING:
    from tasks.ingest.loaded import Loaded

_Row = dict[str, Any]
_MOST_NAMED = 50  # duties; the table of another timetable would otherwise bury every other warning


@dataclass(frozen=True)
class BasePlan:
    plans: dict[str, pl.DataFrame] = field(default_factory=dict)  # PLAN, by key
    warnings: tuple[Problem, ...] = ()  # its faulty duties, and the rides that were found


def base_plan_files(scenario: ScenarioSpec) -> dict[str, str]:
    """The base plan's files, by key. A single one serves the first day type, and any with the same normal timetable."""
    if not isinstance(scenario.base_plan, str):
        return scenario.base_plan or {}
    first, *others = scenario.day_types or ("",)
    alike = (name for name in others if normal_source(scenario, name) == normal_source(scenario, first))
    return dict.fromkeys((first, *alike), scenario.base_plan)


def normal_source(scenario: ScenarioSpec, day_type: str) -> TimetableSource | None:
    """The normal timetable. A scenario that names none takes it from the stage with the fewest closed sections."""
    scenario, closed = scenario.on(day_type or None), 0
    stages = []
    for stage in scenario.stages_by_date():
        closed += len(stage.closes) - len(stage.reopens)
        stages += [(closed, stage.timetable)] if stage.timetable else []
    return scenario.timetable or min(stages, key=lambda stage: stage[0], default=(0, None))[1]


def with_base_plan(loaded: "Loaded") -> "Loaded":
    """The scenario with its base plan read, and with the rows and cells that its base duties lacked."""
    scenario, files = loaded.scenario, base_plan_files(loaded.scenario)
    if not files or loaded.base_duties is None:
        return loaded
    read, warnings = dict[str, TableDuties](), list[Problem]()
    for key, file in files.items():
        today, _, tomorrow = key.partition(BEFORE)
        tomorrow = tomorrow or (scenario.calendar.usually_next(today) if scenario.calendar else today)
        if data := _normal_service(loaded, today, tomorrow):
            read[key] = duties = table_duties(respell_plan(loaded.plans[file], data), data, file, lenient=True)
            warnings += _warnings(duties, replace(data, base_duties=duties.base_duties), file, key)
    plans = {key: tables.conform(duties.plan, tables.PLAN) for key, duties in read.items()}
    worked = {key: read[key].base_duties if key in read else _stand_ins(loaded, file) for key, file in files.items()}
    return replace(
        loaded,
        base_plan=BasePlan(plans, tuple(dict.fromkeys(warnings))),
        base_duties=_completed(loaded.base_duties, worked, scenario.day_types),
    )


def _normal_service(loaded: "Loaded", today: str, tomorrow: str) -> StageInput | None:
    """What runs in normal times on a day of one type, before a day of the other. None if validation will refuse it."""
    scenario = loaded.scenario
    first = loaded.as_of(min(stage.date for stage in scenario.stages))
    timetables = [loaded.timetable(normal_source(scenario, day_type)) for day_type in (today, tomorrow)]
    if loaded.problems or None in timetables:
        return None
    assert first.rules and first.stations is not None and first.base_duties is not None
    stations = tables.conform(first.stations, tables.STATIONS)
    jobs = loaded.jobs.get(scenario.jobs or "")
    jobs = None if jobs is None else jobs.drop_nulls(tables.JOBS.names)
    days = [split_trips(one.calls.drop_nulls("station"), stations, first.rules, jobs)[0] for one in timetables if one]
    if timetables[0] is not timetables[1]:
        dated = pl.concat(trips.with_columns(day=pl.lit(day)) for day, trips in enumerate(days, start=1))
        days = [tables.conform(dated.with_columns(trip=pl.int_range(pl.len())), tables.TRIPS)]
    transfers = tables.frame(tables.TRANSFERS) if first.transfers is None else first.transfers
    base_duties = starting(first.base_duties, today, tomorrow) if scenario.calendar else first.base_duties
    return StageInput(
        StageConditions(rules=first.rules, depots=scenario.depots, depot_rules=first.depot_rules),
        days[0],
        stations,
        tables.conform(base_duties.drop_nulls("duty"), tables.BASE_DUTIES),
        tables.conform(transfers, tables.TRANSFERS).drop_nulls(["from", "to", "mode", "minutes"]),
    )


def _stand_ins(loaded: "Loaded", file: str) -> pl.DataFrame:
    """BASE_DUTIES for a table that cannot be read yet, so that other files are not faulted for naming its duties."""
    named = loaded.plans.get(file, loaded.base_duties)
    duties = named["duty"].drop_nulls().unique(maintain_order=True).to_list() if named is not None else []
    return tables.frame(
        tables.BASE_DUTIES, [(duty, next(iter(loaded.scenario.depots)), "day", 0, DAY) for duty in duties]
    )


def _warnings(duties: TableDuties, data: StageInput, file: str, key: str) -> Iterator[Problem]:
    verdict = verify(data, amending(data, duties.plan).in_force)
    faults = defaultdict(list, {duty: list(own) for duty, own in duties.faults.items()})
    breaches = zip(read_breaches(verdict.breaches), breach_rows(verdict.breaches, duties.plan), strict=True)
    for breach, row in breaches:
        if breach.duty and breach.duty not in duties.faults:  # a row that fits no train breaks other rules in its wake
            values = {"duty": breach.duty, "rule": breach.rule, "breach": breach.message}
            faults[breach.duty].append(Problem.of(file, row_place(row), "duty_table.breach", None, None, **values))
    faulty = [duty for duty in duties.base_duties["duty"] if duty in faults]
    yield from (fault for duty in faulty[:_MOST_NAMED] for fault in faults[duty])
    if rest := faulty[_MOST_NAMED:]:
        yield Problem.of(file, "", "duty_table.more_faulty", n=len(rest), duties=some_of(rest))
    yield from duties.found[:_MOST_NAMED]
    if more := len(duties.found[_MOST_NAMED:]):
        yield Problem.of(file, "", "duty_table.more_found", n=more)
    # Of two day types, each has its mornings in the other's table, so one table alone shows no gap.
    if verdict.uncovered and data.trips["day"].is_null().all():
        trains = data.trips[list(verdict.uncovered)].sort("start")["trains"].explode().unique(maintain_order=True)
        on = msg("duty_table.on_day_type", day_type=key) if key else ""
        yield Problem.of(file, "", "duty_table.left_out", n=len(trains), trains=some_of(trains.to_list()), on=on)


def _completed(
    base_duties: pl.DataFrame, worked: Mapping[str, pl.DataFrame], day_types: tuple[str, ...]
) -> pl.DataFrame:
    """The scenario's base duties, with their empty cells and missing rows filled from `worked`: BASE_DUTIES by key."""
    pairs = list(product(day_types or ("",), repeat=2))
    by_key = {key: {row["duty"]: row for row in duties.iter_rows(named=True)} for key, duties in worked.items()}
    on = {pair: by_key.get(base_plan_key(worked, *pair), {}) for pair in pairs}
    rows, listed = [], set[tuple[str, tuple[str, ...]]]()
    for row in base_duties.iter_rows(named=True):
        fitting = [pair for pair in pairs if not day_types or starts_on(row["days"], *pair)]
        listed.update((row["duty"], pair) for pair in fitting)
        own = [on[pair][row["duty"]] for pair in fitting if row["duty"] in on[pair]]
        rows.append(row | {cell: value for cell, value in _spanning(own).items() if row[cell] is None})
    lacking: dict[tuple[object, ...], list[str]] = defaultdict(list)
    for pair in pairs:
        for duty, row in on[pair].items():
            if (duty, pair) not in listed:
                lacking[duty, *(row[cell] for cell in BASE_CELLS)].append(BEFORE.join(pair))
    for cells, days in lacking.items():
        rows.append(dict(zip(("duty", *BASE_CELLS), cells, strict=True), days=days if len(days) < len(pairs) else None))
    return pl.DataFrame(rows, schema=base_duties.schema)


def _spanning(own: list[_Row]) -> _Row:
    """The cells of one base duty that holds the duty on each of its day types."""
    if not own:
        return {}
    alike = [row for row in own if row["kind"] == own[0]["kind"]]
    hours = {"sign_on": min(row["sign_on"] for row in alike), "sign_off": max(row["sign_off"] for row in alike)}
    return {"depot": own[0]["depot"], "kind": own[0]["kind"]} | hours


def duties_named(scenario: ScenarioSpec, locate: Callable[[str], Path]) -> set[str]:
    """The names of the base duties, and of the duties that only the base plan has. Raises InputRefused."""
    listed = read_base_duties(
        locate(scenario.base_duties) if scenario.base_duties else None, 0, period_of(scenario), True
    )
    planned = (read_duty_table(locate(file)) for file in set(base_plan_files(scenario).values()))
    return {duty for table in (listed, *planned) for duty in table["duty"].drop_nulls()}
