"""What a table of pins holds: whole duties, or single trains."""

import pytest

from data_contracts.problems import InputRefused
from tasks.ingest.scenario import load_scenario
from tasks.split.stage_input import load_stage
from tasks.validate import validate
from tests.support.scenarios import FULL_PLAN, SCENARIO, write_scenario


def pinning(tmp_path, table):
    return write_scenario(tmp_path, scenario=SCENARIO + 'pinned = "pins.csv"\n', pins=table)


@pytest.mark.parametrize(
    ("table", "whole", "trains"),
    [
        ("duty,train\nA-01,101\nA-01,102\n", [("A-01", 1), ("A-01", 1)], []),
        ("duty,train\nA-01,102\n", [], [("A-01", 1)]),
        ("duty,train,hold\nA-01,101,train\nA-01,102,\n", [], [("A-01", 1), ("A-01", 1)]),
        ("duty,train,hold\nA-01,101,duty\n", [("A-01", 1)], []),
        ("duty,train\nA-03,202\nA-03,203\n", [], [("A-03", 1), ("A-03", 1)]),
        ("duty,train\nA-03,201\n", [], [("A-03", 2)]),
        ("".join(FULL_PLAN.splitlines(keepends=True)[:2]), [], [("A-01", 1)]),
    ],
)
def test_rows_from_depot_to_depot_pin_the_duty_and_others_their_trains(tmp_path, table, whole, trains):
    stage = load_stage(pinning(tmp_path, table), "full")
    worked = (pins.filter(activity="work").select("duty", "day").rows() for pins in (stage.pinned, stage.pinned_trains))
    assert tuple(worked) == (whole, trains)


@pytest.mark.parametrize(
    ("row", "said"),
    [("A-01,204", "row 2: .* pinned duty A-01 breaks the rule"), ("A-01,999", "row 2: .* no train 999")],
)
def test_a_train_that_its_duty_cannot_work_is_refused(tmp_path, row, said):
    with pytest.raises(InputRefused, match=said):
        validate(load_scenario(pinning(tmp_path, f"duty,train\n{row}\n")))
