"""The validate step checks each table with its expectation suite, and then the tables against each other."""

from tasks.validate.scenario import Validation, validate

__all__ = ["Validation", "validate"]
