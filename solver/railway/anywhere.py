"""The network of `transfers_anywhere`: transfers between trips, beside the sleep, and as a day's only activity.

Between two trips a crew has one long rest, or the sleep. Transfers before it are part of a link. Those after it are
nodes, timed to meet their trip, so that a crew can rest or sleep until one leaves.
"""

from collections.abc import Iterator

import numpy as np

from data_contracts.clock import MINUTE
from solver.arrays import Ints, Records
from solver.railway.joins import undominated
from solver.railway.links import Linker
from solver.railway.records import BOARDING, HOME, LINK, NONE
from solver.railway.transfers import Ways

# How many ways with a wait or a detour are offered, for each number of legs. They seldom help, and slow down pricing.
_UNUSUAL_ENDS, _UNUSUAL_ONWARD, _UNUSUAL_LATE = 3000, 400, 100
_FEW_LATE_LEGS = 600  # beyond this, only those that follow the sleep or a break that the next station would not allow


class AnywhereLinker(Linker):
    def _lay_out(self, runs: Ints) -> tuple[Ints, Records]:
        runs, activities = super()._lay_out(runs)
        late = list(self.backward.ways(activities, np.arange(len(runs)), sleeps=False, unusual=_UNUSUAL_LATE))
        if sum(ways.legs.size for ways in late) > _FEW_LATE_LEGS:
            late = [late[0].take(self._needs_late_leg(activities[late[0].node]))]
        leads_to = np.full(len(runs), NONE)
        for ways in late:
            target = ways.node
            for legs in ways.legs.T[::-1]:
                leads_to, activities = np.append(leads_to, target), np.append(activities, legs)
                target = len(activities) - len(legs) + np.arange(len(legs))
        order = np.lexsort((activities["end"], activities["start"], activities["day"]))
        self._leads_to = np.append(np.argsort(order), NONE)[leads_to[order]]
        return np.append(runs, np.full(len(activities) - len(runs), NONE))[order], activities[order]

    def _needs_late_leg(self, trips: Records) -> Ints:
        return np.flatnonzero((trips["day"] != self.days[0]) | ~self.timetable.allows_breaks[trips["origin"]])

    def links(self) -> Iterator[Records]:
        links = np.concatenate([*super().links(), *self._further_links()], dtype=LINK)
        most_breaks = max((step.at_least * MINUTE for step in self.rules.breaks), default=0)
        ends = (links["source"].astype(np.int64) * (len(self.trip) + 1) + links["target"]) * 4 + links["place"]
        ends = ends * (self.timetable.bed_task.max() + 2) + links["bed"]
        time = np.where(links["place"] == HOME, links["time"], -links["time"])
        costs = links["deadheads"], time, links["work"], -np.minimum(links["breaks"], most_breaks)
        yield links[undominated(ends, (*costs, links["pause_starts"], -links["break_due"]), links["meals"])]

    def _further_links(self) -> Iterator[Records]:
        late = np.flatnonzero(self._leads_to > np.arange(len(self.trip)))
        yield self.between(Ways.staying(late), self._leads_to[late], BOARDING)
        for ways in self.onward.ways(self.activities, self.trip_nodes, sleeps=False, unusual=_UNUSUAL_ONWARD):
            yield from self.rests(ways)
        for ways in self.backward.ways(self.activities, self.trip_nodes, sleeps=True, unusual=_UNUSUAL_ENDS):
            yield self.openings(ways)
        for ways in self.onward.ways(self.activities, self.trip_nodes, sleeps=True, unusual=_UNUSUAL_ENDS):
            yield self.closings(ways)
