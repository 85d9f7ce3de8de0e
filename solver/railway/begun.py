"""A crew that is out on the line, in the network: it sets out from the job that stands for its begun rows.

The one opening that leads to the job carries the working time, breaks and meals behind the crew. The job's node spans
the crew's last spell, so that the labels, and the completion bound, carry that spell on as they would any other.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from data_contracts.clock import MINUTE
from data_contracts.rules import DayLimits, Rules
from data_contracts.stage_input import StageInput
from solver.arrays import Ints, Records
from solver.railway.links import Linker, make_links
from solver.railway.records import ACTIVITY, BOARDING, HOME, NO_LIMIT, NONE
from solver.railway.rules.base_hours import Hours
from solver.railway.rules.cover import SO_FAR, is_so_far
from solver.railway.rules.without_break import stretches
from solver.railway.rules.working_time import gaps_between
from solver.railway.timetable import Timetable


class Begun(NamedTuple):
    job: int  # its trip
    activities: Records  # ACTIVITY
    kinds: list[str]  # "work", "ride" or "transfer"
    rules: Rules

    @property
    def sign_on(self) -> int:
        return int(self.activities["start"][0]) - self.rules.sign_on * MINUTE

    @property
    def spell(self) -> tuple[int, int]:
        """The start and end of the last spell. What it has already run over its limit is past, and left out."""
        interval = self.rules.spell_interval * MINUTE
        start = end = None
        for trip in self._worked:
            start, end = trip["start"] if end is None or trip["start"] - end >= interval else start, trip["end"]
        if start is None or end is None:
            return (max(0, int(self.activities["end"][-1]) - interval),) * 2
        return max(int(start), int(end) - self.rules.max_spell * MINUTE), int(end)

    @property
    def may_end_on_a_transfer(self) -> bool:
        """The wait before a transfer is a break if the duty goes on, and working time if the transfer closes it."""
        return self.kinds[-1] == "transfer" and len(self.kinds) > 1

    def shapes(self, kind: str) -> Iterator[tuple[tuple[int, ...], DayLimits]]:
        """As `base_hours.shapes`. An overnight duty that has not slept yet may also end on the day that it is on."""
        days = tuple(np.unique(self.activities["day"]).tolist())
        if kind == "overnight" and days[0] == 1:
            yield (1, 2), self.rules.overnight
        if len(days) == 1:
            yield days, self.rules.day

    def from_sign_on(self, hours: Hours) -> Hours:
        return hours._replace(earliest=self.sign_on, last_sign_on=self.sign_on)

    def less_driving(self, hours: Hours) -> Hours:
        """A label counts the job's node as driving, so the limit allows for that."""
        start, end = self.spell
        driven = int((self._worked["end"] - self._worked["start"]).sum()) - (end - start)
        return hours._replace(max_driving=hours.max_driving - driven) if hours.max_driving < NO_LIMIT else hours

    def opening(self, linker: Linker, timetable: Timetable, node: int, *, closes: bool) -> Records:
        """A meal or a break that was missed before the begun rows ended is past, and counts as taken."""
        since, until = np.array([self.sign_on]), self.activities["end"][-1:]
        ends = {"opening_transfer": self.kinds[0] == "transfer", "closing_transfer": closes}
        gaps = gaps_between(self.activities[None, :], timetable.allows_breaks, self.rules, **ends)
        meals = np.bitwise_or.reduce(linker.meals.taken(gaps.start, gaps.end) * (gaps.is_free | gaps.is_sleep), axis=1)
        start, end = self.spell
        return make_links(
            np.ones(1, dtype=bool),
            target=node,
            place=BOARDING,
            time=since,
            work=until - since - gaps.seconds(gaps.is_pause) - (end - start),
            breaks=gaps.seconds(gaps.is_break),
            meals=meals | linker.meals.begun(since) | linker.meals.due(until),
            break_due=np.maximum(stretches(gaps, since, until, self.rules)[1], until),
        )

    @property
    def _worked(self) -> Records:
        return np.asarray(self.activities[np.array(self.kinds) == "work"])


def begun_crews(data: StageInput, timetable: Timetable) -> dict[str, Begun | None]:
    """By duty. A crew whose job is not among the trips can do nothing, and has None."""
    if data.held.is_empty():
        return {}
    jobs, found = dict(data.trips.filter(is_so_far()).select("vehicle", "trip").rows()), dict[str, Begun | None]()
    depots = dict(data.base_duties.select("duty", "depot").rows())
    for (duty,), rows in data.begun.filter(pl.col("duty").is_in(list(depots))).group_by("duty", maintain_order=True):
        activities = np.zeros(rows.height, dtype=ACTIVITY)
        activities["day"], midnight = rows["day"], (rows["day"] - 1) * timetable.second_day
        activities["start"], activities["end"] = rows["start"] + midnight, rows["end"] + midnight
        activities["destination"] = [timetable.stations[name] for name in rows["to"]]
        rules = data.terms.rules_of(depots[duty]).model_copy(update={"transfers_anywhere": True})
        job = jobs.get(SO_FAR + duty)
        found[duty] = None if job is None else Begun(job, activities, rows["activity"].to_list(), rules)
    return found


def job_runs(crews: list[Begun], timetable: Timetable) -> Ints:
    """The run of each crew's job. It stands twice where ending the duty there changes what is behind the crew."""
    runs = [int(np.flatnonzero(timetable.runs["trip"] == crew.job)[0]) for crew in crews]
    return np.repeat(runs, [1 + crew.may_end_on_a_transfer for crew in crews])


def with_openings(crews: list[Begun], linker: Linker, timetable: Timetable, links: Records) -> Records:
    """The links of a part for these crews alone, in which no duty starts but with its begun rows."""
    is_job = np.append(timetable.is_so_far[linker.trip] & (linker.trip != NONE), False)
    links = links[(links["source"] != NONE) & ~is_job[links["target"]]]
    ends_there = (links["place"] == HOME) & (links["deadheads"] == 0)
    openings, kept = [], np.ones(len(links), dtype=bool)
    for crew in crews:
        for closes, node in enumerate(np.flatnonzero(linker.trip == crew.job).tolist()):
            openings.append(crew.opening(linker, timetable, node, closes=bool(closes)))
            if crew.may_end_on_a_transfer:
                kept &= (links["source"] != node) | (ends_there == bool(closes))
    return np.concatenate([links[kept], *openings], dtype=links.dtype)


def span_spells(crews: list[Begun], nodes: Records) -> None:
    for crew in crews:
        own = nodes["trip"] == crew.job
        nodes["start"][own], nodes["end"][own] = crew.spell
