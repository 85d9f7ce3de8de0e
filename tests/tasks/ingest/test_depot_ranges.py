"""A depot's range as stretches of line."""

import pytest

from data_contracts.problems import InputRefused
from tasks.ingest.scenario import load_scenario
from tasks.starter.convert import convert
from tasks.validate import validate
from tests.support.scenarios import FILES, SCENARIO, STATIONS, write_scenario


def with_range(folder, entries, **files):
    scenario = SCENARIO.replace('station = "A"\n', f'station = "A"\nrange = {entries}\n')
    return write_scenario(folder, scenario=scenario, **files)


def stations(path):
    return sorted(load_scenario(path).scenario.depots["A"].range)


@pytest.mark.parametrize(
    "entries", ['["A – C"]', '"C-A"', '["Ａ～C"]', '[["A", "C"]]', '["A - B", "C"]', '"A – B – C"']
)
def test_a_stretch_is_every_station_along_it(tmp_path, entries):
    assert stations(with_range(tmp_path, entries)) == ["A", "B", "C"]


def test_in_a_workbook_too(tmp_path):
    convert(with_range(tmp_path / "folder", '[["A", "C"]]'), tmp_path / "book.xlsx")
    assert stations(tmp_path / "book.xlsx") == ["A", "B", "C"]


def test_a_name_with_a_dash_is_one_station(tmp_path):
    files = {name: FILES[name].replace("B,", "A-C,") for name in ("stations", "first", "normal")}
    assert stations(with_range(tmp_path, '["A-C"]', **files)) == ["A-C"]
    assert stations(with_range(tmp_path, '["A-C – C"]', **files)) == ["A-C", "C"]


@pytest.mark.parametrize(("entries", "said"), [('"A – Z"', 'found "Z"'), ('"A – D"', "no train runs between")])
def test_refusals(tmp_path, entries, said):
    with pytest.raises(InputRefused, match=rf"depots.A.range: .*{said}"):
        validate(load_scenario(with_range(tmp_path, entries, stations=STATIONS + "D,no,no\n")))
