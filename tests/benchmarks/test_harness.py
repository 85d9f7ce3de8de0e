"""The harness keeps what it measured, and hides no failure."""

import os
import re
import time
from types import SimpleNamespace

import pytest

import benchmarks
from benchmarks import __main__ as command
from benchmarks import runs, sections
from benchmarks.page import NEW_SECTIONS
from benchmarks.process import RunFailed, in_fresh_process
from benchmarks.regions import write_regions
from benchmarks.results import Results
from benchmarks.sections import stages
from data_contracts.solution import Search
from tasks.split.stage_input import load_stage
from tests.support.stages import make_plan, make_stage

STAGE = make_stage(["V1 A 06:00 B 07:00", "V1 B 07:10 A 08:00"])
OUT_AND_BACK = "D1 work 1 V1 A 06:00 B 07:00", "D1 work 1 V1 B 07:10 A 08:00"
OLD = f"<!-- one -->\nold one\n<!-- /one -->\nBetween\n<!-- two -->\nold two\n<!-- /two -->\n{NEW_SECTIONS}\nEnd\n"


def section(run, **more):
    return SimpleNamespace(__doc__="Costs.\n\nHow they were found.\n", run=run, **more)


def measured():
    return Results(("cost",), [(53.5,)])


@pytest.fixture
def known(monkeypatch):
    found = {"one": section(lambda: 1 / 0), "two": section(measured)}
    monkeypatch.setattr(sections, "names", lambda: list(found))
    monkeypatch.setattr(sections, "load", found.get)
    return found


@pytest.fixture
def page(tmp_path, monkeypatch, known):
    path = tmp_path / "benchmarks.md"
    path.write_text(OLD)
    monkeypatch.setattr(command, "PAGE", path)
    return path


def test_each_section_has_its_text_and_the_page_has_no_other():
    for name in sections.names():
        assert callable(sections.load(name).run) and "\n\n" in sections.load(name).__doc__.strip(), name
    assert set(re.findall(r"<!-- /(\S+) -->", command.PAGE.read_text(encoding="utf-8"))) <= set(sections.names())


def test_a_section_rewrites_only_its_own_part_with_command_and_machine(page):
    assert command.main(["two", "--print"]) == 0 and page.read_text() == OLD
    assert command.main(["two"]) == 0
    before, after = OLD.split("old two")
    text = page.read_text()
    assert text.startswith(before) and text.endswith(after) and "old two" not in text
    assert re.search(r"## Costs\n\nHow they were found.\n\(`make bench ARGS=two`, .*: \d+ cores", text)


def test_a_new_section_finds_its_own_place_and_a_long_one_waits_to_be_named(page, known):
    known["three"] = section(measured, ON_REQUEST=True)
    command.main([])
    assert "three" not in page.read_text()
    command.main(["three"])
    assert page.read_text().endswith(f"| 53.5 |\n\n<!-- /three -->\n{NEW_SECTIONS}\nEnd\n")


def test_a_section_that_fails_keeps_its_table_and_the_next_one_runs(page):
    assert command.main([]) == 1
    assert "old one" in page.read_text() and "| 53.5 |" in page.read_text()


def test_a_bare_clone_measures_the_demo_and_keeps_the_fuller_table(page, known, monkeypatch, capsys):
    def run():
        results = Results(("trips",))
        for scenario in ("fukuoka", "paper-size"):
            with results.attempt(scenario):
                results.row(load_stage(runs.scenario_folder(scenario), "a").trips.height)
        return results

    monkeypatch.setattr(benchmarks, "SHARED", page.parent / "absent")
    known["one"] = section(run)
    assert command.main(["one"]) == 0
    assert "| 381 |\n\nSkipped fukuoka" in capsys.readouterr().out and page.read_text() == OLD


def test_an_illegal_plan_is_listed_as_failed_and_the_other_runs_are_shown(page, known, monkeypatch):
    def run(scenario, stage, settings):
        duties = make_plan(*OUT_AND_BACK[: 1 if stage == "stranded" else 2])
        bound = (0.8, 1.0, 0.9)[settings.seed]
        search = Search(
            objective_value=1, lower_bound=bound, uncovered_lower_bound=0, stopped="finished", solve_seconds=1
        )
        return runs.BenchmarkRun(duties, search, runs.verified(STAGE, duties), 100, [])

    monkeypatch.setattr(stages, "shared_run", run)
    monkeypatch.setattr(stages, "STAGES", {"tiny": ("stranded", "home")})
    known["one"] = stages
    assert command.main(["one"]) == 1
    text = page.read_text()
    assert "**Failed:** `tiny` stranded: ValueError: The plan is illegal" in text and "| `tiny` stranded" not in text
    assert "| `tiny` home | 2 | 0 | 1.0 | 0.9 | 10.00% (0.00%–20.00%) | 1.0 | 100 |" in text


def test_generated_regions_have_their_own_trips_and_share_crews(tmp_path):
    stage = load_stage(write_regions(tmp_path, 2), "c")
    assert stage.trips.height == 2 * 723
    assert {"K0", "K1"} <= set(stage.terms.depots["E0"].range)


@pytest.mark.parametrize(
    ("call", "patience", "reason"),
    [((int, "x"), 60, "ValueError"), ((os._exit, 9), 60, "status 9"), ((time.sleep, 60), 0.1, "no answer")],
)
def test_a_run_that_raises_dies_or_hangs_is_a_failure(call, patience, reason):
    with pytest.raises(RunFailed, match=reason):
        in_fresh_process(*call, patience=patience)
