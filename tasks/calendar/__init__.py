"""Plans every date of a calendar. docs/calendar.md has the method."""

from tasks.calendar.inputs import calendar_input, load_calendar
from tasks.calendar.one_date import date_input
from tasks.calendar.planning import plan_calendar
from tasks.calendar.time_limit import TimeLimit
from tasks.calendar.waves import PlanOrder, Solve

__all__ = ["PlanOrder", "Solve", "TimeLimit", "calendar_input", "date_input", "load_calendar", "plan_calendar"]
