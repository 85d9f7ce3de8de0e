"""The harness keeps what it measured, and hides no failure."""

import os
import re
import time

import pytest

from benchmarks import __main__ as command
from benchmarks import fast, runs
from benchmarks.process import RunFailed, in_fresh_process
from benchmarks.references import Reference, read_references
from benchmarks.results import Results
from benchmarks.sections import SECTIONS
from data_contracts.solution import Search
from tests.support.stages import make_plan, make_stage

STAGE = make_stage(["V1 A 06:00 B 07:00", "V1 B 07:10 A 08:00"])
OUT_AND_BACK = "D1 work 1 V1 A 06:00 B 07:00", "D1 work 1 V1 B 07:10 A 08:00"
OLD = "Top\n<!-- one -->\nold one\n<!-- /one -->\nBetween\n<!-- two -->\nold two\n<!-- /two -->\nEnd\n"


@pytest.fixture
def page(tmp_path, monkeypatch):
    path = tmp_path / "benchmarks.md"
    path.write_text(OLD)
    monkeypatch.setattr(command, "PAGE", path)
    monkeypatch.setattr(command, "SHARED", tmp_path)
    monkeypatch.setattr(command, "SECTIONS", {"one": lambda: 1 / 0, "two": lambda: Results(("cost",), [(53.5,)])})
    return path


def test_the_page_has_markers_for_each_section():
    markers = re.findall(r"<!-- (\S+) -->", command.PAGE.read_text(encoding="utf-8"))
    assert sorted(zip(markers[::2], markers[1::2], strict=True)) == [(name, f"/{name}") for name in sorted(SECTIONS)]


def test_a_section_rewrites_only_its_own_table_with_command_and_machine(page):
    assert command.main(["two"]) == 0
    before, after = OLD.split("old two")
    text = page.read_text()
    assert text.startswith(before) and text.endswith(after) and "old two" not in text
    assert re.search(r"\| 53.5 \|\n\n`make bench ARGS=two` on .*: \d+ cores", text)


def test_a_section_that_fails_keeps_its_table_and_the_next_one_runs(page):
    assert command.main([]) == 1
    assert "old one" in page.read_text() and "| 53.5 |" in page.read_text()


def test_without_the_shared_folder_it_skips_and_says_so(page, monkeypatch, capsys):
    monkeypatch.setattr(command, "SHARED", page.parent / "absent")
    assert command.main([]) == 0
    assert "Skipped" in capsys.readouterr().out and page.read_text() == OLD


def test_an_illegal_plan_is_listed_as_failed_and_the_other_runs_are_judged(page, monkeypatch):
    def run(scenario, stage):
        duties = make_plan(*OUT_AND_BACK[: 1 if stage == "stranded" else 2])
        search = Search(
            objective_value=1, lower_bound=0.9, uncovered_lower_bound=0, stopped="finished", solve_seconds=1
        )
        return runs.Run(duties, search, runs.verified(STAGE, duties), 100, [])

    monkeypatch.setattr(fast, "shared_run", run)
    monkeypatch.setattr(fast, "references", lambda: [Reference("tiny", stage, 0, 1) for stage in ("stranded", "home")])
    monkeypatch.setitem(command.SECTIONS, "one", fast.stages)
    assert command.main(["one"]) == 1
    text = page.read_text()
    assert "**FAILED** `tiny` stranded: ValueError: The plan is illegal" in text and "| `tiny` stranded" not in text
    assert "| `tiny` home | 2 | 0 | 1.0 | 0.9 | 10.00% | 1.0 | 100 | 1.0: met | 4%: **MISSED** |" in text


@pytest.mark.parametrize(
    ("call", "patience", "reason"),
    [((int, "x"), 60, "ValueError"), ((os._exit, 9), 60, "status 9"), ((time.sleep, 60), 0.1, "no answer")],
)
def test_a_run_that_raises_dies_or_hangs_is_a_failure(call, patience, reason):
    with pytest.raises(RunFailed, match=reason):
        in_fresh_process(*call, patience=patience)


def test_references_are_read_by_their_headings():
    text = "| a |\n|---|\n| b |\n\n| scenario | stage | trips | uncovered | cost |\n|--|--|--|--|--|\n"
    assert read_references(text + "| `big` | c | 7,000 | 2 | 1,000.5 |") == [Reference("big", "c", 2, 1000.5)]
