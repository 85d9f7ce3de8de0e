"""The cells of a CSV file or a workbook as text, with the row numbers that a spreadsheet shows."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from data_contracts.messages import msg
from data_contracts.names import did_you_mean
from data_contracts.problems import InputRefused, refusal, row_place
from tasks.ingest import limits
from tasks.ingest.csv_file import unmark
from tasks.ingest.text import decode, read_bytes
from tasks.ingest.workbook import is_workbook, read_workbook

_DELIMITERS = ",;\t|"
_SAMPLE = 16384  # characters
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060]")


class Row(NamedTuple):
    number: int
    cells: list[str]  # trimmed; rows differ in length

    def cell(self, column: int) -> str:
        """The text in that column, which is empty beyond the row's end."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    file: str
    name: str | None  # None for a CSV file
    rows: list[Row]  # without the empty ones
    unfinished: bool = False  # a CSV file whose last line has no end

    def place(self, row: int, column: str | None = None) -> str:
        return row_place(row, column)


def column_letters(column: int) -> str:
    """A column's name in a spreadsheet: "A" for 0, and "AA" for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def sheet_name(sheet: str) -> str:
    """How a scenario in a workbook names one of its sheets, where a folder's would name a file."""
    return f"[{sheet}]"


def sheet_in(name: str) -> str | None:
    return name[1:-1] if name.startswith("[") and name.endswith("]") else None


def is_book(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return is_workbook(file.read(8))
    except (OSError, ValueError):
        return False


def read_book(path: Path) -> dict[str, Sheet]:
    """Every sheet of a scenario's workbook."""
    return _book(read_bytes(path, limits.MAX_TABLE_BYTES), path.name)


@lru_cache(maxsize=1)  # each of its tables asks for it
def _book(data: bytes, file: str) -> dict[str, Sheet]:
    sheets = read_workbook(data, file, hidden=True)
    return {name: Sheet(sheet_name(name), name, _rows(cells, file)) for name, cells in sheets}


def read_sheets(path: Path) -> list[Sheet]:
    """Read a workbook's visible sheets, or a CSV file as one sheet. The content decides, not the suffix.

    A workbook stands for a folder too: `scenario.xlsx/[stations]` is that one sheet.
    """
    if (name := sheet_in(path.name)) and is_book(path.parent):
        book = read_book(path.parent)
        if name not in book:
            raise InputRefused.of(
                path.name, "", "book.no_sheet", remedy=did_you_mean(name, book) + msg("book.no_sheet.remedy")
            )
        if not book[name].rows:
            raise InputRefused.of(path.name, "", "book.empty")
        return [book[name]]
    data = read_bytes(path, limits.MAX_TABLE_BYTES)
    if is_workbook(data):
        sheets = [Sheet(path.name, name, _rows(cells, path.name)) for name, cells in read_workbook(data, path.name)]
    else:
        text = decode(data, path.name)
        rows = _rows(_csv_cells(text, path.name), path.name)
        sheets = [Sheet(path.name, None, rows, unfinished=not text.endswith(("\n", "\r")))]
    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        raise InputRefused.of(path.name, "", "file.empty")
    return filled


def _rows(records: Iterable[list[str]], file: str) -> list[Row]:
    rows, cells_seen = [], 0
    for number, cells in enumerate(records, start=1):
        cells_seen += len(cells)
        if number > limits.MAX_TABLE_ROWS or cells_seen > limits.MAX_TABLE_CELLS:
            message = msg(
                "table.too_large", max_table_rows=limits.MAX_TABLE_ROWS, max_table_cells=limits.MAX_TABLE_CELLS
            )
            raise refusal(file, "", message, msg("table.too_large.remedy"))
        if any(cells):
            rows.append(Row(number, cells))
    return rows


class _Trimmed(dict[str, str]):
    """Cells repeat a lot, so each distinct one is trimmed, and held in memory, once."""

    def __missing__(self, cell: str) -> str:
        self[cell] = unmark(_INVISIBLE.sub("", cell).strip())
        return self[cell]


def _csv_cells(text: str, file: str) -> Iterator[list[str]]:
    declared = _DECLARED_DELIMITER.match(text)
    if declared and declared[1] in _DELIMITERS:
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = find_delimiter(text)
    trimmed, number = _Trimmed(), 0
    remedy = msg("table.open_quote.remedy")
    try:
        # An open quote swallows every line after it, and so would swallow this last one.
        for record in _reader(f"{text}\n\x1a", delimiter):
            number += 1
            if record and record[-1].endswith("\x1a"):
                if record != ["\x1a"]:
                    raise InputRefused.of(file, row_place(number), "table.open_quote", remedy=remedy)
            else:
                yield [trimmed[cell] for cell in record]
    except csv.Error:
        raise InputRefused.of(file, row_place(number + 1), "table.long_cell", remedy=remedy) from None


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def find_delimiter(text: str) -> str:
    """A file with one column has none, and gets the comma."""
    from clevercsv import Detector

    dialect = Detector().detect("\n".join(text[:_SAMPLE].splitlines()[:60]), delimiters=list(_DELIMITERS))
    return dialect.delimiter if dialect and dialect.delimiter else ","
