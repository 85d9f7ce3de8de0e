"""The hours sheet: each person's hours by date, by week and by month, as CSV files and as a workbook."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import polars as pl

from data_contracts.calendar_record import CalendarRecord
from data_contracts.clock import MINUTE
from tasks.ingest.csv_file import write_csv
from tasks.report.dated.schedules import Schedule
from tasks.report.hours import Hours
from tasks.report.sheets import Time, new_workbook
from tasks.report.words import Words

Period = Literal["week", "month"]
PERIODS: tuple[Period, ...] = ("week", "month")
_SIGNED = "spread_change"  # Excel cannot show a negative time, so this is a number of minutes there too


def totals(schedule: Schedule, period: Period) -> dict[datetime.date, Hours]:
    """The sums by each period's first date. A week starts on Monday, and a duty counts on the date that it starts."""
    own = defaultdict(list)
    for line in schedule.lines:
        if line.on_duty:
            date = line.day.date
            own[date - datetime.timedelta(date.weekday() if period == "week" else date.day - 1)].append(line.hours)
    return {first: Hours(*map(sum, zip(*hours, strict=True))) for first, hours in own.items()}


def write_hours(record: CalendarRecord, schedules: Sequence[Schedule], folder: Path, words: Words) -> None:
    by_date = [
        ((line.day.date, one.crew, line.base.name), line.hours)
        for one in schedules
        for line in one.lines
        if line.on_duty
    ]
    tables: dict[str, list[tuple[tuple[Any, ...], Hours]]] = {"date": sorted(by_date)}
    for period in PERIODS:
        sums = (((first, one.crew), hours) for one in schedules for first, hours in totals(one, period).items())
        tables[period] = sorted(sums)
    title, created = f"{record.scenario} · {words('hours.title')}", record.data.calendar.until
    with new_workbook(folder / "hours.xlsx", title, created, record.what_if, words) as sheets:
        for name, rows in tables.items():
            keys = (name, "crew", "duty") if name == "date" else (name, "crew")
            write_csv(_table(keys, rows), folder / ("hours.csv" if name == "date" else f"hours-by-{name}.csv"))
            headers = [words(f"hours.{key}") for key in (*keys, *Hours._fields)]
            headers[len(keys) + Hours._fields.index(_SIGNED)] = words("hours.spread_change_minutes")
            sheets.add(words(f"hours.by_{name}"), headers, [[*key, *_cells(hours)] for key, hours in rows])


def _cells(hours: Hours) -> list[object]:
    return [seconds / MINUTE if name == _SIGNED else Time(seconds) for name, seconds in hours._asdict().items()]


def _table(keys: Sequence[str], rows: Sequence[tuple[tuple[Any, ...], Hours]]) -> pl.DataFrame:
    """Minutes have decimals only where the timetable has seconds."""
    table = pl.DataFrame([(*key, *hours) for key, hours in rows], schema=[*keys, *Hours._fields], orient="row")
    exact = all(seconds % MINUTE == 0 for _, hours in rows for seconds in hours)
    seconds = pl.col(Hours._fields).cast(pl.Int64)
    return table.select(*keys, (seconds // MINUTE if exact else (seconds / MINUTE).round(3)).name.suffix("_minutes"))
