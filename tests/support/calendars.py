"""Build a CalendarInput from a few lines of text, and plan it without a pipeline."""

import datetime

from data_contracts import tables
from data_contracts.calendar import Calendar
from data_contracts.calendar_record import CalendarRecord
from data_contracts.dated import CalendarInput, ServiceDay
from data_contracts.settings import Settings
from tasks.calendar import plan_calendar
from tasks.calendar.inputs import with_usual_crews
from tasks.calendar.waves import digest
from tasks.solve import solve_stage
from tasks.split.trips import split_trips
from tasks.verify import verify, verify_calendar
from tests.support.stages import make_stage, make_timetable

WEEK = ("weekday",) * 5 + ("holiday",) * 2
# One vehicle spends the night at B, so its first train needs a crew who slept there.
SHUTTLE = ("V1 B 06:00 A 07:00", "V1 A 10:00 B 11:00", "V1 B 11:30 A 12:30", "V1 A 20:00 B 21:00")
LATER = ("V1 B 07:00 A 08:00", *SHUTTLE[1:])
CREWS = ("D1 A day 09:00 14:00", "D2 A day 09:00 14:00", "N1 A overnight 17:00 09:00")
_SOLVED = {}


def july(day):
    """The 6th is a Monday."""
    return datetime.date(2026, 7, day)


def make_calendar(
    stages, until, base_duties=CREWS, *, absences=(), roster=(), week=WEEK, holidays=(), running=False, **common
):
    """Each stage is (day of July, trains) or (day, trains, its own arguments for `make_stage`), by name.

    Trains may be a table by day type. A base duty may end in its `days`. Absences are "DAY DUTY", and the roster's
    lines "DAY CREW DUTY".
    """
    calendar = Calendar(until=july(until), week=week, dates={july(day): "holiday" for day in holidays})
    plain = [" ".join(line.split()[:5]) for line in base_duties]
    days = {}
    for name, (_, trains, *own) in stages.items():
        by_type = trains if isinstance(trains, dict) else dict.fromkeys(calendar.day_types, trains)
        days[name] = {one: _service_day(by_type[one], plain, common | dict(*own)) for one in calendar.day_types}
    every = [train for _, trains, *_ in stages.values() for train in _all(trains)]
    whole = make_stage(every, plain, **common)
    rows = [(*row, line.split()[5:] or None) for row, line in zip(whole.base_duties.rows(), base_duties, strict=True)]
    data = CalendarInput(
        calendar,
        starts={name: july(stage[0]) for name, stage in stages.items()},
        days=days,
        close_to={},
        running=running,
        base_duties=tables.frame(tables.DATED_BASE_DUTIES, rows),
        stations=whole.stations,
        transfers=whole.transfers,
        absences=tables.frame(tables.ABSENCES, [(july(int(day)), duty) for day, duty in map(str.split, absences)]),
        roster=tables.frame(tables.ROSTER, [(july(int(day)), *rest) for day, *rest in map(str.split, roster)]),
    )
    return with_usual_crews(data)


def _all(trains):
    return [train for own in trains.values() for train in own] if isinstance(trains, dict) else trains


def _service_day(trains, base_duties, arguments):
    data, timetable = make_stage(trains, base_duties, **arguments), make_timetable(trains)
    _, segments = split_trips(timetable, data.stations, data.terms.rules, tables.frame(tables.JOBS))
    return ServiceDay(data, data.pinned, segments, timetable)


class Solver:
    """Remembers its orders. Tests share most of their plans, so each is solved once for all."""

    def __init__(self):
        self.orders = []

    def __call__(self, orders):
        self.orders += orders
        for order in orders:
            if digest(order.data) not in _SOLVED:
                _SOLVED[digest(order.data)] = solve_stage(order.data, Settings(threads=1))
        return [_SOLVED[digest(order.data)] for order in orders]


def planned_record(data, solver=None, **options):
    plan = plan_calendar(data, solver or Solver(), **options)
    verdicts = {name: verify(one.data, one.solution.duties) for name, one in plan.plans.items()}
    folders = {name: name for name in plan.plans}
    return CalendarRecord(
        "tiny", "20260701-090000-0a1b", data, plan, verify_calendar(data, plan.duties()), verdicts, folders
    )
