"""Plans as files: the `duties.csv` that Kouro writes, and the CSV files and workbooks that planners hand back."""

from pathlib import Path

import polars as pl

from data_contracts import tables
from data_contracts.duty_table import ACTIVITIES
from data_contracts.messages import msg
from data_contracts.problems import Problem, row_place
from data_contracts.service_days import ROW_KEY, ClockChanges, trip_rows
from data_contracts.stage_input import StageInput
from tasks.ingest.crew_tables import DUTY_HEADINGS, SPAN_COLUMNS
from tasks.ingest.csv_file import clock_columns, csv_bytes
from tasks.ingest.long_form import VEHICLE_HEADINGS
from tasks.ingest.midnight import plan_past_midnight
from tasks.ingest.sheet import read_sheets
from tasks.ingest.spelling import respell
from tasks.ingest.table import DUTY_DAY, TIME, Column, PartlyRead, choice, read_table

BETWEEN_TRAINS = " / "
PLAN_SHEETS = ("Activities", "行路内容")
PLAN_COLUMNS = (
    Column("duty", DUTY_HEADINGS),
    Column("activity", "作業 作業種別 内容", choice(**ACTIVITIES)),
    Column("day", "日 日目", DUTY_DAY),
    Column("vehicle", VEHICLE_HEADINGS),
    *SPAN_COLUMNS,
    Column("trains", "列車番号 列番 train", required=False),
)


def with_trains(duties: pl.DataFrame, trips: pl.DataFrame, changes: ClockChanges = ()) -> pl.DataFrame:
    """PLAN: the duties with the trains of each trip. A date's plan needs the `clock_changes` of its terms."""
    trains = trip_rows(trips, changes).select(*ROW_KEY, "trains")
    return duties.select(tables.DUTIES.names).join(trains, on=ROW_KEY, how="left", maintain_order="left")


def plan_bytes(duties: pl.DataFrame, trips: pl.DataFrame, changes: ClockChanges = ()) -> bytes:
    plan = with_trains(duties, trips, changes).with_columns(pl.col("trains").list.join(BETWEEN_TRAINS))
    return csv_bytes(clock_columns(plan, "start", "end"))


def write_plan(duties: pl.DataFrame, trips: pl.DataFrame, path: Path, changes: ClockChanges = ()) -> None:
    path.write_bytes(plan_bytes(duties, trips, changes))


def read_plan(path: Path, data: StageInput | None = None) -> pl.DataFrame:
    """DUTIES. With `data`, names that a spreadsheet changed, such as 007 to 7, are given back their spelling."""
    plan = read_plan_rows(path)
    return tables.conform(plan if data is None else respell_plan(plan, data), tables.DUTIES)


def read_plan_rows(path: Path) -> pl.DataFrame:
    """PLAN and `row`."""
    rows, problems = read_table(read_sheets(path), PLAN_COLUMNS, PLAN_SHEETS)
    reported, is_trip = {problem.place for problem in problems}, pl.col("activity") != "transfer"
    for column in tables.DUTIES.names:
        empty = rows.filter(pl.col(column).is_null() & (is_trip if column == "vehicle" else True))
        remedy = TIME.remedy if column in ("start", "end") else msg("table.empty.remedy")
        places = (row_place(row, column) for row in empty["row"])
        problems += [Problem.of(path.name, at, "table.empty", remedy=remedy) for at in places if at not in reported]
    rows = rows.with_columns(pl.when(is_trip).then("vehicle"), pl.col("trains").str.split(BETWEEN_TRAINS))
    plan = tables.conform(plan_past_midnight(rows), tables.PLAN).with_columns(rows["row"])
    if problems:
        raise PartlyRead(problems, plan)
    return plan


def respell_plan(plan: pl.DataFrame, data: StageInput) -> pl.DataFrame:
    plan = respell(plan, data.base_duties["duty"], "duty")
    plan = respell(plan, data.trips["vehicle"].unique(), "vehicle")
    return respell(plan, data.stations["station"], "from", "to")


def breach_rows(breaches: pl.DataFrame, plan: pl.DataFrame) -> list[int | None]:
    """The file's row for each breach: its activity's, or else its duty's first. `plan` has a `row` column."""
    rows = dict(plan.group_by("duty").agg("row").iter_rows())
    return [rows[duty][at or 0] if duty in rows else None for duty, at in breaches["duty", "activity"].iter_rows()]
