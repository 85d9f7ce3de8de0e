"""The scenario and rules files as Notepad saves them, and what is said of their faults."""

import pytest

from data_contracts.problems import InputRefused
from tasks.ingest.scenario import load_scenario, read_scenario
from tests.support.scenarios import SCENARIO, write_scenario

JAPANESE = "# 復旧計画\n" + SCENARIO


def problems(folder, **files):
    try:
        return [str(problem) for problem in load_scenario(write_scenario(folder, **files)).problems]
    except InputRefused as refused:
        return [str(problem) for problem in refused.problems]


@pytest.mark.parametrize(
    "saved",
    [
        *(JAPANESE.replace("\n", "\r\n").encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp932")),
        *(("2026-07-09", date) for date in ("2026/7/9", '"2026/7/9"', "2026-7-9", "2026年7月9日", "20260709")),
        ("date = 2026-07-09", "date\u3000＝\u3000２０２６／７／９"),
    ],
)
def test_each_form_gives_the_same_scenario(tmp_path, saved):
    clean = read_scenario(write_scenario(tmp_path))
    assert read_scenario(write_scenario(tmp_path, scenario=saved)) == clean


def test_a_japanese_key_needs_no_quotes(tmp_path):
    assert list(read_scenario(write_scenario(tmp_path, scenario=("depots.A", "depots.博多"))).depots) == ["博多"]


def test_the_suffix_that_notepad_adds_is_found(tmp_path):
    (write_scenario(tmp_path) / "scenario.toml").rename(tmp_path / "scenario.toml.txt")
    assert read_scenario(tmp_path).name == "tiny"


def test_a_windows_path_in_single_quotes_works(tmp_path):
    assert problems(tmp_path, scenario=('"stations.csv"', r"'.\stations.csv'")) == []


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"rules": ("max_spell", "max_spel")},
            'line 8, max_spel: this key is unknown (found "max_spel"). Did you mean "max_spell"?',
        ),
        ({"rules": ("minutes = 30", "minute = 30")}, 'meals[1].minute: this key is unknown (found "minute"). Did you'),
        ({"rules": ("min_sleep = 300", "min_sleep = 300\ntransfers_anywhere = true")}, "Move it above the first"),
        ({"rules": ("= 180", '= "3h"')}, 'line 8, max_spell: this must be a whole number (found "3h")'),
        ({"rules": ("= 180", "= true")}, "this must be a number"),
        ({"rules": ("= 180", "= -1")}, "this must be above 0"),
        ({"rules": ("handover = 1\n", "")}, "handover: this key is missing"),
        ({"rules": ('"11:00"', '"noon"')}, "meals[1].from: this is not a clock time"),
        ({"scenario": SCENARIO + 'objective = "balance"'}, 'Did you mean "balanced"?'),
        ({"scenario": SCENARIO + 'unavailable = "A-02"'}, "stages[2].unavailable: this must be a list"),
        ({"scenario": ("2026-07-09", "7/9/2026")}, "day and month cannot be told apart"),
        ({"scenario": ("2026-07-09", "2026-02-30")}, "is not a day of the calendar"),
        ({"scenario": ('[["B", "C"]]', '[["B"]]')}, "must be a pair of stations"),
        ({"scenario": ('"tiny"', "“tiny”")}, "Use plain quotes"),
        ({"scenario": ('"first.csv"', r'"data\first.csv"')}, "write a path with /"),
        ({"scenario": ('"stations.csv"', r'"data\stations.csv"')}, "Write a path with /"),
        ({"scenario": SCENARIO + 'name = "again"'}, "This is given twice"),
    ],
)
def test_a_fault_is_one_problem_with_its_place_and_remedy(tmp_path, files, words):
    (problem,) = problems(tmp_path, **files)
    assert words in problem
