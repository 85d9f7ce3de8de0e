"""Further rules.

`agreement` a with one kind of limit tightened. Each kind has its own part in the bound. The last row is
`metro-north` first with [`transfers_anywhere`](rules.md).
"""

from dataclasses import replace
from functools import partial
from typing import Any

from benchmarks.results import Results
from benchmarks.runs import HEADINGS, measure, shared_stage
from benchmarks.seeds import cells, for_each_seed
from data_contracts.rules import KINDS, Rules

_DAY_AT_NIGHT = {"from": "21:00", "to": "30:30", "max_spread": 480, "max_work": 360, "max_driving": 220}
_OVERNIGHT = {"from": "23:00", "to": "29:00", "max_work": 720, "max_driving": 480}
VARIANTS: dict[str, dict[str, Any]] = {
    "`max_driving` 240, overnight 420": {"day": {"max_driving": 240}, "overnight": {"max_driving": 420}},
    "`max_without_break` 170": {"max_without_break": 170},
    "lower limits at night": {"day": {"night": [_DAY_AT_NIGHT]}, "overnight": {"night": [_OVERNIGHT]}},
}


def run() -> Results:
    results = Results(("rules", *HEADINGS))
    rows = [(name, ("agreement", "a"), changes) for name, changes in VARIANTS.items()]
    for name, of, changes in *rows, ("`transfers_anywhere`", ("metro-north", "first"), {"transfers_anywhere": True}):
        with results.attempt(name):
            stage = shared_stage(*of)
            stage = replace(stage, terms=stage.terms.with_rules(partial(_changed, changes)))
            results.row(name, *cells(for_each_seed(partial(measure, name, stage))))
    return results


def _changed(changes: dict[str, Any], rules: Rules) -> Rules:
    values = rules.model_dump(by_alias=True)
    return Rules.model_validate(values | changes | {kind: values[kind] | changes.get(kind, {}) for kind in KINDS})
