"""Run a table's suite through Great Expectations, and turn each failing row into a problem."""

import hashlib
import json
import threading
from typing import Any, NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.clock import format_clock
from data_contracts.problems import Problem, row_place
from data_contracts.suites import Expectation, Suite

# Great Expectations keeps its current context in a global, so two threads must not validate at once.
_ONE_AT_A_TIME = threading.Lock()
_REMEMBERED = 64  # tables; a suite takes a fifth of a second, and a planner changes one file between two tries


class SuiteResult(NamedTuple):
    problems: tuple[Problem, ...]
    results: pl.DataFrame  # EXPECTATIONS


_outcomes: dict[str, SuiteResult] = {}  # by a hash of the suite and the table, the most recently used last


def remember(expectations: pl.DataFrame) -> None:
    """Take in an earlier run's EXPECTATIONS. A table that passed then, and is unchanged, is not checked again."""
    keys = expectations["result"].str.json_path_match("$.hash")
    with _ONE_AT_A_TIME:
        for key in keys.drop_nulls().unique():
            results = expectations.filter(keys == key).unique(maintain_order=True)
            if results["success"].all():
                _outcomes.setdefault(key, SuiteResult((), results))


def run_suite(suite: Suite, table: pl.DataFrame, file: str) -> SuiteResult:
    key = hashlib.sha256(f"{suite!r} {file!r} {table.schema} {table.write_ndjson()}".encode()).hexdigest()
    with _ONE_AT_A_TIME:
        _outcomes[key] = _outcomes.pop(key) if key in _outcomes else _run(suite, table, file, key)
        while len(_outcomes) > _REMEMBERED:
            del _outcomes[next(iter(_outcomes))]
        return _outcomes[key]


def _run(suite: Suite, table: pl.DataFrame, file: str, key: str) -> SuiteResult:
    problems, results = [], []
    for expectation, result in zip(suite.expectations, _validate(suite, table), strict=True):
        found = result["result"]
        failing = found.get("unexpected_index_list") or []
        if failing:
            rows = table[failing].iter_rows(named=True)
            problems += [_problem(suite, expectation, row, file) for row in rows]
        elif not result["success"]:
            if expectation.column:  # a failure with no failing row means that the expectation itself broke
                raise RuntimeError(f"{expectation.kind} could not be checked on {file}: {result['exception_info']}")
            problems.append(Problem.of(file, "", expectation.code))
        found |= {"arguments": expectation.arguments, "hash": key}
        stored = json.dumps(found, sort_keys=True, ensure_ascii=False)
        outcome = (result["success"], table.height, len(failing), stored)
        results.append((file, suite.name, expectation.kind, expectation.column or None, *outcome))
    return SuiteResult(tuple(problems), tables.frame(tables.EXPECTATIONS, results))


def _validate(suite: Suite, table: pl.DataFrame) -> list[dict[str, Any]]:
    """A result for each expectation, in the suite's order."""
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("kouro").add_dataframe_asset(suite.name)
    batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": table.to_pandas()})
    expectations = [
        getattr(gx.expectations, expectation.kind)(**expectation.arguments, meta={"position": position})
        for position, expectation in enumerate(suite.expectations)
    ]
    outcome = batch.validate(
        gx.ExpectationSuite(suite.name, expectations=expectations),
        result_format={"result_format": "COMPLETE", "return_unexpected_index_query": False},
    )
    results = [result.to_json_dict() for result in outcome.results]
    return sorted(results, key=_position)


def _position(result: dict[str, Any]) -> int:
    return int(result["expectation_config"]["meta"]["position"])


def _problem(suite: Suite, expectation: Expectation, row: dict[str, Any], file: str) -> Problem:
    cells = row | {name: format_clock(row[name]) for name in suite.times if row[name] is not None}
    value = cells[expectation.column]
    place = row_place(row["row"], expectation.column)
    found = None if value is None else str(value)
    file = cells.pop("file", file)  # a timetable may be several files
    return Problem.of(file, place, expectation.code, found, None, **cells | {"column": expectation.column})
