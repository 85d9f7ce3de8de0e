"""Solving a date's share as a steady amendment of some duties."""

import datetime
from dataclasses import replace
from functools import cache

import polars as pl

from data_contracts import tables
from data_contracts.causes import Finding, read_finding
from data_contracts.dated import DatedPlan
from data_contracts.messages import msg
from data_contracts.service_days import ROW_KEY
from data_contracts.solution import Solution
from data_contracts.stage_input import StageInput
from tasks.calendar.chain import Chain, ChainLink
from tasks.calendar.dates import DayPair
from tasks.calendar.evenings import with_earlier_transfers
from tasks.calendar.shares import Share, Shares, Work
from tasks.calendar.waves import PlanOrder, Steps, Waves
from tasks.calendar.way_home import with_ways_home
from tasks.verify.in_force import amending


class Amendments:
    """Equal shares that amend the same duties come back as the same link."""

    def __init__(self, shares: Shares, waves: Waves) -> None:
        self.shares, self.waves = shares, waves
        self._input = cache(self._amending)
        self._links: dict[tuple[Share, Work, Work | None], ChainLink] = {}

    def of(self, work: Work, share: Share, mornings: Work | None = None) -> Steps[ChainLink]:
        """With `mornings`, the next date's repeating plan, a trip stays with its duty of either plan where it can."""
        pair, data = share.pair, self._input(work, share, mornings)
        solution = yield PlanOrder(_name(share), pair.tomorrow.stage or "", data)
        if (key := (share, work, mornings)) not in self._links:
            if pair.eve:
                solution = replace(solution, duties=with_earlier_transfers(data, solution.duties))
            if pair.under_way:
                solution = replace(solution, duties=with_ways_home(data, solution.duties))
            solution = self._naming_periods(work, share, data, solution)
            plan = DatedPlan.of(pair.today, pair.tomorrow, False, data, solution)
            self._links[key] = ChainLink(share, self.shares.read(pair, solution.duties), plan)
        return self._links[key]

    def fit(self, chain: Chain) -> Chain:
        """Amend plans until none uses a crew that is away, rides a trip that does not run, or cuts a rest short."""
        while True:
            shares = {date: chain.fitted_share(date) for date in chain.links if chain.may_change(date)}
            unfit: list[datetime.date] = [date for date, share in shares.items() if share != chain.links[date].share]
            if not unfit:
                return chain
            lines = {date: self.of(chain.links[date].work, shares[date]) for date in unfit}
            chain = chain.amended(self.waves.for_dates(lines))

    def _naming_periods(self, work: Work, share: Share, data: StageInput, solution: Solution) -> Solution:
        """A trip that loses its crew when duties are shortened for a period has that period as its cause."""
        shortened = sorted({duty for duty, column, left in share.limits if work.hours.get((duty, column), left) > left})
        rows = solution.uncovered.to_dicts() if shortened else []
        for row in rows:
            if self.shares.legs(share.pair, data.trips[row["trip"]]) <= work.works:
                explanation, remedy = msg("cause.periods.shortened", duties=shortened), read_finding(row).remedy
                row |= Finding("rule", "periods", explanation, remedy).cells()
        return replace(solution, uncovered=tables.frame(tables.UNCOVERED, rows)) if rows else solution

    def _amending(self, work: Work, share: Share, mornings: Work | None) -> StageInput:
        data = self.shares.input(share)
        if mornings:
            usual = pl.concat([work.duties.filter(day=1), mornings.duties.filter(day=2)]).filter(activity="work")
            kept = data.trip_rows.filter("needs_crew").join(usual, on=ROW_KEY).unique("trip", keep="none")
            data = replace(data, reference=tables.conform(kept.sort("trip"), tables.REFERENCE))
        return data if work.duties.is_empty() else amending(data, work.duties)


def plan_name(pair: DayPair) -> str:
    """Such as "b-weekday-holiday" for a Friday, and "c-eve" for the date before stage c."""
    if pair.eve and pair.today.stage == pair.tomorrow.stage:
        return f"{pair.today.stage}-first-day"
    if pair.eve:
        return f"{pair.tomorrow.stage}-eve"
    return f"{pair.today.stage}-{'-'.join(dict.fromkeys((pair.today.name, pair.tomorrow.name)))}"


def _name(share: Share) -> str:
    away = sorted(share.away)
    return " ".join([plan_name(share.pair), *(f"-{duty}" for duty in away[:3]), *["…"] * (len(away) > 3)])
