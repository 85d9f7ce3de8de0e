"""Which trips no chain of plans can cover.

A trip is worked by a duty that starts on its date or on a neighbouring one. So it is uncoverable if none of them has a
legal duty for it, even with every other trip running, no pin and no limit for rest. Nothing else is called proven:
what the solver proves of one date's plan holds only for the share which that plan was given.
"""

import datetime
from dataclasses import replace
from functools import cache

from tasks.calendar.shares import Legs, Share, Shares, on_day
from tasks.solve import unworkable_trips


class Proofs:
    def __init__(self, shares: Shares) -> None:
        self._shares, self._of_share = shares, cache(self._unworkable)

    def unworkable(self, date: datetime.date) -> Legs:
        """The trips, of all the days around it, that no duty which starts on the date can work."""
        dates = self._shares.dates
        return self._of_share(self._shares.whole(dates.pairs[date], dates.away[date]))

    def uncoverable(self, date: datetime.date) -> frozenset[int]:
        dates = self._shares.dates
        if date not in dates.pairs:  # nothing is known of the crews after `until`
            return frozenset()
        trips = self._shares.crewed(dates.kind(date))
        return trips.difference(*(self.workable(other, day) for other, day in dates.sides[date]))

    def workable(self, date: datetime.date, day: int, *, with_every_crew: bool = False) -> frozenset[int]:
        """The trips of that day which a duty that starts on the date might work."""
        dates = self._shares.dates
        share = self._shares.whole(dates.pairs[date], frozenset() if with_every_crew else dates.away[date])
        return on_day(share.owed - self._of_share(share), day)

    def _unworkable(self, share: Share) -> Legs:
        data = self._shares.input(share)
        trips = unworkable_trips(replace(data, pinned=data.pinned.clear(), pinned_trains=data.pinned.clear()))
        return self._shares.legs(share.pair, data.trips[trips])
