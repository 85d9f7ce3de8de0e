"""Finding the grids in a sheet. One that has a row for each train is turned, so that all have a column for each."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from data_contracts.messages import msg
from data_contracts.names import fold
from data_contracts.problems import row_place
from tasks.ingest.cells import read_times
from tasks.ingest.long_form import DAYS_HEADINGS, REMARK_HEADINGS, STATION_HEADINGS, VEHICLE_HEADINGS
from tasks.ingest.merged_cells import shown
from tasks.ingest.sheet import Row, Sheet, column_letters
from tasks.ingest.table import header_key

_HEADINGS = {
    "train": "train trains 列車番号 列番 列車 列車No train_number train_no train_id number no "
    "trip trip_id trip_no run run_no headcode 便 便名 便番号 zug zugnummer zugnr tren treno tog",
    "station": f"station stations {STATION_HEADINGS}",  # a corner cell, with the trains' numbers beside it
    "type": "type 種別 列車種別 種類 train_type",
    "vehicle": f"vehicle {VEHICLE_HEADINGS}",
    "days": f"days {DAYS_HEADINGS}",
    "remark": f"remark {REMARK_HEADINGS}",
    "other": "列車名 愛称 号 号数 行先 行き先 始発 終着 始発駅 終着駅 始発駅作業 終着駅作業 方向 上下 "
    "番線 発番線 着番線 発車番線 到着番線 のりば 両数 編成両数 前のページ 次のページ "
    "着発 発着 キロ 営業キロ km miles arr/dep a/d "
    "name platform track destination origin from to cars direction dir line route",
}
ROLES = {header_key(heading): role for role, headings in _HEADINGS.items() for heading in headings.split()}
DIRECTION_ALONE = re.compile(r"[上下]り|[内外]回り|up|down|[a-z]+bound", re.IGNORECASE)
MEANT_AS_TIME = re.compile(r"[0-9]:[0-9]|^[0-9]{3,4}$")
_CORNER = re.compile(r"[\\＼/]")
_HALF_DAY = re.compile(r"[ap]\.?m\.?|午[前後]", re.IGNORECASE)
_NUMBERED = re.compile(r"\S{0,6} ?[0-9]+\S{0,3}")  # 101, 2D45, IC 501
_ASIDE = ("other", "days", "remark")  # these rows may stand anywhere, and begin no grid
_SAMPLE = 200  # rows


@dataclass
class Grid:
    """One grid, with stations down the side. A sheet may have several, such as one for each direction."""

    sheet: Sheet
    headings: dict[str, Row] = field(default_factory=dict)
    body: list[Row] = field(default_factory=list)
    remarks: list[tuple[str, Row]] = field(default_factory=list)  # each with its role
    train_rows: Sequence[int] = ()  # in a grid that was turned: the sheet's row for each column
    in_doubt: bool = False  # nothing showed whether trains are rows or columns

    @property
    def numbers(self) -> Row:
        return self.headings.get("train") or self.headings["station"]

    def heading(self, role: str, column: int) -> str | None:
        return shown(self.headings[role].cell(column)) or None if role in self.headings else None

    def address(self, row: Row, column: int) -> tuple[int, str]:
        """A cell's row and column in the sheet."""
        return (
            (self.train_rows[column], column_letters(row.number))
            if self.train_rows
            else (row.number, column_letters(column))
        )

    def place(self, row: Row, column: int | None = None) -> str:
        if column is not None:
            place = row_place(*self.address(row, column))
        else:
            place = row_place(None, column_letters(row.number)) if self.train_rows else row_place(row.number)
        return msg("common.sheet", name=self.sheet.name, place=place) if self.sheet.name else place


def find_grids(sheet: Sheet) -> list[Grid]:
    grids = _grids(sheet, sheet.rows)
    turned = [grid for block in _blocks(sheet.rows) for grid in _turned(sheet, *block)]
    if not (grids and turned):
        return grids or turned
    as_columns, as_rows = (_likelihood(one[0]) for one in (grids, turned))
    chosen = turned if as_rows > as_columns else grids
    chosen[0].in_doubt = as_rows[:2] == as_columns[:2]
    return chosen


def _role(row: Row) -> str | None:
    labels = [header_key(part) for cell in row.cells[:4] for part in (cell, *_CORNER.split(cell)) if cell]
    first = next((cell for cell in row.cells if cell), "")
    labelled = header_key(_CORNER.split(first)[0]) in ROLES or DIRECTION_ALONE.fullmatch(fold(first))
    if labelled and "train" in map(ROLES.get, labels) and ROLES.get(header_key(first)) not in ("days", "remark"):
        return "train"
    if any(row.cells[1:]) and all(_HALF_DAY.fullmatch(fold(cell)) for cell in row.cells[1:] if cell):
        return "half_day"
    role = ROLES.get(header_key(first))
    return next((ROLES[key] for key in labels if ROLES.get(key) == "station"), role) if role == "other" else role


def _grids(sheet: Sheet, rows: Sequence[Row], train_rows: Sequence[int] = ()) -> list[Grid]:
    roles = [_role(row) for row in rows]
    if not {"train", "station"} & set(roles):
        roles = _with_unlabelled_numbers(rows, roles)
    grids, above = [Grid(sheet, train_rows=train_rows)], None
    for row, role in zip(rows, roles, strict=True):
        grid = grids[-1]
        if role is None and above == "other" and not grid.body and not any(row.cells[:2]):
            continue  # the second line of a heading
        above = role
        if role is None:
            grid.body += [row] if grid.headings else []
        elif role in _ASIDE:
            grid.remarks += [(role, row)] if role != "other" else []
        else:
            if grid.body and (role in grid.headings or not {"train", "station"} & set(grid.headings)):
                grids.append(Grid(sheet, train_rows=train_rows))
                _move_leading_remarks(grid, grids[-1])
            grids[-1].headings[role] = row
    return [grid for grid in grids if {"train", "station"} & set(grid.headings) and _has_times(grid)]


def _move_leading_remarks(upper: Grid, lower: Grid) -> None:
    """A row between two grids belongs to the lower one if the upper one has such a row above its times."""
    above = {role for role, row in upper.remarks if row.number < upper.body[0].number}
    lower.remarks = [(role, row) for role, row in upper.remarks if role in above and row.number > upper.body[-1].number]
    upper.remarks = [one for one in upper.remarks if one not in lower.remarks]


def _with_unlabelled_numbers(rows: Sequence[Row], roles: list[str | None]) -> list[str | None]:
    """With no label, the trains' numbers stand beside a direction, or in the first row with an empty corner."""
    filled = [at for at, row in enumerate(rows) if roles[at] is None and any(row.cells[1:])]
    heads = [at for at in filled if DIRECTION_ALONE.fullmatch(fold(rows[at].cells[0]))]
    heads = heads or [at for at in filled[:1] if not rows[at].cells[0]]
    return ["station" if at in heads else role for at, role in enumerate(roles)]


def _has_times(grid: Grid) -> bool:
    return _count_times([cell for row in grid.body[:_SAMPLE] for cell in row.cells[1:]]) >= 2


def _count_times(cells: Sequence[str]) -> int:
    """How many of the distinct cells are times, or are meant as times."""
    cells = [cell for cell in cells if len(cell) > 2]
    return len(set(read_times(cells)) | {cell for cell in cells if re.fullmatch(r"[0-9]{1,2}[:.][0-9]{1,2}.?", cell)})


def _blocks(rows: Sequence[Row]) -> Iterator[tuple[list[Row], list[Row]]]:
    """Each run of rows of times, with the one or two rows of headings above it: stations, then 着 and 発."""
    times = read_times(cell for row in rows for cell in row.cells)
    headings: list[Row] = []
    wide = [row for row in rows if len(set(row.cells) - {""}) > 1]
    for timed, group in itertools.groupby(wide, lambda row: not _is_headings(row, times)):
        if not timed:
            headings = list(group)[-2:]
            # A title of several cells may stand right above the stations.
            if len(set(headings[-1].cells)) >= len(set(headings[0].cells)) and not _has_marks(headings[-1]):
                headings = headings[-1:]
        elif headings:
            yield headings, list(group)


def _is_headings(row: Row, times: dict[str, int]) -> bool:
    """A row of headings has names and no times. A train that has no times has a number instead."""
    filled = [cell for cell in row.cells if cell]
    if any(cell in times or MEANT_AS_TIME.search(fold(cell)) for cell in filled):
        return False
    return not _NUMBERED.fullmatch(fold(filled[0])) and sum(bool(re.search(r"\w", cell)) for cell in filled) > 1


def _has_marks(row: Row) -> bool:
    return sum(bool(re.fullmatch(r"着|発|arr\w*\.?|dep\w*\.?|a|d", cell, re.IGNORECASE)) for cell in row.cells) > 2 or (
        any(re.fullmatch(r"着|発|arr\w*\.?|dep\w*\.?", cell, re.IGNORECASE) for cell in row.cells)
    )


def _turned(sheet: Sheet, headings: list[Row], trains: list[Row]) -> list[Grid]:
    """A row's number is here its column in the sheet."""
    lines = [*headings, *trains]
    columns = [[line.cell(at) for line in lines] for at in range(max(len(line.cells) for line in lines))]
    rows = [Row(at, cells) for at, cells in enumerate(columns) if any(cells)]
    if "train" not in map(_role, rows):
        first, cells = rows[0], rows[0].cells[len(headings) :]
        # Train numbers such as 101 can be read as times, but not beside times that have a colon or a point.
        marked = any(re.search("[:.]", fold(cell)) for cell in rows[-1].cells[len(headings) :])
        as_times = 2 * _count_times([cell for cell in cells if not (marked and cell.isdecimal())]) > len(set(cells))
        if (as_times and first.cells[0] and _role(first) is None) or _role(first) not in (None, "station"):
            rows.insert(0, Row(first.number, ["train"]))
        else:
            rows[0] = Row(first.number, ["train", *[""] * (len(headings) - 1), *cells])
    if list(map(_role, rows)).count("train") == 1:  # its columns may come in any order
        rows.sort(key=lambda row: _role(row) is None)
    return _grids(sheet, rows, [line.number for line in lines])


def _likelihood(grid: Grid) -> tuple[int, int, float]:
    """How much speaks for this reading, the weightiest first.

    Trains have numbers and stations names. A corner such as "station \\ train" names the side first. A train's times
    rise or fall all the way, which those of a station need not.
    """
    times = read_times(cell for row in grid.body[:_SAMPLE] for cell in row.cells)
    named = (
        [cell for cell in row.cells[:2] if re.search(r"[^\d.,:]", cell)] or row.cells for row in grid.body[:_SAMPLE]
    )
    side = [next(filter(None, cells)) for cells in named]  # distances may stand before the names
    labels = [cell for cell in grid.numbers.cells if cell]
    top = [cell for cell in labels[1:] if header_key(cell) not in ROLES]
    names = round(_numbered(top) - _numbered(side))
    parts = [ROLES.get(header_key(part)) for part in _CORNER.split(labels[0] if labels else "")]
    corner = int(parts == (["train", "station"] if grid.train_rows else ["station", "train"]))
    runs = [
        [times[cell] for row in grid.body[:_SAMPLE] if (cell := row.cell(column)) in times]
        for column in range(1, min(_SAMPLE, max(len(row.cells) for row in grid.body)))
    ]
    steady = [run in (sorted(run), sorted(run, reverse=True)) for run in runs if run]
    return names, corner, sum(steady) / max(len(steady), 1)


def _numbered(labels: Sequence[str]) -> float:
    """How much the labels look like numbers: 0 for names, 2 for plain numbers, and 1 for such as 101M or S1."""
    marks = [2 if label.isdecimal() else bool(_NUMBERED.fullmatch(fold(label))) for label in labels]
    return sum(marks) / max(len(marks), 1)
