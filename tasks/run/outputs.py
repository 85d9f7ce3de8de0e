"""The files of a plan that programs and spreadsheets read. The pages and the workbook are `tasks.report`'s."""

from pathlib import Path
from typing import Any

import polars as pl

from data_contracts.solution import Search, Solution
from data_contracts.stage_input import StageInput
from data_contracts.tables import without_unused
from data_contracts.verdict import Figures, Verdict
from tasks.ingest.csv_file import clock_columns, write_csv
from tasks.ingest.plan_file import write_plan
from tasks.store.codec import write_parquet
from tasks.store.manifest import Manifest, StageEntry

DUTIES_CSV = "duties.csv"
EXTRA_DUTIES = "extra_duties.csv"
EXTRA_TRANSFERS = "extra_transfers.csv"
REMEDY_DUTIES = "remedy_duties.csv"
UNCOVERED = "uncovered.csv"
DRAFT_TIMETABLE = "draft_timetable.csv"

_HISTORY = pl.Schema(
    {
        "run": pl.String(),
        "started": pl.Datetime("us", "UTC"),
        **dict.fromkeys(("by", "reason", "stage"), pl.String()),
        "date": pl.Date(),
        **dict.fromkeys(("what_if", "reused", "draft"), pl.Boolean()),
        **dict.fromkeys(("trips", "uncovered", "work_days", "deadheads", "mean_work_s", "stdev_work_s"), pl.Int32()),
        **dict.fromkeys(("cost", "objective_value", "lower_bound", "gap", "solve_seconds"), pl.Float64()),
    }
)


def write_plan_files(data: StageInput, solution: Solution, verdict: Verdict, folder: Path) -> None:
    write_plan(solution.duties, data.trips, folder / DUTIES_CSV, data.terms.clock_changes)
    write_parquet(with_durations(solution.duties), folder / "duties.parquet")
    write_csv(uncovered_table(data, solution, verdict), folder / UNCOVERED)
    write_remedies(data, solution, folder)


def write_remedies(data: StageInput, solution: Solution, folder: Path) -> None:
    """The rows and the duties that would cover the uncovered trips. The plan's page links to them."""
    extra_duties = clock_columns(without_unused(solution.extra_duties), "sign_on", "sign_off")
    for name, rows in ((EXTRA_DUTIES, extra_duties), (EXTRA_TRANSFERS, without_unused(solution.extra_transfers))):
        (folder / name).unlink(missing_ok=True)
        if not rows.is_empty():
            write_csv(rows, folder / name)
    (folder / REMEDY_DUTIES).unlink(missing_ok=True)
    if not solution.remedy_duties.is_empty():
        write_plan(solution.remedy_duties, data.trips, folder / REMEDY_DUTIES)


def with_durations(duties: pl.DataFrame) -> pl.DataFrame:
    """Times as durations, since a clock time of 25:10 is no time of day."""
    return duties.with_columns(pl.duration(seconds=name, time_unit="ms").alias(name) for name in ("start", "end"))


def uncovered_table(data: StageInput, solution: Solution, verdict: Verdict) -> pl.DataFrame:
    """The verifier says which trips are uncovered; the solver only says why."""
    trips = data.trips.filter(pl.col("trip").is_in(list(verdict.uncovered)))
    table = trips.join(solution.uncovered.unique("trip", keep="first"), on="trip", how="left")
    return trip_table(table, "cause", "rule", "explanation", "remedy")


def trip_table(trips: pl.DataFrame, *more: str) -> pl.DataFrame:
    """Trips as a planner reads them, in order of time."""
    table = trips.sort("start", "trip").with_columns(pl.col("trains").list.join(" "))
    return clock_columns(table.select("vehicle", "trains", "from", "start", "to", "end", *more), "start", "end")


def results(figures: Figures, search: Search) -> dict[str, Any]:
    return {
        **figures.model_dump(),
        **search.model_dump(),
        "gap": round(search.gap, 6) if search.proven else None,
    }


def summary(manifest: Manifest, entry: StageEntry) -> dict[str, Any]:
    return {
        "scenario": manifest.scenario,
        **entry.model_dump(include={"stage", "date", "until", "draft", "run", "solved_in", "report_error"}),
        "reused": entry.reused,
        "what_if": manifest.what_if,
        **results(entry.figures, entry.search),
        **entry.settings.model_dump(include={"method", "effort", "seed", "time_limit"}),
        "changed_duties": entry.changed_duties,
        "steady": entry.amended is not None,
        "edited": entry.edited,
        "issued": entry.issue and entry.issue.model_dump(mode="json"),
        "proposed": entry.proposed,
        **(
            {"plan": entry.name, "dates": entry.dates, "issued_dates": entry.dated.issued, "gap_of": entry.dated.gap_of}
            if entry.dated
            else {}
        ),
    }


def write_history_row(manifest: Manifest, entry: StageEntry, path: Path) -> None:
    """One row with the same columns in every run, so that one query reads them all."""
    row = summary(manifest, entry) | manifest.model_dump(include={"started", "by", "reason"})
    write_parquet(pl.DataFrame([{name: row[name] for name in _HISTORY}], schema=_HISTORY), path)
