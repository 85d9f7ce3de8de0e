"""Railway crew duties for every stage of a reopening. `docs/python-api.md` describes the names below."""

import importlib
from typing import TYPE_CHECKING, Any

from kouro import clash

clash.check()

if TYPE_CHECKING:
    from kouro.api import Check, InputRefused, Plan, Scenario, check_plan, load_scenario, plan_stage

__version__ = "0.1.0"
__all__ = ["Check", "InputRefused", "Plan", "Scenario", "check_plan", "load_scenario", "plan_stage"]


def __getattr__(name: str) -> Any:
    """The API is imported at its first use, so that `kouro --help` need not wait for it."""
    if name not in __all__:
        raise AttributeError(f"module 'kouro' has no attribute {name!r}")
    return getattr(importlib.import_module("kouro.api"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
