"""Whatever import accepts, every later step accepts."""

import csv
import datetime
from dataclasses import replace

import pytest

from data_contracts.settings import Settings
from data_contracts.timetable_source import TimetableSource
from tasks.ingest.scenario import load_scenario
from tasks.report import write_index, write_stage_reports
from tasks.report.edited import unplanned_record, with_duties
from tasks.solve import solve_stage
from tasks.starter.folder import write_starter
from tasks.starter.guess import guess_scenario
from tasks.starter.reading import read_week
from tasks.validate import validate
from tests.support.exports import CASES
from tests.support.feeds import random_feed
from tests.tasks.report.tods_rules import check_tods, read

DATE = datetime.date(2026, 7, 9)


def plan_and_report(scenario, out):
    loaded = load_scenario(scenario)
    ((name, tables),) = validate(loaded).stages.items()
    record = unplanned_record(loaded.scenario, name, tables)
    solution = solve_stage(record.data, Settings(effort="quick", threads=1))
    record = with_duties(replace(record, solution=solution, edited=False), solution.duties)
    assert record.verdict.legal
    write_stage_reports(record, out, "en")
    write_index([record], out, "en")
    check_tods(out / "tods")
    assert all(stop["stop_name"] for stop in read(out / "tods", "stops"))
    return record


def write_tables(tables, folder):
    folder.mkdir()
    for table, rows in tables.items():
        if rows:
            with (folder / f"{table}.txt").open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, dict.fromkeys(column for row in rows for column in row))
                writer.writeheader()
                writer.writerows(rows)


def test_a_stop_that_is_not_listed_reaches_every_report(tmp_path):
    assert not plan_and_report(CASES / "stop-not-listed", tmp_path).verdict.uncovered
    assert {stop["stop_id"]: stop["stop_name"] for stop in read(tmp_path / "tods", "stops")}["S11"] == "S11"


@pytest.mark.parametrize("seed", [*range(2), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 16))])
def test_a_feed_that_is_imported_is_planned_and_reported(tmp_path, seed):
    tables, scenario = random_feed(seed), tmp_path / "scenario"
    write_tables(tables, tmp_path / "feed")
    week = read_week(tmp_path / "feed", TimetableSource(file="feed", date=DATE), DATE)
    in_workbook = seed % 4 == 2
    write_starter(guess_scenario(week, "feed"), scenario / "scenario.xlsx" if in_workbook else scenario, "feed", "en")
    if seed % 2:  # the feed itself, in place of the CSV made from it
        file = scenario / "scenario.toml"
        file.write_text(file.read_text("utf-8").replace('"timetable.csv"', '"../feed"'), "utf-8")
    record = plan_and_report(scenario, tmp_path / "out")
    assert record.timetable.equals(week.main.calls.drop("row"))
