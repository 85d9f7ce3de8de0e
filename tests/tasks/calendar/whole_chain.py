"""Brute force over a whole calendar: every duty of every date that the verifier accepts, in one integer programme."""

from collections import defaultdict
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import dok_array

from data_contracts import tables
from data_contracts.calendar import ONE_DAY
from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.service_days import ROW_KEY
from tasks.verify import Activity, DutyChecker
from tasks.verify.dates import CalendarIndex


class Option(NamedTuple):
    """What one base duty could do. With no activities, its crew stands by."""

    activities: tuple
    sign_on: int
    sign_off: int
    steps: tuple = ()


def _routes(terms, home, last_day, earliest, latest):
    """Rides, with at most two transfers between two of them, made as early or as late as can be."""
    trips = [Activity("ride", *row) for row in terms.trip_rows.select(ROW_KEY).rows()]
    trips = [trip for trip in trips if earliest <= trip.start + (trip.day - 1) * DAY <= latest]
    transfers = terms.transfers["day", "from", "to", "minutes"].rows()
    links = {(day, *way, minutes * MINUTE) for day, a, b, minutes in transfers for way in ((a, b), (b, a))}
    wait = terms.terms.rules.min_connection * MINUTE

    def made(before, after):
        """Each transfer that fits between the two."""
        for day, origin, destination, seconds in sorted(links):
            if (before.day if before else 1) <= day <= (after.day if after else last_day):
                starts = [before.end + wait] if before and before.day == day else []
                starts += [after.start - wait - seconds] if after and after.day == day else []
                for start in starts or [20 * 3600 if day == 1 else 6 * 3600]:
                    yield Activity("transfer", day, None, origin, start, destination, start + seconds)

    @cache
    def between(before, after, most=2):
        origin, destination = before.destination if before else home, after.origin if after else home
        if origin == destination or not most:
            return [()] * (origin == destination)
        ways = []
        for one in made(before, after):
            if one.origin == origin:
                ways += [(one, *rest) for rest in between(one, after, most - 1)]
            if one.destination == destination:
                ways += [(*rest, one) for rest in between(before, one, most - 1)]
        return list(dict.fromkeys(ways))

    def extend(route):
        last = route[-1] if route else None
        if last:
            yield from (route + ending for ending in between(last, None))
        for trip in trips:
            if trip.day <= last_day and (last is None or (trip.day, trip.start) >= (last.day, last.end)):
                for way in between(last, trip):
                    yield from extend((*route, *way, trip))

    return extend(())


def _options(terms):
    checker, found = DutyChecker(terms), {}
    for duty, depot, kind, sign_on, sign_off in terms.base_duties[
        "duty", "depot", "kind", "sign_on", "sign_off"
    ].rows():
        found[duty] = [Option((), sign_on, sign_off + DAY * (kind == "overnight"))]
        hours = sign_on - 2 * HOUR, found[duty][0].sign_off + 2 * HOUR
        for route in _routes(terms, terms.terms.depots[depot].station, 1 + (kind == "overnight"), *hours):
            if checker.is_legal(duty, route):  # working a trip breaks every rule that riding it does
                kinds = [("ride", "work") if step.vehicle else ("transfer",) for step in route]
                for chosen in product(*kinds):
                    activities = tuple(step._replace(activity=kind) for step, kind in zip(route, chosen, strict=True))
                    breaches, load = checker.check(duty, activities)
                    if not breaches:
                        found[duty].append(
                            Option(activities, load.sign_on, load.sign_off, checker.lay_out(duty, activities).steps)
                        )
    return found


class WholeChain:
    def __init__(self, data):
        self.calendar = calendar = CalendarIndex(data)
        options = cache(lambda kind: _options(calendar.terms(kind)))
        self.columns = [
            (date, duty, option)
            for date in calendar.dates
            for duty, own in options(calendar.kind(date)).items()
            for option in own
        ]
        self.of_duty, self.workers, riders = defaultdict(list), defaultdict(list), defaultdict(list)
        for column, (date, duty, option) in enumerate(self.columns):
            self.of_duty[date, duty].append(column)
            for step in (step for step in option.steps if step.trip):
                runs_on = date + (step.service_day - 1) * ONE_DAY
                trip = runs_on, calendar.trips_to_crew(runs_on)[step.trip.vehicle, *step.trip[3:7]]
                (self.workers if step.row.activity == "work" else riders)[trip].append(column)
        self.rows = [(dict.fromkeys(own, 1), 1, 1) for own in self.of_duty.values()]
        self.rows += [(dict.fromkeys(own, 1), 0, 1) for own in self.workers.values()]
        for trip, own in riders.items():
            if trip[0] <= data.calendar.until:
                self.rows.append((dict.fromkeys(own, 1) | dict.fromkeys(self.workers[trip], -99), -np.inf, 0))
        self.rows += self._rests()

    def _rests(self):
        lines, least = defaultdict(list), self.calendar.data.terms_on(self.calendar.dates[0]).rules.min_rest * MINUTE
        for date, crew, duty in self.calendar.data.roster.sort("date").rows():
            if (date, duty) in self.of_duty and self.calendar.has_crew(date, duty):
                lines[crew].append(self.of_duty[date, duty])
        for befores, afters in (pair for own in lines.values() for pair in pairwise(own)):
            needed = min(least, self._rest(befores[0], afters[0]))
            for before in befores:
                if clashes := [after for after in afters if self._rest(before, after) < needed]:
                    yield dict.fromkeys([before, *clashes], 1), 0, 1

    def _rest(self, before, after):
        (date, _, first), (next_date, _, second) = self.columns[before], self.columns[after]
        return (next_date - date).days * DAY + second.sign_on - first.sign_off

    def covering_most_of(self, trips):
        """The DUTIES, by date, of a chain that works as many as can be of these (date, trip number)."""
        gain, matrix = np.zeros(len(self.columns)), dok_array((len(self.rows), len(self.columns)))
        for trip in trips:
            gain[self.workers.get(trip, [])] += 1
        for row, (weights, _, _) in enumerate(self.rows):
            matrix[row, list(weights)] = list(weights.values())
        limits = LinearConstraint(matrix, *np.array([row[1:] for row in self.rows], dtype=float).T)
        best = milp(-gain, constraints=limits, integrality=np.ones(len(gain)), bounds=(0, 1))
        rows = defaultdict(list)
        for column in np.flatnonzero(best.x > 0.5):
            date, duty, option = self.columns[column]
            rows[date] += [(duty, *step) for step in option.activities]
        return {date: tables.frame(tables.DUTIES, own) for date, own in rows.items()}
