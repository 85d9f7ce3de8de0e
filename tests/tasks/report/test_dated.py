"""The reports of a calendar."""

import csv
import datetime
from collections import Counter
from dataclasses import replace

import polars as pl
import pytest
from icalendar import Calendar

from tasks.report import write_index, write_stage_reports
from tasks.report.dated import BY_DATE, dated_record, write_calendar_reports
from tasks.report.itinerary import Itineraries
from tasks.report.plan import read_plan
from tasks.report.words import Words
from tests.support.calendars import CREWS, SHUTTLE, july, make_calendar, planned_record
from tests.tasks.report.records import ANN
from tests.tasks.report.tods_rules import check_tods, read, service_dates


@pytest.fixture(scope="module")
def record(calendar):
    return calendar


@pytest.fixture(scope="module")
def latest(record, tmp_path_factory):
    folder = tmp_path_factory.mktemp("latest")
    for name in "a-eve", "a-weekday-holiday":
        write_stage_reports(dated_record(record, name), folder / name, "en")
    write_calendar_reports(record, folder / BY_DATE, "en")
    write_index([dated_record(record, "a")], folder, "en", record)
    return folder


def text(path):
    return path.read_text("utf-8")


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_each_date_shows_its_cover_and_links_to_its_page(record, latest):
    page = text(latest / "index.html")
    for date in record.plan.dates["date"]:
        cell = page.partition(f'data-date="{date}"')[2].partition("</td>")[0]
        assert f'href="by-date/dates/2026-07.html#{date}"' in cell
        assert ('class="short' in cell) == ("Absent: N1" in cell) == (date == july(14))
    assert '<li class="short' in page  # the stage, although its repeating plan covers every trip
    assert "First mornings are not planned" not in page


def test_an_amendment_says_what_it_amends_and_what_its_gap_is_of(latest):
    page = text(latest / "a-weekday-holiday/report.html")
    assert "Amends a in 1 duty" in page and "Fri 10 Jul" in page
    assert "with the dates before and after left as they are" in page
    assert "Fri 10 Jul" in text(latest / "a-weekday-holiday/cards.html")


def test_uncovered_trips_have_a_date_a_cause_and_a_remedy_in_both_languages(record, latest, tmp_path):
    write_calendar_reports(record, tmp_path, "ja")
    english, japanese = rows(latest / BY_DATE / "uncovered.csv"), rows(tmp_path / "uncovered.csv")
    assert [(row["date"], row["start"]) for row in english] == [("2026-07-14", "20:00"), ("2026-07-15", "06:00")]
    for column in "explanation", "remedy":
        assert all(row[column] for row in english)
        assert not any(row[column].isascii() for row in japanese)


def test_a_bed_is_booked_for_its_evening_and_a_taxi_for_its_day(latest):
    bookings = [(row["Date"][-2:], row["Booking"], row["Crew"]) for row in rows(latest / BY_DATE / "bookings.csv")]
    assert [(day, crew) for day, what, crew in bookings if what == "Bed"] == [
        (f"{day:02}", "Cy" if day % 2 else "Di") for day in range(8, 14)
    ]
    assert [day for day, what, _ in bookings if what != "Bed"] == ["08"]


def test_a_crews_calendar_file_has_its_true_hours(latest):
    events = Calendar.from_ical((latest / BY_DATE / "crews/Di.ics").read_bytes()).walk("VEVENT")
    assert [event["status"] for event in events] == ["CONFIRMED", "TENTATIVE", "TENTATIVE", "CANCELLED"]
    friday = events[1].decoded("dtstart"), events[1].decoded("dtend")
    assert friday == (datetime.datetime(2026, 7, 10, 19, 40), datetime.datetime(2026, 7, 11, 8, 10))
    assert len({event["uid"] for event in events}) == 4


def test_an_entry_keeps_its_uid_when_the_roster_swaps_two_crews(record, latest, tmp_path):
    roster = record.data.roster.with_columns(pl.col("crew").replace({ANN: "Bob", "Bob": ANN}))
    write_calendar_reports(replace(record, data=replace(record.data, roster=roster)), tmp_path, "en")
    old, new = (Calendar.from_ical((one / "crews/Bob.ics").read_bytes()).events for one in (latest / BY_DATE, tmp_path))
    assert [event["uid"] for event in old] == [event["uid"] for event in new]
    assert old[1]["summary"] != new[1]["summary"]


def test_a_crews_name_stays_text_and_off_the_overview(latest):
    assert len(list((latest / BY_DATE / "crews").glob("*.html"))) == 4
    assert "&lt;b&gt;Ann" in text(latest / BY_DATE / "schedules.html")
    assert ANN not in text(latest / BY_DATE / "schedules.html")
    assert f"'{ANN}" in {row["Crew"] for row in rows(latest / BY_DATE / "schedules.csv")}
    assert "Bob" not in text(latest / "index.html")


def test_in_tods_each_train_of_each_date_is_worked_once_by_a_named_crew(latest):
    folder = latest / BY_DATE / "tods"
    runs, services = check_tods(folder), service_dates(folder)
    assert services["trains-a-holiday"] == {july(11), july(12), july(13)}
    assert services["trains-a-weekday"] == {july(9), july(10), july(14), july(15)}
    crewed = [(row["date"], row["service_id"], row["run_id"]) for row in read(folder, "employee_run_dates")]
    assert sorted(crewed) == sorted((f"{date:%Y%m%d}", *run) for run in runs for date in services[run[0]])
    worked = Counter(
        (date, event["trip_id"]) for date, *run in crewed for event in runs[*run] if event["event_type"] == "work"
    )
    assert set(worked.values()) == {1}
    assert Counter(date[-2:] for date, _ in worked) == {"09": 4, "10": 4, "11": 4, "12": 4, "13": 4, "14": 3}
    mornings = {
        row["date"]: row["employee_id"] for row in read(folder, "employee_run_dates") if "day2" in row["run_id"]
    }
    assert (mornings["20260709"], mornings["20260710"]) == ("Di", "Cy")


def test_dates_that_follow_each_other_are_a_range():
    dates = [july(day) for day in (6, 7, 8, 10, 13)]
    assert Words("en").dates(dates) == "Mon 6 Jul to Wed 8 Jul, Fri 10 Jul, Mon 13 Jul"
    assert Words("ja").dates(dates, most=1) == "7月6日（月）～7月8日（水）ほか（計5日）"


@pytest.mark.slow
def test_a_card_names_the_crew_of_another_dates_plan_that_it_relieves():
    later = "V1 A 09:10 B 10:00", "V1 B 10:10 A 11:00"
    trains = {
        "weekday": ("V1 B 08:00 A 09:00", *later, "V1 A 20:00 B 21:00"),
        "holiday": ("V1 B 07:50 A 09:00", *later, "V1 A 21:00 B 22:00"),
    }
    crews = "D1 A day 08:30 12:00", "N1 A overnight 17:00 09:10"
    record = planned_record(make_calendar({"a": (10, trains)}, 10, crews, transfers=["A B 40"]))
    plan = read_plan(dated_record(record, "a-weekday-holiday"))
    notes = [note for entry in Itineraries(plan, Words("en")).of(plan.duties["D1"]) for note in entry.notes]
    assert notes[0].startswith("Relieve N1")


@pytest.mark.slow
def test_an_issued_plan_is_drawn_with_its_breach_once_its_train_has_gone(record, tmp_path):
    data = make_calendar({"renamed": (9, SHUTTLE[1:])}, 9, CREWS, transfers=["A B 40"])
    later = planned_record(data, issued=record.plan.by_date())
    name = later.plan.dates["plan"][-1]
    write_stage_reports(dated_record(later, name), tmp_path / name, "en")
    write_calendar_reports(later, tmp_path / BY_DATE, "en")
    assert 'class="verdict illegal"' in text(tmp_path / name / "report.html")
    assert "must not be used" in text(tmp_path / BY_DATE / "tods/README.txt")
