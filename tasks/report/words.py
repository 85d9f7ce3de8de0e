"""The reports' wording, from translations/LANGUAGE/."""

import datetime
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from data_contracts.clock import DAY, HOUR, MINUTE, format_clock
from data_contracts.scenario import Language


@dataclass(frozen=True)
class Words:
    language: Language
    tables: dict[str, dict[str, Any]]

    def __call__(self, key: str, /, **values: object) -> str:
        """The phrase `table.name`, filled in. One with a singular and a plural is chosen by the value `n`."""
        table, name = key.split(".")
        phrase = self.tables[table][name]
        if isinstance(phrase, dict):
            phrase = phrase["one" if values["n"] == 1 else "other"]
        return str(phrase).format(**values)

    def term(self, table: str, name: str) -> str:
        """Our word for a name that the input may also choose freely, such as a meal's; otherwise the name as typed."""
        return str(self.tables[table].get(name, name))

    def join(self, names: Iterable[str]) -> str:
        return self("common.comma").join(names)

    def date(self, date: datetime.date) -> str:
        names = self.tables["calendar"]
        weekday, month_name = names["weekdays"][date.weekday()], names["months"][date.month - 1]
        return self("calendar.date", year=date.year, month=month_name, day=date.day, weekday=weekday)

    def period(self, first: datetime.date, until: datetime.date | None) -> str:
        if until is None:
            return self("calendar.from", first=self.date(first))
        return self("calendar.between", first=self.date(first), last=self.date(last_day(first, until)))

    def length(self, seconds: int) -> str:
        """A rest in whole minutes, spelt so that it cannot be taken for a clock time."""
        hours, minutes = divmod(seconds // MINUTE, 60)
        return self("common.hours_minutes" if hours else "common.minutes", hours=hours, n=minutes)

    def day_clock(self, seconds: int, day: int) -> str:
        """A time counted from the start of day 1, as the clock of the day it belongs to."""
        return clock(seconds) if day == 1 else self("common.next_day", time=clock(seconds - DAY))


@cache
def words_in(language: Language) -> Words:
    terms, phrases = (
        tomllib.loads(read_asset(f"translations/{language}/{part}.toml")) for part in ("terms", "phrases")
    )
    return Words(language, terms | phrases)


@cache
def read_asset(name: str) -> str:
    return files("tasks.report").joinpath(name).read_text("utf-8")


def last_day(first: datetime.date, until: datetime.date) -> datetime.date:
    return max(first, until - datetime.timedelta(days=1))


def clock(seconds: int) -> str:
    """A clock time. Only a hand-edited plan can sign on before its day begins."""
    return format_clock(seconds) if seconds >= 0 else f"-{format_clock(-seconds)}"


def amount(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def change(seconds: int) -> str:
    return "±0:00" if duration(abs(seconds)) == "0:00" else f"{'+' if seconds > 0 else '−'}{duration(abs(seconds))}"


def duration(seconds: float) -> str:
    """`H:MM`, to the nearest minute."""
    whole = int(abs(seconds) + MINUTE / 2)
    return f"{'-' if seconds < 0 else ''}{whole // HOUR}:{whole % HOUR // MINUTE:02}"


def exact_duration(seconds: int) -> str:
    """`H:MM`, with any seconds: beside a limit, half a minute matters."""
    whole, rest = divmod(abs(seconds), MINUTE)
    return f"{'-' if seconds < 0 else ''}{duration(whole * MINUTE)}{f':{rest:02}' if rest else ''}"
