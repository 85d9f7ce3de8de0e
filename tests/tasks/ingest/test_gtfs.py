import pytest

from tasks.ingest import limits
from tasks.ingest.gtfs.stations import bare_name
from tasks.ingest.scenario import load_scenario
from tests.support.exports import (
    FEED,
    FEED_TRAINS,
    WEDNESDAY,
    feed_bytes,
    read,
    refusal_of,
    trains_of,
    warnings_of,
    workings_of,
    write_feed,
    write_zip,
)
from tests.support.scenarios import SCENARIO, write_scenario

TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
DATES = "service_id,date,exception_type\n"
STOPS = "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"


@pytest.fixture
def feed(tmp_path):
    return lambda date=WEDNESDAY, options=None, **tables: read(
        write_feed(tmp_path, **tables), date=date, **(options or {})
    )


def test_reads_the_rail_trips_of_the_day_and_accounts_for_the_rest(feed):
    imported = feed()
    assert trains_of(imported) == FEED_TRAINS
    assert imported.skipped == {"of modes other than rail": 1, "not running on 2026-07-08": 1}
    assert imported.warnings == ()
    first = imported.calls.select("type", "gtfs_trip_id", "gtfs_route_id", "gtfs_stop_id", "lat").row(0)
    assert first == ("Red", "t1", "r", "a", 35.0)


@pytest.mark.parametrize("inside", ["", "gtfs/", "a/b/"])
@pytest.mark.parametrize("zipped", [True, False])
def test_a_feed_is_a_zip_or_a_folder_at_any_depth(tmp_path, inside, zipped):
    files = {inside + name: data for name, data in feed_bytes().items()} | {"__MACOSX/._stops.txt": b"\0"}
    for name, data in files.items():
        (tmp_path / "feed" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "feed" / name).write_bytes(data)
    path = write_zip(tmp_path / "feed.zip", files) if zipped else tmp_path / "feed"
    assert trains_of(read(path, date=WEDNESDAY)) == FEED_TRAINS


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.rstrip(),
        lambda text: text.replace(",", ", "),
        lambda text: text.replace(",", ";"),
        lambda text: text.replace(",06:", ",6:"),
        lambda text: text.replace(",2\n", ",2.0\n"),
        lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines()).encode("utf-8-sig"),
        lambda text: "".join('"' + line.replace(",", '", "') + '"\n' for line in text.splitlines()),
        lambda text: "\n".join([text.splitlines()[0], *reversed(text.splitlines()[1:])]),
    ],
)
def test_tables_as_programs_save_them(feed, save):
    assert trains_of(feed(**{table: save(text) for table, text in FEED.items()})) == FEED_TRAINS


@pytest.mark.parametrize("sign", ['5" gauge', 'gauge 5"', '"up, then ""down"""', '"two\nlines"'])
def test_a_quote_in_a_cell_loses_no_row(feed, sign):
    header, *rows = FEED["stop_times"].splitlines()
    assert trains_of(feed(stop_times=f"{header},stop_headsign\n" + "".join(f"{row},{sign}\n" for row in rows))) == (
        FEED_TRAINS
    )


def test_a_japanese_feed_in_cp932(feed):
    assert trains_of(feed(stops=FEED["stops"].replace("C,", "表参道,").encode("cp932")))["t2"].startswith("表参道")


def test_calendar_dates_add_and_remove_days(feed):
    assert list(trains_of(feed(calendar_dates=DATES + "week,20260708,2\nsun,20260708,1\n"))) == ["t3"]


def test_calendar_dates_alone(feed):
    assert trains_of(feed(calendar=None, calendar_dates=DATES + "week,20260708,1\nsun,20260712,1\n")) == FEED_TRAINS


@pytest.mark.parametrize("date", ["2026-07-11", "2027-01-01"])
def test_a_date_with_no_service_gets_the_range(tmp_path, date):
    message = refusal_of(write_feed(tmp_path), date=date)
    assert f"no train runs on {date}. The feed runs from 2026-07-01 to 2026-09-30" in message


def test_a_date_that_a_script_wrote_as_a_decimal(feed):
    assert trains_of(feed(calendar=("20260701", "20260701.0"))) == FEED_TRAINS


def test_a_day_that_is_empty_for_want_of_a_calendar_names_the_service(tmp_path):
    assert "its calendar lacks: week." in refusal_of(write_feed(tmp_path, calendar=("week,", "wk,")), date=WEDNESDAY)


def test_without_a_date_a_typical_weekday_is_taken_and_named(feed):
    imported = feed(date=None, calendar_dates=DATES + "week,20260701,2\nsun,20260701,1\n")
    assert trains_of(imported) == FEED_TRAINS
    assert "a typical day was taken: 2026-07-02" in warnings_of(imported)


@pytest.mark.parametrize("route_type", [0, 1, 12, 109, 401, 405, 900])
def test_rail_modes(feed, route_type):
    assert feed(routes=("Red,,2", f"Red,,{route_type}")).trains == 2


def test_a_bus_feed_says_how_to_read_it(feed, tmp_path):
    assert "route_type 3, 700" in refusal_of(write_feed(tmp_path, routes=("Red,,2", "Red,,700")))
    assert list(trains_of(feed(options={"route_types": [3]}))) == ["t4"]


@pytest.mark.parametrize("options", [{"routes": ["b"]}, {"routes": ["town BUS"]}, {"agencies": ["Minami"]}])
def test_filters(feed, options):
    agencies = FEED["agency"] + "m,Minami,https://example.org,Asia/Tokyo\n"
    imported = feed(options=options, agency=agencies, routes=("b,k,,Town bus,3", "b,m,,Town bus,0"))
    assert list(trains_of(imported)) == ["t4"]
    assert sum(imported.skipped.values()) == 3


def test_a_misspelt_route_gets_the_nearest(tmp_path):
    assert 'Did you mean "Red"?' in refusal_of(write_feed(tmp_path), routes=["Redd"])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("23:50:00,,a,1|25:10:00,,c,2", "A 23:50, C 25:10"),
        ("23:50:00,,a,1|00:10:00,,c,2", "A 23:50, C 24:10"),
        ("00:10:00,,a,1|00:30:00,,c,2", "A 00:10, C 00:30"),
        (",06:00:00,a,1|,,b,2|06:20:00,,c,3", "A 06:00, B 06:10, C 06:20"),
        ("06:20:00,,c,10|06:00:00,,a,9", "A 06:00, C 06:20"),
        ("06:00:00,,a,1|06:10:00,,b,2|06:20:00,,c,3|06:30:00,,a,4", "A 06:00, B 06:10, C 06:20, A 06:30"),
        ("06:00:00,,a,1|06:05:30,,b,2|06:05:00,,c,3", "A 06:00, B 06:05:30, C 06:05:30"),
    ],
    ids=["past 24", "wrapped", "small hours", "blank", "sequence", "loop", "rounding"],
)
def test_times(feed, rows, expected):
    assert trains_of(feed(stop_times=TIMES + "".join(f"t1,{row}\n" for row in rows.split("|"))))["t1"] == expected


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        ({"stop_times": ("t2,07:20:00,07:20:00,a,2\n", "")}, "with times at fewer than two stations"),
        ({"stop_times": ("t2,07:20:00,07:20:00", "t2,06:20:00,06:20:00")}, "whose times run backwards"),
        ({"stop_times": ("t2,07:20:00,07:20:00", "t2,,")}, "with no time at the last stop"),
        ({"stop_times": ("t2,07:00:00,07:00:00,c,1\nt2,07:20:00,07:20:00,a,2\n", "")}, "with no stop times"),
        ({"trips": ("r,week,t2,\n", "")}, "that trips.txt lacks"),
        ({"trips": ("week,t2", "never,t2")}, "whose service is in no calendar"),
    ],
)
def test_a_train_that_cannot_be_used_is_named(feed, tables, reason):
    imported = feed(**tables)
    assert list(trains_of(imported)) == ["t1"]
    assert imported.skipped[reason] == 1
    assert f"skipped 1 train {reason}: t2" in warnings_of(imported)


def test_frequencies_repeat_a_trip_until_the_end_time(feed):
    trains = trains_of(feed(frequencies="trip_id,start_time,end_time,headway_secs\nt2,23:30:00,24:30:00,1800\n"))
    assert trains == {"t1": FEED_TRAINS["t1"], "t2@23:30": "C 23:30, A 23:50", "t2@24:00": "C 24:00, A 24:20"}


@pytest.mark.parametrize(
    ("stops", "names"),
    [
        ("a,1,35,135,p\nb,B,35.02,135,\nc,2,35.04,135,p\np,Hub,35,135,", "Hub B Hub"),
        ("a,Elm (EB),35,135,\nb,B,35.02,135,\nc,Elm (WB),35.001,135,", "Elm B Elm"),
        ("a,Elm,,,\nb,B,,,\nc,Elm,,,", "Elm B Elm"),
        ("a,Elm,35,135,\nb,B,35.02,135,\nc,Elm,35.04,135,", "Elm (a) B Elm (c)"),
        ("a,Elm,35,135,\nb,B,35.02,135,\nc,Oak,35.0002,135,", "Elm B Elm"),
        ("a,Elm,35,135,\nb,Oak,35.0002,135,\nc,C,35.04,135,", "Elm Oak C"),
        ("a,Elm,0,0,\nb,B,0,0,\nc,Oak,0,0,", "Elm B Oak"),
    ],
    ids=["parent", "suffix", "no coordinates", "far apart", "across the street", "a train between", "placeholder"],
)
def test_platforms_become_stations(feed, stops, names):
    calls = feed(stops=STOPS + stops, trips=("week,t2", "sun,t2")).calls
    assert " ".join(calls["station"]) == names
    assert calls["gtfs_stop_id"].to_list() == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("name", "bare"),
    [
        ("Elm (NB)", "Elm"),
        ("Elm - Southbound", "Elm"),
        ("Elm, Platform 2b", "Elm"),
        ("Elm Gleis 3", "Elm"),
        ("天神2番線", "天神"),
        ("天神（上り）", "天神"),
        ("天神(博多方面)", "天神"),
        ("Elm West", "Elm West"),
        ("Terminal 2", "Terminal 2"),
        ("Frankfurt (Oder)", "Frankfurt (Oder)"),
    ],
)
def test_bare_name(name, bare):
    assert bare_name(name) == bare


def test_accents_are_composed_as_a_keyboard_types_them(feed):
    assert feed(stops=("a,A,", "a,Gene\u0300ve,")).calls["station"][0] == "Gen\u00e8ve"


def test_a_stop_without_a_name_is_named_in_a_warning(feed):
    imported = feed(stops=("b,B,", "b,,"))
    assert (imported.calls["station"][1], "1 stop with none: b." in warnings_of(imported)) == ("b", True)


def test_blocks_that_link_trains_are_kept(feed):
    imported = feed(trips=("t1,\nr,week,t2,", "t1,K7\nr,week,t2,K7"))
    assert (workings_of(imported), imported.inferred_vehicles) == ({"K7": ["t1", "t2"]}, 0)


def test_a_block_for_each_train_says_nothing(feed):
    imported = feed(trips=("t1,\nr,week,t2,", "t1,1\nr,week,t2,2"))
    assert workings_of(imported) == {"V001": ["t1", "t2"]}
    assert "Vehicles: 0 from the file, 1 inferred for 2 trains." in imported.summary()


def test_a_block_in_two_places_is_inferred_instead(feed):
    imported = feed(trips=("t1,\nr,week,t2,", "t1,K\nr,week,t2,K"), stop_times=("07:00:00,07:00:00", "6:05:00,6:05:00"))
    assert workings_of(imported) == {"V001": ["t1"], "V002": ["t2"]}
    assert "in two places for 2 trains" in warnings_of(imported)


def test_one_stop_of_many_may_be_missing(feed):
    stops = STOPS + "".join(f"s{at},S{at},,,\n" for at in range(1, 30))
    imported = feed(stops=stops, stop_times=TIMES + "".join(f"t1,6:{at:02}:00,,s{at},{at}\n" for at in range(30)))
    assert trains_of(imported)["t1"].startswith("s0 06:00, S1 06:01")
    assert "stops.txt lacks 1 stop" in warnings_of(imported)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"stops": None}, "it lacks stops.txt"),
        ({"calendar": None}, "it lacks calendar.txt or calendar_dates.txt"),
        ({"trips": ""}, "trips.txt: the file is empty"),
        ({"trips": ("service_id", "days")}, 'trips.txt, row 1: the column "service_id" is missing'),
        ({"trips": ("t3", "t1")}, "trips.txt, row 4, column trip_id: an earlier trip has this id"),
        ({"trips": ("r,sun", "x,sun")}, "row 4, column route_id: routes.txt has no such route"),
        ({"stop_times": ("06:11:00", "6:71")}, "stop_times.txt, row 3, column departure_time: this is not a time"),
        ({"stop_times": (",b,2", ",x,2")}, 'row 3, column stop_id: stops.txt has no such stop (found "x")'),
        ({"calendar": ("20260930", "30/09/26")}, "calendar.txt, row 2, column end_date: this is not a date"),
        ({"frequencies": "trip_id,start_time,end_time,headway_secs\nt1,6:00:00,7:00:00,0\n"}, "not a positive number"),
    ],
)
def test_a_damaged_feed_is_refused_with_the_place(tmp_path, tables, message):
    assert message in refusal_of(write_feed(tmp_path, **tables), date=WEDNESDAY)


def test_several_feeds_in_one_zip_are_named(tmp_path):
    files = {f"{folder}/{name}": data for folder in ("bus", "rail") for name, data in feed_bytes().items()}
    assert "several GTFS feeds. Name one of them, after unpacking it: bus, rail" in refusal_of(
        write_zip(tmp_path / "two.zip", files)
    )


def test_paths_inside_a_zip_are_never_written_to(tmp_path, monkeypatch):
    scratch = tmp_path / "a" / "b"
    scratch.mkdir(parents=True)
    monkeypatch.chdir(scratch)
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    files = {f"../../{name}": data for name, data in feed_bytes().items()} | {str(tmp_path / "note.txt"): b"x"}
    assert trains_of(read(write_zip(tmp_path / "feed.zip", files), date=WEDNESDAY)) == FEED_TRAINS
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["feed.zip"]


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MAX_ROWS", 9, "stop_times.txt: it has 10 rows or more, above the limit of 9"),
        ("MAX_KEPT_ROWS", 4, "stop_times.txt: it has 5 rows or more to keep, above the limit of 4"),
        ("MAX_UNPACKED_BYTES", limits.MEGABYTE, "it has 2 MB of tables, above the limit of 1"),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    path = write_feed(tmp_path, stops=FEED["stops"] + " " * 2 * limits.MEGABYTE)
    assert message in refusal_of(path, date=WEDNESDAY)


def test_a_zip_that_unpacks_too_far_is_refused(tmp_path):
    assert "times its size, above the limit of 200" in refusal_of(write_feed(tmp_path, stops=b"\n" * 2**25))


def test_a_zip_that_is_too_large_is_refused_unread(tmp_path):
    with (tmp_path / "huge.zip").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + limits.MEGABYTE)
    assert "it has 2,049 MB, above the limit of 2,048" in refusal_of(tmp_path / "huge.zip")


def test_frequencies_cannot_make_too_many_calls(tmp_path):
    rows = "trip_id,start_time,end_time,headway_secs\n" + "t1,00:00:00,99:00:00,1\n" * 10
    assert "calls on one day, above the limit" in refusal_of(write_feed(tmp_path, frequencies=rows), date=WEDNESDAY)


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("feed.zip", ""),
        ("gone", "gone: there is no such feed"),
        ("empty", "lacks routes.txt"),
        ("rules.toml", "damaged"),
    ],
)
def test_a_scenario_takes_details_from_a_whole_feed_or_says_what_is_wrong(tmp_path, name, problem):
    write_feed(write_scenario(tmp_path, scenario=f'gtfs_details = "{name}"\n{SCENARIO}'))
    (tmp_path / "empty").mkdir()
    loaded = load_scenario(tmp_path)
    assert [problem in str(found) for found in loaded.problems] == ([True] if problem else [])
    assert problem or loaded.normal.gtfs["agency"]["agency_name"].to_list() == ["Kita Rail"]
