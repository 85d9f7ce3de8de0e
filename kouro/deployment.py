"""The entry points for your own Prefect deployments: `kouro.deployment.plan` and `.issue`. See docs/operations.md."""

from flows.deployments.issue import issue
from flows.deployments.plan import plan

__all__ = ["issue", "plan"]
