"""Workbooks (.xlsx, .xlsb, .ods and .xls), with each cell as the text that a CSV file would hold."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.problems import InputRefused
from tasks.ingest import limits
from tasks.ingest.error_cells import errors_as_text
from tasks.ingest.merged_cells import Merge, other_merges, with_covered

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # Excel 97-2003, or a newer workbook with a password
_LONGEST_CLOCK = 60  # days; a date cell below this holds a time
_ODS_DURATION = re.compile(r"PT([0-9]+)H([0-9]+)M([0-9.]+)S")  # calamine leaves those of 24 hours and more as text

_Sheets = Iterator[tuple[str, Iterable[Iterable[object]], list[Merge]]]


class DateCell(str):
    """The text of a cell that holds a date or a time. Among names, it is one that a spreadsheet has changed."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(data: bytes, file: str, hidden: bool = False) -> Iterator[tuple[str, Iterator[list[str]]]]:
    """Each visible sheet's name and rows, from row 1; or every sheet's. A formula gives what Excel last showed."""
    with _refusing_damage(file):
        is_old = data.startswith(_OLD_OFFICE)
        for name, rows, merges in _xls_sheets(data, hidden) if is_old else _zipped_sheets(data, file, hidden):
            yield name, with_covered(_texts(rows, file), merges) if merges else _texts(rows, file)


def _zipped_sheets(data: bytes, file: str, hidden: bool) -> _Sheets:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist()) // limits.MEGABYTE
        most = limits.MAX_WORKBOOK_UNPACKED_BYTES // limits.MEGABYTE
        limits.check_limit(file, unpacked, most, "limit.unpacked")
        book = CalamineWorkbook.from_filelike(io.BytesIO(errors_as_text(archive) or data))
        merges = other_merges(archive)
    for about in book.sheets_metadata:
        if (hidden or about.visible == SheetVisibleEnum.Visible) and about.typ == SheetTypeEnum.WorkSheet:
            try:
                sheet = book.get_sheet_by_name(about.name)
            except CalamineError as error:
                if "limit exceeded" in str(error).lower():
                    raise _too_wide(file, about.name) from None
                raise
            last_row, last_column = sheet.end or (0, 0)
            if (last_row + 1) * (last_column + 1) > limits.MAX_TABLE_CELLS:
                raise _too_wide(file, about.name)
            yield (
                about.name,
                sheet.to_python(skip_empty_area=False),
                sheet.merged_cell_ranges or merges.get(about.name, []),
            )


def _too_wide(file: str, sheet: str) -> InputRefused:
    return InputRefused.of(file, "", "workbook.too_wide", sheet=sheet, most=limits.MAX_TABLE_CELLS)


def _xls_sheets(data: bytes, hidden: bool) -> _Sheets:
    """calamine reads these too, but gives #N/A as an empty cell, and here the file cannot be mended beforehand."""
    import olefile
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            is_clock = cell.value < _LONGEST_CLOCK
            return datetime.timedelta(cell.value) if is_clock else xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    # xlrd can open the container too, but never ends where a damaged one chains its sectors in a loop.
    with olefile.OleFileIO(io.BytesIO(data), raise_defects=olefile.DEFECT_INCORRECT) as container:
        records = container.openstream("Workbook").read()
    book = xlrd.open_workbook(file_contents=records, logfile=io.StringIO(), ragged_rows=True, formatting_info=True)
    for sheet in book.sheets():
        if hidden or not sheet.visibility:
            merges = [((top, left), (below - 1, beyond - 1)) for top, below, left, beyond in sheet.merged_cells]
            yield sheet.name, (map(value, row) for row in sheet.get_rows()), merges


def _texts(rows: Iterable[Iterable[object]], file: str) -> Iterator[list[str]]:
    with _refusing_damage(file):
        for row in rows:
            cells = [_text(value) for value in row]
            while cells and not cells[-1]:
                cells.pop()
            yield cells


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except (InputRefused, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # zip, zlib and xlrd each raise their own kinds, and Rust's panic is no Exception
        raise InputRefused.of(file, "", "workbook.damaged") from error


def _text(value: object) -> str:
    match value:
        case str():
            long = _ODS_DURATION.fullmatch(value)
            return _clock(int(long[1]) * HOUR + int(long[2]) * MINUTE + float(long[3])) if long else value.strip()
        case bool():
            return str(value).upper()
        case float() if value.is_integer():
            return str(int(value))
        case datetime.timedelta():
            return _clock(value.total_seconds())
        case datetime.time():
            return _clock(value.hour * HOUR + value.minute * MINUTE + value.second + value.microsecond / 1e6)
        case datetime.datetime():
            return _moment(value)
        case datetime.date():
            return _moment(datetime.datetime.combine(value, datetime.time()))
        case _:
            return str(value)


def _moment(moment: datetime.datetime) -> DateCell:
    if moment.year not in (1899, 1900, 1904):
        return DateCell(str(moment).removesuffix(" 00:00:00"))
    # 25:10 in a cell formatted as a time of day lies on the first day of Excel's calendar.
    day_zero = datetime.datetime(1904, 1, 1) if moment.year == 1904 else datetime.datetime(1899, 12, 31)
    seconds = (moment - day_zero).total_seconds()
    return _clock(seconds if seconds >= 0 else seconds % DAY)


def _clock(seconds: float) -> DateCell:
    minutes, second = divmod(round(seconds), MINUTE)
    return DateCell(f"{minutes // 60:02}:{minutes % 60:02}:{second:02}")
