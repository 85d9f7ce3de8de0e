import datetime
import tomllib

import polars as pl
import pytest

from data_contracts.clock import MINUTE, format_clock
from data_contracts.settings import Settings
from data_contracts.timetable_source import TimetableSource
from solver.solve import solve
from tasks.calendar import load_calendar
from tasks.ingest.scenario import load_scenario
from tasks.report import write_stage_reports
from tasks.split.stage_input import split_stage
from tasks.starter.contents import read_contents
from tasks.starter.folder import write_starter
from tasks.starter.guess import guess_scenario
from tasks.starter.reading import read_week
from tasks.validate import validate
from tasks.verify import verify
from tests.support.calendars import planned_record
from tests.support.exports import CASES, WEDNESDAY, write_feed
from tests.tasks.report.records import make_record
from tests.tasks.report.tods_rules import read


def plan(folder, stage):
    """The figures of a verified plan, and the work days that the base duties hold."""
    data = split_stage(validate(load_scenario(folder)).stages[stage])
    verdict = verify(data, solve(data, Settings(effort="quick")).duties)
    assert verdict.legal
    return verdict.figures, data.base_duties.height + data.base_duties.filter(pl.col("kind") == "overnight").height


def stop_times(trains):
    """`trains` gives each trip's stops, and the minute at which it leaves. Each hop takes 15 minutes."""
    rows = [
        f"{trip},{format_clock((start + 15 * at) * MINUTE)}:00,,{stop},{at}"
        for trip, (stops, start) in enumerate(trains)
        for at, stop in enumerate(stops)
    ]
    return "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" + "\n".join(rows)


def feed_of(folder, trains, block="", **tables):
    trips = "route_id,service_id,trip_id,block_id\n" + "".join(f"r,week,{at},{block}\n" for at in range(len(trains)))
    return write_feed(folder, trips=trips, stop_times=stop_times(trains), **tables)


def test_the_scenario_and_its_example_closure_plan_as_they_stand(cli, tmp_path):
    trains = [("cba" if hour % 2 else "abc", hour * 60) for hour in range(6, 24)]
    feed = feed_of(tmp_path, trains, stops=("A,", '"A ""1"" $x\nend",'))
    folder = tmp_path / "line"
    result = cli("init", folder, "--from", feed, "--date", WEDNESDAY)
    assert result.status == 0
    assert "illustrative regional preset" in result.out
    assert plan(folder, "normal")[0].uncovered == 0

    top, marker, example = (folder / "scenario.toml").read_text("utf-8").partition("\n# [[stages]]")
    assert "# - rules.toml is the illustrative regional preset" in top
    (folder / "scenario.toml").write_text(top + (marker + example).replace("\n# ", "\n").replace("\n#", "\n"), "utf-8")
    assert tomllib.loads((folder / "scenario.toml").read_text("utf-8"))["stages"][1]["closes"] == [["B", "C"]]
    assert plan(folder, "closure")[0].uncovered == 0


def test_a_loop_line_gets_a_handover_that_lets_crews_change(cli, tmp_path):
    feed = feed_of(tmp_path, [("abca", 360 + 45 * lap) for lap in range(16)], block="loop")
    result = cli("init", tmp_path / "loop", "--from", feed, "--date", WEDNESDAY, "--preset", "metro")
    assert "a handover of only 0 min" in result.out
    assert plan(tmp_path / "loop", "normal")[0].uncovered == 0


def test_the_export_has_the_feeds_agency_and_routes(cli, tmp_path):
    feed = write_feed(tmp_path, routes=("Red,,2", "Red,,0"))
    assert cli("init", tmp_path / "line", "--from", feed, "--date", WEDNESDAY).status == 0
    feed.unlink()
    write_stage_reports(make_record(tmp_path / "line", "normal", []), tmp_path, "en")
    [agency], [route] = (read(tmp_path / "tods", table) for table in ("agency", "routes"))
    assert (agency["agency_timezone"], route["route_short_name"], route["route_type"]) == ("Asia/Tokyo", "Red", "0")


def test_it_overwrites_nothing(cli, tmp_path):
    (tmp_path / "rules.toml").write_text("mine")
    result = cli("init", tmp_path, "--from", write_feed(tmp_path))
    assert (result.status, "already has rules.toml" in result.err) == (2, True)
    assert (tmp_path / "rules.toml").read_text() == "mine"


def test_a_refused_export_leaves_no_folder(cli, tmp_path):
    assert cli("init", tmp_path / "new", "--from", write_feed(tmp_path, stops=None)).status == 2
    assert not (tmp_path / "new").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    "export",
    [
        ["oudia-jr-sagano-2005/sagano.oud"],
        ["oudia-kintetsu-utsube-2004/utsube.oud"],
        ["gtfs-us-sacramento-lightrail/google_transit.zip", "--date", "2024-06-19"],
        ["gtfs-jp-fukuoka-subway-2019/FukuokaCitySubway-20190316.zip", "--date", "2019-03-20"],
    ],
    ids=["sagano", "utsube", "sacramento", "fukuoka"],
)
def test_real_exports_are_covered_by_few_depots_and_duties(cli, shared, tmp_path, export):
    assert cli("init", tmp_path, "--from", shared / "timetables" / export[0], *export[1:]).status == 0
    figures, held = plan(tmp_path, "normal")
    assert figures.uncovered == 0
    assert len(load_scenario(tmp_path).scenario.depots) <= 4
    assert held <= 1.4 * figures.work_days


@pytest.mark.parametrize(("target", "written"), [("線 1", "線 1/scenario.xlsx"), ("線 1.xlsx", "線 1.xlsx")])
def test_the_workbook_is_the_only_file(cli, tmp_path, target, written):
    feed, desk = write_feed(tmp_path), tmp_path / "desk"
    result = cli("init", desk / target, "--workbook", "--from", feed, "--date", WEDNESDAY)
    assert 'sheet "rules" is the illustrative' in result.out
    assert [path for path in desk.rglob("*") if path.is_file()] == [desk / written]
    loaded = load_scenario(desk / target)
    assert (loaded.scenario.name, loaded.normal.gtfs["agency"]["agency_timezone"][0]) == ("線 1", "Asia/Tokyo")
    assert plan(desk / target, "normal")[0].uncovered == 0
    assert cli("init", desk / target, "--workbook", "--from", feed).status == 2


def weekend_feed(folder, saturday):
    trips = "route_id,service_id,trip_id\n" + "".join(f"r,{'week' if at < 2 else 'sun'},{at}\n" for at in range(4))
    # On Sundays the vehicle spends the night at the other end.
    trains = [("abc", 360), ("cba", 1200), ("cba", 480), ("abc", 1320)]
    calendar = "0,0,0,0,0,0,1", f"0,0,0,0,0,{saturday},1"
    return write_feed(folder, trips=trips, stop_times=stop_times(trains), calendar=calendar)


@pytest.mark.parametrize(("weekday", "saturday"), [*((day, "1") for day in range(7)), (6, "0")])
def test_every_date_is_covered_on_whichever_day_the_scenario_is_written(tmp_path, weekday, saturday):
    feed = weekend_feed(tmp_path, saturday)
    week = read_week(feed, TimetableSource(file=feed.name), datetime.date(2026, 7, 6 + weekday))
    write_starter(guess_scenario(week, feed.name), tmp_path / "line", feed.name, "en")
    record = planned_record(load_calendar(tmp_path / "line"))
    assert record.verdict.legal and record.plan.uncovered.is_empty()
    assert (record.verdict.dates["trips"][1:] == 0).sum() == (0 if saturday == "1" else 4)


@pytest.mark.parametrize("saturday", ["1", pytest.param("0", marks=pytest.mark.slow)])
def test_each_day_type_gets_its_trains_its_duties_and_its_draft(cli, tmp_path, saturday):
    feed, folder = weekend_feed(tmp_path, saturday), tmp_path / "line"
    weekend = "holiday" if saturday == "1" else "sunday"
    assert cli("init", folder, "--from", feed, "--date", WEDNESDAY).status == 0
    scenario = load_scenario(folder).scenario
    assert (scenario.steady, scenario.calendar.time_zone, scenario.day_types[-1]) == (True, "Asia/Tokyo", weekend)

    assert f"Day type {weekend}:" in cli("base", folder, "--replace").out
    assert planned_record(load_calendar(folder)).plan.uncovered.is_empty()

    with (folder / "scenario.toml").open("a") as file:
        file.write('[[stages]]\nname = "closure"\ncloses = [["B", "C"]]\n')
        file.write(f"date = {scenario.stages[0].date + datetime.timedelta(7)}\n")
    drafts = validate(load_scenario(folder)).days["closure"]
    assert {name: set(one.timetable["train"]) for name, one in drafts.items() if name != "no-trains"} == {
        "weekday": {"0", "1"},
        weekend: {"2", "3"},
    }


@pytest.mark.parametrize("workbook", [[], ["--workbook"]], ids=["folder", "workbook"])
def test_rules_from_statute_keep_their_articles(cli, tmp_path, workbook):
    result = cli(
        "init", tmp_path / "line", "--from", write_feed(tmp_path), "--one-day", "--rules", "de-arbzg", *workbook
    )
    assert "no legal advice" in result.out
    rules = read_contents(tmp_path / "line").rules["rules"]
    assert (rules.values["max_without_break",], rules.notes["max_without_break",]) == (360, "§ 4, sentence 3")
    assert "no legal advice" in rules.notes[()]


@pytest.mark.parametrize("language", ["en", "ja"])
def test_a_planner_who_asks_for_japanese_gets_japanese_reports_of_an_english_feed(cli, tmp_path, language):
    feed = feed_of(tmp_path, [("abc", 360), ("cba", 420)])
    assert cli("init", tmp_path / "line", "--from", feed, "--date", WEDNESDAY, "--language", language).status == 0
    assert tomllib.loads((tmp_path / "line/scenario.toml").read_text("utf-8"))["language"] == language


@pytest.mark.parametrize(("feed", "trains"), [("early-train/feed", [2, 4, 4]), ("tods-supplement", [4, 4, 4])])
def test_a_feed_with_small_hours_or_supplements_is_covered_from_friday_to_sunday(tmp_path, feed, trains):
    week = read_week(CASES / feed, TimetableSource(file="feed"), datetime.date(2026, 7, 10))
    write_starter(guess_scenario(week, "feed"), tmp_path, "feed", "en")
    record = planned_record(load_calendar(tmp_path))
    assert record.verdict.legal and record.plan.uncovered.is_empty()
    assert [week.timetables[name].trains for name in week.types[4:]] == trains
