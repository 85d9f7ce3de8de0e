"""The tightest limits that a duty table keeps. A planner who enters the agreement can hold it against them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from data_contracts.clock import MINUTE
from data_contracts.rules import Rules
from data_contracts.stage_input import StageInput
from tasks.starter.preset import Preset
from tasks.starter.table_places import Duties
from tasks.verify import DutyChecker

_NO_LIMIT = 3 * 24 * 60  # minutes
_OF_A_KIND = ("max_spread", "max_work", "max_driving", "min_sleep")
_MEASURED = (*_OF_A_KIND, "max_spell", "min_connection")


class KeptLimit(NamedTuple):
    key: str  # of the rules file, such as "day.max_work"
    minutes: int
    duty: str  # that reaches it


def unlimited(rules: Rules) -> Rules:
    """Rules under which any duty that joins up is legal."""
    limits = {"max_spread": _NO_LIMIT, "max_work": _NO_LIMIT, "max_driving": _NO_LIMIT}
    day, overnight = rules.day.model_copy(update=limits), rules.overnight.model_copy(update=limits | {"min_sleep": 0})
    lifted = {"max_spell": _NO_LIMIT, "max_without_break": None, "breaks": (), "meals": ()}
    return rules.model_copy(update=lifted | {"day": day, "overnight": overnight})


def tightest_limits(data: StageInput, duties: Duties) -> list[KeptLimit]:
    # The verifier measures a connection only where it is too short.
    checker = _checker(data, unlimited(data.terms.rules).model_copy(update={"min_connection": _NO_LIMIT}))
    reached: dict[str, list[tuple[int, str]]] = {}
    for duty, activities in duties.items():
        laid_out = checker.lay_out(duty, activities)
        for margin in checker.margins(laid_out):
            if margin.rule in _MEASURED and margin.actual >= 0:
                key = f"{laid_out.base.kind}.{margin.rule}" if margin.rule in _OF_A_KIND else margin.rule
                reached.setdefault(key, []).append((margin.actual, duty))

    def limit(key: str) -> KeptLimit:
        seconds, duty = (max if "max_" in key else min)(reached[key])
        return KeptLimit(key, math.ceil(seconds / MINUTE) if "max_" in key else seconds // MINUTE, duty)

    return [limit(key) for key in sorted(reached)]


def eased(preset: Preset, data: StageInput, duties: Duties) -> Preset:
    """The preset, eased just where the duties break it. Crews work them, so the real agreement allows them."""
    for key, minutes, _ in tightest_limits(data, duties):
        own = preset.value(key)
        if isinstance(own, int) and (minutes > own if "max_" in key else minutes < own):
            preset = preset.changed(key, minutes)
    free = unlimited(preset.rules)
    for key in "breaks", "meals":
        entries = getattr(preset.rules, key)
        kept = [one for one in entries if key not in _broken(data, free.model_copy(update={key: (one,)}), duties)]
        if len(kept) < len(entries):
            preset = preset.keeping(key, [entries.index(one) for one in kept])
    if "transfer_position" in _broken(data, free, duties):
        preset = preset.changed("transfers_anywhere", True)
    return preset


def _broken(data: StageInput, rules: Rules, duties: Duties) -> Iterator[str]:
    checker = _checker(data, rules)
    return (breach.rule for duty, own in duties.items() for breach in checker.check(duty, own).breaches)


def _checker(data: StageInput, rules: Rules) -> DutyChecker:
    return DutyChecker(replace(data, terms=data.terms.model_copy(update={"rules": rules})))
