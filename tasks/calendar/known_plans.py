"""When a reopening slips, the dates in between go on with the plans that crews know from dates like them."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Mapping

from data_contracts.calendar import ONE_DAY
from data_contracts.dated import DatedPlan
from tasks.calendar.dates import Dates


class KnownPlans:
    def __init__(self, dates: Dates, in_force: Mapping[datetime.date, DatedPlan]) -> None:
        """`in_force` has the dates whose plans were made for the days that they still are."""
        self._dates, self._in_force = dates, in_force
        self._alike = defaultdict(list)
        for date in in_force:
            self._alike[self._situation(date)].append(date)

    def for_date(self, date: datetime.date) -> DatedPlan | None:
        """The plan of a date with the same two days and the same crews.

        One whose crews have the same rests comes first, then the plan that most such dates have, then the latest.
        """
        alike = self._alike.get(self._situation(date), [])
        uses, rests = Counter(self._in_force[other] for other in alike), self._rests(date)
        best = max(alike, key=lambda one: (self._rests(one) == rests, uses[self._in_force[one]], one), default=None)
        return self._in_force[best] if best else None

    def _situation(self, date: datetime.date) -> object:
        """The neighbouring dates count too, since an absence there may have moved trips to this one."""
        away = tuple(self._dates.away.get(date + days * ONE_DAY, frozenset()) for days in (-1, 0, 1))
        return self._dates.pairs[date], away

    def _rests(self, date: datetime.date) -> set[object]:
        return {
            (rest.before.date - date, rest.before.duty, rest.after.date - date, rest.after.duty, rest.slack)
            for rest in self._dates.rests.get(date, ())
        }
