from dataclasses import dataclass

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from data_contracts import tables
from tasks.store import files
from tasks.store.artifacts import Artifact, Artifacts, Damaged
from tasks.store.names import folder_name

STATIONS = tables.frame(tables.STATIONS, [("博多", True, False), ("=1+1", False, True)])


@dataclass(frozen=True)
class Result:
    by_name: dict[str, pl.DataFrame]
    note: str | None = None
    added_later: int = 7


@dataclass(frozen=True)
class OldResult:
    by_name: dict[str, pl.DataFrame]
    dropped_later: str


def test_a_value_comes_back_whatever_its_keys_are_called(tmp_path):
    store, names = Artifacts(tmp_path), ["../up", "a", "A", "0", "駅"]
    back = store.get(Result, store.put("step", Result({name: STATIONS.head(len(name)) for name in names}, "hi")))
    assert (list(back.by_name), back.note) == (names, "hi")
    assert all(table.equals(STATIONS.head(len(name))) for name, table in back.by_name.items())
    assert [path.name for path in (tmp_path / "artifacts").iterdir()] == ["step"]


def test_equal_tables_are_one_artifact_however_they_were_built(tmp_path):
    store, pieces = Artifacts(tmp_path), pl.concat([STATIONS[:1], STATIONS[1:]], rechunk=False)
    assert store.put("step", Result({"a": pieces})) == store.put("step", Result({"a": STATIONS}))


def test_an_older_artifact_opens_with_todays_defaults(tmp_path):
    store = Artifacts(tmp_path)
    assert store.get(Result, store.put("step", OldResult({}, "gone"))) == Result({}, None, 7)


def test_damage_is_named_never_recalled_and_kept_as_evidence_when_mended(tmp_path):
    store, value = Artifacts(tmp_path), Result({"a": STATIONS})
    artifact = store.put("step", value)
    store.remember("key", artifact, "run")
    name = f"{artifact.path}/by_name.a.parquet"
    (tmp_path / name).write_bytes(b"altered")
    with pytest.raises(Damaged, match=name):
        store.get(Result, artifact)
    heard = []
    assert store.recall("key", heard.append) is None
    assert heard[0].files == (name,)
    assert store.put("step", value) == store.recall("key", heard.append).artifact
    assert [path.read_bytes() for path in tmp_path.glob("damaged/*/*.parquet")] == [b"altered"]


@pytest.mark.parametrize("path", ["../x", "/x", r"C:\x", r"a\..\..\x"])
def test_a_stored_path_stays_inside_the_output_folder(path):
    with pytest.raises(ValidationError):
        Artifact(path=path, files={})


@pytest.mark.parametrize("can_exchange", [True, False])
def test_a_folder_is_swapped_whole(tmp_path, monkeypatch, can_exchange):
    if not can_exchange:
        monkeypatch.setattr(files, "_exchange", lambda *_: False)
    for name in ("new", "target"):
        (tmp_path / name).mkdir()
        (tmp_path / name / f"{name}.txt").touch()
    files.swap_in(tmp_path / "new", tmp_path / "target")
    assert [path.name for path in (tmp_path / "target").iterdir()] == ["new.txt"]


@given(st.lists(st.text("./\\: _a駅\n", max_size=4) | st.text("a駅", min_size=99), unique=True, max_size=5))
def test_each_name_gets_a_folder_of_its_own(names):
    folders = [folder_name(name) for name in names]
    assert len(set(folders)) == len(names)
    for folder in folders:
        assert 0 < len(folder.encode()) < 120
        assert not set(folder) & set('/\\:*?"<>|\n')
        assert folder == folder.strip(". ")


def test_ordinary_names_stay_and_reserved_ones_do_not():
    assert [folder_name(name) for name in ("第1段階", "stage 2.1")] == ["第1段階", "stage 2.1"]
    assert all(folder_name(name).startswith("_") for name in ("CON", "nul.txt", "index.html"))
