"""What Windows does to files, injected: holds by Excel and by virus scanners, and long paths."""

import errno
import io
import os
from pathlib import Path

import pytest

from data_contracts.failures import explain
from tasks.run.replay import edited_copies
from tasks.store import long_paths, moves
from tasks.store.artifacts import Artifacts
from tasks.store.out import Store
from tests.support.dated_runs import be_absent, early_crew
from tests.support.runs import contents, read_history, run_flow, whole_plans


class Holds:
    """A held file cannot be written or moved, nor can a folder above it. Excel's `~$` file cannot even be read."""

    def __init__(self, monkeypatch):
        self.files, self.moments = set(), 0
        monkeypatch.setattr(moves, "WAIT", lambda _: 0)
        monkeypatch.setattr("tasks.store.files._exchange", lambda *_: False)
        for name in ("rename", "replace"):
            monkeypatch.setattr(os, name, self._moving(getattr(os, name)))
        monkeypatch.setattr(io, "open", self._opening(io.open))

    def _moving(self, real):
        def move(source, target):
            self.moments -= 1
            if self.moments >= 0 or any(file.is_relative_to(source) or file == Path(target) for file in self.files):
                raise PermissionError(errno.EACCES, "Access is denied", str(source))
            real(source, target)

        return move

    def _opening(self, real):
        def opened(file, mode="r", *more, **named):
            if file in self.files and (mode.strip("bt") != "r" or file.name.startswith("~$")):
                raise PermissionError(errno.EACCES, "Permission denied", str(file))
            return real(file, mode, *more, **named)

        return opened

    def open_in_excel(self, file):
        self.files.add(file)
        if file.suffix == ".xlsx":
            owner = file.with_name(f"~${file.name}")
            owner.write_text("planner")
            self.files.add(owner)


@pytest.fixture
def holds(monkeypatch):
    return Holds(monkeypatch)


@pytest.mark.parametrize("write", ["file", "artifact"])
def test_a_rename_that_fails_for_a_moment_is_tried_again(holds, tmp_path, write):
    store, holds.moments = Artifacts(tmp_path), 3
    if write == "file":
        store.write(tmp_path / "note", b"kept")
    else:
        store.put_files("step", lambda folder: (folder / "note").write_bytes(b"kept"))
    assert [note.read_bytes() for note in tmp_path.rglob("note")] == [b"kept"]


@pytest.mark.parametrize("name", ["duties.csv", "duties.xlsx"])
def test_a_lasting_hold_names_the_file_to_close(holds, tmp_path, name):
    (tmp_path / "stage").mkdir()
    for file in ("cards.html", name):
        (tmp_path / "stage" / file).touch()
    holds.open_in_excel(tmp_path / "stage" / name)
    with pytest.raises(OSError) as failure:
        moves.move(tmp_path / "stage", tmp_path / "old")
    assert f"{tmp_path / 'stage' / name} is open in another program. Close it" in explain(failure.value)


def test_a_workbook_open_in_excel_costs_no_plan(planned, holds):
    folder = planned.out / "latest/first"
    before = contents(folder)
    holds.open_in_excel(folder / "duties.xlsx")
    assert edited_copies(Store(planned.out)) == []
    held = run_flow(planned.scenario, planned.out, stages=("first",), language="ja")
    (outcome,) = held.outcomes
    assert str(folder / "duties.xlsx") in held.errors[0] and (outcome.folder / "duties.csv").is_file()

    holds.files.clear()
    (folder / "~$duties.xlsx").unlink()
    assert contents(folder) == before
    result = run_flow(planned.scenario, planned.out, stages=("first",), language="ja")
    assert not result.errors and whole_plans(planned.out)["first"].run == outcome.entry.run


@pytest.mark.slow
def test_a_workbook_open_in_excel_costs_no_calendar(cli, dated, holds):
    shown, plan = dated.out / "latest", ("plan", dated.scenario, "--out", dated.out, "--effort", "quick")
    before, absent = contents(shown), early_crew(shown, 15)
    be_absent(dated, 15, absent)
    holds.open_in_excel(shown / "full/duties.xlsx")
    result = cli(*plan)
    assert result.status == 1 and f"{shown / 'full/duties.xlsx'} is open in another program" in result.err

    holds.files.clear()
    (shown / "full/~$duties.xlsx").unlink()
    assert (contents(shown), len(read_history(dated.out))) == (before, 2)
    assert cli(*plan).status == 0
    assert early_crew(shown, 15) != absent and len(read_history(dated.out)) == 2


@pytest.mark.parametrize(
    ("path", "extended"),
    [(r"C:\計画 1\out", r"\\?\C:\計画 1\out"), (r"\\server\share\out", r"\\?\UNC\server\share\out")],
)
def test_a_long_folder_gets_the_extended_form_and_is_shown_without(path, extended, monkeypatch):
    deep = "\\" + "x" * 100
    monkeypatch.setattr(long_paths.sys, "platform", "win32")
    short, long = (str(Artifacts(Path(root)).root) for root in (path, path + deep))
    again = str(Artifacts(Path(long)).root)
    monkeypatch.undo()
    assert (short, long, again) == (path, extended + deep, extended + deep)
    assert long_paths.ordinary(f"Open {long}.") == f"Open {path}{deep}."
