"""`min_rest` as limits on single duties. All is in seconds beyond the base duty's hours, so no limit holds a date."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from data_contracts.calendar import ONE_DAY, Calendar
from data_contracts.clock import MINUTE
from data_contracts.dated import CalendarInput, ServiceDay

PERIOD_COLUMNS = {"max_work": "work_left", "max_driving": "driving_left"}  # of BASE_DUTIES, by the key of a period


class Turn(NamedTuple):
    """A base duty on one date."""

    date: datetime.date
    duty: str


class Limit(NamedTuple):
    """How far a duty may go beyond its base hours at one end, or how much of a period's hours it may use."""

    duty: str
    end: str  # "sign_on" or "sign_off"; or one of PERIOD_COLUMNS
    seconds: int


class Rest(NamedTuple):
    """Between two turns of one crew. The first's overrun and the second's advance share the slack."""

    before: Turn
    after: Turn
    slack: int
    late: int  # the overrun and the advance that the rules allow
    early: int

    def limits(self, overrun: int, advance: int) -> Iterator[tuple[datetime.date, Limit]]:
        """The limits on the overrun and on the advance, where they are tighter than the rules."""
        if overrun < self.late:
            yield self.before.date, Limit(self.before.duty, "sign_off", overrun)
        if advance < self.early:
            yield self.after.date, Limit(self.after.duty, "sign_on", advance)

    def halves(self) -> tuple[int, int]:
        """The overrun and the advance that hold whatever the other duty does: half each, of what both could use."""
        advance = min(self.early, max(self.slack // (2 * MINUTE) * MINUTE, self.slack - self.late))
        return self.slack - advance, advance


def tight_rests(data: CalendarInput, absent: Collection[Turn] = ()) -> list[Rest]:
    """The rests that two legal duties could cut short, and any after a duty that is past or under way."""
    turns = defaultdict(list)
    for (date,), rostered in data.roster.group_by("date", maintain_order=True):
        bases = {row["duty"]: row for row in data.base_duties_on(date).iter_rows(named=True)}
        terms, midnight = data.terms_on(date), data.calendar.midnight(date)
        for crew, duty in rostered.select("crew", "duty").iter_rows():
            if (row := bases.get(duty)) and (date, duty) not in absent:
                sign_off = data.calendar.midnight(date + ONE_DAY * (row["kind"] == "overnight")) + row["sign_off"]
                turns[crew].append(
                    (midnight + row["sign_on"], sign_off, Turn(date, duty), terms.rules_of(row["depot"]))
                )
    rests = []
    for own in turns.values():
        in_order = sorted(own, key=lambda turn: turn[:3])
        for (_, sign_off, before, rules), (sign_on, _, after, next_rules) in pairwise(in_order):
            slack = max(0, sign_on - sign_off - next_rules.min_rest * MINUTE)
            late, early = rules.late_sign_off * MINUTE, next_rules.early_sign_on * MINUTE
            if slack < late + early or (data.present.has_come(before.date) and after.date not in data.present.past):
                rests.append(Rest(before, after, slack, late, early))
    return sorted(rests)


def usual_limits(calendar: Calendar, rests: Iterable[Rest]) -> Mapping[tuple[str, str], frozenset[Limit]]:
    """The limits that hold on all dates with the same day type and next day type, so that those can share a plan."""
    found = defaultdict(list)
    for rest in rests:
        for date, limit in rest.limits(*rest.halves()):
            found[calendar.day_type(date), calendar.day_type(date + ONE_DAY)].append(limit)
    return {types: tightest(limits) for types, limits in found.items()}


def but_for_pins(limits: Iterable[Limit], service: ServiceDay | None) -> frozenset[Limit]:
    """A pinned duty gives way only on the dates whose crew needs the rest."""
    pinned = set(service.pinned["duty"]) if service else set()
    return frozenset(limit for limit in limits if limit.duty not in pinned)


def tightest(limits: Iterable[Limit]) -> frozenset[Limit]:
    return frozenset({limit[:2]: limit for limit in sorted(limits, reverse=True)}.values())


def with_limits(base_duties: pl.DataFrame, limits: Iterable[Limit]) -> pl.DataFrame:
    beyond: dict[str, dict[str, int]] = {end: {} for end in ("sign_on", "sign_off", *PERIOD_COLUMNS.values())}
    for duty, end, seconds in limits:
        beyond[end][duty] = seconds
    names = base_duties["duty"].to_list()
    early, late, *left = (pl.Series(end, [of.get(duty) for duty in names], pl.Int32) for end, of in beyond.items())
    return base_duties.with_columns(
        *left, earliest_sign_on=pl.col("sign_on") - early, latest_sign_off=pl.col("sign_off") + late
    )


def limits_in(base_duties: pl.DataFrame) -> frozenset[Limit]:
    """The reverse of `with_limits`."""
    beyond = base_duties.select(
        "duty",
        *PERIOD_COLUMNS.values(),
        sign_on=pl.col("sign_on") - pl.col("earliest_sign_on"),
        sign_off=pl.col("latest_sign_off") - pl.col("sign_off"),
    )
    return frozenset(Limit(*row) for row in beyond.unpivot(index="duty").drop_nulls().iter_rows())
