"""The calendar's keys and tables, from the files to what validation hands on."""

from datetime import date

import pytest

from data_contracts.problems import InputRefused
from tasks.ingest.date_cells import Period, read_dates
from tasks.ingest.marks import Marks
from tasks.ingest.roster import read_roster
from tasks.ingest.scenario import load_scenario, named_files
from tasks.ingest.sheet import read_sheets
from tasks.validate import validate
from tests.support.scenarios import FIRST, NORMAL, SCENARIO, write_scenario

SUMMER = Period(date(2026, 7, 8), date(2026, 8, 31))
CALENDAR = """
[calendar]
until = 2026-08-31
week = ["weekday", "weekday", "weekday", "weekday", "weekday", "holiday", "holiday"]
"""
BASE_DUTIES = """\
duty,depot,kind,sign_on,sign_off,days
A-01,A,day,06:30,15:00,
A-02,A,day,15:00,24:30,weekday
A-03,A,overnight,16:00,10:00,"Weekday ＞ weekday, holiday"
A-03,A,overnight,16:00,11:00,weekday>holiday
"""
ROSTER = "date,crew,duty\n2026-07-09,Abe,A-01\n2026-07-09,Baba,A-02\n2026-07-09,Chiba,A-03\n"
TURNS = [(date(2026, 7, 31), "A-01", "Abe"), (date(2026, 8, 1), "A-03", "Abe"), (date(2026, 7, 31), "A-03", "Baba")]


def dated(folder, more="", scenario=SCENARIO, **files):
    named = "".join(
        f'{name} = "{name}.csv"\n' for name in ("absences", "roster", "cycles", "positions") if name in files
    )
    files = {"base_duties": BASE_DUTIES} | files
    return load_scenario(write_scenario(folder, scenario=scenario + CALENDAR + named + more, **files))


def without(timetable, *trains):
    return "".join(line for line in timetable.splitlines(True) if line.split(",")[1] not in trains)


def test_each_day_type_has_its_timetable_or_draft_and_its_base_duties(tmp_path):
    scenario = SCENARIO.replace('timetable = "first.csv"', "") + 'timetables = { holiday = "sunday.csv" }\n'
    scenario = 'timetables = { holiday = "quiet.csv" }\n' + scenario
    loaded = dated(
        tmp_path, scenario=scenario, sunday=without(NORMAL, "101", "102"), quiet=without(FIRST, "103", "104")
    )
    days = validate(loaded).days
    trains = {(s, t): tables.timetable["train"].n_unique() for s in days for t, tables in days[s].items()}
    assert trains == {("first", "weekday"): 6, ("first", "holiday"): 2, ("full", "weekday"): 6, ("full", "holiday"): 4}
    assert days["first"]["holiday"].draft and not days["full"]["holiday"].draft
    assert days["full"]["weekday"].base_duties["duty"].to_list() == ["A-01", "A-02", "A-03"]
    assert days["full"]["holiday"].base_duties["duty"].to_list() == ["A-01", "A-03"]
    assert {"sunday.csv", "quiet.csv"} <= set(named_files(loaded.scenario))


def test_absences_and_roster_become_tables(tmp_path):
    absences = "日付,行路\n2026/7/15,Ａ-01\n"
    validation = validate(dated(tmp_path, 'absent = { 2026-07-10 = ["A-02"] }', absences=absences, roster=ROSTER))
    assert validation.warnings == ()
    absent = validation.calendar.absences["date", "duty"].rows()
    assert absent == [(date(2026, 7, 10), "A-02"), (date(2026, 7, 15), "A-01")]
    assert validation.calendar.roster["crew"].to_list() == ["Abe", "Baba", "Chiba"]
    assert validation.calendar.base_duties["days"].to_list()[2:] == [
        ["weekday>weekday", "holiday"],
        ["weekday>holiday"],
    ]


def test_public_holidays_run_as_sunday_unless_a_date_says_otherwise(tmp_path):
    calendar = dated(tmp_path, 'holidays = "jp"\ndates = { 2026-08-11 = "weekday" }').scenario.calendar
    assert [calendar.day_type(date(2026, *day)) for day in ((7, 20), (7, 21), (8, 11))] == ["holiday", *["weekday"] * 2]
    bavaria = dated(tmp_path, 'holidays = "DE-BY"\nholiday_type = "feast"').scenario.calendar
    assert bavaria.day_type(date(2026, 1, 6)) == "feast"
    assert dated(tmp_path, 'holidays = "gb-eng"').scenario.calendar.day_type(date(2026, 8, 31)) == "holiday"


@pytest.mark.parametrize(
    ("more", "files", "said"),
    [
        ('holidays = "DE-XX"', {}, "calendar.holidays: no public holidays are known"),
        ('holidays = "GB"', {}, "Its regions are ENG (England), NIR (Northern Ireland), SCT (Scotland), WLS (Wales)"),
        *((f'holidays = "{code}"', {}, "holidays of its own") for code in ("CH", "AU", "CA", "MY", "ES")),
        ('holidays = "UA"', {}, "no known public holidays in 2026"),
        ("", {"scenario": SCENARIO.replace("2026", "2027")}, "calendar.until: the calendar ends before"),
        ("", {"scenario": SCENARIO + 'timetables = { holliday = "first.csv" }'}, 'Did you mean "holiday"?'),
        ("", {"base_duties": BASE_DUTIES + "A-04,A,day,7:00,9:00,sunday\n"}, "row 6, column days: unknown day type"),
        ("", {"base_duties": BASE_DUTIES + "A-02,A,day,7:00,9:00,weekday>holiday\n"}, "row 3 has the same name"),
        ("", {"absences": "date,duty\nsoon,A-01\n"}, "absences.csv, row 2, column date: this is not a date"),
        ("", {"roster": ROSTER + "2026-07-10,Doi,A-1\n"}, "roster.csv, row 5, column duty: unknown duty"),
        ("", {"roster": ROSTER + "2026-07-09,Doi,A-01\n"}, "row 2 gives this duty to another crew"),
        ("", {"roster": ROSTER + "2026-07-10,Doi,A-01,more\n"}, "more cells than the header"),
        ("", {"roster": "name,9,10,11\nDoi,A-01,,\n"}, "nothing says of which"),
        ("", {"roster": "2026-06\nname,9,10,11\n,Thu,Fri,Sat\nDoi,A-01,,\n"}, "another day of the week"),
        (
            "",
            {"scenario": SCENARIO.replace('"first.csv"', '"first.csv"\ntimetables = { holiday = "normal.csv" }')},
            'which is closed in stage "first"',
        ),
    ],
)
def test_refusals_name_the_place_and_no_person(tmp_path, more, files, said):
    with pytest.raises(InputRefused) as refused:
        validate(dated(tmp_path, more, **files))
    assert said in str(refused.value) and "Doi" not in str(refused.value)


def test_what_would_have_no_effect_is_warned_of(tmp_path):
    roster = ROSTER + "2026-07-10,Chiba,A-01\n2026-07-11,Baba,A-02\n"
    warnings = validate(dated(tmp_path, absences="date,duty\n2025-07-15,A-01\n", roster=roster)).warnings
    assert {one.code for one in warnings} == {"dates.outside", "dates.does_not_start", "dates.vacant", "dates.overlap"}


@pytest.mark.parametrize(
    "grid",
    [
        "crew,2026-07-31,2026-08-01,2026-08-02\nAbe,A-01,A-03,after\nBaba,A-03,→,off\n",
        "令和8年7月 勤務表\nNo,氏名,30,31,1,2,計\n,,木,金,土,日,\n"
        "1,Abe,公休,Ａ-01,A-03,明,2\n2,Baba,,A-03,非,予備,1\n,計,0,2,1,0\n",
        ",7/31,8/1\n氏名,金,土\nAbe,A-01,A-03\nBaba,A-03,明け\n※ 変更あり\n",
        "July 2026\nname,29,30,31\nAbe,-,-,A-01\nBaba,,,A-03\nAugust 2026\nname,1,2,3\nAbe,A-03,,\n",
        "氏名,7月31日(金),8月1日(土)\nAbe,A-01,A-03\nBaba,A-03,〃\n",
        "日付,氏名,勤務\n7/31,Abe,A-01\n8/1,Abe,A-03\n8/2,Abe,明\n7/31,Baba,A-03\n8/1,Baba,\n",
    ],
)
def test_a_roster_as_depots_keep_it(tmp_path, grid):
    (path := tmp_path / "roster.csv").write_text(grid, "utf-8")
    roster = read_roster(read_sheets(path), SUMMER, Marks({"A-01", "A-03"})).drop_nulls("duty")
    assert sorted(roster.select("date", "duty", "crew").rows()) == sorted(TURNS)


def test_a_name_typed_in_two_ways_is_one_person_unless_one_date_has_both(tmp_path):
    turns = ["7/19,Sato", "7/20,SATO.", "7/19,山田 太郎", "7/20,山田太郎", "7/19,a", "7/19,A", "7/20,A"]
    (path := tmp_path / "roster.csv").write_text(
        "date,crew,duty\n" + "".join(f"{one},A-01\n" for one in turns), "utf-8"
    )
    crews = read_roster(read_sheets(path), SUMMER, Marks({"A-01"}))["crew"].to_list()
    assert crews == ["Sato", "Sato", "山田 太郎", "山田 太郎", "a", "A", "A"]


def test_numbered_duties_in_a_row_are_no_dates(tmp_path):
    (path := tmp_path / "2026-07.csv").write_text("name,9,10,11\nAbe,1,2,3\n")
    assert read_roster(read_sheets(path), SUMMER, Marks({"1", "2", "3"}))["duty"].to_list() == ["1", "2", "3"]


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        (["46212", "9-Jul", "Jul 9, 2026", "Thu 9 July 2026", "R8.7.9", "2026年7月9日 木曜日"], [(7, 9)] * 6),
        (["7/8/2026", "7/15/2026"], [(7, 8), (7, 15)]),
        (["7.8.2026", "15.7.26"], [(8, 7), (7, 15)]),
        (["1/8/2026"], [(8, 1)]),
        (["7/8/2026", "7/7/2026"], [None, (7, 7)]),
        (["26/07/13", "26-07-09", "26.8.1", "26年7月9日"], [(7, 13), (7, 9), (8, 1), (7, 9)]),
        (["13/07/26", "13-Jul-26", "26-Jul-13"], [(7, 13)] * 3),
        (["2/30", "later"], [None, None]),
    ],
)
def test_a_date_is_read_only_where_it_can_mean_one_day(cells, days):
    read = read_dates(cells, SUMMER)
    assert [read.get(cell) for cell in cells] == [day and date(2026, *day) for day in days]
