"""The verifier: judges any plan, the solver's or a planner's, by the rules alone."""

from tasks.verify.calendar import verify_calendar
from tasks.verify.duty import DutyChecker, DutyVerdict
from tasks.verify.plan import PlanChecker, verify
from tasks.verify.rows import Activity, by_duty

__all__ = ["Activity", "DutyChecker", "DutyVerdict", "PlanChecker", "by_duty", "verify", "verify_calendar"]
