"""Read a timetable in any format, and write one as the CSV that a planner edits."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from data_contracts import tables
from data_contracts.messages import msg
from data_contracts.problems import InputRefused, Problem, named
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.csv_file import clock_columns, write_csv
from tasks.ingest.grid import read_grid
from tasks.ingest.grid_layout import find_grids
from tasks.ingest.gtfs import feed_files, is_feed, read_gtfs
from tasks.ingest.imported import Imported, ImportLog, some_of
from tasks.ingest.long_form import is_long_form, read_long_form
from tasks.ingest.oudia import is_oudia, read_oudia
from tasks.ingest.sheet import read_sheets
from tasks.ingest.spelling import unify
from tasks.ingest.table import PartlyRead
from tasks.ingest.text import by_encoding, code_pages
from tasks.ingest.trains import finish_reading, number_runs

_EXPORT_COLUMNS = tables.TIMETABLE.names[tables.TIMETABLE.names.index("gtfs_trip_id") :]
_GTFS_OPTIONS = ("date", "routes", "agencies", "route_types", "replacement_buses")


def read_timetable(path: Path, source: TimetableSource, more: Sequence[Path] = ()) -> Imported:
    """Read GTFS, OuDia, or a CSV or Excel file with a row for each call, or a row or a column for each train.

    `more` are the paths of the source's `more_files`.
    """
    parts, unmet = [], set(source.leave_out)
    for file, its_path in zip(source.files, (path, *more), strict=True):
        log = ImportLog(file, source.leave_out)
        try:
            with code_pages(source.encoding) as pages:
                known = set(pages.guessed)
                part = _read(its_path, source.model_copy(update={"file": file}), log)
        except InputRefused as refused:
            if isinstance(refused, PartlyRead) and not more:
                raise PartlyRead(named(file, refused.problems), refused.table) from None
            raise InputRefused(named(file, refused.problems)) from None
        guessed = {name: encoding for name, encoding in pages.guessed.items() if name not in known}
        notes = (*part.notes, *([msg("file.read_as", files=by_encoding(guessed))] if guessed else []))
        parts.append(replace(part, notes=notes, warnings=tuple(named(file, part.warnings))))
        unmet &= log.unwanted
    imported = _joined(parts, source) if more else parts[0]
    warnings = list(imported.warnings)
    if unmet:
        warnings.append(Problem.of(source.file, "", "timetable.not_there", names=some_of(sorted(unmet))))
    if remarked := remarked_trains(imported.calls):
        warnings.append(Problem.of(source.file, "", "timetable.remarks", n=len(remarked), names=some_of(remarked)))
    return replace(imported, warnings=tuple(warnings))


def remarked_trains(calls: pl.DataFrame) -> list[str]:
    """Each train that has a remark on its running days, as "101M (休日運休)"."""
    trains = calls.select("train", "days").drop_nulls().unique(maintain_order=True)
    return [f"{train} ({days})" for train, days in trains.iter_rows()]


def _read(path: Path, source: TimetableSource, log: ImportLog) -> Imported:
    if is_feed(path):
        _warn_of_unused(source, ("diagram",), msg("timetable.gtfs"), log)
        return read_gtfs(path, source, log)
    _warn_of_unused(source, _GTFS_OPTIONS, msg("timetable.not_gtfs"), log)
    if is_oudia(path):
        return read_oudia(path, source, log)
    sheets = read_sheets(path)
    if grids := [] if is_long_form(sheets) else [grid for sheet in sheets for grid in find_grids(sheet)]:
        return finish_reading(read_grid(grids, source, log), source, log)
    return finish_reading(number_runs(read_long_form(sheets, source, log)), source, log)


def _joined(parts: Sequence[Imported], source: TimetableSource) -> Imported:
    """One timetable of several files. A vehicle that comes down in one goes up in another, so all are inferred anew."""
    frames: list[pl.DataFrame] = []
    for file, part in zip(source.files, parts, strict=True):
        given, before = pl.col("vehicle").is_in(part.given_vehicles), sum(frame.height for frame in frames)
        calls = number_runs(part.calls)
        frames.append(calls.with_columns(pl.when(given).then("vehicle"), pl.col("run") + before, file=pl.lit(file)))
    calls = pl.concat(frames)
    for column in ("vehicle", "type", "station"):
        calls = unify(calls, column)
    whole = finish_reading(calls, source, ImportLog(source.file))
    parts = [*parts, whole]
    feeds = [part.gtfs for part in parts if part.gtfs]
    return replace(
        whole,
        warnings=tuple(warning for part in parts for warning in part.warnings),
        notes=tuple(note for part in parts for note in part.notes),
        skipped=dict(sum((Counter(part.skipped) for part in parts), Counter[str]())),
        unreadable=tuple(train for part in parts for train in part.unreadable),
        gtfs={
            name: pl.concat([feed[name] for feed in feeds], how="diagonal").unique(maintain_order=True)
            for name in (feeds[0] if feeds else ())
        },
    )


def _warn_of_unused(source: TimetableSource, options: tuple[str, ...], kind: str, log: ImportLog) -> None:
    for option in options:
        if getattr(source, option):
            log.warn(msg("timetable.no_effect", option=option, kind=kind), msg("timetable.no_effect.remedy"))


def timetable_files(path: Path) -> list[Path]:
    """The files that `read_timetable` reads: the path itself, or the tables of a feed in a folder."""
    return sorted(feed_files(path).values()) if path.is_dir() else [path]


def write_timetable(calls: pl.DataFrame, path: Path) -> None:
    """Write a row for each call. GTFS ids, coordinates and running days follow where there are any."""
    timetable = tables.conform(calls, tables.TIMETABLE)
    empty = [name for name in _EXPORT_COLUMNS if timetable[name].is_null().all()]
    write_csv(clock_columns(timetable.drop(empty), "arrival", "departure"), path)
