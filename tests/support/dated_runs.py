"""The tiny scenario with a calendar: stage "first" from Thursday 9 July, "full" from Tuesday 14, until Friday 17."""

import datetime

import polars as pl

from tests.support.issuing import SPARE
from tests.support.scenarios import BASE_DUTIES, FIRST, SCENARIO, write_scenario

CALENDAR = """
[calendar]
until = 2026-07-17
week = ["weekday", "weekday", "weekday", "weekday", "weekday", "weekday", "holiday"]
absences = "absences.csv"
roster = "roster.csv"
"""
PEOPLE = {"A-01": "Aoki Haru", "A-02": "Baba Natsu", "A-03": "Chiba Aki", "A-04": "Doi Fuyu"}


def july(day):
    return datetime.date(2026, 7, day)


def write_dated(folder):
    """Sundays run the morning's trains alone. A-04 is a spare for A-01, and only 10 July has a roster."""
    scenario = SCENARIO.replace("2026-08-20", "2026-07-14")
    scenario = scenario.replace('"first.csv"\n', '"first.csv"\ntimetables = { holiday = "sunday.csv" }\n')
    # Or else A-03 could work the first stage's two trips for the same cost as two day duties.
    scenario = scenario.replace("2026-07-09\n", '2026-07-09\nbans = [{ duty = "A-03", trains = ["101", "103"] }]\n')
    return write_scenario(
        folder,
        scenario=scenario + CALENDAR,
        base_duties=BASE_DUTIES + SPARE,
        sunday="".join(FIRST.splitlines(True)[:5]),
        absences="date,duty\n",
        roster="date,crew,duty\n" + "".join(f"2026-07-10,{name},{duty}\n" for duty, name in PEOPLE.items()),
    )


def be_absent(planned, day, *duties):
    with (planned.scenario / "absences.csv").open("a") as file:
        file.writelines(f"{july(day)},{duty}\n" for duty in duties)


def folders(place):
    """Each date's folder, by its day of July."""
    listed = pl.read_csv(place / "calendar.csv", try_parse_dates=True)
    return {date.day: place / plan for date, plan in listed.select("date", "plan").rows()}


def plans(place):
    """Each date's duties.csv."""
    return {day: (folder / "duties.csv").read_bytes() for day, folder in folders(place).items()}


def early_crew(place, day):
    """Which of A-01 and A-04 works on that date."""
    (duty,) = set(pl.read_csv(folders(place)[day] / "duties.csv")["duty"]) & {"A-01", "A-04"}
    return duty
