"""Reading the keys and columns by which a railway enters its own agreement."""

import pytest

from data_contracts.dates import parse_clock
from data_contracts.problems import InputRefused
from tasks.ingest.scenario import load_scenario, named_files
from tasks.validate import validate
from tests.support.scenarios import FIRST, RULES, write_scenario

OWN_RULES = ('station = "A"', 'station = "A"\nrules = "depot.toml"')
BUS = "B1,901,bus,B,,09:00\nB1,901,bus,C,09:45,\n"


def load(folder, depot=None, **files):
    write_scenario(folder, **({} if depot is None else {"scenario": OWN_RULES}) | files)
    if depot is not None:
        (folder / "depot.toml").write_text(depot)
    return load_scenario(folder)


def stage(folder, **files):
    return validate(load(folder, **files), ["first"]).stages["first"]


def refused(folder, **files):
    with pytest.raises(InputRefused) as refusal:
        stage(folder, **files)
    return [(problem.file, problem.place) for problem in refusal.value.problems]


def test_a_depots_rules_merge_key_by_key(tmp_path):
    terms = stage(tmp_path, depot="sign_on = 25\nmeals = []\n[day]\nmax_work = 450\n").terms
    own = terms.rules_of("A")
    assert (own.sign_on, own.sign_off, own.meals, own.day.max_work, own.day.max_spread) == (25, 10, (), 450, 660)
    assert (terms.rules.sign_on, own.overnight) == (20, terms.rules.overnight)
    assert "depot.toml" in named_files(load_scenario(tmp_path).scenario)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("handover = 2", "line 1, handover"),
        ('ride_only = ["bus"]', "line 1, ride_only"),
        ("sign_onn = 25", "line 1, sign_onn"),
        ("[day]\nmax_work = 7.5", "line 2, day.max_work"),
        ("day = 5", "line 1, day"),
    ],
)
def test_a_fault_in_a_depots_rules_names_its_file_and_line(tmp_path, text, place):
    assert refused(tmp_path, depot=text) == [("depot.toml", place)]


def test_a_depot_may_repeat_what_makes_trips(tmp_path):
    assert stage(tmp_path, depot=RULES).terms.rules_of("A").handover == 1


def test_a_depots_rules_file_and_other_stations_must_exist(tmp_path):
    assert [file for file, _ in refused(tmp_path, scenario=OWN_RULES)] == ["depot.toml"]
    also_at = ('station = "A"', 'station = "A"\nalso_at = ["X"]')
    assert refused(tmp_path, scenario=also_at) == [("scenario.toml", "depots.A.also_at")]


@pytest.mark.parametrize(
    "stations",
    [
        "station,relief,beds,breaks,connection\nA,yes,yes,,8\nB,no,no,no,\nC,yes,yes,yes,0\n",
        "駅,交代,宿泊,休憩,乗継時間（分）\nA,○,○,,８\nB,,,×,－\nC,○,○,○,0\n",
    ],
)
def test_stations_say_where_breaks_are_taken_and_how_long_a_connection_is(tmp_path, stations):
    assert stage(tmp_path, stations=stations).stations["breaks", "connection"].rows() == [
        (True, 8),
        (False, None),
        (True, 0),
    ]


@pytest.mark.parametrize(
    "stations",
    [
        "station,relief,beds,Bed count\nA,yes,yes,8 beds\nB,no,no,\nC,yes,yes,0\n",
        "駅,交代,宿泊,宿泊定員\nA,○,○,８室\nB,,,－\nC,○,○,0\n",
    ],
)
def test_stations_say_how_many_beds_they_have(tmp_path, stations):
    assert stage(tmp_path, stations=stations).stations["bed_count"].to_list() == [8, None, 0]


def test_a_count_of_beds_below_zero_is_refused(tmp_path):
    stations = "station,relief,beds,bed_count\nA,yes,yes,-1\nB,no,no,\nC,yes,yes,\n"
    assert refused(tmp_path, stations=stations) == [("stations.csv", "row 2, column bed_count")]


def test_ticks_for_relief_and_beds_take_no_break_away(tmp_path):
    assert stage(tmp_path, stations="駅,交代,宿泊\nA,○,○\nB,,\nC,○,○\n").stations["breaks"].all()


@pytest.mark.parametrize("header", ["from,to,mode,minutes,first,last", "発駅,着駅,手段,所要時間,始発,最終"])
def test_a_transfer_has_hours(tmp_path, header):
    transfers = stage(tmp_path, transfers=f"{header}\nA,C,shinkansen,20,6:10,0:30\nA,C,taxi,50,,\n").transfers
    assert transfers["first", "last"].rows() == [(parse_clock("06:10"), parse_clock("24:30")), (None, None)]


def test_impossible_hours_and_connections_are_refused(tmp_path):
    transfers = "from,to,mode,minutes,first,last\nA,C,taxi,50,22:00,06:00\n"
    stations = "station,relief,beds,connection\nA,yes,yes,-1\nB,no,no,\nC,yes,yes,\n"
    assert refused(tmp_path, transfers=transfers, stations=stations) == [
        ("stations.csv", "row 2, column connection"),
        ("transfers.csv", "row 2, column last"),
    ]


def test_only_a_ride_only_type_may_run_over_a_closed_section(tmp_path):
    assert refused(tmp_path, first=FIRST + BUS) == [("first.csv", "row 10")]
    assert stage(tmp_path, first=FIRST + BUS, rules='ride_only = ["bus"]\n' + RULES).warnings == ()


def warned(folder, **files):
    return [(problem.file, problem.place, problem.code) for problem in stage(folder, **files).warnings]


def nightly(entry):
    return f'[day]\nnight = [{{ from = "22:00", to = "29:00", {entry} }}]'


@pytest.mark.parametrize(
    ("text", "sound", "unsound", "place", "code"),
    [
        ("[overnight]\nafter_sleep = %d", 809, 810, "overnight.max_work", "sense.no_duty"),
        ("[overnight]\nbefore_sleep = %d\nmax_spread = 400", 69, 70, "overnight.max_spread", "sense.no_duty"),
        ("max_without_break = 200\n[overnight]\nafter_sleep = %d", 199, 200, "max_without_break", "sense.stretch"),
        (nightly("max_work = %d"), 31, 30, "day.night[1].max_work", "sense.no_duty"),
        (nightly("max_work = %d"), 479, 480, "day.night[1]", "sense.night_idle"),
        (nightly("max_work = 400, over = %d"), 419, 420, "day.night[1].over", "sense.night_over"),
        ("min_rest = %d", 0, 660, "min_rest", "sense.no_roster"),
    ],
)
def test_rules_that_cannot_work_together_get_a_warning(tmp_path, text, sound, unsound, place, code):
    assert warned(tmp_path, depot=text % sound) == []
    assert warned(tmp_path, depot=text % unsound) == [("depot.toml", place, code)]


def test_what_a_depot_inherits_is_warned_of_once(tmp_path):
    files = {"depot": "sign_on = 25", "rules": "min_rest = 600\n" + RULES}
    assert warned(tmp_path, **files) == [("rules.toml", "min_rest", "sense.no_roster")]


def test_a_night_that_ends_before_it_starts_is_refused_in_a_depots_file_too(tmp_path):
    text = nightly("max_work = 400").replace("29:00", "05:00")
    assert refused(tmp_path, depot=text) == [("depot.toml", "day.night[1].to")]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("max_spell = %d", "max_spell"),
        ("max_without_break = %d", "max_without_break"),
        ("[day]\nmax_driving = %d\n[overnight]\nmax_driving = 10", "max_driving"),
    ],
)
def test_a_trip_that_is_too_long_for_every_depot_gets_a_warning(tmp_path, text, key):
    assert warned(tmp_path, depot=text % 70) == []
    warnings = stage(tmp_path, depot=text % 69).warnings
    assert warnings
    assert all(f"takes 70 min, longer than {key} (69 min)" in warning.message for warning in warnings)


def test_a_bus_may_be_longer_than_any_limit(tmp_path):
    assert warned(tmp_path, first=FIRST + BUS.replace("09:45", "13:45"), rules='ride_only = ["bus"]\n' + RULES) == []


def test_a_depot_with_no_place_for_a_break_in_reach_gets_a_warning(tmp_path):
    stations = "station,relief,beds,breaks\nA,yes,yes,%s\nB,no,no,yes\nC,yes,yes,no\n"
    assert warned(tmp_path, stations=stations % "yes") == []
    assert warned(tmp_path, stations=stations % "no") == [("stations.csv", 'stage "first"', "validate.no_break")]


def test_a_transfer_that_is_longer_than_its_hours_gets_a_warning(tmp_path):
    transfers = "from,to,mode,minutes,first,last\nA,C,taxi,%d,22:00,22:50\n"
    assert warned(tmp_path, transfers=transfers % 50) == []
    assert warned(tmp_path, transfers=transfers % 51) == [
        ("transfers.csv", "row 2, column last", "sense.transfer_hours")
    ]
