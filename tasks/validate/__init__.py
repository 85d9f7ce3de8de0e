"""Checking what was read: each table by its expectation suite, then the tables against each other."""

from tasks.validate.scenario import Validation, validate

__all__ = ["Validation", "validate"]
