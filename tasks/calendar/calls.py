"""The call sheet: for each crew whose duty changes, where it is, what it does next, and by when it must know."""

import datetime
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import zip_longest
from typing import Any

import polars as pl

from data_contracts import tables
from data_contracts.changes import WHAT_CREWS_DO, differing_duties
from data_contracts.clock import MINUTE
from data_contracts.dated import CalendarInput, DatedPlan
from data_contracts.present import CALLS
from tasks.calendar.present import plan_rows
from tasks.verify.dates import CalendarIndex

_Row = dict[str, Any]


def call_sheet(
    data: CalendarInput, held: Mapping[datetime.date, pl.DataFrame], plans: Mapping[datetime.date, DatedPlan]
) -> pl.DataFrame:
    """CALLS, the most urgent first, to bring crews from the DUTIES that they hold to these plans."""
    calendar, calls, rows_of = CalendarIndex(data), list[_Row](), cache(plan_rows)
    for date in sorted(held.keys() & plans.keys() - set(data.present.past)):
        # A row that only follows its train is no news to the crew aboard.
        before = calendar.terms(calendar.kind(date)).held if data.present.is_under_way(date) else held[date]
        if not before.equals(plans[date].solution.duties):
            calls += _calls(calendar, date, before, rows_of(plans[date]))
    return tables.frame(CALLS, calls).sort("reach_by", "date", "duty")


def deadline_of(calls: pl.DataFrame, data: CalendarInput) -> datetime.datetime | None:
    """The first moment at which the plans differ from what crews hold."""
    return None if calls.is_empty() else datetime.datetime.fromtimestamp(min(calls["reach_by"]), data.calendar.zone)


def _calls(calendar: CalendarIndex, date: datetime.date, before: pl.DataFrame, after: pl.DataFrame) -> Iterator[_Row]:
    data, terms = calendar.data, calendar.data.terms_on(date)
    depots = dict(data.base_duties_on(date).select("duty", "depot").rows())
    horizon = int(data.present.horizon.timestamp()) if data.present.horizon else 0

    def at(row: _Row, time: str = "start") -> int:
        return data.calendar.midnight(date + datetime.timedelta(days=row["day"] - 1)) + int(row[time])

    for duty, change in differing_duties(before, after).items():
        if duty not in depots or duty in terms.unavailable or not calendar.has_crew(date, duty):
            continue
        old, new = (rows.filter(duty=duty).to_dicts() for rows in (before, after))
        pairs = list(zip_longest(old, new))
        position = next(number for number, (one, other) in enumerate(pairs) if _what(one) != _what(other))
        moment = min(at(row) for row in pairs[position] if row)
        if position == 0:  # the crew signs on at another time, or not at all
            sign_on = moment - terms.rules_of(depots[duty]).sign_on * MINUTE
            moment = sign_on if sign_on >= horizon else moment
        last = next((row for row in reversed(old) if at(row) < horizon), None)
        place = {"station": last["to"], "since": at(last, "end")} if last else {}
        reach_by = max(moment, horizon)
        yield (pairs[position][1] or {}) | place | {"date": date, "duty": duty, "change": change, "reach_by": reach_by}


def _what(row: _Row | None) -> tuple[object, ...] | None:
    return (row and tuple(row[name] for name in WHAT_CREWS_DO)) or None
