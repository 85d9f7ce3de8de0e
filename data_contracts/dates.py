"""Dates and times as people type them."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from typing import Annotated

from pydantic import BeforeValidator

from data_contracts.clock import HOUR, MINUTE
from data_contracts.messages import msg
from data_contracts.names import fold
from data_contracts.problems import InputRefused, refusal

_DATES_NAMED = 3
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_YEAR_FIRST = re.compile(
    r"(\d{4}) ?[-/.年] ?(\d{1,2}) ?[-/.月] ?(\d{1,2})日?(?: ?\(\w+\))?(?:[T ]0?0:00(?::00)?)?|(\d{4})(\d\d)(\d\d)"
)
_MOMENT = re.compile(r"(?P<date>.+?)[ T]?(?<![0-9])(?P<time>[0-9]{1,2}:[0-9:]+)(\.[0-9]+)?(?P<offset>Z|[+-][0-9:]+)?")
_YEAR_LAST = re.compile(r"\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}")


def parse_clock(text: str) -> int:
    """Read `HH:MM` or `HH:MM:SS`; hours of 24 and more lie after midnight."""
    match = _CLOCK.fullmatch(unicodedata.normalize("NFKC", text).strip())
    if match is None:
        raise ValueError(msg("value.clock"))
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return hours * HOUR + minutes * MINUTE + seconds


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


def typed_date(text: str, source: str) -> datetime.date:
    """The date that was typed as an option or an argument. Raises InputRefused."""
    try:
        return parse_date(text)
    except ValueError as error:
        raise refusal(source, "", str(error), msg("command.history.year_first"), text) from None


def typed_moment(text: str, zone: datetime.tzinfo, source: str) -> datetime.datetime:
    """A date and a time on the zone's clocks, as "2025-12-17 14:00" or "2025-12-17 25:10". Raises InputRefused."""
    match = _MOMENT.fullmatch(fold(text))
    try:
        if match is None:
            raise ValueError(text)
        if match["offset"]:
            return datetime.datetime.fromisoformat(match[0]).astimezone(zone).replace(microsecond=0)
        midnight = datetime.datetime.combine(parse_date(match["date"]), datetime.time(), zone)
        wall_clock = midnight + datetime.timedelta(seconds=parse_clock(match["time"]))
        return datetime.datetime.fromtimestamp(wall_clock.timestamp(), zone)
    except (ValueError, OverflowError, OSError):
        raise InputRefused.of(source, "", "now.no_moment", text) from None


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
