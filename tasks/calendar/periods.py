"""`periods`, such as 40 hours in any 7 days, as sums over the turns of one crew."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from data_contracts.clock import MINUTE
from data_contracts.dated import CalendarInput
from data_contracts.rules import DayLimits
from tasks.calendar.rest import PERIOD_COLUMNS, Limit, Turn


class CrewPeriod(NamedTuple):
    """One crew's turns in the dates of a period. Their sum is limited if the last of them is worked."""

    turns: tuple[Turn, ...]
    longest: tuple[int, ...]  # what the rules of a single duty allow each turn
    column: str  # of PERIOD_COLUMNS
    most: int  # seconds

    def limit(self, turn: Turn, seconds: int) -> Limit:
        """With less than nothing left, even a duty that drives no train would end a period that is exceeded."""
        return Limit(turn.duty, self.column, seconds) if seconds >= 0 else Limit(turn.duty, "work_left", 0)


def has_periods(data: CalendarInput) -> bool:
    stages = (data.terms_on(start) for start in data.starts.values())
    return not data.roster.is_empty() and any(
        terms.rules_of(depot).periods for terms in stages for depot in terms.depots
    )


def tight_periods(data: CalendarInput, absent: Collection[Turn]) -> Iterator[CrewPeriod]:
    """The periods that legal duties could exceed, and any with a duty that is past or under way."""
    if not has_periods(data):
        return
    by_crew = defaultdict(list)
    for (date,), rostered in data.roster.sort("date").group_by("date", maintain_order=True):
        terms = data.terms_on(date)
        bases = {duty: (depot, kind) for duty, depot, kind in data.base_duties_on(date)["duty", "depot", "kind"].rows()}
        for crew, duty in rostered.select("crew", "duty").iter_rows():
            if duty in bases and (date, duty) not in absent:
                depot, kind = bases[duty]
                rules = terms.rules_of(depot)
                # An eve may hold an overnight duty to the limits of a day duty.
                by_crew[crew].append((Turn(date, duty), rules.periods, (rules.limits(kind), rules.day)))
    for own in by_crew.values():
        for last, periods, last_limits in own:
            for period in periods:
                first = last.date - datetime.timedelta(days=period.days - 1)
                within = {turn: limits for turn, _, limits in own if first <= turn.date <= last.date and turn != last}
                within[last] = last_limits
                unjudged = last.date not in data.present.past and any(data.present.has_come(one.date) for one in within)
                for key, most in period.limits().items():
                    longest = tuple(max(_longest(one, key) for one in limits) for limits in within.values())
                    if sum(longest) > most or unjudged:
                        yield CrewPeriod(tuple(within), longest, PERIOD_COLUMNS[key], most)


def _longest(limits: DayLimits, key: str) -> int:
    return min(limits.max_work, getattr(limits, key) or limits.max_work) * MINUTE
