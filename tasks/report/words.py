"""A page's wording in one language, from the catalogues, and how it writes times and amounts."""

import datetime
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

from data_contracts.calendar import unbroken_runs
from data_contracts.catalogue import catalogue
from data_contracts.clock import HOUR, MINUTE, format_clock
from data_contracts.messages import Language, is_code, said, say
from data_contracts.stage_record import StageRecord
from tasks.report.plan import BaseDutyView, Duty


@dataclass(frozen=True)
class Words:
    language: Language

    def __call__(self, key: str, /, **values: object) -> str:
        """The message `report.KEY`, or else the one whose whole code is `key`."""
        return said(_code(key), self.language, **values) if values else _phrase(key, self.language)

    def say(self, text: str) -> str:
        return say(text, self.language)

    def term(self, table: str, name: str) -> str:
        """Our word for a name that the input may also choose freely, such as a meal's; otherwise the name as typed."""
        return self(f"{table}.{name}") if is_code(_code(f"{table}.{name}")) else name

    def templates(self, prefix: str) -> dict[str, str]:
        """The messages whose codes start with `prefix.`, by the rest of the code, for a script to fill in."""
        forms = catalogue(prefix.partition(".")[0], self.language).forms
        return {code[len(prefix) + 1 :]: forms[code][-1] for code in forms if code.startswith(f"{prefix}.")}

    def headers(self, columns: str) -> list[str]:
        """The headings of a table, from its columns' names: "duty depot kind"."""
        return [self(f"column.{name}") for name in columns.split()]

    def join(self, names: Iterable[str]) -> str:
        return self("common.comma").join(names)

    def date(self, date: datetime.date) -> str:
        return _phrase("calendar.date", self.language, date=date)

    def period(self, first: datetime.date, until: datetime.date | None) -> str:
        if until is None:
            return self("calendar.from", first=self.date(first))
        return self("calendar.between", first=self.date(first), last=self.date(last_day(first, until)))

    def dates(self, dates: Sequence[datetime.date], most: int = 12) -> str:
        """Dates that follow each other are written as a range. At most so many ranges are spelt out."""
        ranges = [self._range(run) for run in unbroken_runs(dates)]
        if len(ranges) > most:
            return self("calendar.more_dates", dates=self.join(ranges[:most]), n=len(dates))
        return self.join(ranges) or self("calendar.no_dates")

    def _range(self, dates: Sequence[datetime.date]) -> str:
        first, last = (
            _phrase(
                "calendar.short_date",
                self.language,
                weekday=self(f"common.weekday.{date.isoweekday()}"),
                day=date.day,
                month=self(f"common.month.{date.month}"),
            )
            for date in (dates[0], dates[-1])
        )
        return self("calendar.date_range", first=first, last=last) if len(dates) > 1 else first

    def subject(self, record: StageRecord) -> str:
        """The stage, or in a calendar the plan."""
        if record.dated:
            return self("calendar.plan_named", plan=record.dated.name)
        return self("common.stage", stage=record.stage)

    def when(self, record: StageRecord, most: int = 12, day: int = 1) -> str:
        """The dates on which the plan's duties start, or on which they have their second day."""
        if record.dated is None:
            return self.period(record.date, record.until)
        dates = [date + datetime.timedelta(day - 1) for date in record.dated.dates]
        return self.date(dates[0]) if len(dates) == 1 else self.dates(dates, most)

    def length(self, seconds: int) -> str:
        """A rest in whole minutes, spelt so that it cannot be taken for a clock time."""
        hours, minutes = divmod(seconds // MINUTE, 60)
        return self("common.hours_minutes" if hours else "common.minutes", hours=hours, n=minutes)

    def day_clock(self, seconds: int, day: int) -> str:
        """A time on the clock of a duty's first or second day."""
        return clock(seconds) if day == 1 else self("common.next_day", time=clock(seconds))

    def sign_on(self, duty: Duty | BaseDutyView) -> str:
        return self.day_clock(duty.clocks[0], duty.first_day)

    def sign_off(self, duty: Duty | BaseDutyView) -> str:
        return self.day_clock(duty.clocks[1], duty.last_day)

    def hours(self, duty: Duty | BaseDutyView | None) -> str:
        return f"{self.sign_on(duty)}–{self.sign_off(duty)}" if duty else "–"

    def moment(self, at: datetime.datetime, time_zone: str | None = None) -> dict[str, str]:
        """The `date` and `time` of a timestamp, for a message. The time names its zone, or else its offset."""
        at = at.astimezone(ZoneInfo(time_zone)) if time_zone else at
        offset = at.isoformat(timespec="minutes")[16:].removeprefix("+00:00")
        return {"date": self.date(at.date()), "time": f"{at:%H:%M} ({time_zone or f'UTC{offset}'})"}

    def timestamp(self, at: datetime.datetime, time_zone: str | None = None) -> str:
        return " ".join(self.moment(at, time_zone).values())


@cache
def _phrase(key: str, language: Language, **values: Hashable) -> str:
    """A calendar's pages repeat their headings and dates many thousands of times."""
    return said(_code(key), language, **values)


@cache
def _code(key: str) -> str:
    return f"report.{key}" if is_code(f"report.{key}") else key


@cache
def read_asset(name: str) -> str:
    return files("tasks.report").joinpath(name).read_text("utf-8")


def last_day(first: datetime.date, until: datetime.date) -> datetime.date:
    return max(first, until - datetime.timedelta(days=1))


def clock(seconds: int) -> str:
    """A clock time. Only a hand-edited plan can sign on before its day begins."""
    return format_clock(seconds) if seconds >= 0 else f"-{format_clock(-seconds)}"


def change(seconds: int) -> str:
    return "±0:00" if duration(abs(seconds)) == "0:00" else f"{'+' if seconds > 0 else '−'}{duration(abs(seconds))}"


def duration(seconds: float) -> str:
    """`H:MM`, to the nearest minute."""
    whole = int(abs(seconds) + MINUTE / 2)
    return f"{'-' if seconds < 0 else ''}{whole // HOUR}:{whole % HOUR // MINUTE:02}"
