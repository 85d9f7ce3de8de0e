"""Input far beyond any real use is refused before it is worked on."""

import errno

import pytest
from filelock import FileLock

from data_contracts.failures import explain
from data_contracts.problems import InputRefused
from tasks.ingest import limits
from tasks.ingest.language import stated_language
from tasks.ingest.scenario import load_scenario
from tests.support.saving import as_workbook
from tests.support.scenarios import SCENARIO, write_scenario

STAGE = '[[stages]]\nname = "s"\ndate = 2026-07-09\n'
DAY_TYPES = "".join(f"{2000 + n}-01-01 = 't{n}'\n" for n in range(101))


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("a" + ".a" * 30_000 + " = 1", "a key of 30,001 dotted parts"),
        ("[" + "'a'." * 30_000 + "a]", "a key of 30,001 dotted parts"),
        (f'unavailable = ["{"n" * 10**6}"]', r"stages\[2\].unavailable\[1\]: it has a name or text of 1,000,000"),
        (f'[depots."{"n" * 2000}"]', "text of 2,000 characters"),
        ("駅" * 100_000, "text of 100,000 characters"),
        (STAGE * 199, "201 stages"),
        (STAGE * 10_000, "keys"),
        ("".join(f'[depots.d{n}]\nstation = "A"\n' for n in range(5000)), "5,001 depots"),
        (f"[calendar.dates]\n{DAY_TYPES}", "101 day types"),
    ],
    ids=lambda text: text[:12],
)
def test_settings_beyond_a_limit(tmp_path, more, said):
    with pytest.raises(InputRefused, match=f"{said}.* above the limit") as refused:
        load_scenario(write_scenario(tmp_path, scenario=SCENARIO + more))
    assert len(str(refused.value)) < 300


def test_a_workbook_with_too_many_stages(tmp_path):
    sheets = (
        ("scenario", [["key", "value"], ["name", "x"]]),
        ("stages", [["name", "date"], *[["s", "2026-07-09"]] * 201]),
    )
    (tmp_path / "scenario.xlsx").write_bytes(as_workbook(*sheets))
    with pytest.raises(InputRefused, match="201 stages"):
        load_scenario(tmp_path)


def test_a_workbook_that_is_too_large_is_not_read_for_its_language(tmp_path, monkeypatch):
    with (tmp_path / "scenario.xlsx").open("wb") as file:
        file.write(b"PK\x03\x04")
        file.truncate(limits.MAX_TABLE_BYTES * 2)
    monkeypatch.setattr("pathlib.Path.read_bytes", lambda path: pytest.fail("it was read"))
    assert stated_language(tmp_path) is None


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_share_without_file_locks_is_named(tmp_path, monkeypatch, number):
    def flock(*_):
        raise OSError(number, "refused")

    monkeypatch.setattr("fcntl.flock", flock)
    with pytest.raises(OSError) as failure, FileLock(tmp_path / "lock"):
        pass
    assert "no file locks" in explain(failure.value)
    assert "locks" not in explain(OSError(errno.EOPNOTSUPP, "refused"))
