"""One date's plan, cut loose from the chain, for a planner who checks or edits it."""

import datetime
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from data_contracts.dated import CalendarInput
from data_contracts.stage_input import StageInput
from tasks.calendar.chain import Works
from tasks.calendar.dates import Dates, date_of
from tasks.calendar.shares import Shares


def date_input(data: CalendarInput, duties: Mapping[datetime.date, pl.DataFrame], date: datetime.date) -> StageInput:
    """What the date's DUTIES are held to while all other dates keep theirs: it owes the trips that they leave.

    Whether another date's crew rides a trip that this date's plan gives up, only `verify_chain` can say.
    """
    dates = Dates(data)
    shares = Shares(dates)
    in_rests = (turn.date for rest in dates.rests.get(date, ()) for turn in (rest.before, rest.after))
    in_periods = (turn.date for period in dates.periods.get(date, ()) for turn in period.turns)
    near = {*dates.neighbours(date), *in_rests, *in_periods} & dates.pairs.keys() & duties.keys()
    works = Works(shares, {one: shares.read(dates.pairs[one], duties[one]) for one in near}, frozenset())
    whole = shares.whole(dates.pairs[date], dates.away[date])
    owed = whole.owed - works.worked_by_neighbours(date)
    # The plans after `until` are not made, so this one answers for no more of what they could work than it works now.
    own = works.works[date].works if date in works.works else frozenset()
    runs_on, until = {day: date_of(date, day) for day in dates.pairs[date].days}, data.calendar.until
    owed -= {(day, trip) for day, trip in owed - own if runs_on[day] > until or trip in dates.after_until(runs_on[day])}
    return shares.input(replace(whole, owed=owed, limits=works.room(date)))
