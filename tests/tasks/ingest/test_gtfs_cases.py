"""Oddities of published feeds: the default day, the small hours, copied coordinates and TODS supplements."""

import datetime
import shutil

import pytest

import kouro
from tests.support.exports import CASES, FEED, WEDNESDAY, read, refusal_of, trains_of, warnings_of, write_feed


def changed(folder, case, **tables):
    """A copy of the case. Each keyword is a table's text, or an (old, new) pair."""
    shutil.copytree(CASES / case, folder / case)
    for table, text in tables.items():
        file = folder / case / f"{table}.txt"
        file.write_text(file.read_text().replace(*text) if isinstance(text, tuple) else text)
    return folder / case


@pytest.mark.parametrize(
    "tables",
    [{}, {"trips": ("r,s,t", "r,old,t", 4)}, {"calendar": ("20220115,20271231", "20260101,20991231")}],
    ids=["began earlier", "most began earlier", "ends later"],
)
def test_the_default_day_has_all_trains_although_one_service_has_other_dates(tmp_path, tables):
    assert read(changed(tmp_path, "stale-default-day", **tables)).trains == 8


def test_a_weekends_trains_at_one_oclock_are_worked_in_the_nights_before():
    plan = kouro.plan_calendar(kouro.load_scenario(CASES / "early-train"), effort="quick")
    assert plan.uncovered.is_empty()
    nights = [day for day in range(9, 15) if "A-02" in plan.on(datetime.date(2026, 7, day)).duties["duty"]]
    assert nights == [10, 11]


@pytest.mark.parametrize(
    ("options", "tables", "leaves"),
    [
        ({}, {}, "00:20"),
        ({"day_starts": "03:00"}, {}, "24:20"),
        ({}, {"calendar": ("1,1,1,1,1,0,0", "1,1,1,1,1,1,1")}, "24:20"),
    ],
    ids=["on weekdays", "asked for", "every day"],
)
def test_a_train_in_the_small_hours_moves_to_the_days_end_only_if_that_is_the_same(tmp_path, options, tables, leaves):
    times = FEED["stop_times"].replace("07:00:00", "00:20:00").replace("07:20:00", "00:40:00")
    imported = read(write_feed(tmp_path, stop_times=times, **tables), date=WEDNESDAY, **options)
    assert trains_of(imported)["t2"].startswith(f"C {leaves}")


@pytest.mark.parametrize(("latitude", "twin"), [("35.2000", "Birch"), ("35.0000", "A")])
def test_stations_of_one_train_stay_apart_although_their_coordinates_are_the_same(tmp_path, latitude, twin):
    imported = read(changed(tmp_path, "copied-coordinates", stops=("Dune,35.2000", f"Dune,{latitude}")))
    assert imported.calls["station"].n_unique() == 4
    assert f"{twin} / Dune" in warnings_of(imported)


def test_tods_supplements_add_and_delete_trains():
    imported = read(CASES / "tods-supplement", date=WEDNESDAY)
    assert list(trains_of(imported)) == ["E101", "101", "102", "E102"]
    assert (imported.warnings, imported.vehicles) == ((), 1)
    assert imported.calls["type"].unique(maintain_order=True).to_list() == ["pull-out", "local", "pull-in"]


def test_a_supplement_changes_cells_and_what_refers_to_a_deleted_row_goes_too(tmp_path):
    feed = write_feed(
        tmp_path,
        stop_times_supplement="trip_id,stop_sequence,departure_time,arrival_time\nt1,1,06:02:00,\n",
        stops_supplement="stop_id,stop_name,TODS_delete\nb,,1\nc,Cape,\n",
        calendar_supplement="service_id,TODS_delete\nsun,1\n",
    )
    imported = read(feed, date=WEDNESDAY)
    assert (trains_of(imported)["t1"], imported.warnings) == ("A 06:00/06:02, Cape 06:20", ())


def test_a_fault_in_a_supplement_names_its_row(tmp_path):
    feed = changed(tmp_path, "tods-supplement", stop_times_supplement=("06:52:00,06:52:00", "soon,"))
    assert "stop_times_supplement.txt, row 3" in refusal_of(feed)
