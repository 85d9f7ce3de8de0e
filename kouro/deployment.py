"""The entry points for your own Prefect deployments, such as `kouro.deployment.plan`. See docs/operations.md."""

from flows.deployments.daily import close_section, move_reopening, report_absence, take_back
from flows.deployments.issue import issue
from flows.deployments.plan import plan

__all__ = ["close_section", "issue", "move_reopening", "plan", "report_absence", "take_back"]
