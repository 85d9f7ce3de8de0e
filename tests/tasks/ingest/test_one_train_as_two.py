"""Trains that a file lists as two, though one vehicle and one crew make the run."""

import polars as pl
import pytest

import kouro
from tests.support.exports import CASES, oudia, read, trains_of, warnings_of, workings_of, write_feed

HEADER = "vehicle,train,station,arrival,departure\n"


def table(folder, *trains, **options):
    """Each train is "VEHICLE NUMBER STATION TIME STATION TIME ...", with "-" for no vehicle."""
    rows = [
        f"{vehicle.strip('-')},{number},{station},{time},{time}\n"
        for vehicle, number, *calls in map(str.split, trains)
        for station, time in zip(calls[::2], calls[1::2], strict=True)
    ]
    (folder / "t.csv").write_text(HEADER + "".join(rows))
    return read(folder / "t.csv", **options)


@pytest.mark.parametrize(
    ("case", "duties", "named"),
    [
        ("train-listed-twice", 1, "out-short with out"),
        ("coupled-portions", 2, "to-c with to-d"),
        ("train-in-two-halves", 1, ""),
        ("loop-by-headway", 1, ""),
    ],
)
def test_the_cases_are_covered_by_as_many_crews_as_run_the_trains(case, duties, named):
    scenario = kouro.load_scenario(CASES / case)
    plan = kouro.plan_stage(scenario, "one", effort="quick")
    assert (plan.summary["uncovered"], plan.duties["duty"].n_unique()) == (0, duties)
    assert not plan.duties.filter(activity="work").select("from", "start").is_duplicated().any()
    assert named in warnings_of(read(CASES / case / "feed"))


def test_a_portions_crew_rides_its_own_vehicle_while_it_is_coupled():
    imported = read(CASES / "coupled-portions/feed")
    assert trains_of(imported)["to-c+to-d"] == "A 07:00, B 07:10"
    assert ["to-c+to-d", "to-c", "from-c", "from-c+from-d"] in workings_of(imported).values()
    assert set(imported.calls.filter(pl.col("train").str.contains(r"\+"))["type"]) == {"coupled"}


@pytest.mark.parametrize("options", [{"keep_apart": True}, {"leave_out": ["to-d", "from-d"]}])
def test_a_portion_keeps_its_crew_if_asked_or_if_the_other_does_not_run(options):
    assert trains_of(read(CASES / "coupled-portions/feed", **options))["to-c"] == "A 07:00, B 07:10, C 07:30"


def test_a_train_listed_again_in_oudia_is_one_train(tmp_path):
    down = ["Ressyabangou=1 EkiJikoku=1;700,1;710,1;720/", "Ressyabangou=3 EkiJikoku=,1;710,1;720/"]
    (tmp_path / "line.oud").write_text(oudia(down), "cp932")
    assert list(trains_of(read(tmp_path / "line.oud"))) == ["1"]


@pytest.mark.parametrize(("vehicle", "trains"), [("-", ["1"]), ("V2", ["1", "2"])])
def test_a_table_that_gives_both_trains_a_vehicle_is_only_warned_of(tmp_path, vehicle, trains):
    imported = table(tmp_path, "V1 1 A 07:00 B 07:10 C 07:20 D 07:30", f"{vehicle} 2 A 07:00 B 07:10 C 07:20 D 07:30")
    assert list(trains_of(imported)) == trains
    assert "2 with 1 from A to D" in warnings_of(imported)


def test_a_train_that_shares_one_hop_with_a_long_one_by_chance_keeps_its_crew(tmp_path):
    one, other = "- 1 A 07:00 B 07:10 C 07:20 D 07:30 E 07:40", "- 2 A 07:00 B 07:10 X 07:25"
    imported = table(tmp_path, one, other)
    assert (sorted(trains_of(imported)), imported.warnings) == (["1", "2"], ())


def test_halves_without_one_number_are_linked_only_where_every_train_is_cut(tmp_path):
    halves = "- 1 A 07:00 B 07:30", "- 2 B 07:31 C 08:00", "- 3 C 07:00 B 07:30", "- 4 B 07:32 A 08:00"
    assert sorted(workings_of(table(tmp_path, *halves)).values()) == [["1", "2"], ["3", "4"]]
    assert table(tmp_path, *halves[:2], "- 5 B 06:00 A 06:30").vehicles == 2


def test_halves_in_a_grid_share_a_vehicle(tmp_path):
    (tmp_path / "grid.csv").write_text("train,101,101,7\nA,07:00,,\nB,07:30,07:32,06:00\nC,,08:00,06:30\n")
    assert ["101", "101-2"] in workings_of(read(tmp_path / "grid.csv")).values()


def test_a_loop_that_runs_more_often_than_it_takes_gets_the_fewest_vehicles(tmp_path):
    calls = "".join(f"t1,07:{10 * at:02}:00,07:{10 * at:02}:00,{stop},{at}\n" for at, stop in enumerate("abca"))
    feed = write_feed(
        tmp_path,
        trips="route_id,service_id,trip_id,block_id\nr,week,t1,ring\n",
        stop_times="trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" + calls,
        frequencies="trip_id,start_time,end_time,headway_secs\nt1,07:00:00,09:00:00,900\n",
    )
    imported = read(feed, date="2026-07-08")
    assert (imported.vehicles, imported.warnings) == (2, ())
