"""What is amiss in the roster itself, so that no plan can mend it. No message names a person."""

import datetime
import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import polars as pl

from data_contracts.calendar import ONE_DAY, unbroken_runs
from data_contracts.clock import MINUTE
from data_contracts.messages import msg
from data_contracts.problems import Problem, row_place
from data_contracts.rules import Rules
from tasks.ingest.day_types import BaseHours, period_of
from tasks.ingest.loaded import Loaded

_MOST_OF_A_KIND = 30


class _Turn(NamedTuple):
    """A person's base duty on a date. Its times are Unix seconds."""

    sign_on: int
    sign_off: int
    date: datetime.date
    duty: str
    overnight: bool
    rules: Rules
    file: str
    place: str


def roster_warnings(loaded: Loaded) -> Iterator[Problem]:
    turns, other_work = _turns(loaded), defaultdict(set)
    for crew, date in loaded.other_work["crew", "date"].rows() if loaded.other_work is not None else ():
        other_work[crew].add(date)
    # A cycle repeats its faults, so each pair of duties is named once, and so is each person's run of days.
    rests = defaultdict(list)
    for own in turns.values():
        for earlier, later in itertools.pairwise(own):
            if later.sign_on - earlier.sign_off < later.rules.min_rest * MINUTE:
                rests[earlier.duty, later.duty].append((earlier, later))
    yield from _first_few([_short_rest(sorted(pairs, key=lambda pair: pair[1].date)) for pairs in rests.values()])
    runs = (list(_long_runs(own, other_work[crew])) for crew, own in turns.items())
    yield from _first_few([_too_many_days(own) for own in runs if own])


def _turns(loaded: Loaded) -> dict[str, list[_Turn]]:
    """Each person's turns, in order, but for those that they are absent from."""
    scenario, calendar, base_duties = loaded.scenario, loaded.scenario.calendar, loaded.base_duties
    assert calendar and base_duties is not None and loaded.roster is not None
    hours, period, stages = BaseHours(calendar, base_duties), period_of(scenario), scenario.stages_by_date()
    absent = {(date, duty) for date, duties in calendar.absent.items() for duty in duties}
    absent |= set(loaded.absences["date", "duty"].rows()) if loaded.absences is not None else set()
    turns = defaultdict(list)
    rostered = loaded.roster.unique(["date", "duty"], keep="first", maintain_order=True)
    # The weeks before the calendar may end a run of days, or lack a rest, that reaches into it.
    for (date,), rows in rostered.filter(pl.col("date").is_between(period.first - 31 * ONE_DAY, period.last)).group_by(
        "date", maintain_order=True
    ):
        assert isinstance(date, datetime.date)
        staged = loaded.under_rules_of(next((one for one in reversed(stages) if one.date <= date), stages[0]))
        bases = hours.rows_on(date)
        for crew, duty, file, row, heading in rows["crew", "duty", "file", "row", "heading"].rows():
            if duty in bases and (date, duty) not in absent and staged.rules:
                base, rules = bases[duty], staged.depot_rules.get(bases[duty]["depot"], staged.rules)
                overnight = base["kind"] == "overnight"
                span = (
                    calendar.midnight(date) + base["sign_on"],
                    calendar.midnight(date + overnight * ONE_DAY) + base["sign_off"],
                )
                turns[crew].append(_Turn(*span, date, duty, overnight, rules, file, row_place(row, heading)))
    return {crew: sorted(own, key=lambda turn: turn.sign_on) for crew, own in turns.items()}


def _short_rest(pairs: list[tuple[_Turn, _Turn]]) -> Problem:
    (earlier, later), more = pairs[0], _more(len(pairs) - 1)
    if (rest := later.sign_on - earlier.sign_off) < 0:
        return Problem.of(later.file, later.place, "dates.overlap", date=later.date, duty=later.duty, more=more)
    limit = later.rules.min_rest * MINUTE
    duties = {"earlier": earlier.duty, "duty": later.duty}
    return Problem.of(
        later.file, later.place, "cycle.short_rest", date=later.date, rest=rest, limit=limit, more=more, **duties
    )


def _long_runs(turns: list[_Turn], other_work: set[datetime.date]) -> Iterator[tuple[_Turn, list[datetime.date]]]:
    """Each run of days at work that is too long, with its last duty. An overnight duty takes two days."""
    at_work = {turn.date + day * ONE_DAY: turn for turn in turns for day in range(1 + turn.overnight)}
    for days in unbroken_runs(at_work.keys() | other_work):
        last = next((at_work[date] for date in reversed(days) if date in at_work), None)
        if last and len(days) > (last.rules.max_days_in_a_row or len(days)):
            yield last, days


def _too_many_days(runs: list[tuple[_Turn, list[datetime.date]]]) -> Problem:
    (last, days), more = max(runs, key=lambda run: len(run[1])), _more(len(runs) - 1)
    span: dict[str, Any] = {"first": days[0], "last": days[-1], "limit": last.rules.max_days_in_a_row}
    return Problem.of(last.file, last.place, "cycle.days_in_a_row", n=len(days), duty=last.duty, more=more, **span)


def _more(count: int) -> str:
    return msg("dates.more", n=count) if count else ""


def _first_few(problems: list[Problem]) -> Iterator[Problem]:
    yield from problems[:_MOST_OF_A_KIND]
    if more := problems[_MOST_OF_A_KIND:]:
        yield Problem.of(more[0].file, "", "validate.more", remedy=more[0].remedy, count=len(more))
