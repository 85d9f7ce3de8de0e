"""Brute force: every duty that the verifier accepts, and the best plans made of them. It uses nothing of the solver."""

from itertools import pairwise, product
from typing import NamedTuple

from data_contracts.clock import DAY, MINUTE
from tasks.verify import DutyChecker
from tasks.verify.timeline import Activity

MOST_TRANSFERS = 3  # in a duty; only `transfers_anywhere` allows more, and they would not end


class Duty(NamedTuple):
    worked: frozenset
    days: int
    deadheads: int
    work: int


class Enumerator:
    def __init__(self, stage):
        self.stage, self.rules, self.checker = stage, stage.terms.rules, DutyChecker(stage)
        self.connection = self.rules.min_connection * MINUTE
        self.trips = stage.trips.select("trip", "vehicle", "from", "start", "to", "end").rows()
        links = [(a, b, minutes * MINUTE) for a, b, minutes in stage.transfers["from", "to", "minutes"].rows()]
        self.links = links + [(b, a, seconds) for a, b, seconds in links]

    def duties(self, name, depot, kind):
        days, found = 2 if kind == "overnight" else 1, set()
        for route in self._routes(self.stage.terms.depots[depot].station, days):
            # Riding never breaks a rule that working keeps, so a route that fails at its mildest is out.
            trips = [number for number, (trip, _) in enumerate(route) if trip is not None]
            mildest = [number for number in trips if not self.stage.trips["rideable"][route[number][0]]]
            if not self.checker.is_legal(name, _with_work(route, mildest)):
                continue
            for flags in product((False, True), repeat=len(trips)):
                chosen = [number for number, flag in zip(trips, flags, strict=True) if flag]
                worked = frozenset(route[number][0] for number in chosen)
                breaches, load = self.checker.check(name, _with_work(route, chosen))
                if not breaches and len(worked) == len(chosen):
                    found.add(Duty(worked, days, load.deadheads, load.work_s))
        return found

    def _routes(self, home, days):
        """Lists of (trip or None, activity)."""
        timed = [(trip, Activity("ride", day, *rest)) for day in range(1, days + 1) for trip, *rest in self.trips]

        def extend(route):
            last, left = route[-1][1], MOST_TRANSFERS - sum(trip is None for trip, _ in route)
            for ending in self._transfers(last, None, last.destination, home, days, left):
                yield route + ending
            for trip, step in timed:
                if step.day >= last.day and _starts(step) >= _ends(last):
                    for between in self._transfers(last, step, last.destination, step.origin, days, left):
                        yield from extend([*route, *between, (trip, step)])

        for trip, step in timed:
            for opening in self._transfers(None, step, home, step.origin, days, MOST_TRANSFERS):
                yield from extend([*opening, (trip, step)])

    def _transfers(self, before, after, origin, destination, days, most):
        """Ways to fill a gap: none or one transfer, or two with `transfers_anywhere`, at several times each."""
        first_day, last_day = before.day if before else 1, after.day if after else days
        anywhere = self.rules.transfers_anywhere
        if origin == destination and (first_day == last_day or (before and after)):
            yield []
        if not anywhere and ((before and after) or first_day != last_day):
            return
        chains = [[link] for link in self.links]
        chains += [[one, other] for one in self.links for other in self.links if anywhere and one[1] == other[0]]
        for chain in chains:
            if (chain[0][0], chain[-1][1]) != (origin, destination) or len(chain) > most:
                continue
            for early, pause in product(range(len(chain) + 1), (0, 35 * MINUTE) if anywhere else (0,)):
                steps = self._timed(chain[:early], chain[early:], before, after, (first_day, last_day), pause)
                route = [step for step in (before, *(steps or ()), after) if step]
                in_order = all(_ends(one) <= _starts(other) for one, other in pairwise(route))
                if steps and in_order and all(step.start >= 0 for step in steps):
                    yield [(None, step) for step in steps]

    def _timed(self, early, late, before, after, days, pause):
        """The early legs follow `before`, and the late ones lead up to `after`, or else they stand beside a sleep."""
        wait, sleep = self.connection + pause, self.rules.overnight.min_sleep * MINUTE
        lengths = [sum(seconds + wait for *_, seconds in legs) for legs in (early, late)]
        if days[0] == days[1] and ((early and not before) or (late and not after)):
            return None
        first = _ends(before) + wait if before else _starts(after) - sum(lengths) - sleep + wait
        second = _starts(after) - lengths[1] if after else max(DAY, _ends(before) + lengths[0] + sleep)
        steps = []
        for legs, day, time in (early, days[0], first), (late, days[1], second):
            for origin, destination, seconds in legs:
                clock = time - (day - 1) * DAY
                steps.append(Activity("transfer", day, None, origin, clock, destination, clock + seconds))
                time += seconds + wait
        return steps


def _starts(step):
    return step.start + (step.day - 1) * DAY


def _ends(step):
    return step.end + (step.day - 1) * DAY


def _with_work(route, chosen):
    return [step._replace(activity="work") if number in chosen else step for number, (_, step) in enumerate(route)]


def legal_duties(stage):
    """For each base duty's name, its legal replacements."""
    enumerator = Enumerator(stage)
    return {name: enumerator.duties(name, *rest) for name, *rest in stage.base_duties["duty", "depot", "kind"].rows()}


def duty_cost(stage, name, duty, costs):
    kept = sum((trip, name) in stage.reference.rows() for trip in duty.worked) if costs.kept_trip else 0
    strain = duty.days * costs.strain * max(0, duty.work / duty.days - costs.easy_work) ** 2
    return duty.days * costs.work_day + duty.deadheads * costs.deadhead + strain - kept * costs.kept_trip


def best_costs(stage, duties, costs, most_days=None):
    """The least objective for each number of uncovered trips that some plan has."""
    caps, plans = stage.terms.max_work_days, {(frozenset(), 0, 0): costs.kept_trip * stage.reference.height}
    for name, depot in stage.base_duties["duty", "depot"].rows():
        options = [(duty, duty_cost(stage, name, duty, costs)) for duty in duties[name]]
        for (covered, at_a, at_b), value in list(plans.items()):
            for duty, cost in options:
                days = (at_a + duty.days, at_b) if depot == "A" else (at_a, at_b + duty.days)
                within = (
                    days[0] <= caps.get("A", 99) and days[1] <= caps.get("B", 99) and sum(days) <= (most_days or 99)
                )
                if within and covered.isdisjoint(duty.worked):
                    key = (covered | duty.worked, *days)
                    plans[key] = min(value + cost, plans.get(key, float("inf")))
    best = {}
    for (covered, *_), value in plans.items():
        uncovered = stage.trips.height - len(covered)
        best[uncovered] = min(value, best.get(uncovered, float("inf")))
    return best
