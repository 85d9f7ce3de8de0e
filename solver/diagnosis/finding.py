"""What is said of an uncovered trip."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from data_contracts.solution import Cause

Trip = Mapping[str, Any]  # a row of TRIPS


class Finding(NamedTuple):
    """A row of UNCOVERED, less its trip."""

    cause: Cause
    rule: str | None
    explanation: str
    remedy: str = ""


def listed(names: Iterable[str], joint: str = "and") -> str:
    *others, last = names
    return f"{', '.join(others)} {joint} {last}" if others else last
