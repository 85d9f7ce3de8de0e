"""Which scenario a run may plan, where its plans go, and what its form offers."""

import pytest

from data_contracts.problems import InputRefused
from flows.deployments.register import make_schedule
from flows.deployments.served import environment, find_served, list_served
from flows.monitoring.events import slug
from flows.runtime.cluster import Cluster
from kouro.deployment import plan
from tests.support.scenarios import write_scenario


@pytest.fixture
def two(tmp_path, monkeypatch):
    paths = [write_scenario(tmp_path / "a"), write_scenario(tmp_path / "b", scenario=('"tiny"', '"../up"'))]
    for name, value in environment(paths, tmp_path / "out", Cluster()).items():
        monkeypatch.setenv(name, value)
    return paths


def test_one_scenario_gets_the_folder_and_several_get_one_each_inside_it(two, tmp_path):
    assert [served.out for served in list_served(two[:1], tmp_path / "out")] == [tmp_path / "out"]
    tiny, up = list_served(two, tmp_path / "out")
    assert (tiny.out, up.out.parent) == (tmp_path / "out/tiny", tmp_path / "out")
    assert (find_served("tiny"), find_served("../up")) == (tiny, up)


def test_two_scenarios_of_one_name_are_refused(two, tmp_path):
    with pytest.raises(InputRefused, match="is also the name of"):
        list_served([two[0], write_scenario(tmp_path / "c", scenario=('"tiny"', '"TINY"'))], None)


def test_a_run_cannot_name_a_path(two, tmp_path):
    for name in (str(write_scenario(tmp_path / "unserved")), str(two[0]), "../unserved", ""):
        with pytest.raises(InputRefused, match="is not served here"):
            find_served(name)


def test_a_half_saved_scenario_is_refused_in_its_own_words_and_stops_no_other(two):
    (two[0] / "scenario.toml").write_text('name = "ti')
    assert find_served("../up").path == two[1]
    with pytest.raises(InputRefused, match=r"scenario\.toml"):
        find_served("tiny")


def test_the_parameters_that_deployments_rely_on_stay():
    promised = "scenario stages effort objective reopening_dates unavailable_duties what_if clear_overrides reason"
    assert {*promised.split(), "requested_by"} <= set(plan.parameters.properties)
    assert not plan.parameters.required


def test_a_run_that_gives_no_name_is_named_for_the_only_scenario(two, monkeypatch):
    assert plan.flow_run_name() == "scenario: all stages"
    monkeypatch.setenv("KOURO_SCENARIOS", str(two[0]))
    assert plan.flow_run_name() == "tiny: all stages"


def test_any_name_makes_a_key_of_its_own():
    names = ["tiny", "Tiny", "山陰", "山陽", "a/b", "a-b", "-", "x" * 300]
    keys = [slug(name) for name in names]
    assert len(set(keys)) == len(names)
    assert all(key and set(key) <= set("abcdefghijklmnopqrstuvwxyz0123456789-") for key in keys)


def test_a_cron_expression_is_checked():
    assert make_schedule(None, "0 6 * * *").timezone
    with pytest.raises(InputRefused, match="is no cron expression"):
        make_schedule(None, "daily")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--every", "5", "--cron", "0 6 * * *"], "not both"),
        (["--every", "0"], "--every"),
        (["--every", "nan"], "--every"),
        (["--webhook", "hook"], "https://"),
        (["--workers", "2", "--dask", "tcp://127.0.0.1:1"], "not both"),
    ],
)
def test_options_that_make_no_sense_are_refused(cli, two, arguments, words):
    result = cli("serve", two[0], *arguments)
    assert result.status == 2
    assert words in result.err
