import datetime

import pytest

from data_contracts.problems import InputRefused
from tasks.run.overrides import apply_overrides, overridden_values, settle_overrides
from tasks.run.request import PlanRequest
from tasks.run.snapshot import take_snapshot
from tasks.store import history
from tasks.store.manifest import Override
from tasks.store.out import Store
from tests.support.runs import Recorder, edit, read_history

DAY = datetime.date(2026, 9, 9)
STANDING = Override(date=DAY, objective="balanced", unavailable=("A-02",))


@pytest.fixture
def settle(planned):
    """Settle a request's overrides, after a run that overrode stage "full" with STANDING."""
    store, (run,) = Store(planned.out), read_history(planned.out)
    overrides = {"full": STANDING}
    overridden = overridden_values(take_snapshot(planned.scenario, store).scenario, overrides)
    history.append(store, run.model_copy(update={"overrides": overrides, "overridden": overridden}))

    def settled(**request):
        heard, snapshot = Recorder(), take_snapshot(planned.scenario, store)
        found = settle_overrides(store, snapshot, PlanRequest(scenario=planned.scenario, **request), heard)
        return found, " ".join(heard.warnings), apply_overrides(snapshot.scenario, found)

    return settled


def test_overrides_stand_and_say_so(settle):
    found, said, scenario = settle()
    assert found == {"full": STANDING}
    assert "date 2026-09-09; objective balanced; unavailable A-02" in said
    stage = scenario.stages[1]
    assert (stage.date, stage.objective, stage.unavailable) == (DAY, "balanced", ("A-02",))


def test_a_new_override_replaces_the_date_and_adds_to_the_unavailable(settle):
    later = DAY + datetime.timedelta(1)
    found, _, _ = settle(overrides={"full": Override(date=later, unavailable=("A-01",))})
    assert found == {"full": Override(date=later, objective="balanced", unavailable=("A-02", "A-01"))}


def test_clearing_ends_them(settle):
    assert settle(clear_overrides=True)[0] == {}


@pytest.mark.parametrize(
    ("file", "old", "new", "ended"),
    [
        ("scenario.toml", "2026-08-20", "2026-08-21", {"date": None}),
        ("scenario.toml", 'name = "full"', 'name = "full"\nobjective = "balanced"', {"objective": None}),
        ("scenario.toml", 'name = "full"', 'name = "full"\nunavailable = ["A-02"]', {"unavailable": ()}),
        ("base_duties.csv", "A-02", "A-09", {"unavailable": ()}),
    ],
)
def test_an_edit_of_the_same_thing_in_the_files_has_the_last_word(settle, planned, file, old, new, ended):
    edit(planned.scenario / file, old, new)
    found, said, _ = settle()
    assert found == {"full": STANDING.model_copy(update=ended)}
    assert "The scenario was edited" in said


def test_those_of_a_stage_that_is_gone_end_aloud(settle, planned):
    edit(planned.scenario / "scenario.toml", 'name = "full"', 'name = "whole"')
    found, said, _ = settle()
    assert found == {}
    assert 'stage "full"' in said


def test_an_override_of_no_stage_is_refused(settle):
    with pytest.raises(InputRefused, match='Did you mean "full"'):
        settle(overrides={"ful": STANDING})
