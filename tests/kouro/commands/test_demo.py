import pytest

from tests.support.runs import summary


@pytest.mark.slow
def test_the_demo_covers_three_stages_without_a_warning_and_replays(cli, prefect_server, tmp_path):
    result = cli("demo", "--out", tmp_path, "--effort", "quick")
    assert result.status == 0
    assert "warning" not in result.text
    assert [summary(tmp_path, stage)["uncovered"] for stage in "abc"] == [0, 0, 0]

    # Wherever the clock cuts the search, the step that it recorded repeats the plan.
    scenario = result.out.partition("your own: ")[2].splitlines()[0]
    assert cli("plan", scenario, "--out", tmp_path, "--stage", "c", "--time-limit", "0.5").status in (0, 3)
    assert summary(tmp_path, "c")["stopped"] == "time_limit"
    assert "identical, byte for byte" in cli("replay", "latest", "--out", tmp_path).out
