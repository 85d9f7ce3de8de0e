"""The verifier: judges any plan, the solver's or a planner's, by the rules alone."""

from tasks.verify.duty import Checked, DutyChecker
from tasks.verify.plan import verify
from tasks.verify.timeline import Activity

__all__ = ["Activity", "Checked", "DutyChecker", "verify"]
