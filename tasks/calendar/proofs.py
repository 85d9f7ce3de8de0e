"""Which trips no plans of any dates can cover.

A trip is worked by a duty that starts on its date or on a neighbouring one. So it is uncoverable if none of them has a
legal duty for it, even with every other trip running, no pin and no limit for rest. Nothing else is called proven:
what the solver proves of one date's plan holds only for the trips which that plan was to work.
"""

import datetime
from dataclasses import replace
from functools import cache

from tasks.calendar.date_inputs import DateInputs, DateTask, Legs, on_day
from tasks.solve import unworkable_trips


class Proofs:
    def __init__(self, inputs: DateInputs) -> None:
        self._inputs, self._unworkable_in = inputs, cache(self._unworkable)

    def unworkable(self, date: datetime.date) -> Legs:
        """The trips, of all the days around it, that no duty which starts on the date can work."""
        dates = self._inputs.dates
        return self._unworkable_in(self._inputs.whole(dates.pairs[date], dates.away[date]))

    def uncoverable(self, date: datetime.date) -> frozenset[int]:
        dates = self._inputs.dates
        if date not in dates.pairs:  # nothing is known of the crews after `until`
            return frozenset()
        trips = self._inputs.crewed(dates.kind(date))
        return trips.difference(*(self.workable(other, day) for other, day in dates.sides[date]))

    def workable(self, date: datetime.date, day: int, *, with_every_crew: bool = False) -> frozenset[int]:
        """The trips of that day which a duty that starts on the date might work."""
        dates = self._inputs.dates
        task = self._inputs.whole(dates.pairs[date], frozenset() if with_every_crew else dates.away[date])
        return on_day(task.to_work - self._unworkable_in(task), day)

    def _unworkable(self, task: DateTask) -> Legs:
        data = self._inputs.input(task)
        trips = unworkable_trips(replace(data, pinned=data.pinned.clear(), pinned_trains=data.pinned.clear()))
        return self._inputs.legs(task.pair, data.trips[trips])
