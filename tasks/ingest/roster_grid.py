"""A roster as depots print it (勤務表): a row for each person, a column for each date, a table for each month."""

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import polars as pl

from data_contracts.calendar import ONE_DAY
from data_contracts.problems import InputRefused
from tasks.ingest.date_cells import MONTH_NAME, MONTHS, Period, plain, read_dates
from tasks.ingest.sheet import Row, Sheet
from tasks.ingest.table import FORMULA_ERROR, failed_formula, header_key

CREW_HEADINGS = "氏名 乗務員 乗務員名 名前 運転士 車掌 社員名 担当者 name driver person employee 社員番号 employee_id"
ENTRIES = {"date": pl.Date, "duty": pl.String, "crew": pl.String, "row": pl.Int32, "heading": pl.String}
_DAY_NUMBER = re.compile(r"([0-9]{1,2})日?(?: ?\(?[月火水木金土日]\)?| \(?[a-z]{2,3}\)?)?")
_LEAST_DAY_NUMBERS = 3
_YEAR_AND_MONTH = re.compile(r"(?<![0-9])(20[0-9]{2}) ?[-/.年] ?([0-9]{1,2})(?![0-9])")
_NAMED_MONTH = re.compile(rf"\b{MONTH_NAME}(?:[-, ]+(20[0-9]{{2}}))?")
_NUMBERED_MONTH = re.compile(r"(?<![0-9])([0-9]{1,2}) ?月")
_WEEKDAYS = "月 monday", "火 tuesday", "水 wednesday", "木 thursday", "金 friday", "土 saturday", "日 sunday"
_NO_PERSON = re.compile(r"[合小]?計|人数|曜日?|曜日区分|平休|ダイヤ|備考|行事|totals?|count|weekday|daytype|notes?")


@dataclass(frozen=True)
class _DateRow:
    row: Row
    dates: dict[int, datetime.date]  # by column
    crew: int | None  # the column that is headed as the people's


def read_roster_grid(sheets: Sequence[Sheet], period: Period) -> pl.DataFrame | None:
    """Each filled cell with its date and person, or None if no row holds dates."""
    cells, found = [], False
    for sheet in sheets:
        for header, row in _bodies(sheet, period):
            found = True
            texts = {column: row.cell(column) for column in header.dates}
            crew = _person(header, row)
            for at, text in enumerate(row.cells[: max(header.dates) + 1]):
                if re.match(FORMULA_ERROR, text) and (at in texts or text == crew):
                    raise InputRefused([failed_formula(sheet.file, sheet.place(row.number), text)])
            if not _is_weekdays(sheet, header, row) and not _NO_PERSON.fullmatch(header_key(crew or "")):
                cells += [
                    (header.dates[column], text, crew, row.number, header.row.cells[column])
                    for column, text in texts.items()
                    if text
                ]
    return pl.DataFrame(cells, schema=ENTRIES, orient="row") if found else None


def _bodies(sheet: Sheet, period: Period) -> Iterator[tuple[_DateRow, Row]]:
    """Each row under a row of dates. A row with one cell is a title or a note."""
    header, titles = None, [sheet.file, sheet.name or ""]
    for row in sheet.rows:
        crew = _crew_column(row)
        # Duties may be numbers too, so a later row of day numbers must look like the first.
        may_count = header is None or crew is not None or _side(header, row) == _side(header, header.row)
        if dates := _dates(sheet, row, period, titles, may_count):
            header = _DateRow(row, dates, crew)
        elif header is None or sum(map(bool, row.cells)) == 1:
            titles.append(" ".join(row.cells))
        elif crew is not None and header.crew is None and crew < min(header.dates):
            header = _DateRow(header.row, header.dates, crew)  # the heading stands beside the weekdays
            _is_weekdays(sheet, header, row)
        else:
            yield header, row


def _dates(sheet: Sheet, row: Row, period: Period, titles: Sequence[str], may_count: bool) -> dict[int, datetime.date]:
    known = read_dates(filter(None, row.cells), period)
    dates = {column: known[cell] for column, cell in enumerate(row.cells) if cell in known}
    if len(dates) > 1 and _one_after_another(dates):
        for column in range(min(dates), max(dates)):
            if row.cells[column] and column not in dates and re.match("[0-9]", plain(row.cells[column])):
                raise InputRefused.of(sheet.file, sheet.place(row.number), "dates.not_a_date", row.cells[column])
        return dates
    numbers = {at: int(match[1]) for at, cell in enumerate(row.cells) if (match := _DAY_NUMBER.fullmatch(plain(cell)))}
    days = list(numbers.values())
    steps = [day == last + 1 or (day == 1 and last >= 28) for last, day in pairwise(days)]
    if not may_count or len(days) < _LEAST_DAY_NUMBERS or not all(steps):
        return {}
    side = " ".join(row.cells[: min(numbers)])
    date = next((date for title in (side, *reversed(titles)) if (date := _in_month(title, days[0], period))), None)
    if date is None:
        raise InputRefused.of(sheet.file, sheet.place(row.number), "dates.no_month")
    dates = {}
    for column, day in numbers.items():
        if date.day == day:  # a form for 31 days has spare columns in a shorter month
            dates[column], date = date, date + ONE_DAY
    return dates


def _one_after_another(dates: dict[int, datetime.date]) -> bool:
    """Unlike duties that a spreadsheet has made dates of, or the two ends of a period in a title."""
    return min(later - earlier for earlier, later in pairwise(dates.values())) == ONE_DAY


def _in_month(title: str, day: int, period: Period) -> datetime.date | None:
    text = plain(title)
    if match := _YEAR_AND_MONTH.search(text):
        return period.date_of(int(match[2]), day, match[1])
    if match := _NUMBERED_MONTH.search(text):
        return period.date_of(int(match[1]), day)
    match = _NAMED_MONTH.search(text)
    return period.date_of(MONTHS.index(match[1]) + 1, day, match[2]) if match else None


def weekday_of(text: str) -> int | None:
    """Monday is 0. It may be written Mo, Mon., Monday, 月 or 月曜日."""
    name = re.sub("曜日?$", "", plain(text).strip("()."))
    for number, (japanese, english) in enumerate(map(str.split, _WEEKDAYS)):
        if name == japanese or (len(name) > 1 and english.startswith(name)):
            return number
    return None


def _is_weekdays(sheet: Sheet, header: _DateRow, row: Row) -> bool:
    """Such a row shows whether the month was understood, and whether last month's form was filled in again."""
    names = {date: row.cell(column) for column, date in header.dates.items()}
    if not any(names.values()) or not all(weekday_of(name) is not None for name in names.values() if name):
        return False
    for date, name in names.items():
        if name and weekday_of(name) != date.weekday():
            raise InputRefused.of(sheet.file, sheet.place(row.number), "dates.other_weekday", found=name, date=date)
    return True


def _crew_column(row: Row) -> int | None:
    keys = [header_key(cell) for cell in row.cells]
    return next((keys.index(key) for key in map(header_key, ("crew", *CREW_HEADINGS.split())) if key in keys), None)


def _person(header: _DateRow, row: Row) -> str | None:
    if header.crew is not None and (name := row.cell(header.crew)):
        return name
    side = [cell for cell in _side(header, row) if cell]
    return side[-1] if side and (header.crew is None or _NO_PERSON.fullmatch(header_key(side[-1]))) else None


def _side(header: _DateRow, row: Row) -> list[str]:
    return row.cells[: min(header.dates)]
