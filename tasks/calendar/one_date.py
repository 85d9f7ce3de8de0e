"""One date's plan on its own, for a planner who checks or edits it."""

import datetime
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from data_contracts.dated import CalendarInput
from data_contracts.stage_input import StageInput
from tasks.calendar.date_inputs import DateInputs
from tasks.calendar.date_plans import Works
from tasks.calendar.dates import Dates, date_of


def date_input(data: CalendarInput, duties: Mapping[datetime.date, pl.DataFrame], date: datetime.date) -> StageInput:
    """What the date's DUTIES are held to while all other dates keep theirs. They must work what the others leave.

    Whether another date's crew rides a trip that this date's plan gives up, only `verify_calendar` can say.
    """
    dates = Dates(data)
    inputs = DateInputs(dates)
    in_rests = (turn.date for rest in dates.rests.get(date, ()) for turn in (rest.before, rest.after))
    in_periods = (turn.date for period in dates.periods.get(date, ()) for turn in period.turns)
    near = {*dates.neighbours(date), *in_rests, *in_periods} & dates.pairs.keys() & duties.keys()
    works = Works(inputs, {one: inputs.read(dates.pairs[one], duties[one]) for one in near}, frozenset())
    whole = inputs.whole(dates.pairs[date], dates.away[date])
    to_work = whole.to_work - works.worked_by_neighbours(date)
    # The plans after `until` are not made, so this one answers for no more of what they could work than it works now.
    own = works.works[date].works if date in works.works else frozenset()
    runs_on, until = {day: date_of(date, day) for day in dates.pairs[date].days}, data.calendar.until
    to_work -= {
        (day, trip) for day, trip in to_work - own if runs_on[day] > until or trip in dates.after_until(runs_on[day])
    }
    return inputs.input(replace(whole, to_work=to_work, limits=works.room(date)))
