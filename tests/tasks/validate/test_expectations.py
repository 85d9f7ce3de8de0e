"""A table that passed in an earlier run is not checked again."""

import pytest

from data_contracts.problems import InputRefused
from tasks.ingest.scenario import load_scenario
from tasks.validate import expectations, validate
from tests.support.scenarios import write_scenario


def test_only_the_table_that_changed_is_checked_again(tmp_path, monkeypatch):
    earlier = validate(load_scenario(write_scenario(tmp_path))).expectations
    checked, check = [], expectations._validate
    monkeypatch.setattr(expectations, "_outcomes", {})  # as in a new process
    monkeypatch.setattr(
        expectations, "_validate", lambda suite, table: checked.append(suite.name) or check(suite, table)
    )
    expectations.remember(earlier)
    assert validate(load_scenario(tmp_path)).expectations.equals(earlier) and checked == []
    with pytest.raises(InputRefused):
        validate(load_scenario(write_scenario(tmp_path, transfers=("A,C,taxi,50", "A,C,taxi,0"))))
    assert checked == ["transfers"]
