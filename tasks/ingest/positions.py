"""Each person's position in a roster cycle on one date, and from that their entry on every date."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from data_contracts.messages import msg
from data_contracts.names import did_you_mean, fold
from data_contracts.problems import InputRefused, Problem, row_place
from tasks.ingest.crew_tables import VALIDITY_COLUMNS, with_dates
from tasks.ingest.cycles import CYCLE, Cycle, number_in
from tasks.ingest.date_cells import Period
from tasks.ingest.roster import CREW, DATE, without_people
from tasks.ingest.roster_grid import ENTRIES
from tasks.ingest.sheet import Sheet
from tasks.ingest.table import Column, read_table

POSITION_COLUMNS = (
    CREW,
    replace(CYCLE, aliases=CYCLE.aliases.replace(" depot 区所", "")),
    Column("position", "place week line 位置 交番位置 順位 順番 週 週目 日目 day duty 行路"),
    replace(DATE, aliases="on as_of reference_date 基準日 起算日 日付 年月日"),
    *VALIDITY_COLUMNS,
)


def read_positions(sheets: Sequence[Sheet], cycles: Mapping[str, Cycle], period: Period) -> pl.DataFrame:
    """The roster's entries, as `read_roster_grid` gives them."""
    file, entries, seen = sheets[0].file, list[tuple[Any, ...]](), dict[tuple[str, datetime.date], int]()
    try:
        table, problems = read_table(sheets, with_dates(POSITION_COLUMNS, period), ("positions", "交番位置"))
    except InputRefused as error:
        raise InputRefused(map(without_people, error.problems)) from None
    for row in () if problems else table.iter_rows(named=True):
        try:
            own = list(_entries(row, cycles, period, file))
        except InputRefused as error:
            problems += error.problems
            continue
        if others := {seen.setdefault((row["crew"], date), row["row"]) for date, *_ in own} - {row["row"]}:
            problems.append(Problem.of(file, row_place(row["row"], "crew"), "cycle.two_positions", other=min(others)))
        entries += own
    if table.is_empty():
        problems.append(Problem.of(file, "", "cycle.nobody"))
    if problems:
        raise InputRefused(map(without_people, problems))
    return pl.DataFrame(entries, schema=ENTRIES, orient="row")


def _entries(row: dict[str, Any], cycles: Mapping[str, Cycle], period: Period, file: str) -> Iterator[tuple[Any, ...]]:
    if empty := [name for name in ("crew", "position", "date") if row[name] is None]:
        raise InputRefused(Problem.of(file, row_place(row["row"], name), "table.empty") for name in empty)
    cycle = _cycle(row["cycle"], cycles, file, row_place(row["row"], "cycle"))
    day = _day(row["position"], row["date"], cycle, file, row_place(row["row"], "position"))
    for date in period.dates_between(row["valid_from"] or period.first, row["valid_until"] or period.last):
        entry = cycle.days[(day + (date - row["date"]).days) % len(cycle.days)]
        yield date, entry.text or None, row["crew"], row["row"], "position"


def _cycle(typed: str | None, cycles: Mapping[str, Cycle], file: str, place: str) -> Cycle:
    if len(cycles) == 1 and (typed is None or "" in cycles):
        return next(iter(cycles.values()))
    if cycle := {fold(name).casefold(): cycle for name, cycle in cycles.items()}.get(fold(typed or "").casefold()):
        return cycle
    remedy = did_you_mean(typed or "", cycles) + msg("cycle.unknown.remedy", names=list(cycles))
    raise InputRefused([replace(Problem.of(file, place, "cycle.unknown", typed, remedy), personal=bool(typed))])


def _day(position: str, date: datetime.date, cycle: Cycle, file: str, place: str) -> int:
    """The day of the cycle that the person works on the date. The position is a number, or the duty of that date."""
    weekday = 0 if cycle.first_weekday is None else (date.weekday() - cycle.first_weekday) % 7
    days = {number: first + weekday for number, first in cycle.positions.items()}
    if (number := number_in(position)) in days:
        return days[number]
    by_duty = [day for day in days.values() if fold(cycle.days[day].text) == fold(position)]
    if len(by_duty) == 1:
        return by_duty[0]
    problem = Problem.of(file, place, "cycle.no_position", position, first=min(days), last=max(days))
    raise InputRefused([replace(problem, personal=True)])
