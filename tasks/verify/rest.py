"""`min_rest`, between one duty of a crew and its next. No breach names the crew, as breaches reach logs and events."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from data_contracts.breach import Breach
from data_contracts.calendar import ONE_DAY
from data_contracts.clock import MINUTE
from data_contracts.messages import msg
from tasks.verify.dates import CalendarIndex
from tasks.verify.duty import Workload


class _RosterLine(NamedTuple):
    """Times are Unix seconds."""

    base_sign_on: int
    base_sign_off: int
    sign_on: int
    sign_off: int
    date: datetime.date
    duty: str
    depot: str


def short_rests(
    calendar: CalendarIndex,
    workloads: Mapping[datetime.date, Mapping[str, Workload]],
    finished: Collection[tuple[datetime.date, str]],
) -> Iterator[tuple[datetime.date, Breach]]:
    """Each duty that leaves its base hours towards the other is at fault, as either could give way.

    A `finished` duty can give way no more, so the next one that is worked has to, even within its base hours.
    """
    for lines in _lines_by_crew(calendar, workloads).values():
        for before, after in pairwise(sorted(lines)):
            rules = calendar.data.terms_on(after.date).rules_of(after.depot)
            least = min(rules.min_rest * MINUTE, after.base_sign_on - before.base_sign_off)
            rest = after.sign_on - before.sign_off
            if rest >= least:
                continue
            limit, actual = msg("chain.length", seconds=least), msg("chain.length", seconds=rest)
            if before.sign_off > before.base_sign_off:
                message = msg("chain.rest_after", duty=after.duty, date=after.date, rest=rest, least=least)
                yield before.date, Breach("min_rest", limit, actual, message, duty=before.duty)
            must_wait = (before.date, before.duty) in finished and after.duty in workloads.get(after.date, ())
            if must_wait or after.sign_on < after.base_sign_on:
                message = msg("chain.rest_before", duty=before.duty, date=before.date, rest=rest, least=least)
                yield after.date, Breach("min_rest", limit, actual, message, duty=after.duty)


def _lines_by_crew(
    calendar: CalendarIndex, workloads: Mapping[datetime.date, Mapping[str, Workload]]
) -> dict[str, list[_RosterLine]]:
    """A crew that stands by keeps its base hours, and so does one whose date lies outside the calendar."""
    lines = defaultdict(list)
    for (date,), rostered in calendar.data.roster.group_by("date", maintain_order=True):
        bases = {base["duty"]: base for base in calendar.base_duties(date).iter_rows(named=True)}
        midnight = calendar.data.calendar.midnight(date)
        second_day = calendar.data.calendar.midnight(date + ONE_DAY) - midnight
        for crew, duty in rostered.select("crew", "duty").iter_rows():
            if (base := bases.get(duty)) and calendar.has_crew(date, duty):
                announced = base["sign_on"], base["sign_off"] + second_day * (base["kind"] == "overnight")
                worked = workloads.get(date, {}).get(duty)
                hours = (*announced, *((worked.sign_on, worked.sign_off) if worked else announced))
                on, off, actual_on, actual_off = (midnight + time for time in hours)
                lines[crew].append(_RosterLine(on, off, actual_on, actual_off, date, duty, base["depot"]))
    return lines
