"""Japanese on the terminal and in the reports, and what chooses it."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import openpyxl
import pytest
from rich.cells import cell_len

from data_contracts import system_language
from kouro import terminal
from kouro.cli import build_app
from tasks.starter.preset import Preset
from tests.conftest import ROOT
from tests.support.english import english_in, text_of
from tests.support.scenarios import SCENARIO, write_scenario
from tests.support.service import Api

COMMANDS = [command.name or command.callback.__name__ for command in build_app().registered_commands]
CALENDAR = f"[calendar]\nuntil = 2026-08-22\nweek = {['daily'] * 7}\n"


@pytest.fixture
def demo(tmp_path):
    return shutil.copytree(ROOT / "config" / "demo", tmp_path / "demo")


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_is_japanese_and_fits_the_terminal(cli, command):
    result = cli(*command.split(), "--help", "--language", "ja")
    assert result.status == 0 and "オプション:" in result.out
    assert not english_in(result.out)
    assert max(map(cell_len, result.out.splitlines())) <= 110


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("plan", "引数 'SCENARIO' を指定してください"),
        ("init a", "オプション '--from' を指定してください"),
        ("plna", "'plan'"),
        ("plan a b", "余分な引数"),
        ("plan a --time-limt", "--time-limit の誤り"),
        ("plan a --nothing-like-it", "はありません"),
        ("plan a --seed", "値が必要"),
        ("plan a --what-if=1", "値を指定できません"),
        ("plan a --seed x", "整数"),
        ("plan a --seed -1", "0 以上"),
        ("plan a --time-limit x", "数値"),
        ("plan a --time-limit 0", "0 より大きい秒数"),
        ("plan a --effort x", "のいずれか"),
        ("base a --slack 900", "720 以下"),
        ("plan a --workers 1 --dask b", "同時に指定できません"),
        ("import a --day-starts x", "時刻ではありません"),
        ("import a --min-turnaround -1", "0 以上"),
    ],
)
def test_usage_errors_are_japanese(cli, arguments, said):
    result = cli("--language", "ja", *arguments.split())
    assert result.status == 2 and said in result.err
    assert not english_in(result.err)


@pytest.mark.parametrize(
    ("option", "scenario", "locale", "japanese"),
    [
        (None, None, "ja_JP.UTF-8", True),
        (None, None, "de_DE", False),
        (None, "ja", "C", True),
        (None, "en", "ja_JP.UTF-8", False),
        ("en", "ja", "ja", False),
        ("ja", "en", "en", True),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_option_goes_before_the_scenario_and_that_before_the_locale(
    cli, tmp_path, monkeypatch, option, scenario, locale, japanese, encoding
):
    monkeypatch.setenv("LANGUAGE", locale)
    stated = f'language = "{scenario}"\n' if scenario else ""
    (tmp_path / "scenario.toml").write_text(f"{stated}name = []", encoding)
    result = cli("validate", tmp_path, *(["--language", option] if option else []))
    assert result.status == 2
    assert result.err.startswith("エラー: " if japanese else "error: ")


@pytest.mark.parametrize(("display", "language"), [(0x0411, "ja"), (0x0409, "en"), (0x0804, "en")])
def test_windows_has_no_locale_variables_but_a_display_language(monkeypatch, display, language):
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr(system_language, "_windows_language", lambda: display)
    assert system_language.system_language() == language


@pytest.mark.parametrize("path", sorted((ROOT / "config" / "presets").glob("*.toml")), ids=lambda path: path.stem)
def test_each_comment_of_a_preset_has_its_japanese_in_preset_po(path):
    preset = Preset(path.stem, path.read_text("utf-8"))
    japanese = preset.text_in("ja")
    assert [comment for comment in re.findall("#.*", japanese) if comment.isascii()] == []
    assert tomllib.loads(japanese) == tomllib.loads(preset.text)
    assert preset.text_in("en") == preset.text


@pytest.mark.parametrize(
    ("platform", "word", "pasted"),
    [("linux", "内部線", "内部線"), ("linux", "内部 線", "'内部 線'"), ("win32", "a\\内部 線", '"a\\内部 線"')],
)
def test_a_command_to_paste_is_quoted_for_the_systems_shell(monkeypatch, platform, word, pasted):
    monkeypatch.setattr(terminal.sys, "platform", platform)
    assert terminal.as_argument(word) == pasted


def spoil(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def test_a_refused_scenario_shows_no_english_and_its_json_does_not_change(cli, demo):
    spoil(demo / "scenario.toml", "[[stages]]", '[[stages]]\nobjective = "shortst"\nunavailable = ["X"]\nreopen = 1')
    spoil(demo / "rules.toml", "[day]", "[day]\nmax_sprea = -1")
    with (demo / "base_duties.csv").open("a", encoding="utf-8") as duties:
        duties.write("Z1,nowhere,dy,25:61,\nZ2,nowhere,day,09:00,08:00\n")
    english, japanese = (cli("validate", demo, "--json", "--language", language) for language in ("en", "ja"))
    assert english.status == japanese.status == 2
    assert english.out == japanese.out and len(json.loads(english.out)["problems"]) >= 8
    assert len(english_in(english.err)) >= 8
    assert not english_in(japanese.err)


def all_that_is_shown(result, out, api):
    """The terminal, each page and workbook, and the run's page in the Prefect UI."""
    shown = {"terminal": result.text}
    shown |= {str(path): text_of(path.read_text("utf-8")) for path in out.glob("latest/**/*.html")}
    for path in out.glob("latest/**/*.xlsx"):
        cells = (cell for sheet in openpyxl.load_workbook(path) for row in sheet.values for cell in row)
        shown[str(path)] = "\n".join(map(str, cells))
    run = [run for run in api.runs(name={"like_": "short"}) if not run["parent_task_run_id"]][-1]
    return shown | {
        "run": f"{run['name']}\n{run['state']['message']}",
        "summary": api.artifact(run["id"], "markdown")["data"],
    }


@pytest.mark.slow
@pytest.mark.parametrize("calendar", ["", CALENDAR], ids=["stages", "calendar"])
def test_a_short_staffed_scenario_shows_no_english(cli, prefect_server, tmp_path, calendar):
    scenario = write_scenario(
        tmp_path / "short",
        scenario=SCENARIO.replace('"tiny"', '"short"') + 'unavailable = ["A-03"]\n' + calendar,
        base_duties=("A-02,A,day,15:00,24:30\n", ""),
    )
    result = cli("plan", scenario, "--out", tmp_path / "out", "--effort", "quick", "--language", "ja")
    assert result.status == 3
    shown = all_that_is_shown(result, tmp_path / "out", Api(prefect_server.api_url, prefect_server.auth))
    assert {name: english_in(text) for name, text in shown.items() if english_in(text)} == {}
    advised = [name for name, text in shown.items() if "を追加してください" in text]
    assert {"terminal", "summary"} < set(advised) and {".html", ".xlsx"} <= {Path(name).suffix for name in advised}


def test_a_table_lines_up_with_wide_letters(cli, demo):
    spoil(demo / "scenario.toml", 'name = "normal"', 'name = "第一段階"')
    table = cli("validate", demo, "--language", "ja").out.splitlines()[-7:-1]
    assert table[0].startswith("段階") and table[1].startswith("第一段階")
    assert len({cell_len(line.rstrip()) for line in table}) == 1
