"""Brute force: every duty that the verifier accepts, and the best plans made of them. It uses nothing of the solver."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import pairwise, product
from math import inf
from typing import NamedTuple

from data_contracts.clock import MINUTE
from tasks.verify import Activity, DutyChecker
from tests.solver.timings import Timings

_ANYWHERE = {"transfers_anywhere": True}


class Duty(NamedTuple):
    worked: frozenset
    ridden: frozenset  # of the trips that need a crew
    days: int
    deadheads: int
    work: int
    bed: str | None  # the station at which it sleeps, if the beds there are counted


class Enumerator:
    def __init__(self, stage, name, depot, kind, sign_on, sign_off, begun=()):
        self.name, self.checker, self.days = name, DutyChecker(stage), 2 if kind == "overnight" else 1
        rules, midnight = stage.terms.rules_of(depot), stage.terms.midnight
        earliest = sign_on + (rules.sign_on - rules.early_sign_on) * MINUTE
        latest = sign_off + midnight(self.days) + (rules.late_sign_off - rules.sign_off) * MINUTE
        self.begun = [(step.trip and step.trip.trip, step.row) for step in self._steps(begun)]
        if begun:
            stage = replace(stage, terms=stage.terms.with_rules(lambda own: own.model_copy(update=_ANYWHERE)))
        earliest = earliest if stage.terms.horizon is None else max(earliest, stage.terms.horizon)
        places = stage.base_duties.filter(duty=name).select("sign_on_at", "sign_off_at").row(0)
        timings = Timings(stage, depot, self.days, earliest, latest, places)
        self.timings, self.starts, self.ends = cache(timings.between), timings.starts, timings.ends
        self.rideable, self.needs_crew = stage.trips["rideable"].to_list(), stage.trips["needs_crew"].to_list()
        rows = stage.trips.select("trip", "day", "vehicle", "from", "start", "to", "end").rows()
        self.runs = []
        for (trip, on, vehicle, origin, start, destination, end), day in product(rows, range(1, self.days + 1)):
            for listed in range(4) if on is None else [on]:
                shift = midnight(listed) - midnight(day)
                run = Activity("ride", day, vehicle, origin, start + shift, destination, end + shift)
                named = self.checker.stage.trip(run)[0]
                if named and named.trip == trip and earliest <= self.starts(run) and self.ends(run) <= latest:
                    self.runs.append((trip, run))

    def _steps(self, rows):
        return self.checker.lay_out(self.name, rows).steps if rows else ()

    def duties(self):
        found, fixed = set(), len(self.begun)
        for route in self._routes(self.begun, self.begun[-1][1] if fixed else None):
            # Riding never breaks a rule that working keeps, so a route that fails at its mildest is out.
            trips = {number: trip for number, (trip, _) in enumerate(route) if trip is not None and number >= fixed}
            mildest = [number for number, trip in trips.items() if not self.rideable[trip]]
            if not self.checker.is_legal(self.name, _with_work(route, mildest)):
                continue
            for flags in product((False, True), repeat=len(trips)):
                chosen = [number for number, flag in zip(trips, flags, strict=True) if flag]
                worked = frozenset(trips[number] for number in chosen)
                breaches, load = self.checker.check(self.name, _with_work(route, chosen))
                if not breaches and len(worked) == len(chosen):
                    ridden = frozenset(trip for trip in trips.values() if self.needs_crew[trip]) - worked
                    found.add(Duty(worked, ridden, self.days, load.deadheads, load.work_s, self._bed(route)))
        return found

    def _bed(self, route):
        nights = (one.destination for (_, one), (_, after) in pairwise(route) if after.day > one.day)
        return next((station for station in nights if station in self.checker.stage.bed_counts), None)

    def _routes(self, route, last):
        """Lists of (trip or None, activity)."""
        for closing in self.timings(last, None) if last else ():
            yield route + [(None, leg) for leg in closing]
        for trip, run in self.runs:
            if not last or (run.day >= last.day and self.starts(run) >= self.ends(last)):
                for legs in self.timings(last, run):
                    yield from self._routes([*route, *((None, leg) for leg in legs), (trip, run)], run)


def _with_work(route, chosen):
    return [step._replace(activity="work") if number in chosen else step for number, (_, step) in enumerate(route)]


def legal_duties(stage):
    """For each base duty's name, its legal replacements."""
    rows = stage.base_duties["duty", "depot", "kind", "sign_on", "sign_off"].rows()
    return {row[0]: Enumerator(stage, *row).duties() for row in rows}


def duty_cost(stage, name, duty, costs):
    kept = sum((trip, name) in stage.reference.rows() for trip in duty.worked) if costs.kept_trip else 0
    strain = duty.days * costs.strain * max(0, duty.work / duty.days - costs.easy_work) ** 2
    return duty.days * costs.work_day + duty.deadheads * costs.deadhead + strain - kept * costs.kept_trip


def best_costs(stage, duties, costs, most_days=None, *, driven=frozenset()):
    """The least objective for each number of uncovered trips that some plan has. Others work the trips `driven`."""
    caps, nothing = stage.terms.max_work_days, frozenset()
    index = DutyChecker(stage).stage
    owners = {index.trip(row)[0].trip: name for name, rows in index.pinned_trains.items() for row in rows}
    counts = dict(stage.stations["station", "bed_count"].rows())
    plans = {(nothing, nothing, 0, 0, ()): costs.kept_trip * stage.reference.height}
    for name, depot in stage.base_duties["duty", "depot"].rows():
        options = defaultdict(lambda: inf)
        for duty in (duty for duty in duties[name] if all(owners.get(trip, name) == name for trip in duty.worked)):
            key = duty.worked, duty.ridden - driven, duty.days, duty.bed
            options[key] = min(options[key], duty_cost(stage, name, duty, costs))
        for (covered, driverless, at_a, at_b, beds), value in list(plans.items()):
            for (worked, ridden, more, bed), cost in options.items():
                a, b = (at_a + more, at_b) if depot == "A" else (at_a, at_b + more)
                within = a <= caps.get("A", inf) and b <= caps.get("B", inf) and a + b <= (most_days or inf)
                if within and covered.isdisjoint(worked) and (bed is None or beds.count(bed) < counts[bed]):
                    taken = tuple(sorted([*beds, bed])) if bed else beds
                    key = (covered | worked, (driverless | ridden) - covered - worked, a, b, taken)
                    plans[key] = min(value + cost, plans.get(key, inf))
    best = {}
    for (covered, driverless, *_), value in plans.items():
        if not driverless and covered >= owners.keys():
            uncovered = stage.trips["needs_crew"].sum() - len(covered) - len(driven)
            best[uncovered] = min(value, best.get(uncovered, inf))
    return best
