"""Rosters that are kept as cycles, and the warnings about a roster itself."""

import csv
import shutil
from collections import defaultdict

import pytest

from data_contracts.problems import InputRefused
from tasks.ingest.calendar_tables import calendar_tables
from tasks.ingest.scenario import load_scenario
from tasks.starter.convert import convert
from tasks.validate import validate
from tasks.validate.calendar import calendar_errors
from tasks.validate.roster import roster_warnings
from tests.support.runs import edit
from tests.support.scenarios import RULES
from tests.tasks.ingest.test_calendar_input import dated

# The calendar starts on Wednesday 8 July 2026.
CYCLE = "cycle,1,2,3,4\nK,A-01,A-03,after,off\n"
POSITIONS = "crew,position,date\nAbe,1,2026-07-08\nBaba,3,2026-07-08\n"
WEEKS = "week,Mon,Tue,Wed,Thu,Fri,Sat,Sun\n1,A-01,A-01,A-02,A-02,off,off,A-01\n2,off,,A-01,A-01,A-03,明,休\n"


def days(loaded, count=6):
    """Each person's first dates, as "1" for A-01 and "-" for no duty."""
    if problems := (*loaded.problems, *calendar_errors(loaded)):
        raise InputRefused(problems)
    worked = defaultdict(lambda: ["-"] * count)
    for date, crew, duty in calendar_tables(loaded).roster.rows():
        if (day := date.toordinal() - date.replace(2026, 7, 8).toordinal()) < count:
            worked[crew][day] = duty[-1]
    return {crew: "".join(own) for crew, own in worked.items()}


@pytest.mark.parametrize(
    ("cycles", "positions"),
    [
        (CYCLE, POSITIONS),
        (
            "交番表\n1日目,2日目,3日目,4日目\nＡ-01,A-03,,\n",
            "氏名,行路,基準日\nAbe,A-01,2026/7/4\nBaba,A-03,2026/7/11\n",
        ),
        ("day,duty\n1,A-01\n2,A-03\n3,明\n4,病休\n", POSITIONS),
        (
            "cycle,1,2,3,4,5\nL,A-02,off,off,off,off\nK,A-01,A-03,after,off\n",
            "crew,cycle,position,date\nAbe,K,1,2026-07-08\nBaba,k,3,2026-07-08\n",
        ),
    ],
)
def test_a_row_of_duties_and_days_off(tmp_path, cycles, positions):
    assert days(dated(tmp_path, cycles=cycles, positions=positions)) == {"Abe": "13--13", "Baba": "--13--"}


@pytest.mark.parametrize(
    ("cycles", "position"),
    [
        (WEEKS, "1,2026-07-09"),
        ("\n".join(",".join(row.split(",")[::-1]) for row in WEEKS.split()), "1,2026-07-09"),
        (WEEKS, "week 2,2026-06-29"),
        (WEEKS, "A-03,2026-07-17"),
        (
            "週,日,月,火,水,木,金,土,計\n1週,休,A-01,A-01,A-02,A-02,,,4\n2週,A-01,,,A-01,A-01,A-03,明,4\n計,1\n",
            "1,2026-07-09",
        ),
    ],
)
def test_weeks_down_and_weekdays_across(tmp_path, cycles, position):
    loaded = dated(tmp_path, cycles=cycles, positions=f"crew,position,date\nAbe,{position}\n")
    assert days(loaded, 14) == {"Abe": "22--1--113--11"}


def test_exceptions_replace_entries_and_take_duties_also_in_a_workbook(tmp_path):
    roster = "date,crew,duty\n2026-07-08,ABE,RDO\n2026-07-10,Chiba,A-01\n2026-07-11,Abe,office\n"
    marks = 'days_off = ["RDO"]\nother_work = ["Office"]\n'
    loaded = dated(tmp_path / "folder", marks, cycles=CYCLE, positions=POSITIONS, roster=roster)
    assert days(loaded) == {"Abe": "-3--13", "Baba": "---3--", "Chiba": "--1---"}
    convert(tmp_path / "folder", tmp_path / "book.xlsx")
    assert days(load_scenario(tmp_path / "book.xlsx")) == days(loaded)


def test_on_a_date_when_all_are_off_no_duty_has_a_crew(tmp_path):
    loaded = dated(tmp_path, cycles="1,2\nA-01,off\n", positions="crew,position,date\nAbe,1,2026-07-08\n")
    first = calendar_tables(loaded).absences.head(3)
    assert [(date.day, duty) for date, duty in first["date", "duty"].rows()] == [(9, "A-01"), (9, "A-02"), (9, "A-03")]
    assert "dates.vacant" in {warning.code for warning in validate(loaded).warnings}


def test_a_person_may_move_to_another_position(tmp_path):
    positions = (
        "crew,position,date,valid_from,valid_until\nAbe,1,2026-07-08,,2026-07-09\nAbe,1,2026-07-11,2026-07-11,\n"
    )
    assert days(dated(tmp_path, cycles=CYCLE, positions=positions)) == {"Abe": "13-13-"}


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"cycles": CYCLE.replace("off", "RDO")}, "cycles.csv, row 2, column 4: unknown duty"),
        ({"cycles": CYCLE + "L,A-02,,A-02,\n"}, "row 3: it is not clear how many days"),
        ({"cycles": "cycle,1,2\nK,A-01,off,A-03\n"}, "row 2: it is not clear how many days"),
        ({"cycles": "A-01,A-03,off\n"}, "there is no cycle here"),
        ({"cycles": WEEKS.replace("\n2,", "\n3,")}, "row 3: the number is out of turn"),
        ({"cycles": WEEKS.replace(",Sun", ",")}, "some days of the week are missing"),
        ({"cycles": CYCLE + "L,A-02,off\n"}, "positions.csv, row 2, column cycle: unknown cycle"),
        ({"positions": POSITIONS + "Doi,5,2026-07-08\n"}, "row 4, column position: the cycle has no such position"),
        ({"positions": POSITIONS + "Doi,2,2026-07-09\n"}, "row 4, column position: row 2 gives this duty to another"),
        ({"positions": POSITIONS + "Abe,2,2026-07-08\n"}, "row 2 gives this person another position"),
        ({"roster": "date,crew,duty\n2026-07-08,Doi,off\n"}, "roster.csv, row 2: nobody in the roster has this name"),
    ],
)
def test_refusals_name_the_place_and_no_person(tmp_path, files, said):
    with pytest.raises(InputRefused) as refused:
        days(dated(tmp_path, **{"cycles": CYCLE, "positions": POSITIONS} | files))
    assert said in str(refused.value) and "Doi" not in str(refused.value)


def test_typhoons_roster_as_a_cycle_is_the_same_roster(shared, tmp_path):
    shutil.copytree(shared / "scenarios" / "typhoon", tmp_path, dirs_exist_ok=True)
    listed = calendar_tables(load_scenario(tmp_path)).roster
    by_crew = {crew: dict(own["date", "duty"].rows()) for (crew,), own in listed.group_by("crew")}
    dates, cycles, positions = sorted(set(listed["date"])), {}, [["crew", "cycle", "position", "date"]]
    for crew, own in by_crew.items():
        entries = [own.get(date, "休") for date in dates]
        length = next(days for days in range(2, 18) if entries[days:] == entries[:-days])
        cycle = cycles.setdefault(min(own.values())[0], entries[:length])
        positions.append([crew, min(own.values())[0], own[min(own)], min(own)])
        assert len(cycle) == length
    rows = [["cycle", *range(1, 18)], *([name, *cycle] for name, cycle in cycles.items())]
    for name, table in ("cycles", rows), ("positions", positions):
        with (tmp_path / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(table)
    edit(tmp_path / "scenario.toml", 'roster = "roster.csv"', 'cycles = "cycles.csv"\npositions = "positions.csv"')
    assert calendar_tables(load_scenario(tmp_path)).roster.equals(listed)


def test_a_short_rest_and_a_long_run_of_days_are_warned_of_unless_the_person_is_absent(tmp_path):
    roster = (
        "name,7/13,7/14,7/15,7/16,7/17,7/18\nAbe,A-02,A-01,training,A-03,after,off\nBaba,A-01,off,A-01,A-01,A-01,A-01\n"
    )
    files = {"rules": "min_rest = 660\nmax_days_in_a_row = 4\n" + RULES, "roster": roster}
    rest, run = map(str, roster_warnings(dated(tmp_path, **files)))
    assert "row 2, column 7/14: the roster gives the crew of A-01 on Tue 14 Jul 2026 only 6 h 00 min of rest" in rest
    assert "5 days in a row, from Mon 13 Jul 2026 to Fri 17 Jul 2026" in run and "Abe" not in rest + run
    assert not list(roster_warnings(dated(tmp_path, absences="crew,from\nAbe,2026-07-13\n", **files)))
