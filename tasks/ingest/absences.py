"""Who is away: base duties that have no crew on some dates, and people, whose duties the roster gives."""

import datetime
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.calendar import ONE_DAY
from data_contracts.clock import DAY, format_clock
from data_contracts.messages import msg
from data_contracts.names import fold, nearest_few
from data_contracts.problems import InputRefused, Problem, row_place
from tasks.ingest.cells import read_times
from tasks.ingest.date_cells import Period, read_dates
from tasks.ingest.day_types import BaseHours
from tasks.ingest.roster import CREW, DATE, DUTY, person_key, without_people
from tasks.ingest.sheet import Sheet
from tasks.ingest.spelling import respell
from tasks.ingest.table import TIME, CellType, Column, PartlyRead, columns_found, read_table

ABSENCE_COLUMNS = (
    replace(DATE, required=False),
    replace(DUTY, required=False),
    replace(CREW, required=False),
    Column(
        "from",
        "start start_date from_date date_from first_day first_date since begins valid_from"
        " 開始 開始日 開始日時 初日 自 から",
        required=False,
    ),
    Column(
        "to",
        "until end end_date to_date date_to last_day last_date through thru till ends valid_until"
        " 終了 終了日 終了日時 最終日 至 まで",
        required=False,
    ),
    Column("time", "from_time start_time 時刻 開始時刻", TIME, required=False),
)
_TIME_AFTER_DATE = re.compile(r"(.*?[0-9a-z日)])[ t,]*?((?<![0-9])(?:午[前後])?[0-9]{1,2}[:時][^-/]*)")


class Away(NamedTuple):
    """A person's absence. At midnight it takes the whole date, and so a duty that began the day before."""

    crew: str
    start: datetime.datetime
    end: datetime.datetime


class Rostered:
    """The roster by person, to find the duties that an absence takes."""

    def __init__(self, roster: pl.DataFrame, hours: BaseHours) -> None:
        self._hours = hours
        self._turns: dict[str, list[tuple[datetime.date, str]]] = defaultdict(list)
        for date, crew, duty in roster.select("date", "crew", "duty").drop_nulls().unique().sort("date").iter_rows():
            self._turns[crew].append((date, duty))
        self.names, self.dates = set(roster["crew"].drop_nulls()), set(roster.drop_nulls("duty")["date"])

    def person(self, typed: str) -> str | None:
        """The roster's spelling of a name, if one person has it."""
        alike = [name for name in self.names if person_key(name) == person_key(typed)]
        return typed if typed in self.names else alike[0] if len(alike) == 1 else None

    def unknown(self, typed: str, file: str, place: str = "") -> Problem:
        """The refusal of a name that `person` does not know, with the nearest ones."""
        near = nearest_few(typed, self.names)
        remedy = (msg("absence.nearest", names=near) if near else "") + msg("absence.unknown_crew.remedy")
        return replace(Problem.of(file, place, "absence.unknown_crew", typed, remedy), personal=True)

    def duties(self, away: Away) -> Iterator[dict[str, Any]]:
        """ABSENCES: the person's base duties whose hours overlap the absence."""
        for date, duty in self._turns[away.crew]:
            if not away.start.date() - 3 * ONE_DAY <= date <= away.end.date():
                continue
            if hours := self._hours.on(date).get(duty):
                start, end = (int((moment - _midnight(date)).total_seconds()) for moment in away[1:])
                if hours[0] < end and start <= hours[1]:
                    begun = start % DAY > 0 and hours[0] < start
                    if not (begun and start == hours[1]):
                        yield {"date": date, "duty": duty, "crew": away.crew, "leaves_at": start if begun else None}


def read_absences(
    sheets: Sequence[Sheet], period: Period, duties: Collection[str], hours: BaseHours, roster: pl.DataFrame | None
) -> pl.DataFrame:
    """ABSENCES with `row`. Where an absence can have no effect, one row remains for validation to warn of."""
    file = sheets[0].file
    table, problems = _read_rows(sheets, period)
    rostered = Rostered(tables.frame(tables.ROSTER) if roster is None else roster, hours)
    reported = {problem.place for problem in problems}
    found: list[dict[str, Any]] = []
    for row in respell(table, duties, "duty").iter_rows(named=True):
        if any(row_place(row["row"], name) in reported for name in ("date", "from", "to")):
            continue
        try:
            found += [one | {"row": row["row"]} for one in _absent(row, file, period, hours, rostered)]
        except InputRefused as refused:
            problems += refused.problems
    rows = pl.Series("row", [one.pop("row") for one in found], dtype=pl.Int32)
    absences = tables.frame(tables.ABSENCES, found).with_columns(rows)
    if problems:
        raise PartlyRead(map(without_people, problems), absences)
    return absences


def _read_rows(sheets: Sequence[Sheet], period: Period) -> tuple[pl.DataFrame, list[Problem]]:
    """The table needs a column of dates, and one of duties or of people."""
    found = columns_found(sheets, ABSENCE_COLUMNS)
    by_name = "crew" in found and "duty" not in found
    needed = {"crew" if by_name else "duty", "from" if "from" in found and "date" not in found else "date"}
    moment = CellType(
        partial(read_moments, period=period), pl.Datetime, msg("dates.a_date"), msg("dates.a_date.remedy"), TIME.blanks
    )
    columns = [
        replace(one, required=one.name in needed, type=moment if one.name in ("date", "from", "to") else one.type)
        for one in ABSENCE_COLUMNS
    ]
    try:
        return read_table(sheets, columns, ("absences", "欠勤"))
    except InputRefused as error:
        raise InputRefused(map(without_people, error.problems)) from None


def read_moments(texts: Iterable[str], period: Period) -> dict[str, datetime.datetime]:
    """Dates, each with or without a time of day: 2026-07-10 14:00."""
    parts = {}
    for text in texts:
        match = _TIME_AFTER_DATE.fullmatch(fold(text).lower())
        if serial := re.fullmatch(r"([0-9]{5})[.,]([0-9]+)", text):  # Excel's count of days, with part of a day
            parts[text] = serial[1], format_clock(round(float(f"0.{serial[2]}") * DAY))
            continue
        parts[text] = (match[1], re.sub("時$", "時00分", match[2])) if match else (text, "0:00")
    dates = read_dates((date for date, _ in parts.values()), period)
    times = read_times(time for _, time in parts.values())
    return {
        text: _midnight(dates[date]) + datetime.timedelta(seconds=times[time])
        for text, (date, time) in parts.items()
        if date in dates and time in times
    }


def _absent(
    row: dict[str, Any], file: str, period: Period, hours: BaseHours, rostered: Rostered
) -> Iterator[dict[str, Any]]:
    """ABSENCES for one row of the file."""
    place, duty = partial(row_place, row["row"]), row["duty"]
    start = row["from"] or row["date"]
    if start is None or not (duty or row["crew"]):
        raise InputRefused.of(file, place(), "absence.incomplete")
    if row["time"] is not None:
        start = _midnight(start.date()) + datetime.timedelta(seconds=row["time"])
    last = row["to"] or _midnight(start.date())
    end = last if last.time() != datetime.time() else last.replace(hour=23, minute=59, second=59)
    if end <= start:
        raise InputRefused.of(file, place("to"), "absence.backwards", str(last.date()), first=start.date())
    # Beside a duty and a single date, a name only says who it was.
    by_name = bool(row["crew"]) and (not duty or bool(rostered.names and (row["from"] or row["to"])))
    if duty:
        first = (row["date"] or start).date() if by_name else start.date()
        yield from _of_duty(duty, start, Period(first, first if by_name else last.date()), period, hours)
    if by_name:
        if not rostered.names:
            raise InputRefused.of(file, place("crew"), "absence.no_roster")
        if (crew := rostered.person(row["crew"])) is None:
            raise InputRefused([rostered.unknown(row["crew"], file, place("crew"))])
        yield from (one for one in rostered.duties(Away(crew, start, end)) if period.holds(one["date"]))
        planned = period.dates_between(start.date(), last.date())
        unrostered = [date for date in planned if date not in rostered.dates] if planned else [start.date()]
        yield from ({"date": date, "crew": crew} for date in unrostered[:1])


def _of_duty(
    duty: str, start: datetime.datetime, absent: Period, period: Period, hours: BaseHours
) -> Iterator[dict[str, Any]]:
    """ABSENCES for each date on which the duty starts while it is `absent`."""
    for date in [date for date in period.dates_between(*absent) if duty in hours.on(date)] or [absent.first]:
        leaves = int((start - _midnight(date)).total_seconds())
        begun = leaves > 0 and leaves > hours.on(date).get(duty, (leaves,))[0]
        yield {"date": date, "duty": duty, "leaves_at": leaves if begun else None}


def _midnight(date: datetime.date) -> datetime.datetime:
    return datetime.datetime.combine(date, datetime.time())
