"""Trips that no extra duty can take: what stands in the way, and which transfers would get round it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from data_contracts import tables
from data_contracts.clock import DAY, MINUTE, format_clock
from data_contracts.rules import Rules
from data_contracts.stage_input import StageInput
from solver.diagnosis.finding import Finding, Trip, listed
from solver.diagnosis.probe import within_the_rules
from solver.diagnosis.qualification import qualified_depots
from solver.diagnosis.reach import NEVER, SAME_DAY, WITH_A_SLEEP, Distances, ways
from solver.engine.budget import Budget
from solver.railway.model import StageModel

_NO_LIMIT = 3 * DAY // MINUTE
_RULES = ("max_spell", "meals", "breaks", "min_sleep", "max_work", "max_spread", "min_connection")
_LINKS_TRIED_SINGLY = 4
_LINKS_COMPARED = 4
Link = tuple[str, str]


class Obstacles:
    """`stage` has the plan pinned, since a trip that cannot be ridden is no way for a second crew."""

    def __init__(self, stage: StageInput, distances: Distances) -> None:
        self._stage, self._distances, model = stage, distances, StageModel(stage)
        self._ways = cache(lambda depot: ways(model, depot))

    def evident(self, trip: Trip) -> Finding | None:
        """What needs no search."""
        minutes, limit = -((trip["start"] - trip["end"]) // MINUTE), self._stage.terms.rules.max_spell
        if minutes > limit:
            explanation = f"It runs for {minutes} minutes with no relief, and max_spell allows {limit}."
            how = (
                "Split the job"
                if trip["job"]
                else "Make a station on its way a relief point where it stands long enough"
            )
            return Finding("rule", "max_spell", explanation, f"{how}, or raise max_spell to {minutes}.")
        _, there, home = self._approach(trip)
        if there + home <= WITH_A_SLEEP:
            return None
        origin, destination = trip["from"], trip["to"]
        no_way_there = f"No crew can get to {origin} by {format_clock(trip['start'])}"
        no_way_home = f"No crew can get home from {destination} after {format_clock(trip['end'])}"
        remedy = "Add a transfer, beds or a depot at {}."
        if home == NEVER and there != NEVER:
            reason = f"no train or transfer leads back to its depot, and {self._no_night(destination, 'from')}"
            return Finding("no_way_home", None, f"{no_way_home}: {reason}.", remedy.format(destination))
        night = (
            self._no_night(origin, "to") if there == NEVER else "a crew that slept there could not get home that day"
        )
        explanation = f"{no_way_there}: no train or transfer from a qualified depot arrives in time, and {night}."
        if home == NEVER:
            explanation += f" {no_way_home} either."
        return Finding("no_way_there", None, explanation, remedy.format(origin))

    def explain(self, trips: list[Trip], budget: Budget) -> dict[int, Finding]:
        """Lift one rule at a time, and then one more at a time, until a duty appears."""
        findings = {trip["trip"]: finding for trip in trips if (finding := self.evident(trip))}
        left = {trip["trip"]: trip for trip in trips if trip["trip"] not in findings}
        for keys in [(key,) for key in _RULES] + [_RULES[:count] for count in range(2, len(_RULES) + 1)]:
            if not left:
                break
            terms = self._stage.terms.model_copy(update={"rules": _without(self._stage.terms.rules, keys)})
            for number in sorted(within_the_rules(replace(self._stage, terms=terms), left, budget)):
                findings[number] = self._forbidden(left.pop(number), keys)
        for number, trip in left.items():
            explanation = f"No duty that signs on after 00:00 can get to {trip['from']} in time, work it and get home."
            findings[number] = Finding("no_way_there", None, explanation, f"Add a depot at {trip['from']}.")
        return findings

    def transfers(self, trips: list[Trip], budget: Budget) -> pl.DataFrame:
        """TRANSFERS with which duties could take some of the trips. One link often opens a whole section."""
        links, left = list[Link](), {trip["trip"]: trip for trip in trips}
        for attempt in range(_LINKS_TRIED_SINGLY + 1):
            singly = attempt < _LINKS_TRIED_SINGLY
            wanted = Counter(link for trip in left.values() for link in self._missing(trip, links, both=not singly))
            if wanted:
                links += [self._most_useful(wanted, links, [*left.values()])] if singly else wanted
                opened = within_the_rules(self._linked(links), left, budget) if singly else set()
                left = {number: trip for number, trip in left.items() if number not in opened}
        return self._table(links)

    def _most_useful(self, wanted: Counter[Link], added: list[Link], trips: list[Trip]) -> Link:
        """Of the links most asked for, the one that leaves the fewest trips out of reach or needing a night out."""
        depots = {trip["trip"]: qualified_depots(self._stage, trip) for trip in trips}

        def remoteness(link: Link) -> int:
            model = StageModel(self._linked([*added, link]))
            both_ways = cache(lambda depot: np.add(*ways(model, depot)))
            return sum(min(int(both_ways(depot)[trip]) for depot in names) for trip, names in depots.items())

        return min((link for link, _ in wanted.most_common(_LINKS_COMPARED)), key=remoteness)

    def _linked(self, links: list[Link]) -> StageInput:
        return replace(self._stage, transfers=pl.concat([self._stage.transfers, self._table(links)]))

    def _table(self, links: list[Link]) -> pl.DataFrame:
        return tables.frame(tables.TRANSFERS, [(*link, "taxi", self._distances.by_taxi(*link)) for link in links])

    def _missing(self, trip: Trip, added: list[Link], *, both: bool) -> Iterator[Link]:
        station, there, home = self._approach(trip)
        known = [{station}, *map(set, added), *map(set, self._stage.transfers.select("from", "to").rows())]
        ends = sorted([(there, trip["from"]), (home, trip["to"])], reverse=True)
        for way, end in ends:
            if (both or way != SAME_DAY) and {station, end} not in known:
                yield station, end

    def _approach(self, trip: Trip) -> tuple[str, int, int]:
        """The station of the best placed qualified depot, with its way there and its way home."""
        options = []
        for depot in qualified_depots(self._stage, trip):
            station, (there, home) = self._stage.terms.depots[depot].station, self._ways(depot)
            way = int(there[trip["trip"]]), int(home[trip["trip"]])
            options.append((sum(way), self._distances.to_trip(station, trip), station, *way))
        return min(options)[2:]

    def _no_night(self, station: str, end: str) -> str:
        if self._stage.stations.filter(station=station, beds=True).is_empty():
            return f"{station} has no beds"
        if self._stage.trips.filter(pl.col(end) == station).is_empty():
            return "no trip starts there next morning" if end == "from" else "no trip ends there the day before"
        return "a night there would not help"

    def _forbidden(self, trip: Trip, keys: tuple[str, ...]) -> Finding:
        rules, key = self._stage.terms.rules, keys[-1]
        limit = {
            "max_spell": f"{rules.max_spell} minutes of continuous work",
            "meals": listed([meal.name for meal in rules.meals] or ["none"]),
            "breaks": "the breaks owed for its working time",
            "min_sleep": f"{rules.overnight.min_sleep} minutes of sleep",
            "max_work": f"{rules.day.max_work} minutes by day, {rules.overnight.max_work} overnight",
            "max_spread": f"{rules.day.max_spread} minutes by day, {rules.overnight.max_spread} overnight",
            "min_connection": f"{rules.min_connection} minutes to change",
        }[key]
        journey = f"gets to {trip['from']} by {format_clock(trip['start'])}, works it and gets home from {trip['to']}"
        if len(keys) == 1:
            explanation = f"Every duty that {journey} breaks a rule. One would be legal but for {key} ({limit})."
        else:
            explanation = f"Every duty that {journey} breaks more than one rule, such as {key} ({limit})."
        relax = key if len(keys) == 1 else "those rules"
        return Finding("rule", key, explanation, f"Add a relief point, beds or a depot nearer to it, or relax {relax}.")


def _without(rules: Rules, keys: tuple[str, ...]) -> Rules:
    lifted: dict[str, Any] = {"meals": (), "breaks": (), "min_sleep": 0, "min_connection": 0}
    values = rules.model_dump()
    for key in keys:
        for table in values, values["day"], values["overnight"]:
            if key in table:
                table[key] = lifted.get(key, _NO_LIMIT)
    return Rules.model_validate(values)
