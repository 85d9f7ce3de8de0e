"""Making a whole duty of the trips that a crew is to work: the verifier chooses among the ways between them."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.stage_input import StageInput
from tasks.duties.deadheads import DeadheadNetwork, Leg
from tasks.duties.trips import Activities, TripIndex, ends, starts, worked
from tasks.verify import Activity, DutyChecker

_Ends = tuple[Activity | None, Activity | None]  # the worked trips on either side of a way

_WAYS_TRIED = 6  # for each thing that makes a way good
_OVERRUN = 4 * HOUR  # a way that far outside the crew's hours still tells more than "cannot get there"
_PAST_MENDING = {"range", "train_types", "ban", "unavailable"}  # rules that no deadhead bears on


class Routed(NamedTuple):
    """A duty with the ways between its trips. Of two, the smaller is the better."""

    faults: int  # breaches, and rides on trips that do not run
    strain: int  # of a duty with faults: its working time and spread, which leads the search towards legal ones
    deadheads: int
    activities: Activities


class Router:
    def __init__(self, data: StageInput, checker: DutyChecker) -> None:
        self.trips = TripIndex(data)
        self._terms, self._checker, self._network = data.terms, checker, DeadheadNetwork(data, self.trips)
        self._bases = {base["duty"]: base for base in data.base_duties.iter_rows(named=True)}
        self._rules = {depot: data.terms.rules_of(depot) for depot in data.terms.depots}

    def days(self, duty: str) -> tuple[int, ...]:
        return (1, 2) if duty in self._bases and self._bases[duty]["kind"] == "overnight" else (1,)

    def rows_for(self, duty: str, trip: Activity) -> list[Activity]:
        """The rows by which the crew could work the trip within its hours, or else the one that lies nearest."""
        days = self.days(duty)
        rows = [row for row in self.trips.same_work(trip) if row.day in days] or [trip]
        if duty not in self._bases:
            return rows[:1]
        earliest, latest = self._hours(duty)
        night = self._rules[self._bases[duty]["depot"]].overnight.min_sleep * MINUTE

        def outside(row: Activity) -> int:
            """A row that another service day lists is worth trying only if it also leaves room for the sleep."""
            run = self.trips.run(row)
            room = night * (run is not None and run.service_day != row.day)
            before, after = room * (row.day > days[0]), room * (row.day < days[-1])
            return max(0, earliest + before - starts(row), ends(row) + after - latest)

        if min(map(outside, rows)) > _OVERRUN:  # the breach is then plainest on the trip's own day
            rows = [row for row in rows if (run := self.trips.run(row)) and run.service_day == row.day] or rows
        nearest = min(map(outside, rows))
        return [row for row in rows if outside(row) == nearest]

    def judge(self, duty: str, activities: Activities, stopped: Set[int]) -> Routed:
        breaches, workload = self._checker.check(duty, activities)
        faults = len(breaches) + sum(trip in stopped for trip in self.trips.numbers(activities, "ride"))
        strain = workload.work_s + workload.sign_off - workload.sign_on if faults and workload else 0
        return Routed(faults, strain, len(activities) - len(worked(activities)), activities)

    def route(self, duty: str, work: Iterable[Activity], known: Sequence[Activities], stopped: Set[int]) -> Routed:
        """A way that the crew has in one of its `known` duties stays, unless another spares it a breach.

        The rows that have begun stay too, and the duty goes on from the last of them.
        """
        begun = self._checker.stage.begun.get(duty, ())
        trips = tuple(sorted((trip for trip in work if trip not in begun), key=starts))
        if not (trips or begun) or duty not in self._bases:
            return self.judge(duty, trips, stopped)
        for activities in known:
            if (
                worked(activities) == (*worked(begun), *trips)
                and not (same := self.judge(duty, activities, stopped)).faults
            ):
                return same
        gaps, kept = list(pairwise((begun[-1] if begun else None, *trips, None))), self._known_ways(known, stopped)
        options = {gap: self._ways(duty, gap, stopped) for gap in gaps if gap not in kept}
        passable = all(options.values())
        ways = [kept[gap] if gap in kept else next(iter(options[gap]), ()) for gap in gaps]
        best = self.judge(duty, begun + _joined(ways, trips), stopped)
        if not best.faults or not passable or self._past_mending(duty, best.activities):
            return best
        options |= {gap: self._ways(duty, gap, stopped) for gap in gaps if gap in kept and not _is_stay(gap, kept[gap])}
        new_first = sorted((place for place, gap in enumerate(gaps) if gap in options), key=lambda at: gaps[at] in kept)
        for place in new_first * 2:
            for way in options[gaps[place]]:
                if best.faults and way != ways[place]:
                    tried = [*ways[:place], way, *ways[place + 1 :]]
                    if (other := self.judge(duty, begun + _joined(tried, trips), stopped))[:2] < best[:2]:
                        best, ways = other, tried
        return best

    def _past_mending(self, duty: str, activities: Activities) -> bool:
        return any(breach.rule in _PAST_MENDING for breach in self._checker.check(duty, activities).breaches)

    def _known_ways(self, known: Sequence[Activities], stopped: Set[int]) -> dict[_Ends, Activities]:
        ways: dict[_Ends, Activities] = {}
        for activities in filter(None, known):
            places = [-1, *(at for at, one in enumerate(activities) if one.activity == "work"), len(activities)]
            for gap, (first, last) in zip(pairwise((None, *worked(activities), None)), pairwise(places), strict=True):
                way = activities[first + 1 : last]
                rides = [self.trips.run(one) for one in way if one.activity == "ride"]
                if all(run and run.trip not in stopped for run in rides) and _is_unbroken(gap, way):
                    ways.setdefault(gap, way)
        return ways

    def _ways(self, duty: str, gap: _Ends, stopped: Set[int]) -> list[Activities]:
        """The shortest first."""
        if _is_stay(gap, ()):
            return [()]
        depot, (earliest, latest) = self._bases[duty]["depot"], self._hours(duty)
        rules = self._rules[depot]
        place = self._bases[duty]["sign_off_at" if gap[0] else "sign_on_at"]
        leg = Leg(*gap, (place,) if place else self._terms.depots[depot].homes, 2 in self.days(duty), earliest, latest)
        leg = replace(leg, has_begun=duty in self._checker.stage.begun)
        ways = self._network.ways(leg, rules, stopped)
        if not ways and None in gap:
            wider = replace(leg, earliest=max(0, earliest - _OVERRUN), latest=latest + _OVERRUN)
            ways = self._network.ways(wider, rules, stopped)
        return _most_promising(ways, gap)

    def _hours(self, duty: str) -> tuple[int, int]:
        """Between which times, counted from the start of day 1, it is worth looking for the crew's activities."""
        base, shift = self._bases[duty], DAY * (self.days(duty)[-1] - 1)
        rules = self._rules[base["depot"]]
        sign_on, sign_off = (
            base["sign_on"] - rules.early_sign_on * MINUTE,
            base["sign_off"] + rules.late_sign_off * MINUTE,
        )
        if base["earliest_sign_on"] is not None:
            sign_on = max(sign_on, base["earliest_sign_on"])
        if base["latest_sign_off"] is not None:
            sign_off = min(sign_off, base["latest_sign_off"])
        return sign_on + rules.sign_on * MINUTE, sign_off + shift - rules.sign_off * MINUTE


def _joined(ways: Sequence[Activities], trips: Activities) -> Activities:
    return (*ways[0], *chain.from_iterable((trip, *way) for trip, way in zip(trips, ways[1:], strict=True)))


def _is_stay(gap: _Ends, way: Activities) -> bool:
    """Whether the crew only waits at a station for its next trip."""
    before, after = gap
    return bool(not way and before and after and (before.day, before.destination) == (after.day, after.origin))


def _is_unbroken(gap: _Ends, way: Activities) -> bool:
    """An empty way at a duty's end is quickly found again, if it is one."""
    activities = [one for one in (gap[0], *way, gap[1]) if one]
    return len(activities) > 1 and all(one.destination == other.origin for one, other in pairwise(activities))


def _most_promising(ways: list[Activities], gap: _Ends) -> list[Activities]:
    """The ways with the fewest deadheads, and those that leave the longest rest before, after or between them."""
    before, after = gap

    def busy(way: Activities) -> int:
        """The way's time on the move or waiting: all but the longest rest."""
        activities = [one for one in (before, *way, after) if one]
        gaps = [(starts(other) - ends(one), one.day < other.day) for one, other in pairwise(activities)]
        rests = [length for length, sleep in gaps if sleep or (before and after)]
        return ends(activities[-1]) - starts(activities[0]) - max(rests, default=0)

    shortest = sorted(ways, key=lambda way: (len(way), busy(way)))
    spread = shortest[:: max(1, len(ways) // _WAYS_TRIED)]
    return list(dict.fromkeys((*shortest[:_WAYS_TRIED], *sorted(shortest, key=busy)[:_WAYS_TRIED], *spread)))
