"""Excel workbooks, with each cell as the text that a CSV file would hold."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.problems import InputRefused, refusal
from tasks.ingest import limits

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = 'Open it in Excel and save it as "Excel Workbook (.xlsx)" without a password, or as "CSV UTF-8".'


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(data: bytes, file: str) -> Iterator[tuple[str, Iterator[list[str]]]]:
    """Each visible sheet's name and rows, from row 1. A formula gives the value that Excel last showed."""
    import openpyxl

    if data.startswith(_OLD_OFFICE):
        raise refusal(file, "", "this is an Excel 97-2003 file, or a workbook with a password", _SAVE_AGAIN)
    with _refusing_damage(file):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist()) // limits.MEGABYTE
        limits.check_limit(file, unpacked, limits.MAX_WORKBOOK_UNPACKED_BYTES // limits.MEGABYTE, "unpacks to {} MB")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        sheet.reset_dimensions()  # other programs declare wrong ones, which would cut rows off
        yield sheet.title, _texts(sheet.iter_rows(values_only=True), file)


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
    except Exception as error:  # zip, zlib, XML and openpyxl each raise their own kinds on a damaged file
        raise refusal(file, "", "the file is damaged, or is not an Excel workbook", _SAVE_AGAIN) from error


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
