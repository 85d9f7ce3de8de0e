"""A scenario finds its output folder from any working folder."""

import shutil

import pytest

from tasks.store.location import NOTE
from tests.support.runs import contents


@pytest.mark.slow
def test_a_colleague_in_another_folder_adds_to_the_same_history(cli, planned, monkeypatch, tmp_path):
    assert not (planned.scenario / NOTE).exists()  # it was planned with --out
    record = shutil.copytree(planned.out, tmp_path / "desk/out/tiny")
    monkeypatch.chdir(tmp_path / "desk")
    assert cli("issue", planned.scenario, "--stage", "full").status == 0

    monkeypatch.chdir(planned.scenario)
    assert "issued, rev. 1" in cli("plan", ".", "--effort", "quick").out
    assert "full issued" in cli("history").out
    assert not (planned.scenario / "out").exists()

    record.rename(tmp_path / "elsewhere")
    before, refused = contents(tmp_path), cli("plan", ".")
    assert (refused.status, "Restore that folder" in refused.err, contents(tmp_path)) == (2, True, before)
