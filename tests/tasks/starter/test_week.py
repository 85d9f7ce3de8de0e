import datetime

import polars as pl
import pytest

from data_contracts.timetable_source import TimetableSource
from tasks.starter.day_duties import for_all_days
from tasks.starter.reading import read_week
from tests.support.exports import FEED, WEDNESDAY, oudia, write_feed

JULY = datetime.date(2026, 7, 10)
WEEKENDS = ("0,0,0,0,0,0,1", "0,0,0,0,0,1,1")
CHANGES = "service_id,date,exception_type\n"


def of_feed(folder, start=JULY, date=WEDNESDAY, one_day=False, **tables):
    feed = write_feed(folder, **{"calendar": WEEKENDS} | tables)
    return read_week(feed, TimetableSource(file=feed.name, date=date), start, one_day)


def trains(week):
    return {name: sorted(set(imported.calls["train"])) for name, imported in week.timetables.items()}


def day(month, number):
    return datetime.date(2026, month, number)


def test_a_feed_gives_the_week_and_each_dates_own_trains(tmp_path):
    changes = "week,20260720,2\nsun,20260720,1\nsun,20260722,1\nweek,20260723,2\n"
    week = of_feed(tmp_path, calendar_dates=CHANGES + changes)
    assert trains(week) == {"weekday": ["t1", "t2"], "holiday": ["t3"], "special-1": ["t1", "t2", "t3"]}
    assert week.types == ("weekday",) * 5 + ("holiday",) * 2
    assert [week.dates[day(7, number)] for number in (20, 22, 23)] == ["holiday", "special-1", "no-trains"]
    assert week.warnings == ()


def test_the_feeds_own_dates_outrank_public_holidays_up_to_its_end(tmp_path):
    """20 July and 11 August are public holidays in Japan. This feed ends between them, and ignores the first."""
    week = of_feed(tmp_path, calendar=FEED["calendar"].replace(*WEEKENDS).replace("20260930", "20260725"))
    assert (week.holidays, week.dates, week.feed_until) == ("JP", {day(7, 20): "weekday"}, day(7, 25))


def test_exceptions_are_copied_beyond_the_planned_dates(tmp_path):
    week = of_feed(tmp_path, calendar_dates=f"{CHANGES}week,20260914,2\nsun,20260914,1\n")
    assert (week.holidays, week.dates[day(9, 14)]) == ("JP", "holiday")


@pytest.mark.parametrize(
    ("zone", "closed", "expected"),
    [
        ("US/Eastern", "", ("America/New_York", "US")),
        ("Asia/Calcutta", "", ("Asia/Kolkata", "IN")),
        ("GB", "", ("Europe/London", "GB-ENG")),
        ("Europe/London", "20260803", ("Europe/London", "GB-SCT")),  # Scotland's summer bank holiday
        ("Europe/Kyiv", "", ("Europe/Kyiv", None)),
        ("Mars/Olympus", "", (None, None)),
    ],
)
def test_the_time_zone_and_the_feeds_exceptions_give_the_country_and_its_region(tmp_path, zone, closed, expected):
    changes = f"week,{closed},2\nsun,{closed},1\n" if closed else ""
    week = of_feed(tmp_path, agency=("Asia/Tokyo", zone), calendar_dates=CHANGES + changes)
    assert (week.time_zone, week.holidays) == expected


@pytest.mark.parametrize(("start", "listed"), [(JULY, "public-holiday"), (datetime.date(2027, 1, 4), None)])
def test_the_standard_services_of_gtfs_jp_imply_public_holidays(tmp_path, start, listed):
    calendar = FEED["calendar"].replace(*WEEKENDS) + "祝日,0,0,0,0,0,0,0,20260701,20260930\n"
    tables = {"calendar": calendar, "trips": FEED["trips"].replace("b,week", "r,祝日")}
    tables = {
        name: text.replace("week,", "平日（月～金）,").replace("sun,", "土曜・日曜,") for name, text in tables.items()
    }
    week = of_feed(tmp_path, start, **tables)
    assert (trains(week)[week.holiday_type], week.holidays, week.dates.get(day(7, 20))) == (["t4"], "JP", listed)


def test_trains_at_the_same_times_between_other_stations_are_another_day_type(tmp_path):
    week = of_feed(
        tmp_path,
        calendar=FEED["calendar"] + "sat,0,0,0,0,0,1,0,20260701,20260930\n",
        trips=FEED["trips"] + "r,sat,t5,\n",
        stop_times=FEED["stop_times"] + "t5,09:00:00,09:00:00,c,1\nt5,09:20:00,09:20:00,a,2\n",
    )
    assert week.types[5:] == ("saturday", "sunday")


def test_services_with_the_same_times_are_one_day_type(tmp_path):
    week = of_feed(
        tmp_path,
        calendar=FEED["calendar"] + "sat,0,0,0,0,0,1,0,20260701,20260930\n",
        trips=FEED["trips"] + "r,sat,t5,\n",
        stop_times=FEED["stop_times"] + "t5,09:00:00,09:00:00,a,1\nt5,09:20:00,09:20:00,c,2\n",
    )
    assert week.types[5:] == ("holiday", "holiday")


def test_the_day_asked_for_comes_first_even_if_it_is_special(tmp_path):
    assert list(of_feed(tmp_path, date="2026-07-11").timetables) == ["holiday", "weekday"]
    assert trains(of_feed(tmp_path, calendar_dates=f"{CHANGES}sun,20260708,1\n"))["weekday"] == ["t1", "t2", "t3"]
    assert trains(of_feed(tmp_path, one_day=True)) == {"daily": ["t1", "t2"]}


def test_a_weekday_with_no_trains_keeps_none_although_one_date_has_a_special(tmp_path):
    week = of_feed(tmp_path, calendar=FEED["calendar"], calendar_dates=f"{CHANGES}sun,20260718,1\n")
    assert (week.types[5:], week.dates[day(7, 18)], week.warnings) == (("no-trains", "sunday"), "sunday", ())


@pytest.mark.parametrize(
    ("diagrams", "asked", "read", "warned"),
    [
        ("平日 休日", None, {"weekday": "平日", "holiday": "休日"}, False),
        ("土休日 平日ダイヤ 基準運転時分", "土休日", {"holiday": "土休日", "weekday": "平日ダイヤ"}, False),
        ("平日 土曜 日・祝", None, {"weekday": "平日", "saturday": "土曜", "sunday": "日・祝"}, False),
        ("平日・休日共通", None, {"daily": "平日・休日共通"}, False),
        ("平日 休日 暫定", "暫定", {"daily": "暫定"}, False),
        ("旧平日 新平日 旧休日 新休日", "新平日", {"daily": "新平日"}, True),
    ],
)
def test_oudia_gives_the_week_by_its_diagrams_names(tmp_path, diagrams, asked, read, warned):
    path = tmp_path / "line.oud"
    path.write_text(oudia(["Ressyabangou=1 EkiJikoku=1;600,1;610/"], diagrams=diagrams.split()), "cp932")
    week = read_week(path, TimetableSource(file=path.name, diagram=asked), JULY)
    assert {name: one.notes[0].split()[1].rstrip(".") for name, one in week.timetables.items()} == read
    assert bool(week.warnings) == warned


@pytest.mark.parametrize(
    ("remark", "weekend"), [("休日運休", ("holiday", "holiday")), ("日曜運休", ("weekday", "sunday"))]
)
def test_remarks_on_running_days_give_day_types(tmp_path, remark, weekend):
    path, times = tmp_path / "line.oud", "EkiJikoku=1;{0}00,1;{0}10/"
    down = [f"Ressyabangou=1 {times.format(6)}", f"Ressyabangou=3 {times.format(7)} Bikou={remark}"]
    path.write_text(oudia(down, diagrams=["毎日"]), "cp932")
    week = read_week(path, TimetableSource(file=path.name), JULY)
    assert (week.types[5:], trains(week)) == (weekend, {"weekday": ["1", "3"], weekend[1]: ["1"]})


def test_an_overnight_duty_spans_its_hours_on_every_day_type():
    def duties(*rows):
        return pl.DataFrame(rows, schema=["kind", "sign_on", "sign_off"], orient="row").with_columns(
            depot=pl.lit("A"), every_day=False
        )

    weekday = duties(("day", 6, 14), ("day", 12, 20), ("overnight", 10, 8), ("overnight", 18, 15))
    assert for_all_days({"weekday": weekday, "holiday": duties(("day", 7, 15), ("overnight", 17, 16))}).rows() == [
        ("A-01", "A", "day", 6, 14, "weekday"),
        ("A-01", "A", "day", 7, 15, "holiday"),
        ("A-02", "A", "day", 12, 20, "weekday"),
        ("A-03", "A", "overnight", 10, 8, None),
        ("A-04", "A", "overnight", 17, 16, None),
    ]
