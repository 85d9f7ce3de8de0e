"""Which plan was in force when, on histories made of one real run's manifest."""

import datetime

import pytest

from data_contracts.problems import InputRefused
from tasks.ledger import Ledger, read_ledger
from tasks.store import history
from tasks.store.artifacts import Damaged
from tasks.store.location import find_store
from tasks.store.out import Store
from tests.support.runs import edit, read_history


@pytest.fixture
def store(planned, tmp_path):
    """Runs on 1 July, on 1 August with stage "full" put off from 20 August to 1 September, and a what-if."""
    (real,), store = read_history(planned.out), Store(tmp_path / "made")
    for started, reopening, what_if in (("07-01", "08-20", False), ("08-01", "09-01", False), ("08-05", "08-06", True)):
        now = datetime.datetime.fromisoformat(f"2026-{started}T12:00").astimezone()
        run, date = history.new_run_id(store, now), datetime.date.fromisoformat(f"2026-{reopening}")
        first, full = real.stages
        stages = (
            first.model_copy(update={"run": run, "until": date}),
            full.model_copy(update={"run": run, "date": date}),
        )
        update = {"run": run, "started": now, "what_if": what_if, "stages": stages}
        update["ledger"] = None if what_if else store.put("ledger", Ledger(run, stages))
        store.write(store.runs / run / "manifest.json", real.model_copy(update=update).sealed())
    return store


@pytest.mark.parametrize(
    ("day", "stage", "published_in"),
    [("07-08", None, None), ("07-09", "first", 7), ("08-01", "first", 8), ("08-25", "first", 8), ("09-01", "full", 8)],
)
def test_the_plan_on_a_day_is_of_those_published_by_then(store, day, stage, published_in):
    ledger = read_ledger(store, at=(end := datetime.datetime.fromisoformat(f"2026-{day}T23:59").astimezone()))
    entry = ledger.in_force.get(ledger.slot_on(end.date()))
    found = (entry.stage, history.read_run(store, entry.run).started.month) if entry else (None, None)
    assert found == (stage, published_in)


def test_ids_sort_in_the_order_of_the_runs_when_the_clock_goes_back(store):
    assert history.new_run_id(store, datetime.datetime(2001, 1, 1).astimezone()) > history.run_ids(store)[0]


def test_a_run_is_named_by_any_end_of_its_id_that_is_its_own(store):
    newest, *_, oldest = history.run_ids(store)
    assert [history.resolve_run(store, name) for name in ("latest", oldest[-9:], oldest[:8])] == [
        newest,
        oldest,
        oldest,
    ]
    for name, message in (("2026", "several runs"), ("", "no such run"), ("../runs", "no such run")):
        with pytest.raises(InputRefused, match=message):
            history.resolve_run(store, name)


def test_an_altered_manifest_is_named(store):
    run = history.run_ids(store)[0]
    edit(store.runs / run / "manifest.json", '"by": "tests"', '"by": "someone else"')
    with pytest.raises(Damaged, match=f"runs/{run}/manifest.json"):
        history.read_run(store, run)


def test_a_store_of_a_later_format_is_refused(planned):
    edit(planned.out / "store.json", '"format": 3', '"format": 4')
    with pytest.raises(InputRefused, match="Upgrade Kouro"):
        find_store(planned.out)
