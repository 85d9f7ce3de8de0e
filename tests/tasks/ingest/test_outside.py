"""Files outside the scenario's folder, and files in other encodings."""

import pytest

from data_contracts.problems import InputRefused
from tasks.ingest.scenario import load_scenario
from tasks.validate import validate
from tests.support.exports import read
from tests.support.scenarios import FIRST, SCENARIO, STATIONS, write_scenario

PRIVATE = [
    "secret:x:0:0\nsecret,again\n",
    'secret_key = "secret"\n[secret]\nsign_on = "secret"\n',
    "station,relief,beds,secret beds\nsecret,secret,yes,1\nsecret,no,no,1\n",
    "train,station,arrival,departure\nsecret,secret,,7:00\nsecret,secret 2,6:00,\n",
]


def refusal(folder):
    with pytest.raises(InputRefused) as refused:
        validate(load_scenario(folder))
    return "\n".join(map(str, refused.value.problems))


@pytest.mark.parametrize("text", PRIVATE)
def test_no_refusal_quotes_a_file_from_elsewhere(tmp_path, text):
    (tmp_path / "private").write_text(text)
    scenario = SCENARIO.replace("first.csv", "../private").replace("rules.toml", (tmp_path / "private").as_posix())
    folder = write_scenario(tmp_path / "scenario", scenario=scenario, transfers=None)
    (folder / "transfers.csv").symlink_to(tmp_path / "private")
    said = refusal(folder).replace(str(tmp_path), "")
    assert "secret" not in said and "transfers.csv, row 1" in said and "outside the scenario's folder" in said


def test_the_cause_and_the_place_remain_and_a_file_inside_is_quoted(tmp_path):
    (tmp_path / "stations.csv").write_text(wrong := STATIONS.replace("B,no", "B,maybe"))
    outside = write_scenario(tmp_path / "a", scenario=("stations.csv", "../stations.csv"))
    assert "row 3, column relief: this is not yes or no. " in refusal(outside)
    inside = write_scenario(tmp_path / "b", scenario=("stations.csv", "../b/stations.csv"), stations=wrong)
    assert '"maybe"' in refusal(inside)


def test_a_guessed_encoding_is_named_and_the_key_overrides_it(tmp_path):
    stations, first = (STATIONS + "Łódź,no,no\n").encode("cp1250"), FIRST.replace("local", "各停")
    (warning,) = validate(load_scenario(write_scenario(tmp_path, stations=stations))).warnings
    assert "read stations.csv as cp1252" in str(warning)
    scenario = 'encoding = "Windows-1250"\n' + SCENARIO
    loaded = load_scenario(write_scenario(tmp_path, scenario=scenario, stations=stations, first=first))
    assert (loaded.stations["station"][-1], loaded.encodings) == ("Łódź", {})
    assert loaded.timetable(loaded.scenario.stages[0].timetable).calls["type"][0] == "各停"
    assert "this is no encoding" in refusal(write_scenario(tmp_path, scenario='encoding = "zip"\n' + SCENARIO))


def test_an_import_names_its_encoding(tmp_path):
    (path := tmp_path / "trains.csv").write_bytes(FIRST.replace(",B,", ",北京,").encode("gbk"))
    assert read(path).notes[0].startswith("Read trains.csv as ")
    assert read(path, encoding="gbk").calls["station"][1] == "北京"
