"""The day types of a scenario: public holidays, and the days on which each base duty starts."""

import datetime
import re
from bisect import bisect_right
from collections.abc import Collection
from typing import Any

import polars as pl

from data_contracts.calendar import BEFORE, ONE_DAY, Calendar, starts_on
from data_contracts.clock import DAY
from data_contracts.local_zone import local_zone
from data_contracts.names import fold
from data_contracts.problems import InputRefused, Problem
from data_contracts.scenario import ScenarioSpec
from tasks.ingest.date_cells import Period
from tasks.ingest.dated_rows import change_dates, rows_on
from tasks.ingest.model_file import STAND_INS
from tasks.ingest.public_holidays import public_holidays

MAX_YEARS = 5  # of a calendar; more is a mistyped year


def period_of(scenario: ScenarioSpec) -> Period:
    """The dates from the eve of the first stage to `until`; or a stand-in, where validation will refuse those."""
    until = scenario.calendar.until if scenario.calendar else max(stage.date for stage in scenario.stages)
    first = min((stage.date for stage in scenario.stages if stage.date != STAND_INS["date"]), default=until)
    sound = first <= until and until.year - first.year <= MAX_YEARS and 1 < first.year < 9990
    return Period(first - ONE_DAY, until) if sound else Period(first, first)


def with_public_holidays(scenario: ScenarioSpec, file: str) -> tuple[ScenarioSpec, list[Problem]]:
    """The country's holidays join `dates`, so that a run's record holds the very dates that it planned for."""
    calendar = scenario.calendar
    if calendar is None or calendar.holidays is None:
        return scenario, []
    period = period_of(scenario)
    years = range(period.first.year, period.last.year + 1 + ((period.last.month, period.last.day) == (12, 31)))
    try:
        found = public_holidays(calendar.holidays, years, file)
    except InputRefused as refused:
        return scenario, list(refused.problems)
    dates = dict.fromkeys(sorted(found), calendar.holiday_type or calendar.week[-1]) | calendar.dates
    return scenario.model_copy(update={"calendar": calendar.model_copy(update={"dates": dates})}), []


def with_time_zone(scenario: ScenarioSpec) -> ScenarioSpec:
    """A calendar that names no zone gets this machine's, so that a run's record holds the zone that it planned for."""
    calendar = scenario.calendar
    if calendar is None or calendar.time_zone:
        return scenario
    return scenario.model_copy(update={"calendar": calendar.model_copy(update={"time_zone": local_zone()})})


def split_days(base_duties: pl.DataFrame, day_types: Collection[str]) -> pl.DataFrame:
    """Turn each `days` cell into its words, spelt as the calendar spells them."""
    spelt = {fold(name).casefold(): name for name in day_types} | {fold(name): name for name in day_types}

    def known(word: str) -> str:
        return spelt.get(word) or spelt.get(word.casefold(), word)

    def words(cell: str) -> list[str]:
        text = re.sub(f" ?[{BEFORE}→] ?", BEFORE, fold(cell))
        parts = [text] if known(text) in day_types else re.split("[ ,、;]+", text)
        return [BEFORE.join(map(known, part.split(BEFORE, 1))) for part in parts if part]

    days = [words(cell) or None if cell else None for cell in base_duties["days"]]
    return base_duties.with_columns(days=pl.Series(days, dtype=pl.List(pl.String)))


def starting(base_duties: pl.DataFrame, today: str, tomorrow: str) -> pl.DataFrame:
    """The rows that start on a day of one type, before a day of the other."""
    starts = [starts_on(days, today, tomorrow) for days in base_duties["days"].to_list()]
    return base_duties.filter(pl.Series(starts, dtype=pl.Boolean))


class BaseHours:
    """The base duties that start on each date, with their sign-on and sign-off on that date's clock."""

    def __init__(self, calendar: Calendar, base_duties: pl.DataFrame) -> None:
        self._calendar, self._base_duties = calendar, base_duties.drop_nulls(["duty", "kind", "sign_on", "sign_off"])
        self._changes = sorted(change_dates([base_duties]))
        self._rows: dict[tuple[str, str, int], dict[str, dict[str, Any]]] = {}
        self._hours: dict[tuple[str, str, int], dict[str, tuple[int, int]]] = {}

    def on(self, date: datetime.date) -> dict[str, tuple[int, int]]:
        if (key := self._key(date)) not in self._hours:
            self._hours[key] = {
                duty: (row["sign_on"], row["sign_off"] + DAY * (row["kind"] == "overnight"))
                for duty, row in self.rows_on(date).items()
            }
        return self._hours[key]

    def rows_on(self, date: datetime.date) -> dict[str, dict[str, Any]]:
        """The whole rows of the base duties that start on the date, by name."""
        if (key := self._key(date)) not in self._rows:
            rows = starting(rows_on(self._base_duties, date), *key[:2])
            self._rows[key] = {row["duty"]: row for row in rows.iter_rows(named=True)}
        return self._rows[key]

    def _key(self, date: datetime.date) -> tuple[str, str, int]:
        return self._calendar.day_type(date), self._calendar.day_type(date + ONE_DAY), bisect_right(self._changes, date)
