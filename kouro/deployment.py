"""The entry point for Prefect deployments of your own: `kouro.deployment.plan`. See docs/operations.md."""

from flows.service.deployed import plan

__all__ = ["plan"]
