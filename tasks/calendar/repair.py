"""Covering what the first chain left: by the rest that a date really has, and by moving trips between two plans."""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from typing import Literal, NamedTuple

from data_contracts.dated import DatedPlan, DayKind
from tasks.calendar.amendments import Amendments
from tasks.calendar.chain import Chain, ChainLink
from tasks.calendar.dates import date_of
from tasks.calendar.proofs import Proofs
from tasks.calendar.rest import limits_in, with_limits
from tasks.calendar.shares import Share, on_day
from tasks.calendar.waves import PlanOrder, Steps
from tasks.verify.in_force import amending

Links = dict[datetime.date, ChainLink]
_MANY = 10  # uncovered trips. With more it is a bad day: crews are lacking, and exchanges between plans gain little.
# Plans that may be solved for one date: so many trips' worth, and no fewer than this.
_MOST_TRIPS, _FEWEST_PLANS = 6000, 4


class RepairMove(NamedTuple):
    """Plans to solve again in turn, each for all that its neighbours then leave.

    The first may also be "hopeful", and ride what only the second could work; or "greedy", and take all that it can
    of the `shared` date.
    """

    dates: Sequence[datetime.date]
    opening: Literal["plain", "hopeful", "greedy"] = "plain"
    shared: datetime.date = datetime.date.min


class ChainRepair:
    def __init__(self, amendments: Amendments, proofs: Proofs, repeating: Mapping[DayKind, DatedPlan]) -> None:
        self._amendments, self._shares, self._proofs = amendments, amendments.shares, proofs
        self._repeating, self._waves = repeating, amendments.waves
        self._solved = Counter[datetime.date]()  # plans, for each date's sake

    def run(self, chain: Chain) -> Chain:
        """Dates are mended side by side, and each gain is taken if it still is one beside those before it."""
        while True:
            dates = [date for date in (*chain.links, self._shares.dates.morning_after) if self._open(chain, date)]
            start, taken = chain, set[datetime.date]()
            for links in self._waves.for_dates({date: self._mend(chain, date) for date in dates}).values():
                if links and taken.isdisjoint(links) and _gains(chain, links) and _keeps_limits(chain, links):
                    chain = chain.amended(links)
                    taken.update(links)
            if chain is start:
                return chain

    def _open(self, chain: Chain, date: datetime.date) -> frozenset[int]:
        uncovered = chain.uncovered(date)
        return uncovered and uncovered - self._proofs.uncoverable(date)

    def _mend(self, chain: Chain, date: datetime.date) -> Steps[Links | None]:
        is_bad = len(self._open(chain, date)) > _MANY
        behind = len(chain.uncovered(date)) > (yield from self._par(self._shares.dates.kind(date)))
        for move in self._moves(chain, date, behind, is_bad):
            # First with no limit for rest: that is the same problem on many dates, and if it gains nothing, none will.
            for unlimited in [0] if is_bad else dict.fromkeys((len(move.dates), 0, 1)):
                if self._is_spent(date):
                    return None
                links = yield from self._attempt(chain, move, unlimited, date)
                if links and _keeps_limits(chain, links):
                    return links
                if not links and unlimited == len(move.dates):
                    break
        return None

    def _is_spent(self, date: datetime.date) -> bool:
        """Only the plans' own results say that the time is up, so that a replay stops at the same place."""
        trips = len(self._shares.crewed(self._shares.dates.kind(date)))
        return self._waves.cut_in_a_row > 1 or self._solved[date] >= max(_FEWEST_PLANS, _MOST_TRIPS // trips)

    def _par(self, kind: DayKind) -> Steps[int]:
        """How many trips a repeating plan leaves, its mornings being free and its crews' rest no object."""
        data, solution = self._repeating[kind].data, self._repeating[kind].solution
        if solution.uncovered.height and limits_in(data.base_duties):
            free = amending(replace(data, base_duties=with_limits(data.base_duties, ())), solution.duties)
            solution = yield PlanOrder(f"{kind.stage}-{kind.name}", kind.stage or "", free)
        return solution.uncovered.height

    def _moves(self, chain: Chain, date: datetime.date, behind: bool, is_bad: bool) -> Iterator[RepairMove]:
        """A date that is not behind the repeating plan is a short-staffed one like any other, and gets little time.

        A bad day's trips are only offered to each plan that has not yet been solved for them.
        """
        sides = [(one, day) for one, day in self._shares.dates.sides[date] if chain.may_change(one)]
        for one, day in sides:
            workable = self._open(chain, date) & self._proofs.workable(one, day)
            if is_bad:
                workable -= on_day(chain.links[one].share.owed, day)
            if workable and (behind or not chain.links[one].plan.repeats):
                yield RepairMove([one])
        for opening in ("hopeful", "greedy") if behind and not is_bad else ():
            for (one, _), (other, _) in permutations(sides, 2):
                yield RepairMove([one, other, one], opening, date)

    def _attempt(self, chain: Chain, move: RepairMove, unlimited: int, sake: datetime.date) -> Steps[Links | None]:
        """The links that cover more, rest aside. The first `unlimited` plans are solved as if there were no roster."""
        links: Links = {}
        for step, date in enumerate(move.dates):
            trial = chain.amended(links)
            share = self._leftover(trial, date)
            if step == 0 and move.opening != "plain":
                share = self._opening(share, move)
            if step >= unlimited:
                share = replace(share, limits=trial.room(date))
            self._solved[sake] += 1
            links[date] = yield from self._amendments.of(trial.links[date].work, share)
            if _gains(chain, links) and (unlimited == len(move.dates) or _keeps_limits(chain, links)):
                return links
        return None

    def _leftover(self, chain: Chain, date: datetime.date) -> Share:
        whole = self._shares.whole(self._shares.dates.pairs[date], self._shares.dates.away[date])
        left = whole.owed - chain.worked_by_neighbours(date)
        beyond_reach = {leg for leg in self._proofs.unworkable(date) if leg[0] != 1} - chain.links[date].share.owed
        return replace(whole, owed=left - beyond_reach, idle=left & beyond_reach)

    def _opening(self, share: Share, move: RepairMove) -> Share:
        date, other = move.dates[:2]
        day, its_day = ((move.shared - one).days + 1 for one in (date, other))
        shared = {leg for leg in self._shares.whole(share.pair).owed if leg[0] == day}
        theirs = {(day, trip) for trip in on_day(self._shares.pinned(self._shares.dates.pairs[other]), its_day)}
        hopeless = {(day, trip) for trip in self._proofs.uncoverable(move.shared)}
        theirs |= (shared & self._proofs.unworkable(date)) - hopeless
        owed = share.owed | (shared - hopeless) if move.opening == "greedy" else share.owed
        return replace(share, owed=owed - theirs, idle=share.idle - theirs)


def _gains(chain: Chain, links: Links) -> bool:
    after, seen = (
        chain.amended(links),
        {date_of(date, day) for date, link in links.items() for day in link.share.pair.days},
    )
    fewer = sum(len(after.uncovered(date)) for date in seen) < sum(len(chain.uncovered(date)) for date in seen)
    return fewer and all(after.agrees(date) for date in links)


def _keeps_limits(chain: Chain, links: Links) -> bool:
    after = chain.amended(links)
    return all(after.keeps_limits(date) for date in links)
