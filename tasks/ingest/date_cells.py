"""Dates in a table's cells, as people type them and as spreadsheets save them again."""

import datetime
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from data_contracts.dates import parse_date
from data_contracts.names import fold

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH_NAME = rf"({'|'.join(MONTHS)})[a-z]*\.?"
_WEEKDAY = re.compile(
    r" ?\(\w+\)$|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[,.]? | ?[月火水木金土日]曜日?$| [月火水木金土日]$"
)
_REIWA = re.compile(r"(?:令和|\br) ?([0-9]{1,2})(?=[年./-])")
_SERIAL = re.compile(r"[4-7][0-9]{4}")  # Excel's count of days, in a cell that lost its format
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_YEAR = r"(?:[-/., ]+([0-9]{4}|[0-9]{2}))?"
_NUMBERS = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})(?:[-/., ]+([0-9]{4}|[0-9]{1,2}))?\.?")
_ORDERS = ("mdy", "dmy", "ymd")
_JAPANESE = re.compile(r"(?:([0-9]{2})年)?([0-9]{1,2})月([0-9]{1,2})日")
_DAY_FIRST = re.compile(rf"([0-9]{{1,2}})[-. ]*{MONTH_NAME}{_YEAR}")
_MONTH_FIRST = re.compile(rf"{MONTH_NAME}[- ]*([0-9]{{1,2}}){_YEAR}")
_NEAR = datetime.timedelta(days=62)  # how far outside the calendar a date that has no year may lie


class Period(NamedTuple):
    """The dates that are planned."""

    first: datetime.date
    last: datetime.date

    def holds(self, date: datetime.date) -> bool:
        return self.first <= date <= self.last

    def dates_between(self, first: datetime.date, last: datetime.date) -> list[datetime.date]:
        """The period's dates from one date to another, both included."""
        days = range(max(first, self.first).toordinal(), min(last, self.last).toordinal() + 1)
        return list(map(datetime.date.fromordinal, days))

    def near(self, date: datetime.date) -> bool:
        return self.first - date <= _NEAR and date - self.last <= _NEAR

    def date_of(self, month: int, day: int, year: str | None = None) -> datetime.date | None:
        """With no year, the only such date in or near the period."""
        years = [int(year) % 2000 + 2000] if year else range(self.first.year - 1, self.last.year + 2)
        dates = []
        for candidate in years:
            with suppress(ValueError):
                dates.append(datetime.date(candidate, month, day))
        dates = dates if year else [date for date in dates if self.near(date)]
        return dates[0] if len(dates) == 1 else None


def plain(text: str) -> str:
    """The text in lower case, and with the Western year for a Japanese one."""
    return _REIWA.sub(lambda era: str(2018 + int(era[1])), fold(text).lower())


def read_dates(texts: Iterable[str], period: Period) -> dict[str, datetime.date]:
    """7/8 may be in July or in August, and 26/07/13 in 2026 or in 2013.

    Such a date is read only if the table's other dates, or the period, leave one order of year, month and day.
    """
    bare = {text: _WEEKDAY.sub("", plain(text)) for text in texts}
    dates = {typed: date for typed, text in bare.items() if (date := _clear_date(text, period))}
    numbers = {typed: match.groups() for typed, text in bare.items() if (match := _NUMBERS.fullmatch(text))}
    readings = [{typed: _in_order(parts, order, period) for typed, parts in numbers.items()} for order in _ORDERS]
    possible = [reading for reading in readings if all(reading.values())]
    if len(possible) > 1:
        # An old row may lie far from the period, so one order needs only some date near it where the others have none.
        near = [[bool(date and period.near(date)) for date in reading.values()] for reading in possible]
        best = [one for one, hits in zip(possible, near, strict=True) if all(hits)]
        possible = best or [one for one, hits in zip(possible, near, strict=True) if any(hits)] or possible
    agreed = {typed: {reading[typed] for reading in possible} for typed in numbers}
    return dates | {typed: date for typed, found in agreed.items() if len(found) == 1 and (date := found.pop())}


def _in_order(parts: Sequence[str | None], order: str, period: Period) -> datetime.date | None:
    """The date of two or three numbers, in an order such as "dmy"."""
    typed = [part for part in parts if part]
    named = dict(zip(order if len(typed) == 3 else order.replace("y", ""), typed, strict=True))
    if len(named.get("y", "00")) == 1 or len(named["d"]) > 2:
        return None
    return period.date_of(int(named["m"]), int(named["d"]), named.get("y"))


def _clear_date(text: str, period: Period) -> datetime.date | None:
    with suppress(ValueError):
        return parse_date(text)
    if _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + datetime.timedelta(days=int(text))
    if match := _JAPANESE.fullmatch(text):
        return period.date_of(int(match[2]), int(match[3]), match[1])
    if match := _DAY_FIRST.fullmatch(text):
        day, month, year = match[1], MONTHS.index(match[2]) + 1, match[3]
        date = period.date_of(month, int(day), year)
        if year and len(year) == len(day) == 2 and not (date and period.near(date)):  # 26-Jul-13
            year_first = period.date_of(month, int(year), day)
            return year_first if year_first and period.near(year_first) else date
        return date
    if match := _MONTH_FIRST.fullmatch(text):
        return period.date_of(MONTHS.index(match[1]) + 1, int(match[2]), match[3])
    return None
