"""Shortening duties until no crew exceeds a period. Dates that are not needed for that keep their plans."""

import datetime
from collections import Counter
from dataclasses import replace

from tasks.calendar.amendments import Amendments
from tasks.calendar.date_plans import DatePlans
from tasks.calendar.periods import CrewPeriod
from tasks.calendar.rest import Limit, Turn, tightest

_MOST_FAILURES = 3  # dates in a row that cannot take their crews' whole excess, before it is spread over all dates


def keep_periods(amendments: Amendments, planned: DatePlans) -> DatePlans:
    """Dates are amended one at a time, each within the hours that all others leave, so none causes a new excess."""
    while _exceeded(planned):
        planned = amendments.fit(_on_every_date(amendments, _on_few_dates(amendments, planned)))
    return planned


def restore_pins(amendments: Amendments, planned: DatePlans) -> DatePlans:
    """A pin that gave way to a period returns if duties that were shortened later have made room for it."""
    tried = set[tuple[datetime.date, frozenset[str]]]()
    while planned.inputs.dates.all_periods:
        changeable = filter(planned.may_change, planned.by_date)
        fitting = ((date, _pins_that_fit_again(planned, date)) for date in changeable)
        if (found := next((one for one in fitting if one[1] and one not in tried), None)) is None:
            break
        tried.add(found)
        amended = _amended(amendments, planned, found[0], planned.room(found[0], no_worse=True))
        planned = keep_periods(amendments, amendments.fit(amended))
    return planned


def _pins_that_fit_again(planned: DatePlans, date: datetime.date) -> frozenset[str]:
    inputs, task = planned.inputs, planned.by_date[date].task
    if not task.limits or not inputs.pinned(task.pair):
        return frozenset()
    then, now = (inputs.input(replace(task, limits=limits)) for limits in (task.limits, planned.room(date)))
    return frozenset(
        {*now.pinned["duty"], *now.pinned_trains["duty"]} - {*then.pinned["duty"], *then.pinned_trains["duty"]}
    )


def _on_few_dates(amendments: Amendments, planned: DatePlans) -> DatePlans:
    """Take the whole excess from the date that lies in most of the exceeded periods, if no trip loses its crew."""
    tried, failures = set[datetime.date](), 0
    while failures < _MOST_FAILURES:
        turns = (turn for period in _exceeded(planned) for turn in _changeable(planned, period))
        counts = Counter(turn.date for turn in turns if turn.date not in tried)
        if not counts:
            break
        date = max(sorted(counts), key=lambda date: (counts[date], not planned.by_date[date].plan.repeats))
        tried.add(date)
        amended = _amended(amendments, planned, date, planned.room(date))
        if len(amended.uncovered_around(date)) > len(planned.uncovered_around(date)):
            failures += 1
        else:
            planned, failures = amended, 0
    return planned


def _on_every_date(amendments: Amendments, planned: DatePlans) -> DatePlans:
    """In order of date, each duty gives up its part of the excess. Here the limit comes before cover."""
    for date in sorted(filter(planned.may_change, planned.by_date)):
        exceeded = [period for period in planned.inputs.dates.periods.get(date, ()) if _can_be_kept(planned, period)]
        if parts := tightest(limit for period in exceeded for limit in _part(planned, period, date)):
            planned = _amended(amendments, planned, date, tightest([*planned.room(date, no_worse=True), *parts]))
    return planned


def _part(planned: DatePlans, period: CrewPeriod, date: datetime.date) -> list[Limit]:
    """The limits for the period's duties on this date, in proportion to those that are still to be shortened."""
    left = {turn: planned.hours(turn, period.column) for turn in _changeable(planned, period) if turn.date >= date}
    excess, total = planned.excess(period), sum(left.values())
    return [
        period.limit(turn, seconds * (total - excess) // total if excess <= total else -1)
        for turn, seconds in left.items()
        if turn.date == date
    ]


def _amended(amendments: Amendments, planned: DatePlans, date: datetime.date, limits: frozenset[Limit]) -> DatePlans:
    task, work, _ = planned.by_date[date]
    to_work = task.to_work - planned.worked_by_neighbours(date)
    task = replace(task, to_work=to_work, away=planned.inputs.dates.away[date], limits=limits)
    return planned.amended(amendments.waves.for_dates({date: amendments.of(work, task)}))


def _exceeded(planned: DatePlans) -> list[CrewPeriod]:
    return [period for period in planned.inputs.dates.all_periods if _can_be_kept(planned, period)]


def _can_be_kept(planned: DatePlans, period: CrewPeriod) -> bool:
    """Whether the period is exceeded, and not by dates alone that may not change."""
    if (excess := planned.excess(period)) <= 0:
        return False
    changeable = _changeable(planned, period)
    return period.turns[-1] in changeable or sum(planned.hours(turn, period.column) for turn in changeable) >= excess


def _changeable(planned: DatePlans, period: CrewPeriod) -> list[Turn]:
    """A crew that is out on the line is not called for a period's sake. If it is called anyway, the period holds."""
    turns = (turn for turn in period.turns if planned.may_change(turn.date) and planned.hours(turn))
    return [
        turn
        for turn in turns
        if not planned.has_begun(turn) or not (planned.is_as_held(turn) or planned.has_finished(turn))
    ]
