"""What a calendar's reports tell people and suppliers: calendar files, call sheets, bookings and hours."""

import datetime
import re
import shutil
from dataclasses import replace

import openpyxl
import polars as pl
import pytest
from icalendar import Calendar

from tasks.calendar import load_calendar
from tasks.report.dated import BY_DATE, ENTRIES, write_calendar_reports
from tests.support.calendars import CREWS, SHUTTLE, july, make_calendar, planned_record
from tests.support.exports import CASES
from tests.support.runs import edit
from tests.tasks.report.calendars import draw, issued, rows, with_proposal, with_roster
from tests.tasks.report.tods_rules import check_tods, read

WEEK = [july(day) for day in range(8, 15)]


class Phone:
    """Imports one file after another, as RFC 5546 says: an entry replaces that of its UID if its SEQUENCE is higher."""

    def __init__(self):
        self.events = {}

    def load(self, path):
        for event in Calendar.from_ical(path.read_bytes()).events:
            if event["uid"] not in self.events or event["sequence"] > self.events[event["uid"]]["sequence"]:
                self.events[event["uid"]] = event
        return {event.start.day: str(event["status"]) for event in self.events.values()}


def test_a_phone_follows_one_revision_after_another(calendar, sick, tmp_path):
    first = issued(calendar, WEEK[:3])
    second = issued(sick, [july(10)], before=first)
    gone = issued(with_roster(sick, {(july(day), "N1"): "Eri" for day in (8, 10, 12, 14)}), [july(8)], before=second)
    back = replace(issued(calendar, WEEK, before=gone), made=first.made)  # even if the machine's clock was set back
    phone, seen = Phone(), []
    for number, record in enumerate([replace(calendar, issues={}), first, second, gone, gone, back]):
        write_calendar_reports(record, tmp_path / str(number), "en", tmp_path / str(number - 1) / ENTRIES)
        seen.append("".join(status[:3] + " " for status in phone.load(tmp_path / f"{number}/crews/Di.ics").values()))
    assert [one.split() for one in seen] == [
        ["TEN", "TEN", "TEN", "CAN"],
        ["CON", "CON", "TEN", "CAN"],
        ["CON", "CAN", "TEN", "CAN"],
        ["CAN", "CAN", "CAN", "CAN"],  # Di has left the roster
        ["CAN", "CAN", "CAN", "CAN"],
        ["CON", "CON", "CON", "CAN"],
    ]
    assert "no longer gives this person a duty" in (tmp_path / "3/crews/Di.html").read_text("utf-8")
    assert (tmp_path / "2/crews/Bob.ics").read_bytes() == (tmp_path / "3/crews/Bob.ics").read_bytes()


def test_a_call_sheet_names_people_and_calls_nobody_who_is_absent(calendar, sick, tmp_path):
    held, proposed = issued(calendar, WEEK), with_roster(sick, {(july(11), "N1"): "Eri"})
    draw(with_proposal(held, proposed, WEEK[1:4]), tmp_path / "waiting")
    draw(issued(proposed, WEEK[1:4], before=held), tmp_path / "issued")
    [stand_in] = sick.plan.duties()[july(9)].filter(start=36_000)["duty"]
    person = sick.data.roster.filter(date=july(9), duty=stand_in)["crew"].item()
    for sheet in tmp_path / "waiting/by-date/calls.csv", tmp_path / "issued/by-date/issues/run-2/calls.csv":
        calls = [(row["date"][-2:], row["crew"].lstrip("'"), row["duty"], row["change"]) for row in rows(sheet)]
        assert calls == [("09", person, stand_in, "added"), ("11", "Cy", "N1", "taken"), ("11", "Eri", "N1", "given")]
        assert "Absent, so not to be called: N1 Di." in sheet.with_suffix(".html").read_text("utf-8")
    assert "Eri" not in (tmp_path / "waiting/index.html").read_text("utf-8")


def test_each_issue_tells_each_supplier_what_to_book_change_and_cancel(calendar, sick, tmp_path):
    first = issued(calendar, WEEK[:4])
    draw(issued(with_roster(sick, {(july(11), "N1"): "Eri"}), WEEK[1:5], before=first), tmp_path)

    def orders(run):
        files = sorted((tmp_path / BY_DATE / "issues" / run / "suppliers").iterdir())
        return {
            file.stem: [(row["date"][-2:], row["action"], row["crew"], row["old_crew"]) for row in rows(file)]
            for file in files
        }

    beds = [("08", "book", "Di", ""), ("09", "book", "Cy", ""), ("10", "book", "Di", ""), ("11", "book", "Cy", "")]
    assert orders("run-1") == {"Beds at B": beds, "Taxi A – B": [("08", "book", "Di", "")]}
    assert orders("run-2") == {
        "Beds at B": [("10", "cancel", "Di", ""), ("11", "change", "Eri", "Cy"), ("12", "book", "Di", "")]
    }


def test_lists_and_schedules_print_one_to_a_sheet(tmp_path, open_page):
    data = make_calendar({"a": (9, SHUTTLE)}, 9, CREWS, transfers=["A B 40"], week=("weekday",) * 7)
    dates = [july(8) + datetime.timedelta(days) for days in range(62)]
    roster = pl.DataFrame(
        [(date, duty, duty) for date in dates for duty in ("D1", "D2", "N1")], data.roster.schema, orient="row"
    )
    data = replace(data, roster=roster, calendar=data.calendar.model_copy(update={"until": dates[-1]}))
    latest = draw(issued(planned_record(data), dates[:5]), tmp_path, "ja") / BY_DATE
    for page, sheets in ("schedules.html", 3), ("issues/run-1/suppliers.html", 2):
        assert len(re.findall(rb"/Type\s*/Page\b", open_page(latest / page).pdf(prefer_css_page_size=True))) == sheets


def test_hours_by_date_week_and_month(calendar, tmp_path):
    latest = draw(calendar, tmp_path) / BY_DATE
    by_date = {(row["date"][-2:], row["duty"]): row for row in rows(latest / "hours.csv")}
    assert list(by_date["09", "N1"].items()) == [
        *{"date": "2026-07-09", "crew": "Cy", "duty": "N1"}.items(),
        *{"work_minutes": "150", "spread_minutes": "690", "driving_minutes": "120", "night_minutes": "0"}.items(),
        *{"standby_minutes": "0", "spread_change_minutes": "-270", "outside_base_minutes": "0"}.items(),
    ]
    assert sorted(
        (by_date["09", duty]["work_minutes"], by_date["09", duty]["standby_minutes"]) for duty in ("D1", "D2")
    ) == [("0", "300"), ("150", "0")]
    assert ("14", "N1") not in by_date  # absent
    weeks = [(row["week"], row["work_minutes"]) for row in rows(latest / "hours-by-week.csv") if row["crew"] == "Cy"]
    assert weeks == [("2026-07-06", "300"), ("2026-07-13", "150")]
    [month] = [row for row in openpyxl.load_workbook(latest / "hours.xlsx")["By month"].values if row[1] == "Cy"]
    assert month[2] == datetime.timedelta(minutes=450) and "7:30" in (latest / "crews/Cy.html").read_text("utf-8")


@pytest.fixture(scope="module")
def short_night(tmp_path_factory):
    """A-01 sleeps out every night under one plan, also when Berlin's clocks go forward on Sunday 28 March 2027."""
    folder = shutil.copytree(CASES / "clock-change", tmp_path_factory.mktemp("case") / "scenario")
    (folder / "rules.toml").write_text(
        re.sub(r"min_sleep = \d+", "min_sleep = 200", (folder / "rules.toml").read_text())
    )
    (folder / "roster.csv").write_text("date,crew,duty\n2027-03-26,Ann,A-01\n2027-03-27,Bob,A-01\n")
    edit(folder / "scenario.toml", "[calendar]", '[calendar]\nroster = "roster.csv"')
    return draw(planned_record(load_calendar(folder)), folder.parent) / BY_DATE


def test_the_night_that_clocks_change_is_an_hour_shorter_everywhere(short_night):
    friday, saturday = rows(short_night / "hours.csv")
    assert int(friday["spread_minutes"]) - int(saturday["spread_minutes"]) == 60
    assert (
        friday["work_minutes"] == saturday["work_minutes"]
        and friday["night_minutes"] == saturday["night_minutes"] != "0"
    )
    ann, bob = (Calendar.from_ical((short_night / f"crews/{name}.ics").read_bytes()) for name in ("Ann", "Bob"))
    assert [zone.tz_name for zone in bob.timezones] == ["Europe/Berlin"]
    assert f"{ann.events[0].end:%H:%M}" == f"{bob.events[0].end:%H:%M}"
    assert (f"{bob.events[0].start:%z}", f"{bob.events[0].end:%z}") == ("+0100", "+0200")
    sleeps = {
        event["end_time"]
        for run in check_tods(short_night / "tods").values()
        for event in run
        if event["event_type"] == "sleep"
    }
    assert (
        sleeps == {"29:20:00", "28:20:00"}
        and read(short_night / "tods", "agency")[0]["agency_timezone"] == "Europe/Berlin"
    )


def test_in_tods_a_trip_stays_with_the_service_day_that_lists_it(tmp_path):
    runs = check_tods(
        draw(planned_record(load_calendar(CASES / "morning-of-night-train")), tmp_path) / BY_DATE / "tods"
    )
    [run] = [run for (_, name), run in runs.items() if name == "A-02-day0"]
    assert next(event["start_time"] for event in run if event["event_type"] == "work") == "29:15:00"
