"""Kouro plans railway crew duties for a closure, and for each stage of the reopening.

    scenario = kouro.load_scenario("harbour")
    plans = kouro.plan_calendar(scenario)
    print(plans.on("2026-10-13").duties)

`docs/python-api.md` describes every public name.
"""

import importlib
from typing import TYPE_CHECKING, Any

from kouro import clash

clash.check()

if TYPE_CHECKING:
    from kouro.api import Check, Closure, InputRefused, Plan, Scenario, check_plan, load_scenario, plan_stage
    from kouro.api_dates import DatedPlans, check_date, plan_calendar

__version__ = "0.1.0"
__all__ = [
    "Check",
    "Closure",
    "DatedPlans",
    "InputRefused",
    "Plan",
    "Scenario",
    "check_date",
    "check_plan",
    "load_scenario",
    "plan_calendar",
    "plan_stage",
]


def __getattr__(name: str) -> Any:
    """The API is imported at its first use, so that `kouro --help` need not wait for it."""
    if name not in __all__:
        raise AttributeError(f"module 'kouro' has no attribute {name!r}")
    modules = map(importlib.import_module, ("kouro.api", "kouro.api_dates"))
    return next(getattr(module, name) for module in modules if name in module.__all__)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
