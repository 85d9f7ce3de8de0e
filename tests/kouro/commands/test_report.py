import datetime
import json
import re
import shutil

import openpyxl
import pytest

from tasks.store.files import hash_folder
from tests.support.scenarios import FULL_PLAN, write_scenario


@pytest.fixture(scope="module")
def planned(tmp_path_factory, prefect_server):
    """An output folder whose scenario is gone."""
    from kouro.cli import run

    folder = tmp_path_factory.mktemp("planned")
    assert run(["plan", str(write_scenario(folder / "scenario")), "--out", str(folder / "out")]) == 0
    shutil.rmtree(folder / "scenario")
    return folder / "out"


def test_the_published_page_and_workbook_agree_with_the_summary(planned):
    folder = planned / "latest" / "full"
    summary = json.loads((folder / "summary.json").read_bytes())
    page = re.findall(r'data-figure="(\w+)" data-value="([^"]+)"', (folder / "report.html").read_text("utf-8"))
    book = [
        (key, value) for _, value, key in [*openpyxl.load_workbook(folder / "duties.xlsx").active.values][1:] if key
    ]
    for shown in page, book:
        assert len(shown) >= 10
        assert {key: float(value) for key, value in shown} == pytest.approx({key: summary[key] for key, _ in shown})


def test_a_past_run_is_redrawn_as_it_was_published(cli, planned, tmp_path):
    before = hash_folder(planned)
    run = json.loads((planned / "latest" / "full" / "summary.json").read_bytes())["run"]
    result = cli("report", run, "--out", planned, "--to", tmp_path)
    assert result.status == 0 and "Stage full: All 6 trips have a crew" in result.out
    redrawn = hash_folder(tmp_path)
    assert {"index.html", "first/report.html", "full/duties.xlsx", "full/tods/run_events.txt"} <= redrawn.keys()
    assert redrawn.items() <= hash_folder(planned / "latest").items()
    assert hash_folder(planned) == before


def test_one_stage_in_another_language_gets_a_new_folder_each_time(cli, planned):
    for _ in range(2):
        assert cli("report", "--out", planned, "--stage", "first", "--language", "ja").status == 0
    pages = list(planned.glob("reports/*/*/report.html"))
    assert [page.parent.name for page in pages] == ["first", "first"] and "行路図" in pages[0].read_text("utf-8")


def test_an_edited_workbook_is_drawn_with_its_breaches(cli, planned, tmp_path):
    book = openpyxl.load_workbook(planned / "latest" / "full" / "duties.xlsx")
    book["Activities"]["F2"] = datetime.timedelta(hours=3)
    (tmp_path / "full").mkdir()
    book.save(tmp_path / "full" / "mine.xlsx")
    result = cli("report", "--out", planned, "--duties", tmp_path / "full" / "mine.xlsx", "--to", tmp_path / "drawn")
    assert result.status == 3 and "Stage full: This plan must not be used" in result.out
    page = (tmp_path / "drawn" / "full" / "report.html").read_text("utf-8")
    assert all(part in page for part in ("is not a trip of this stage", "Edited by hand", "mine.xlsx", "changed: 1;"))
    assert 'data-figure="lower_bound"' not in page


def test_a_plan_made_by_hand_needs_no_run(cli, tmp_path):
    scenario = write_scenario(tmp_path / "scenario", plan=FULL_PLAN)
    arguments = "--scenario", scenario, "--duties", scenario / "plan.csv", "--out", tmp_path / "out"
    unclear = cli("report", *arguments)
    assert unclear.status == 2 and "Name one with --stage: first, full." in unclear.err
    assert cli("report", *arguments, "--stage", "full").status == 0
    assert len(list(tmp_path.glob("out/reports/*/full/cards.html"))) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--stage", "ful"], 'Did you mean "full"?'),
        (["19990101"], "has no such run"),
        (["--stage", "full", "--duties", "absent.csv"], "absent.csv"),
        (["--scenario", "."], "goes with --duties"),
    ],
)
def test_what_cannot_be_drawn_is_refused(cli, planned, tmp_path, arguments, message):
    result = cli("report", "--out", planned, "--to", tmp_path / "drawn", *arguments)
    assert result.status == 2 and message in result.err
    assert not (tmp_path / "drawn").exists()


def test_nothing_is_overwritten(cli, planned):
    result = cli("report", "--out", planned, "--to", planned / "latest")
    assert result.status == 2 and "is not an empty folder" in result.err
