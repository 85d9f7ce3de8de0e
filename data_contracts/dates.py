"""Dates as people type them."""

import datetime
import re
from collections.abc import Sequence
from typing import Annotated

from pydantic import BeforeValidator

from data_contracts.messages import msg
from data_contracts.names import fold
from data_contracts.problems import refusal

_DATES_NAMED = 3
_YEAR_FIRST = re.compile(
    r"(\d{4}) ?[-/.年] ?(\d{1,2}) ?[-/.月] ?(\d{1,2})日?(?: ?\(\w+\))?(?:[T ]0?0:00(?::00)?)?|(\d{4})(\d\d)(\d\d)"
)
_YEAR_LAST = re.compile(r"\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}")


def parse_date(text: str) -> datetime.date:
    """Read a date whose year comes first: 2026-07-09, 2026/7/9, 2026年7月9日 or 20260709."""
    match = _YEAR_FIRST.fullmatch(fold(text))
    if match is None:
        if _YEAR_LAST.fullmatch(fold(text)):
            raise ValueError(msg("value.year_last"))
        raise ValueError(msg("value.date"))
    try:
        return datetime.date(*(int(part) for part in match.groups() if part))
    except ValueError:
        raise ValueError(msg("value.day")) from None


def given_date(text: str, source: str) -> datetime.date:
    """As `parse_date`, for an option or an argument. Raises InputRefused."""
    try:
        return parse_date(text)
    except ValueError as error:
        raise refusal(source, "", str(error), msg("command.history.year_first"), text) from None


def in_words(dates: Sequence[datetime.date]) -> str:
    """A few dates by name, and more by their number and their range."""
    if len(dates) <= _DATES_NAMED:
        return msg("dated.few", dates=dates)
    return msg("dated.many", n=len(dates), first=dates[0], last=dates[-1])


def _date(value: object) -> datetime.date:
    if isinstance(value, datetime.datetime):
        return value.date()
    # A bare number goes through the text too: pydantic would take it for seconds since 1970.
    return value if isinstance(value, datetime.date) else parse_date(str(value))


Date = Annotated[datetime.date, BeforeValidator(_date)]
