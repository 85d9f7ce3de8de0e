import datetime

import pytest

from data_contracts.overrides import StageDate, StageObjective, Unavailable, apply_overrides
from data_contracts.problems import InputRefused
from tasks.run.request import PlanRequest
from tasks.run.snapshot import take_snapshot
from tasks.run.standing import settle_overrides
from tasks.store.artifacts import Artifacts
from tests.support.runs import Recorder, edit
from tests.support.scenarios import write_scenario

DAY = datetime.date(2026, 9, 9)
STANDING = (
    StageDate(stage="full", date=DAY, in_file="2026-08-20"),
    StageObjective(stage="full", objective="balanced", in_file="shortest"),
    Unavailable(stage="full", duty="A-02"),
)


@pytest.fixture
def folder(tmp_path):
    return write_scenario(tmp_path / "tiny")


@pytest.fixture
def settle(folder, tmp_path):
    """Settle a request's overrides over STANDING."""

    def settled(**request):
        heard, snapshot = Recorder(), take_snapshot(folder, Artifacts(tmp_path / "copies"))
        found = settle_overrides(STANDING, snapshot, PlanRequest(scenario=folder, **request), heard)
        return found, " ".join(heard.warnings), apply_overrides(snapshot.scenario, found)

    return settled


def test_overrides_stand_and_say_so(settle):
    found, said, scenario = settle()
    assert found == STANDING
    assert f"stage full begins on 2026-09-09 ({STANDING[0].id})" in said
    stage = scenario.stages[1]
    assert (stage.date, stage.objective, stage.unavailable) == (DAY, "balanced", ("A-02",))


def test_a_new_override_replaces_the_date_and_adds_to_the_unavailable(settle):
    later = DAY + datetime.timedelta(1)
    found, _, scenario = settle(overrides=[StageDate(stage="full", date=later), Unavailable(stage="full", duty="A-01")])
    assert (len(found), found[0].in_file) == (4, "2026-08-20")
    assert (scenario.stages[1].date, scenario.stages[1].unavailable) == (later, ("A-02", "A-01"))


def test_one_is_taken_back_alone_and_clearing_lists_all(settle):
    assert settle(take_back=[STANDING[0].id])[0] == STANDING[1:]
    found, said, _ = settle(clear_overrides=True)
    assert (found, "A-02" in said) == ((), True)
    with pytest.raises(InputRefused, match=STANDING[2].id):
        settle(take_back=["slip"])


@pytest.mark.parametrize(
    ("file", "old", "new", "left"),
    [
        ("scenario.toml", "2026-08-20", "2026-08-21", [1, 2]),
        ("scenario.toml", 'name = "full"', 'name = "full"\nobjective = "balanced"', [0, 2]),
        ("scenario.toml", 'name = "full"', 'name = "full"\nunavailable = ["A-02"]', [0, 1]),
        ("base_duties.csv", "A-02", "A-09", [0, 1]),
        ("scenario.toml", 'name = "full"', 'name = "whole"', []),
    ],
)
def test_an_edit_of_the_same_thing_in_the_files_has_the_last_word(settle, folder, file, old, new, left):
    edit(folder / file, old, new)
    found, said, _ = settle()
    assert found == tuple(STANDING[number] for number in left)
    assert "The scenario was edited" in said


def test_an_override_of_no_stage_is_refused(settle):
    with pytest.raises(InputRefused, match='Did you mean "full"'):
        settle(overrides=[StageDate(stage="ful", date=DAY)])
