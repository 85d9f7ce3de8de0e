"""A timetable as a grid: stations down the side and a column for each train, or a row for each train."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from data_contracts.clock import DAY
from data_contracts.dates import parse_clock
from data_contracts.messages import msg
from data_contracts.names import did_you_mean, fold
from data_contracts.problems import InputRefused, Problem, refusal
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.cells import names_half_day, read_times
from tasks.ingest.grid_layout import MEANT_AS_TIME, ROLES, Grid
from tasks.ingest.imported import CHOOSE_DIAGRAM, ImportLog, UnreadableTrain
from tasks.ingest.long_form import small_hours, spelt_alike
from tasks.ingest.merged_cells import shown
from tasks.ingest.midnight import past_midnight
from tasks.ingest.remarks import is_about_days
from tasks.ingest.sheet import Row
from tasks.ingest.spelling import unify
from tasks.ingest.table import FORMULA_ERROR, TIME, date_for_name, failed_formula, header_key, unreadable_cell
from tasks.ingest.trains import merge_repeated_calls, skip_short, zeros_as_empty
from tasks.ingest.twelve_hours import check_clock, with_half_days
from tasks.ingest.workbook import DateCell

_MARK = r"着|発|着発|発着|arr|dep|arrive|depart|arrives|departs|arrival|departure"
_MARK_ALONE = re.compile(rf"\(?(?:{_MARK}|〃|a|d|ar|dp|lv)\.?\)?", re.IGNORECASE)
_MARK_AFTER_NAME = re.compile(rf"(?:\s*[(（](?:{_MARK})\.?[)）]|[\s,]+(?:{_MARK})\.?|(?<=.)[着発])$", re.IGNORECASE)
_NO_CALL = re.compile(r"[レﾚ↓↑⇩⇂|｜‖∥║¦:.・･…‥=＝>＞<~〜\-－―ー–—─┐┘○\s]*|通過?|pass(?:es)?|v", re.IGNORECASE)
_DIRECTION = re.compile(
    r"[上下]り?線?|[内外]回り|\b(?:up|down|(?:north|south|east|west|in|out)(?:bound)?|[nsew]b)\b|[\W_]", re.IGNORECASE
)
_PLATFORM = re.compile(r"(?:[着発]|到着|発車)?番線|のりば|ホーム|platform|track", re.IGNORECASE)
_PASSING = re.compile(r"(?<=[0-9])[?？レﾚ]$")  # OuDiaSecond writes 826? for the time at which a train passes
_MISTYPED = re.compile(rf"[0-9]{{1,2}}[.,][0-9]{{1,2}}|{FORMULA_ERROR}")
_OTHER_MODE = re.compile(r"bus|coach|replacement|ersatz|バス|代行", re.IGNORECASE)
_SCHEMA = {
    **dict.fromkeys(("vehicle", "train", "type", "days", "station"), pl.String),
    **dict.fromkeys(("arrival", "departure", "row"), pl.Int32),
    "bare": pl.Boolean,
    "run": pl.Int32,
}


class _Call(NamedTuple):
    station: str
    time: int
    row: Row
    cell: str


def read_grid(grids: Sequence[Grid], source: TimetableSource, log: ImportLog) -> pl.DataFrame:
    """The calls, with `row` and `run`, and with `vehicle` null where the grid gives none."""
    grids = _chosen(grids, source)
    cells = {cell for grid in grids for row in grid.body for cell in row.cells}
    read = read_times(_PASSING.sub("", cell) for cell in cells)
    times = {cell: read[plain] for cell in cells if (plain := _PASSING.sub("", cell)) in read}
    problems: list[Problem] = []
    trains = [train for grid in grids for train in _trains(grid, times, source, problems, log)]
    if problems:
        raise InputRefused(problems)
    if grid := next((grid for grid in grids if grid.in_doubt), None):
        taken = msg("timetable.taken_as_rows" if grid.train_rows else "timetable.taken_as_columns")
        log.warn(taken, msg("timetable.either_way"), grid.place(grid.numbers))
    calls = pl.DataFrame([(*call, run) for run, train in enumerate(trains) for call in train], _SCHEMA, orient="row")
    for column in ("vehicle", "train", "type", "station"):
        calls = unify(calls, column)
    for warning in spelt_alike(calls, source.file):
        log.warn(warning.message, warning.remedy, value=warning.value)
    padded = any(re.match("0[1-9]", fold(cell)) and not isinstance(cell, DateCell) for cell in times)
    check_clock(calls, source.file, in_order=not padded)  # nobody writes 06:10 on a 12-hour clock
    calls = skip_short(merge_repeated_calls(calls), log)
    if calls.is_empty():
        raise InputRefused.of(source.file, "", "timetable.grid_empty")
    # Numbers may repeat, so the midnight rule tells trains apart by their run.
    moved = past_midnight(calls.with_columns(train="run"), parse_clock(source.day_starts))
    for warning in small_hours(moved, source.file, parse_clock(source.day_starts)):
        log.warn(warning.message, warning.remedy, warning.place, warning.value)
    return moved.with_columns(calls["train"])


def _chosen(grids: Sequence[Grid], source: TimetableSource) -> Sequence[Grid]:
    """Sheets whose names differ only in a direction are one timetable. Others may be different days."""
    diagrams: dict[str, list[Grid]] = defaultdict(list)
    for grid in grids:
        diagrams[_DIRECTION.sub("", fold(grid.sheet.name or "").replace("_", " "))].append(grid)
    if source.diagram is None and len(diagrams) == 1:
        return grids
    wanted = fold(source.diagram or "")
    if named := [grid for grid in grids if wanted and fold(grid.sheet.name or wanted) == wanted]:
        return named
    if wanted and (group := diagrams.get(_DIRECTION.sub("", wanted))):
        return group
    names = [name or str(group[0].sheet.name) for name, group in diagrams.items()]
    message = msg("timetable.several_sheets") if source.diagram is None else msg("timetable.no_sheet")
    remedy = msg("timetable.choose_grid", hint=did_you_mean(wanted, names), choose=CHOOSE_DIAGRAM, names=names)
    raise refusal(source.file, "", message, remedy, source.diagram)


def _train_columns(grid: Grid, times: Mapping[str, int]) -> list[int]:
    """The columns that have times or a train's number. Others hold names, distances and remarks."""
    width = max(len(row.cells) for row in (grid.numbers, *grid.body))
    side = next(column for column in range(width) if any(row.cell(column) for row in grid.body))
    columns: list[int] = []
    for column in range(side + 1, width):
        heading = grid.numbers.cell(column)
        cells = [cell for row in grid.body if (cell := row.cell(column))]
        timed = sum(cell in times or bool(MEANT_AS_TIME.search(fold(cell))) for cell in cells)
        distances = (
            all(re.fullmatch(r"[0-9]+(?:[.,][0-9])?", cell) for cell in cells) and not "".join(cells).isdecimal()
        )
        has_times = timed if heading or columns else 2 * timed > len(cells) and not distances
        if (has_times or re.search(r"\d", heading)) and header_key(heading) not in ROLES:
            columns.append(column)
    return columns


def _station_rows(
    grid: Grid, columns: Sequence[int], times: Mapping[str, int], problems: list[Problem], log: ImportLog
) -> list[tuple[str, Row]]:
    """Each row of times with its station. A row without a name is the second of the station above it."""
    first = columns[0]
    names = [sum(bool(re.search(r"[^\d.,]", _name(row.cell(at), at))) for row in grid.body) for at in range(first)]
    column = next((at for at, count in enumerate(names) if count), 0)
    station, timed = "", []
    texts = [row for _, row in grid.remarks if _OTHER_MODE.search(" ".join(row.cells))]
    for row in grid.body:
        cells = {at: cell for at in columns if not _NO_CALL.fullmatch(cell := row.cell(at))}
        station = _name(row.cell(column), 0) or station
        if any(_PLATFORM.fullmatch(fold(cell)) for cell in row.cells[:first]):
            continue
        if not any(
            cell in times or MEANT_AS_TIME.search(fold(cell)) or _MISTYPED.fullmatch(cell) for cell in cells.values()
        ):
            if cells:
                remedy = msg("timetable.no_time.remedy", advice=TIME.remedy)
                log.warn(msg("timetable.no_time"), remedy, grid.place(row), row.cell(column))
            elif _OTHER_MODE.search(station) or (row.cell(column) and not any(row.cells[first:])):
                texts.append(row)
        elif station:
            problems += _lost_name(grid, row, column, log.file)
            timed.append((station, row))
            expected = replace(TIME, remedy=msg("timetable.grid_time", advice=TIME.remedy))
            problems += [
                unreadable_cell(log.file, grid.place(row, at), cell, expected)
                for at, cell in cells.items()
                if cell not in times
            ]
        else:
            problems.append(Problem.of(log.file, grid.place(row), "timetable.no_station"))
    for row in texts:
        _warn_of_text(grid, row, timed, [at for at in columns if _is_through(row, at, timed, times)], log)
    return timed


def _is_through(text: Row, column: int, timed: Sequence[tuple[str, Row]], times: Mapping[str, int]) -> bool:
    """Whether the column has times on both sides of a row of text."""
    return len({row.number < text.number for _, row in timed if row.cell(column) in times}) == 2


def _warn_of_text(grid: Grid, row: Row, timed: Sequence[tuple[str, Row]], through: list[int], log: ImportLog) -> None:
    """A row of text among the times may say that a bus goes on from here."""
    text = next(filter(None, row.cells))
    if through and _name(text, 0) not in {station for station, _ in timed}:
        message = msg("timetable.text_row", n=len(through))
        log.warn(message, msg("timetable.text_row.remedy"), grid.place(row), text)


def _lost_name(grid: Grid, row: Row, column: int, file: str) -> Iterator[Problem]:
    cell = row.cell(column)
    if isinstance(cell, DateCell):
        yield date_for_name(file, grid.place(row, column), cell)
    elif re.match(FORMULA_ERROR, cell):
        yield failed_formula(file, grid.place(row, column), cell)


def _name(cell: str, column: int) -> str:
    """A station's name less its 着 or 発. In the first column, "A" and "D" are stations."""
    if _MARK_ALONE.fullmatch(fold(cell)) and (column > 0 or not (cell.isascii() and len(cell) <= 2)):
        return ""
    return _MARK_AFTER_NAME.sub("", cell)


def _trains(
    grid: Grid, times: Mapping[str, int], source: TimetableSource, problems: list[Problem], log: ImportLog
) -> Iterator[list[tuple[object, ...]]]:
    columns = _train_columns(grid, times)
    rows = _station_rows(grid, columns, times, problems, log) if columns else []
    for column in columns:
        number, days = grid.numbers.cell(column), _days(grid, column)
        vehicle, kind = grid.heading("vehicle", column), grid.heading("type", column) or "train"
        for heading in (*grid.headings.values(), *(row for role, row in grid.remarks if role == "days")):
            problems += _lost_name(grid, heading, column, log.file)
        cells = [(station, row, row.cell(column)) for station, row in rows]
        calls = _without_zeros(
            [_Call(station, times[cell], row, cell) for station, row, cell in cells if cell in times]
        )
        half_day = grid.heading("half_day", column)
        clock = with_half_days([(call.time, call.cell) for call in calls], half_day)
        calls = _in_running_order([call._replace(time=time) for call, time in zip(calls, clock, strict=True)])
        if days in source.without_remarks:
            log.leave_out(1, msg("timetable.by_remark"))
            continue
        if number and not calls:
            timeless = UnreadableTrain(number, type=kind)
            log.skip([timeless], msg("timetable.timeless"), msg("timetable.timeless.remedy"))
        row, letters = grid.address(grid.numbers, column)
        bare = not (half_day or any(names_half_day(call.cell) for call in calls))
        about = vehicle, number or f"{letters}{row}", kind, days
        yield [(*about, one.station, one.time, one.time, grid.address(one.row, column)[0], bare) for one in calls]


def _days(grid: Grid, column: int) -> str | None:
    """All that the train's remarks say of its running days. A long remark may run on over several rows."""
    texts = [(role, shown(row.cell(column))) for role, row in grid.remarks]
    said = [text for role, text in texts if re.search(r"\w", text) and (role == "days" or is_about_days(text))]
    return " ".join(" ".join(said).split()) or None


def _without_zeros(calls: list[_Call]) -> list[_Call]:
    """Some grids have 0:00 where a train does not call. The column may read either way."""
    if all(call.time for call in calls):
        return calls
    calls = calls[::-1] if _reads_upwards([call for call in calls if call.time]) else calls
    times = pl.Series([call.time for call in calls])
    kept = zeros_as_empty(pl.DataFrame({"arrival": times, "departure": times}).with_columns(run=0))["arrival"]
    return [call for call, time in zip(calls, kept, strict=True) if time is not None]


def _reads_upwards(calls: Sequence[_Call]) -> bool:
    moves = [(one, later) for one, later in itertools.pairwise(calls) if one.station != later.station]
    steps = [(later.time - one.time + DAY // 2) % DAY - DAY // 2 for one, later in moves]
    return sum(step < 0 for step in steps) > sum(step > 0 for step in steps)


def _in_running_order(calls: list[_Call]) -> list[_Call]:
    """The stops, first to last. A train's first and last times are calls even if it passes, as for empty stock."""
    calls = [call for at, call in enumerate(calls) if at in (0, len(calls) - 1) or not _PASSING.search(call.cell)]
    if not _reads_upwards(calls):
        return calls
    # Where both directions share a station's two rows, the arrival may stand first in either.
    stands = [list(group) for _, group in itertools.groupby(reversed(calls), lambda call: call.station)]
    return [
        call for one in stands for call in (one[::-1] if 0 < (one[0].time - one[-1].time) % DAY < DAY // 2 else one)
    ]
