"""A stage's tables, indexed for looking up one activity at a time."""

from collections import defaultdict

from data_contracts.clock import DAY, MINUTE
from data_contracts.stage_input import StageInput
from tasks.verify.timeline import Activity, BaseDuty, Trip


class StageIndex:
    def __init__(self, data: StageInput) -> None:
        self.terms = data.terms
        self.rules = data.terms.rules
        self.base_duties = {row[0]: BaseDuty(*row) for row in data.base_duties.select(BaseDuty._fields).iter_rows()}
        self.beds = set(data.stations.filter("beds")["station"])
        self.meal_windows = [
            (meal, day, meal.window[0] + (day - 1) * DAY, meal.window[1] + (day - 1) * DAY)
            for day in (1, 2)
            for meal in self.rules.meals
        ]
        self.trips = [Trip(*row) for row in data.trips.iter_rows()]
        self._by_journey = {(t.vehicle, t.origin, t.start, t.destination, t.end): t for t in self.trips}
        self._links: dict[frozenset[str], set[int]] = defaultdict(set)
        for origin, destination, minutes in data.transfers.select("from", "to", "minutes").iter_rows():
            self._links[frozenset((origin, destination))].add(minutes * MINUTE)

    def trip(self, given: Activity) -> Trip | None:
        if given.activity == "transfer" or given.vehicle is None:
            return None
        return self._by_journey.get((given.vehicle, given.origin, given.start, given.destination, given.end))

    def nearest_trip(self, given: Activity) -> Trip | None:
        """The trip that a mistyped row most likely means: the one that agrees in most cells, then in time."""

        def likeness(trip: Trip) -> tuple[int, int]:
            cells = (trip.vehicle, trip.origin, trip.start, trip.destination, trip.end)
            same = sum(ours == theirs for ours, theirs in zip(cells, given[2:], strict=True))
            return same, -abs(trip.start - given.start)

        best = max(self.trips, key=likeness, default=None)
        return best if best and likeness(best)[0] >= 3 else None

    def transfer_time(self, given: Activity) -> int | None:
        """The seconds that the fastest link between the activity's two stations takes, if there is one."""
        return min(self._links.get(frozenset((given.origin, given.destination)), ()), default=None)

    def banned_trains(self, base: BaseDuty) -> set[str]:
        bans = (ban for ban in self.terms.bans if ban.depot == base.depot or ban.duty == base.duty)
        return {train for ban in bans for train in ban.trains}
