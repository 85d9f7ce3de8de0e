import pytest

import kouro
from benchmarks.runs import PAPER_SIZE
from tasks.run.redraw import records_of
from tasks.store.location import find_store
from tests.support.browser import chromium, opening
from tests.support.runs import summary
from tests.tasks.report.calendars import check_date_pages


@pytest.mark.slow
def test_the_demo_covers_every_date_without_a_warning_and_each_dates_page_says_how(cli, prefect_server, tmp_path):
    result = cli("demo", "--out", tmp_path, "--effort", "quick")
    assert result.status == 0
    assert "warning" not in result.text
    assert [summary(tmp_path, stage)["uncovered"] for stage in "abc"] == [0, 0, 0]
    dates = (tmp_path / "latest" / "calendar.csv").read_text("utf-8-sig").splitlines()[1:]
    assert (dates[0][:10], len(dates)) == ("2026-07-05", 58)
    normal, full = ((tmp_path / "latest" / stage / "duties.csv").read_bytes() for stage in ("normal", "full"))
    assert normal == full
    assert [summary(tmp_path, stage)["trips"] for stage in "abc"] == [381, 411, 723]
    assert (tmp_path / "latest/by-date/crews/A101.ics").is_file()
    with chromium() as browser, opening(browser) as open_page:
        check_date_pages(open_page, tmp_path / "latest", records_of(find_store(tmp_path), None).calendar)


@pytest.mark.slow
def test_wherever_the_clock_cuts_the_search_its_record_repeats_the_plan(cli, prefect_server, tmp_path):
    assert cli("plan", PAPER_SIZE, "--out", tmp_path, "--stage", "c", "--time-limit", "0.5").status in (0, 3)
    assert summary(tmp_path, "c")["stopped"] == "time_limit"
    assert "identical, byte for byte" in cli("replay", "latest", "--out", tmp_path).out


def test_the_example_is_copied_whole_and_its_duty_table_is_its_plan(cli, tmp_path):
    assert cli("example", tmp_path / "line").status == 0
    scenario = kouro.load_scenario(tmp_path / "line")
    plan = kouro.plan_stage(scenario, "normal", effort="quick")
    assert (list(scenario.warnings), plan.summary["uncovered"], plan.summary["changed_duties"]) == ([], 0, 0)
    assert cli("example", tmp_path / "line").status == 2
