"""`periods`: what one crew's duties of several dates add up to. No breach names the crew, as breaches reach logs."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping

from data_contracts.breach import Breach
from data_contracts.messages import msg
from tasks.verify.dates import CalendarIndex
from tasks.verify.duty import Workload


def exceeded_periods(
    calendar: CalendarIndex,
    workloads: Mapping[datetime.date, Mapping[str, Workload]],
    driving: Mapping[datetime.date, Mapping[str, int]],
) -> Iterator[tuple[datetime.date, Breach]]:
    """Each breach belongs to the duty with which its period ends. `driving` is in seconds, by date and duty."""
    worked = defaultdict(list)
    for date, crew, duty in calendar.data.roster.select("date", "crew", "duty").iter_rows():
        if workload := workloads.get(date, {}).get(duty):
            worked[crew].append((date, workload))
    for own in worked.values():
        for last, final in own:
            for period in calendar.data.terms_on(last).rules_of(final.depot).periods:
                within = [(date, one) for date, one in own if 0 <= (last - date).days < period.days]
                sums = {
                    "max_work": sum(one.work_s for _, one in within),
                    "max_driving": sum(driving[date][one.duty] for date, one in within),
                }
                for key, most in period.limits().items():
                    if sums[key] > most:
                        limit, actual = (msg("chain.length", seconds=seconds) for seconds in (most, sums[key]))
                        message = msg(f"chain.period.{key}", n=period.days, last=last, actual=sums[key], most=most)
                        yield last, Breach("periods", limit, actual, message, duty=final.duty)
