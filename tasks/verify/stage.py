"""A stage's tables, indexed for looking up one activity at a time."""

from collections import defaultdict
from collections.abc import Iterator

from data_contracts import tables
from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.rules import Rules
from data_contracts.service_days import LAST_START
from data_contracts.stage_input import StageInput
from tasks.verify.rows import Activity, BaseDuty, TransferLink, Trip, by_duty


class StageIndex:
    def __init__(self, data: StageInput) -> None:
        self.terms = data.terms
        self.pinned, self.held, self.begun = by_duty(data.pinned), by_duty(data.held), by_duty(data.begun)
        self.pinned_trains = by_duty(data.pinned_trains.filter(activity="work"))
        bases = tables.conform(data.base_duties, tables.BASE_DUTIES)
        self.base_duties = {row[0]: BaseDuty(*row) for row in bases.iter_rows()}
        self._rules = {depot: data.terms.rules_of(depot) for depot in data.terms.depots}

        stations = tables.conform(data.stations, tables.STATIONS)
        self.beds = set(stations.filter("beds")["station"])
        self.bed_counts: dict[str, int] = dict(stations.filter("beds")["station", "bed_count"].drop_nulls().iter_rows())
        self.without_breaks = set(stations.filter(breaks=False)["station"])
        self.connections: dict[str, int] = dict(stations["station", "connection"].drop_nulls().iter_rows())

        self.trips = [Trip(*row) for row in data.trips.iter_rows()]
        self._by_journey = {(t.day, t.vehicle, t.origin, t.start, t.destination, t.end): t for t in self.trips}
        self._days_spanned = max((trip.start for trip in self.trips), default=0) // DAY + 1
        self._links: dict[frozenset[str], list[TransferLink]] = defaultdict(list)
        for origin, destination, *link in tables.conform(data.transfers, tables.TRANSFERS).iter_rows():
            self._links[frozenset((origin, destination))].append(TransferLink(*link))

    def rules_of(self, depot: str, duty: str | None = None) -> Rules:
        """A duty that has begun may use transfers anywhere."""
        rules = self._rules.get(depot, self.terms.rules)
        return rules.model_copy(update={"transfers_anywhere": True}) if duty in self.begun else rules

    def trip(self, row: Activity) -> tuple[Trip | None, int]:
        """The trip that the row names, and the service day that lists it. Friday's 29:15 is Saturday's 05:15."""
        if row.activity != "transfer" and row.vehicle is not None:
            for day, shift in self._service_days(row):
                journey = row.vehicle, row.origin, row.start + shift, row.destination, row.end + shift
                if trip := self._by_journey.get((None, *journey)) or self._by_journey.get((day, *journey)):
                    return trip, day
        return None, row.day

    def _service_days(self, row: Activity) -> Iterator[tuple[int, int]]:
        """The days that could list the row's trip, its own first, each with what to add for that day's clock."""
        yield row.day, 0
        if 0 <= row.start < LAST_START:
            for day in range(row.day - self._days_spanned, row.day + 2):
                if day != row.day:
                    yield day, self.terms.midnight(row.day) - self.terms.midnight(day)

    def nearest_trip(self, row: Activity) -> Trip | None:
        """The trip that a mistyped row most likely means, with its times on the row's clock.

        That is the one which agrees in most cells, then in time.
        """

        def likeness(trip: Trip) -> tuple[int, int]:
            cells = (trip.vehicle, trip.origin, trip.start, trip.destination, trip.end)
            same = sum(ours == theirs for ours, theirs in zip(cells, row[2:], strict=True))
            return same, -abs(trip.start - row.start)

        trips = (
            trip._replace(start=trip.start - shift, end=trip.end - shift)
            for day, shift in self._service_days(row)
            for trip in self.trips
            if trip.day in (None, day) and (not shift or abs(trip.start - shift - row.start) < 3 * HOUR)
        )
        best = max(trips, key=likeness, default=None)
        return best if best and likeness(best)[0] >= 3 else None

    def transfer(self, row: Activity) -> TransferLink | None:
        """Of the links between the activity's stations, the one that it was meant for: one that fits, if any does."""
        links = self._links.get(frozenset((row.origin, row.destination)), ())
        minutes = (row.end - row.start) / MINUTE
        return max(
            (link for link in links if link.day in (None, row.day)),
            key=lambda link: (link.arrives_within(row), link.runs_during(row), -abs(minutes - link.minutes)),
            default=None,
        )
