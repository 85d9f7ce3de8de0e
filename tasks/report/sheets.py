"""Writes typed tables to a workbook, set up for reading and for printing."""

import datetime
import io
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from data_contracts.clock import DAY, MINUTE
from tasks.report.pages import with_what_if
from tasks.report.words import Words

_A4 = 9
_WIDEST = 60
_PURPLE = "#5B21B6"


class Time(NamedTuple):
    """A clock time or a duration, as a real time cell."""

    seconds: int


class Percentage(NamedTuple):
    value: float


@contextmanager
def new_workbook(path: Path, title: str, created: datetime.date, what_if: bool, words: Words) -> Iterator["Sheets"]:
    """`created` is a date of the plan and not the clock's, so that one plan always gives the same bytes."""
    content = io.BytesIO()  # built in memory, so that a full disk or a file open in Excel is a plain OSError
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime.combine(created, datetime.time())})
        yield Sheets(book, with_what_if(title, what_if, words), words("common.what_if_note") if what_if else None)
    path.write_bytes(content.getvalue())


class Sheets:
    def __init__(self, book: Workbook, title: str, warning: str | None = None) -> None:
        """The title heads each printed page. A warning stands on every sheet, on screen too."""
        self._book, self._warning = book, warning
        self._title = title[:100].replace("&", "&&")  # & starts a code in a page header
        line = {"bottom": 1, "bottom_color": "#D0D5DB", "valign": "top"}
        self._header = book.add_format({"bold": True, "bg_color": "#DDD0F7" if warning else "#E4E9F0", "bottom": 1})
        self._plain = book.add_format(line)
        self._text = book.add_format({**line, "num_format": "@"})  # so that editing 0123 or =1+1 keeps it text
        self._long_text = book.add_format({**line, "text_wrap": True})
        self._minutes = book.add_format({**line, "num_format": "[h]:mm"})
        self._seconds = book.add_format({**line, "num_format": "[h]:mm:ss"})
        self._share = book.add_format({**line, "num_format": "0.0%"})
        self._date = book.add_format({**line, "num_format": "yyyy-mm-dd"})

    def add(self, name: str, headers: Sequence[str], rows: Sequence[Sequence[Any]], *, filters: bool = True) -> None:
        sheet = self._book.add_worksheet(name)
        total_width = 0
        for column, header in enumerate(headers):
            values = [row[column] for row in rows]
            exact = any(isinstance(value, Time) and value.seconds % MINUTE for value in values)
            width = min(max(_width(header) + 4, 11, *(_width(text) + 2 for text in set(values))), _WIDEST)
            total_width += width
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, header, self._header)
            for row, value in enumerate(values, 1):
                self._write(sheet, row, column, value, self._seconds if exact else self._minutes)
        if self._warning:  # in a box above the headings, since a cell would be read back as part of the table
            sheet.set_row(0, 40)
            sheet.set_tab_color(_PURPLE)
            look = {"fill": {"color": _PURPLE}, "font": {"color": "white", "bold": True}, "line": {"none": True}}
            sheet.insert_textbox(0, 0, self._warning, {"width": 7 * _width(self._warning) + 30, "height": 26, **look})
        sheet.freeze_panes(1, 1)
        if filters:
            sheet.autofilter(0, 0, len(rows), len(headers) - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_paper(_A4)
        if total_width > 115:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.set_header(f"&L{self._title}&R&A")
        sheet.set_footer("&C&P / &N")

    def _write(self, sheet: Any, row: int, column: int, value: Any, time_format: Any) -> None:
        if value is None or value == "":
            sheet.write_blank(row, column, None, self._plain)
        elif isinstance(value, str):
            style = self._long_text if _width(value) > _WIDEST else self._text
            if value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter takes a plain string of this shape for its own markup.
                sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
            else:
                sheet.write_string(row, column, value, style)
        elif isinstance(value, Time):
            sheet.write_number(row, column, value.seconds / DAY, time_format)
        elif isinstance(value, Percentage):
            sheet.write_number(row, column, value.value, self._share)
        elif isinstance(value, datetime.date):
            sheet.write_datetime(row, column, value, self._date)
        else:
            sheet.write_number(row, column, value, self._plain)


def _width(value: Any) -> int:
    if not isinstance(value, str):
        return 0
    return len(value) if value.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WFA") for c in value)
