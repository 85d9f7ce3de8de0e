"""For the brute force: the transfers between two trips, or a trip and the depot, tried at every minute.

The rules for gaps are written here from docs/rules.md. They only sift the timings; the verifier judges the duties.
"""

from collections import defaultdict
from itertools import combinations_with_replacement, pairwise, product

import numpy as np

from data_contracts.clock import DAY, MINUTE
from tasks.verify import Activity

MOST_LEGS = 2  # in a row


class Timings:
    def __init__(self, stage, depot, days, earliest, latest, places=(None, None)):
        """All activities lie between `earliest` and `latest`. `places` are the base duty's own."""
        self.rules = stage.terms.rules_of(depot)
        self.on_at, self.off_at = ([place] if place else stage.terms.depots[depot].homes for place in places)
        self.days, self.earliest, self.latest = days, earliest, latest
        self.midnight = stage.terms.midnight
        self.stations = {row["station"]: row for row in stage.stations.iter_rows(named=True)}
        rows = stage.transfers.rows(named=True)
        self.links = rows + [row | {"from": row["to"], "to": row["from"]} for row in rows]

    def starts(self, step):
        return step.start + self.midnight(step.day)

    def ends(self, step):
        return step.end + self.midnight(step.day)

    def between(self, before, after):
        """Tuples of transfers, such that every legal timing is no better than one of them. None is the depot."""
        origins = [before.destination] if before else self.on_at
        goals = [after.origin] if after else self.off_at
        found, options = [()] if set(origins) & set(goals) else [], defaultdict(list)
        most = MOST_LEGS if self.rules.transfers_anywhere else 0 if before and after else 1
        days = range(before.day if before else 1, (after.day if after else self.days) + 1)
        for legs in range(1, most + 1):
            for chain, on in product(product(self.links, repeat=legs), combinations_with_replacement(days, legs)):
                joined = all(one["to"] == other["from"] for one, other in pairwise(chain))
                runs = all(link["day"] in (None, day) for link, day in zip(chain, on, strict=True))
                if joined and runs and chain[0]["from"] in origins and chain[-1]["to"] in goals:
                    ends = None if before else on[0], None if after else on[-1]
                    options[ends, self._counted_bed(before, chain, on, after)] += self._best(before, chain, on, after)
        for rivals in options.values():
            effects = np.array([effect for effect, _ in rivals])
            found += [rivals[row][1] for row in _unbeaten(effects)] if rivals else []
        return found

    def _counted_bed(self, before, chain, days, after):
        """A way that sleeps in a counted bed is no rival of one that sleeps elsewhere."""
        steps = [(day, link["to"]) for link, day in zip(chain, days, strict=True)]
        steps = [(before.day, before.destination), *steps] if before else steps
        nights = (
            station
            for (day, station), (later, _) in pairwise([*steps, (after.day if after else 0, None)])
            if later > day
        )
        return next((station for station in nights if self.stations[station]["bed_count"] is not None), None)

    def _best(self, before, chain, days, after):
        first, last = self.ends(before) if before else self.earliest, self.starts(after) if after else self.latest
        minutes = []
        for link, day in zip(chain, days, strict=True):
            midnight = self.midnight(day)
            until = last if link["last"] is None else min(last, midnight + link["last"])
            since = max(first, self.earliest, midnight + (link["first"] or 0))
            minutes.append(np.arange(since, until - link["minutes"] * MINUTE + 1, MINUTE))
        times = [grid.ravel() for grid in np.meshgrid(*minutes)]
        steps = [
            (day, time, time + link["minutes"] * MINUTE, link["to"])
            for link, day, time in zip(chain, days, times, strict=True)
        ]
        trips = [
            [(run.day, self.starts(run), self.ends(run), run.destination)] if run else [] for run in (before, after)
        ]
        legal, effects = self._effects([*trips[0], *steps, *trips[1]], len(chain), opens=not before, closes=not after)
        rows = np.flatnonzero(legal)
        return [
            (effects[row], tuple(map(self._transfer, chain, days, (int(time[row]) for time in times))))
            for row in rows[_unbeaten(effects[rows])]
        ]

    def _effects(self, steps, legs, *, opens, closes):
        """Whether each timing is legal, and all that it means for the rest of the duty, where less is better."""
        rules, night = self.rules, self.rules.overnight
        zero = 0 * steps[0 if opens else 1][1]
        since = zero + (steps[0][1] - rules.sign_on * MINUTE if opens else steps[0][2])
        until = zero + (steps[-1][2] + rules.sign_off * MINUTE if closes else steps[-1][1])
        meals = [
            (*np.add(meal.window, shift), meal.minutes * MINUTE)
            for meal in rules.meals
            for shift in (0, self.midnight(2))
        ]
        hungry = [
            ((since <= opening) | (not opens)) & ((closing <= until) | (not closes)) for opening, closing, _ in meals
        ]
        legal, work, breaks, first_pause, last_pause = zero == 0, until - since, zero, until, since
        longest = (rules.max_without_break or DAY) * MINUTE
        for number, ((day, _, start, place), (next_day, end, *_)) in enumerate(pairwise(steps)):
            station = self.stations[place]
            connection = rules.min_connection if station["connection"] is None else station["connection"]
            legal = legal & (end - start >= connection * MINUTE)
            if day != next_day:
                start, end = start + night.before_sleep * MINUTE, end - night.after_sleep * MINUTE
                legal, pause = legal & station["beds"] & (end - start >= night.min_sleep * MINUTE), zero == 0
            elif (opens and number == 0) or (closes and number == len(steps) - 2) or not station["breaks"]:
                continue
            else:
                pause = zero + end - start >= rules.min_break * MINUTE
                breaks = breaks + pause * (end - start)
            work = work - pause * (end - start)
            legal = legal & ~(pause & (start - last_pause > longest))
            first_pause = np.where(pause, np.minimum(first_pause, start), first_pause)
            last_pause = np.where(pause, end, last_pause)
            for meal, (opening, closing, lasts) in enumerate(meals):
                hungry[meal] = hungry[meal] & (np.minimum(end, closing) - np.maximum(start, opening) < lasts)
        enough = max((step.at_least * MINUTE for step in rules.breaks), default=0)
        effects = [zero + legs, -since, until, work, -np.minimum(breaks, enough), *hungry]
        if rules.max_without_break:
            legal = legal & (until - last_pause <= longest)
            effects += [first_pause * (not opens), -last_pause * (not closes)]
        return legal, np.column_stack(effects)

    def _transfer(self, link, day, time):
        clock = time - self.midnight(day)
        return Activity("transfer", day, None, link["from"], clock, link["to"], clock + link["minutes"] * MINUTE)


def _unbeaten(effects):
    left, kept = np.argsort(effects.sum(axis=1), kind="stable"), []
    while len(left):
        kept.append(left[0])
        left = left[(effects[left] < effects[left[0]]).any(axis=1)]
    return np.array(kept, dtype=int)
