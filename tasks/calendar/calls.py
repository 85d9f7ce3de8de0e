"""The call sheet: for each crew whose duty changes, where it is, what it does next, and by when it must know."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import zip_longest
from typing import Any, NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.changes import WHAT_CREWS_DO
from data_contracts.clock import MINUTE
from data_contracts.dated import CalendarInput, DatedPlan
from data_contracts.present import CALLS
from tasks.calendar.dates import date_of
from tasks.calendar.present import is_begun, plan_rows
from tasks.verify.dates import CalendarIndex

_Row = dict[str, Any]
_Duties = dict[str, list[_Row]]
PlansByDate = Mapping[datetime.date, DatedPlan]


class CallSheet(NamedTuple):
    calls: pl.DataFrame  # CALLS
    # The first moment at which a date's plan differs from what its crews hold. After that the plan is stale.
    deadlines: dict[datetime.date, datetime.datetime]


def call_sheet(data: CalendarInput, issued: PlansByDate, plans: PlansByDate) -> CallSheet:
    """What it takes to bring crews to these plans, from the issued ones or else from the base plan.

    Nobody is called for a date that is neither issued nor begun, but the first such date has its deadline.
    """
    calendar, calls, deadlines = CalendarIndex(data), list[_Row](), dict[datetime.date, datetime.datetime]()
    duties_of, first_unissued = cache(lambda plan: _by_duty(plan_rows(plan))), None
    for date in sorted(plans.keys() - set(data.present.past)):
        is_told = date in issued or is_begun(data, date)
        if not is_told and (first_unissued or data.base_plan_on(date).is_empty()):
            continue
        held = duties_of(issued[date]) if date in issued else _by_duty(data.base_plan_on(date))
        if found := list(_Differences(calendar, date).between(held, duties_of(plans[date]))):
            deadlines[date] = datetime.datetime.fromtimestamp(min(row["reach_by"] for row in found), data.calendar.zone)
            calls += [row for row in found if is_told and row["change"]]
            first_unissued = first_unissued if is_told else date
    return CallSheet(tables.frame(CALLS, calls).sort("reach_by", "date", "duty"), deadlines)


class _Differences:
    def __init__(self, calendar: CalendarIndex, date: datetime.date) -> None:
        self._calendar, self._data, self._date = calendar, calendar.data, date
        self._horizon = int(horizon.timestamp()) if (horizon := calendar.data.present.horizon) else 0

    def between(self, held: _Duties, planned: _Duties) -> Iterator[_Row]:
        """Rows of CALLS. An absent crew's has no `change`, since there is nobody to call."""
        calendar, date, terms = self._calendar, self._date, self._data.terms_on(self._date)
        if held is planned and not self._data.present.is_under_way(date):
            return
        # A row that only follows its train is no news to the crew aboard.
        followed = _by_duty(calendar.terms(calendar.kind(date)).held) if self._data.present.is_under_way(date) else held
        leaving = self._data.leaving_on(date)
        for duty, depot in self._data.base_duties_on(date).select("duty", "depot").rows():
            new = planned.get(duty, [])
            if duty in terms.unavailable or not calendar.has_crew(date, duty):
                lost = [start for start in map(self._at, held.get(duty, [])) if start >= self._horizon]
                if lost and duty not in leaving:
                    yield {"change": None, "reach_by": lost[0]}
            elif [*map(_what, old := followed.get(duty, []))] != [*map(_what, new)]:
                change = "changed" if old and new else "added" if new else "removed"
                call = self._call(old, new, terms.rules_of(depot).sign_on * MINUTE)
                yield call | {"date": date, "duty": duty, "change": change}

    def _call(self, old: list[_Row], new: list[_Row], to_sign_on: int) -> _Row:
        pairs = list(zip_longest(old, new))
        position = next(number for number, (one, other) in enumerate(pairs) if _what(one) != _what(other))
        moment = min(self._at(row) for row in pairs[position] if row)
        if position == 0:  # the crew signs on at another time, or not at all
            sign_ons = [self._at(row) - to_sign_on for row in pairs[0] if row]
            moment = min([moment, *(sign_on for sign_on in sign_ons if sign_on >= self._horizon)])
        last = next((row for row in reversed(old) if self._at(row) < self._horizon), None)
        place = {"station": last["to"], "since": self._at(last, "end")} if last else {}
        return (pairs[position][1] or {}) | place | {"reach_by": max(moment, self._horizon)}

    def _at(self, row: _Row, time: str = "start") -> int:
        return self._data.calendar.midnight(date_of(self._date, row["day"])) + int(row[time])


def _by_duty(rows: pl.DataFrame) -> _Duties:
    duties = defaultdict(list)
    for row in rows.iter_rows(named=True):
        duties[row["duty"]].append(row)
    return dict(duties)


def _what(row: _Row | None) -> tuple[object, ...]:
    return tuple(row[name] for name in WHAT_CREWS_DO) if row else ()
