from tasks.run.scenario_steps import load_snapshot
from tasks.run.snapshot import take_snapshot
from tasks.store.artifacts import Artifacts
from tests.support.dated_runs import july, write_dated
from tests.support.runs import edit


def test_a_replay_keeps_the_holidays_and_the_zone_of_its_run_even_if_the_country_now_needs_a_region(tmp_path):
    folder = write_dated(tmp_path / "tiny")
    edit(folder / "scenario.toml", "[calendar]", '[calendar]\nholidays = "GB"')
    snapshot = take_snapshot(folder, Artifacts(tmp_path / "store"))
    assert load_snapshot(snapshot, ()).problems

    then = snapshot.scenario.calendar.model_copy(update={"dates": {july(15): "holiday"}, "time_zone": "Europe/London"})
    loaded = load_snapshot(snapshot, (), then)
    assert not loaded.problems
    assert (loaded.scenario.calendar.dates, loaded.scenario.calendar.time_zone) == (then.dates, "Europe/London")
