"""The commands of the README and the guides work as they are written, in English and in Japanese."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest
import typer

from kouro.cli import build_app
from kouro.usage import COMMAND_GROUPS
from tests.conftest import ROOT

GUIDES = ROOT / "docs/guides"
# Each story starts in an empty folder, and its pages follow each other.
STORIES = [
    [ROOT / "README.md"],
    *(
        [GUIDES / f"{name}.md" for name in names.split()]
        for names in ("closure sick slip next-week normal auditor backup", "enter", "conductors", "uncovered", "team")
    ),
]
PAGES = [page for story in STORIES for page in story]


def steps(page):
    """Each command with its exit status, and each file with the text that the reader adds to it."""
    for opening, block in re.findall(r"^```(.*)\n((?s:.*?))^```", page.read_text("utf-8"), re.MULTILINE):
        if file := re.search('title="(.*)"', opening):
            yield Path(file[1]), block
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            status = re.search(r"^\[exit status (\d)\]$", step, re.MULTILINE)
            yield shlex.split(step.splitlines()[0]), int(status[1]) if status else 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_japanese_page_has_the_same_commands(page):
    assert list(steps(page.with_suffix(".ja.md"))) == list(steps(page)) != []


def test_every_guide_is_in_a_story():
    assert {page for page in GUIDES.iterdir() if not page.name.endswith(".ja.md")} == set(PAGES[1:])


def test_the_help_lists_every_command_once():
    listed = [name for names in COMMAND_GROUPS.values() for name in names]
    assert sorted(listed) == sorted(typer.main.get_command(build_app()).commands)


@pytest.mark.slow
@pytest.mark.parametrize("story", STORIES, ids=lambda story: story[0].stem)
def test_each_command_exits_as_its_page_says(story, cli, prefect_server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for step, expected in (step for page in story for step in steps(page)):
        if isinstance(step, Path):
            step.write_text(step.read_text("utf-8") + expected, "utf-8")
        elif step[0] != "kouro":
            assert subprocess.run(step, check=False).returncode == expected
        elif step[1] == "serve":  # it takes a fixed port and never ends, so only its options are checked here
            typer.main.get_command(build_app()).commands["serve"].make_context("serve", step[2:])
        else:
            result = cli(*step[1:])
            assert result.status == expected, f"{shlex.join(step)}\n{result.text}"
