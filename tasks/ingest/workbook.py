"""Excel workbooks, with each cell as the text that a CSV file would hold."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.problems import InputRefused, refusal
from tasks.ingest import limits

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # Excel 97-2003, or a newer workbook with a password
_LONGEST_CLOCK = 60  # days; a date cell below this holds a time
_SAVE_AGAIN = 'Open it in Excel and save it as "Excel Workbook (.xlsx)" without a password, or as "CSV UTF-8".'

_Sheets = Iterator[tuple[str, Iterable[Iterable[object]]]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(data: bytes, file: str) -> Iterator[tuple[str, Iterator[list[str]]]]:
    """Each visible sheet's name and rows, from row 1. A formula gives the value that Excel last showed."""
    with _refusing_damage(file):
        sheets = list(_xls_sheets(data) if data.startswith(_OLD_OFFICE) else _xlsx_sheets(data, file))
    for name, rows in sheets:
        yield name, _texts(rows, file)


def _xlsx_sheets(data: bytes, file: str) -> _Sheets:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist()) // limits.MEGABYTE
    limits.check_limit(file, unpacked, limits.MAX_WORKBOOK_UNPACKED_BYTES // limits.MEGABYTE, "unpacks to {} MB")
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # other programs declare wrong ones, which would cut rows off
            yield sheet.title, sheet.iter_rows(values_only=True)


def _xls_sheets(data: bytes) -> _Sheets:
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
    book = xlrd.open_workbook(file_contents=records, logfile=io.StringIO(), ragged_rows=True)
    for sheet in book.sheets():
        if not sheet.visibility:
            yield sheet.name, (map(value, row) for row in sheet.get_rows())


def _texts(rows: Iterable[Iterable[object]], file: str) -> Iterator[list[str]]:
    with _refusing_damage(file):
        for row in rows:
            yield [_text(value) for value in row]


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it leaves out
            yield
    except InputRefused:
        raise
    except Exception as error:  # zip, zlib, XML, openpyxl and xlrd each raise their own kinds on a damaged file
        message = "the file is damaged, has a password, or is not an Excel workbook"
        raise refusal(file, "", message, _SAVE_AGAIN) from error


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case float() if value.is_integer():
            return str(int(value))
        case datetime.timedelta():
            return _clock(value.total_seconds())
        case datetime.time():
            return _clock(value.hour * HOUR + value.minute * MINUTE + value.second + value.microsecond / 1e6)
        case datetime.datetime() if value.year in (1899, 1900, 1904):
            # 25:10 in a cell formatted as a time of day lies on the first day of Excel's calendar.
            day_zero = datetime.datetime(1904, 1, 1) if value.year == 1904 else datetime.datetime(1899, 12, 31)
            seconds = (value - day_zero).total_seconds()
            return _clock(seconds if seconds >= 0 else seconds % DAY)
        case _:
            return str(value).strip()


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), MINUTE)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"
