"""A table in a sheet: find its header wherever and however it is written, then read its cells."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from data_contracts.messages import msg
from data_contracts.names import did_you_mean, fold, nearest
from data_contracts.problems import InputRefused, Problem, row_place
from tasks.ingest import cells, limits
from tasks.ingest.error_cells import UNCALCULATED
from tasks.ingest.merged_cells import shown
from tasks.ingest.sheet import Row, Sheet
from tasks.ingest.spelling import on_one_line
from tasks.ingest.unread_columns import seems_to_matter
from tasks.ingest.workbook import DateCell

_HEADER_WITHIN = 50  # rows
_UNIT = re.compile(r"\(.*\)$|\[.*\]$")
FORMULA_ERROR = r"^(?:#N/A|#NAME\?|#(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|Err:5[0-9]{2}|#UNCALCULATED ?\w*)$"
_NOTE = re.compile(r"※|# |(?:注|備考|notes?) ?[0-9]*[:：)）]", re.IGNORECASE)


@dataclass(frozen=True)
class CellType:
    read: Callable[[Iterable[str]], Mapping[str, object]]
    dtype: type[pl.DataType]
    what: str
    remedy: str
    blanks: tuple[str, ...] = ()  # marks that mean an empty cell


TIME = CellType(
    cells.read_times,
    pl.Int32,
    msg("table.time"),
    msg("table.time.remedy"),
    blanks=("-", "--", "－", "―", "ー", "–", "—", "…", "‥", "・・", "--:--"),
)
FLAG = CellType(cells.read_flags, pl.Boolean, msg("table.flag"), msg("table.flag.remedy"))
WHOLE = CellType(cells.read_whole_numbers, pl.Int32, msg("table.whole"), msg("table.whole.remedy"))
DUTY_DAY = CellType(cells.read_days, pl.Int32, msg("table.day"), msg("table.day.remedy"))
DECIMAL = CellType(cells.read_decimals, pl.Float64, msg("table.degrees"), msg("table.degrees.remedy"))


def choice(**spellings: str) -> CellType:
    """One of a few words, each given with its other spellings."""
    words = {header_key(other): word for word, others in spellings.items() for other in (word, *others.split())}
    either = msg("table.choice", words=list(spellings))

    def read(texts: Iterable[str]) -> dict[str, str]:
        return {text: words[header_key(text)] for text in texts if header_key(text) in words}

    return CellType(read, pl.String, either, msg("table.choice.remedy", words=list(spellings)))


@dataclass(frozen=True)
class Column:
    name: str
    aliases: str = ""  # separated by spaces, the likeliest first
    type: CellType | None = None  # None for text
    required: bool = True


class PartlyRead(InputRefused):
    """Some cells are wrong. Carries the table with those cells null, so that its other problems can be found too."""

    def __init__(self, problems: Iterable[Problem], table: pl.DataFrame | None = None) -> None:
        super().__init__(problems)
        self.table = pl.DataFrame() if table is None else table


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    index: int  # among the sheet's rows
    positions: dict[str, list[int]]  # by column name

    @property
    def row(self) -> Row:
        return self.sheet.rows[self.index]

    def body(self) -> list[Row]:
        """Printed lists repeat their header on each page."""
        return [row for row in self.sheet.rows[self.index + 1 :] if row.cells != self.row.cells and not is_note(row)]


def header_key(text: str) -> str:
    """A heading without its case, width, spacing and unit."""
    return re.sub(r"[\s_\-.:#*?・]", "", _UNIT.sub("", fold(text).casefold()))


def columns_found(sheets: Sequence[Sheet], columns: Sequence[Column]) -> set[str]:
    """The columns that the likeliest header row has."""
    found = [set(find_header(sheet, columns).positions) for sheet in sheets]
    return max(found, key=len)


def table_header(sheets: Sequence[Sheet], columns: Sequence[Column], sheet_names: Sequence[str] = ()) -> Header:
    header = _choose_header(sheets, columns, sheet_names)
    _check_header(header, columns)
    return header


def read_table(
    sheets: Sequence[Sheet],
    columns: Sequence[Column],
    sheet_names: Sequence[str] = (),
    warnings: list[Problem] | None = None,
) -> tuple[pl.DataFrame, list[Problem]]:
    """The columns and `row`, with empty and unreadable cells null; and a problem for each unreadable one.

    Among several sheets that have the columns, the one with a name in `sheet_names` is read. An extra column that
    seems to matter is a problem too, or joins `warnings` if those are given.
    """
    header = table_header(sheets, columns, sheet_names)
    file, body = header.sheet.file, header.body()
    problems = _ragged_rows(header, body)
    (problems if warnings is None else warnings).extend(_unread_columns(header, body, columns))
    if header.sheet.name is not None:  # a row that has only the lower parts of merged cells is none
        own = [positions[0] for positions in header.positions.values()]
        body = [row for row in body if any(at < len(row.cells) and row.cells[at] for at in own)]
        body = [Row(row.number, list(map(shown, row.cells))) for row in body]
    texts = {column.name: _cells(body, header.positions.get(column.name)) for column in columns}
    for column in columns:
        if column.type is None:
            named = zip(body, texts[column.name], strict=True)
            problems += [
                date_for_name(file, row_place(row.number, column.name), cell)
                for row, cell in named
                if isinstance(cell, DateCell)
            ]
    table = pl.DataFrame(texts, schema=dict.fromkeys(texts, pl.String))
    table = table.with_columns(row=pl.Series([row.number for row in body], dtype=pl.Int32))
    table = table.filter(pl.any_horizontal(pl.exclude("row").is_not_null()))
    names = [column.name for column in columns if column.type is None]
    limits.check_names(file, table.select(*names, "row"))
    table = on_one_line(table, *names)
    if failed := _failed_formulas(table, names, file):
        problems += failed
        table = table.with_columns(pl.when(~pl.col(name).str.contains(FORMULA_ERROR)).then(name) for name in names)
    for cell_type in dict.fromkeys(column.type for column in columns if column.type):
        names = [column.name for column in columns if column.type == cell_type]
        table, unreadable = _convert(table, names, cell_type, file)
        problems += unreadable
    return table, problems


def date_for_name(file: str, place: str, cell: DateCell) -> Problem:
    message = msg("table.date_for_name")
    return Problem(file, place, message, msg("table.date_for_name.remedy"), str(cell))


def failed_formula(file: str, place: str, cell: str) -> Problem:
    if cell.startswith(UNCALCULATED):
        return Problem.of(file, place, "table.uncalculated", cell=cell.removeprefix(UNCALCULATED).rstrip())
    return Problem.of(file, place, "table.formula", found=cell)


def unreadable_cell(file: str, place: str, cell: str, expected: CellType) -> Problem:
    if cell.startswith(UNCALCULATED):
        return failed_formula(file, place, cell)
    return Problem.of(file, place, "table.unreadable", cell, expected.remedy, what=expected.what)


def _unread_columns(header: Header, body: Sequence[Row], columns: Sequence[Column]) -> Iterator[Problem]:
    taken = {at for positions in header.positions.values() for at in positions}
    lacking = {header_key(column.name): column.name for column in columns if column.name not in header.positions}
    for at, heading in enumerate(header.row.cells):
        matters = at not in taken and seems_to_matter(header_key(heading), header.positions, lacking)
        if matters and any(at < len(row.cells) and row.cells[at] for row in body):
            hint = did_you_mean(heading, lacking.values())
            remedy = hint + msg("table.unread.remedy", columns=[column.name for column in columns])
            yield Problem.of(header.sheet.file, row_place(header.row.number), "table.unread", heading, remedy)


def is_note(row: Row) -> bool:
    """A footnote, which is marked as one and stands alone in its row."""
    return len(row.cells) - row.cells.count("") == 1 and bool(_NOTE.match("".join(row.cells)))


def _cells(body: Sequence[Row], positions: Sequence[int] | None) -> list[str | None]:
    if not positions:
        return [None] * len(body)
    at = positions[0]
    return [(texts[at] or None) if at < len(texts) else None for _, texts in body]


def _convert(
    table: pl.DataFrame, names: Sequence[str], cell_type: CellType, file: str
) -> tuple[pl.DataFrame, list[Problem]]:
    distinct = {text for name in names for text in table[name].drop_nulls().unique()} - set(cell_type.blanks)
    values = cell_type.read(distinct)
    unreadable = list(distinct - set(values))
    problems = [
        unreadable_cell(file, row_place(row, name), text, cell_type)
        for name in (names if unreadable else ())
        for row, text in table.filter(pl.col(name).is_in(unreadable)).select("row", name).iter_rows()
    ]
    converted = pl.col(names).fill_null("").replace_strict(values, default=None, return_dtype=cell_type.dtype)
    return table.with_columns(converted), problems


def _failed_formulas(table: pl.DataFrame, names: Sequence[str], file: str) -> list[Problem]:
    """Any text is a name, so a lookup that failed would pass for a vehicle called #N/A."""
    return [
        failed_formula(file, row_place(row, name), text)
        for name in names
        for row, text in table.filter(pl.col(name).str.contains(FORMULA_ERROR)).select("row", name).iter_rows()
    ]


def find_header(sheet: Sheet, columns: Sequence[Column]) -> Header:
    spellings = {
        column.name: [header_key(text) for text in (column.name, *column.aliases.split())] for column in columns
    }
    best = Header(sheet, 0, {})
    for index, row in enumerate(sheet.rows[:_HEADER_WITHIN]):
        keys = [header_key(cell) for cell in row.cells]
        positions = {}
        for name, known in spellings.items():
            if used := next((key for key in known if key in keys), None):
                positions[name] = [at for at, key in enumerate(keys) if key == used]
        if len(positions) > len(best.positions):
            best = Header(sheet, index, positions)
    return best


def _choose_header(sheets: Sequence[Sheet], columns: Sequence[Column], sheet_names: Sequence[str]) -> Header:
    headers = [find_header(sheet, columns) for sheet in sheets]
    required = {column.name for column in columns if column.required}
    complete = [header for header in headers if required <= set(header.positions)]
    wanted = {header_key(name) for name in sheet_names}
    candidates = [header for header in complete if header_key(header.sheet.name or "") in wanted] or complete
    if len(candidates) > 1:
        names = [header.sheet.name for header in candidates]
        remedy = msg("table.name_one", name=sheet_names[0]) if sheet_names else msg("table.keep_one")
        raise InputRefused.of(sheets[0].file, "", "table.several_sheets", remedy=remedy, names=names)
    return candidates[0] if candidates else max(headers, key=lambda header: len(header.positions))


def _check_header(header: Header, columns: Sequence[Column]) -> None:
    file, place = header.sheet.file, row_place(header.row.number)
    expected = ",".join(column.name for column in columns if column.required)
    if not header.positions:
        remedy = msg("table.no_header.remedy", expected=expected)
        raise InputRefused.of(file, place, "table.no_header", found=",".join(header.row.cells), remedy=remedy)
    taken = {at for positions in header.positions.values() for at in positions}
    spare = [cell for at, cell in enumerate(header.row.cells) if cell and at not in taken]
    problems = []
    for column in columns:
        positions = header.positions.get(column.name, [])
        if len(positions) > 1:
            heading = header.row.cells[positions[0]]
            problems.append(Problem.of(file, place, "table.twice", found=heading))
        elif not positions and column.required:
            similar = nearest(column.name, spare)
            remedy = msg("table.rename", similar=similar) if similar else msg("table.needs", expected=expected)
            problems.append(Problem.of(file, place, "table.no_column", remedy=remedy, name=column.name))
    if problems:
        raise InputRefused(problems)


def _ragged_rows(header: Header, body: Sequence[Row]) -> list[Problem]:
    """In a CSV file, a row of the wrong length has its cells under the wrong columns, or was cut off."""
    sheet, width = header.sheet, len(header.row.cells)
    if sheet.name is not None:
        return []
    remedy = msg("table.too_wide.remedy")
    problems = [
        Problem.of(sheet.file, row_place(number), "table.too_wide", found=",".join(texts), remedy=remedy)
        for number, texts in body
        if len(texts) > width and any(texts[width:])
    ]
    if sheet.unfinished and body and len(body[-1].cells) < min(len(row.cells) for row in (header.row, *body[:-1])):
        number, texts = body[-1]
        remedy = msg("file.saved")
        problems.append(
            Problem.of(sheet.file, row_place(number), "table.cut_off", found=",".join(texts), remedy=remedy)
        )
    return problems
