import datetime
import re

import pytest

from data_contracts.timetable_source import TimetableSource
from tasks.ingest.network import derive_track
from tasks.split.trips import split_trips
from tasks.starter.depots import Roads, guess_depots, guess_transfers
from tasks.starter.guess import guess_scenario
from tasks.starter.preset import choose_preset
from tasks.starter.reading import read_week
from tasks.starter.stations import guess_stations
from tests.support.long_distance import LINES, write_long_distance_feed
from tests.support.stages import make_rules
from tests.tasks.ingest.network.lines import timetable


def shuttle(way, minutes, trains=6, kind="local"):
    """One train after another along these stations, each way in turn."""
    span = minutes * len(way)
    return [
        f"{way}{number} {kind} "
        + " ".join(f"{station} {number * span + at * minutes}" for at, station in enumerate(way[:: (-1) ** number]))
        for number in range(trains)
    ]


def flagged(stations, column):
    return "".join(sorted(stations.filter(column)["station"]))


@pytest.mark.parametrize("name", ["regional", "metro"])
def test_presets_say_that_they_are_illustrative(name):
    preset = choose_preset(timetable(*shuttle("AB", 5, kind="回送")), name)
    assert preset.text.startswith("# ILLUSTRATIVE")
    assert preset.rules.empty_stock == ("回送",)


@pytest.mark.parametrize(("minutes", "trains", "name"), [(2, 120, "metro"), (2, 20, "regional"), (6, 120, "regional")])
def test_a_metro_has_close_stations_and_many_trains(minutes, trains, name):
    assert choose_preset(timetable(*shuttle("ABC", minutes, trains))).name == name


def test_crews_change_at_the_termini():
    stations = guess_stations(timetable(*shuttle("ABC", 10), "odd local A 0 B 10"), make_rules())
    assert (flagged(stations, "relief"), flagged(stations, "beds")) == ("AC", "ABC")


def test_a_long_run_gets_a_relief_point_halfway():
    stations = guess_stations(timetable(*shuttle("ABCDE", 50)), make_rules(handover=0, max_spell=180))
    assert flagged(stations, "relief") == "ACE"


def test_each_line_and_each_far_end_gets_a_depot_and_the_rest_get_taxis():
    calls = timetable(*shuttle("AB", 20, 8), *shuttle("AC", 90), *shuttle("XY", 10, 4))
    trips, _ = split_trips(calls, guess_stations(calls, make_rules()), make_rules())
    roads = Roads(calls, derive_track([calls]))
    depots = guess_depots(trips, roads)
    assert depots == ["A", "C", "X"]
    assert guess_transfers(trips, depots, roads)[:, :4].rows() == [("A", "B", "taxi", 25), ("X", "Y", "taxi", 15)]


@pytest.mark.parametrize(("name", "breaks"), [("jp-lsa", [(360, 45), (480, 60)]), ("de-arbzg", [(360, 30), (540, 45)])])
def test_a_preset_from_statute_marks_each_value_with_its_article_or_as_a_guess(name, breaks):
    preset = choose_preset(timetable(*shuttle("AB", 5)), name)
    assert [(one.work_over, one.at_least) for one in preset.rules.breaks] == breaks
    assert preset.rules.day.max_work == preset.rules.overnight.max_work == 8 * 60
    assert [(one.days, one.max_work // 60) for one in preset.rules.periods] == [(7, 40 if name == "jp-lsa" else 48)]
    assert "no legal advice" in preset.text and "Not expressed" in preset.text
    values = [line for line in preset.text.splitlines() if re.match(r"\w+ = .*\d", line)]
    assert len(values) > 10 and all(re.search(r"# (a guess|Art\. \d|§ \d)", line) for line in values)


def test_the_german_presets_rest_starts_after_the_evenings_work_and_ends_before_the_mornings():
    rules = choose_preset(timetable(*shuttle("AB", 5)), "de-arbzg").rules
    assert (rules.overnight.before_sleep, rules.overnight.after_sleep) == (rules.sign_off, rules.sign_on)


def test_trains_that_run_for_days_are_named_and_get_no_depots_along_their_way(tmp_path):
    lines = {"local": (3, 20, 2, (8,), ("1111111",)), "prairie": LINES["prairie"]}
    feed = write_long_distance_feed(tmp_path, lines)
    week = read_week(feed, TimetableSource(file=feed.name, date="2026-07-08"), datetime.date(2026, 7, 6), one_day=True)
    starter = guess_scenario(week, feed.name)
    assert not [name for name in starter.stage.terms.depots if "prairie" in name]
    (warning,) = starter.warnings
    assert "2 trains are too long for any duty of the regional preset" in str(warning)
    assert "103 h 40 min" in str(warning)
