"""Shortening duties until no crew exceeds a period. Dates that are not needed for that keep their plans."""

import datetime
from collections import Counter
from dataclasses import replace

from tasks.calendar.amendments import Amendments
from tasks.calendar.chain import Chain
from tasks.calendar.periods import CrewPeriod
from tasks.calendar.rest import Limit, Turn, tightest

_MOST_FAILURES = 3  # dates in a row that cannot take their crews' whole excess, before it is spread over all dates


def keep_periods(amendments: Amendments, chain: Chain) -> Chain:
    """Dates are amended one at a time, each within the hours that all others leave, so none causes a new excess."""
    while _exceeded(chain):
        chain = amendments.fit(_on_every_date(amendments, _on_few_dates(amendments, chain)))
    return chain


def _on_few_dates(amendments: Amendments, chain: Chain) -> Chain:
    """Take the whole excess from the date that lies in most of the exceeded periods, if no trip loses its crew."""
    tried, failures = set[datetime.date](), 0
    while failures < _MOST_FAILURES:
        turns = (turn for period in _exceeded(chain) for turn in _changeable(chain, period))
        counts = Counter(turn.date for turn in turns if turn.date not in tried)
        if not counts:
            break
        date = max(sorted(counts), key=lambda date: (counts[date], not chain.links[date].plan.repeats))
        tried.add(date)
        amended = _amended(amendments, chain, date, chain.room(date))
        if len(amended.uncovered_around(date)) > len(chain.uncovered_around(date)):
            failures += 1
        else:
            chain, failures = amended, 0
    return chain


def _on_every_date(amendments: Amendments, chain: Chain) -> Chain:
    """In order of date, each duty gives up its part of the excess. Here the limit comes before cover."""
    for date in sorted(filter(chain.may_change, chain.links)):
        exceeded = [period for period in chain.shares.dates.periods.get(date, ()) if _can_be_kept(chain, period)]
        if parts := tightest(limit for period in exceeded for limit in _part(chain, period, date)):
            chain = _amended(amendments, chain, date, tightest([*chain.room(date, no_worse=True), *parts]))
    return chain


def _part(chain: Chain, period: CrewPeriod, date: datetime.date) -> list[Limit]:
    """The limits for the period's duties on this date, in proportion to those that are still to be shortened."""
    left = {turn: chain.hours(turn, period.column) for turn in _changeable(chain, period) if turn.date >= date}
    excess, total = chain.excess(period), sum(left.values())
    return [
        period.limit(turn, seconds * (total - excess) // total if excess <= total else -1)
        for turn, seconds in left.items()
        if turn.date == date
    ]


def _amended(amendments: Amendments, chain: Chain, date: datetime.date, limits: frozenset[Limit]) -> Chain:
    share, work, _ = chain.links[date]
    owed = share.owed - chain.worked_by_neighbours(date)
    share = replace(share, owed=owed, away=chain.shares.dates.away[date], limits=limits)
    return chain.amended(amendments.waves.for_dates({date: amendments.of(work, share)}))


def _exceeded(chain: Chain) -> list[CrewPeriod]:
    return [period for period in chain.shares.dates.all_periods if _can_be_kept(chain, period)]


def _can_be_kept(chain: Chain, period: CrewPeriod) -> bool:
    """Whether the period is exceeded, and not by dates alone that may not change."""
    if (excess := chain.excess(period)) <= 0:
        return False
    changeable = _changeable(chain, period)
    return period.turns[-1] in changeable or sum(chain.hours(turn, period.column) for turn in changeable) >= excess


def _changeable(chain: Chain, period: CrewPeriod) -> list[Turn]:
    """A crew that is out on the line is not called for the sake of a period."""
    turns = (turn for turn in period.turns if chain.may_change(turn.date) and chain.hours(turn))
    return [turn for turn in turns if turn.duty not in chain.shares.begun(chain.shares.dates.pairs[turn.date])["duty"]]
