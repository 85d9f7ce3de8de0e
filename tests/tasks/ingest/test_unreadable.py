"""A train that should run but cannot be read is uncovered, until it is mended or named as left out."""

import shutil

import pytest

import kouro
from data_contracts.messages import say
from tasks.calendar.inputs import load_calendar
from tasks.split.stage_input import load_stage
from tasks.verify import verify
from tests.support.exports import CASES, FEED, WEDNESDAY, oudia, read, write_feed
from tests.support.runs import edit
from tests.support.stages import make_plan

SOUND = "Ressyabangou=71 EkiJikoku=1;700,1;740/", "Ressyabangou=72 EkiJikoku=1;800,1;840/"
FLAWED = ["Ressyabangou=91 EkiJikoku=1;900,1;840/", "Ressyabangou=92 EkiJikoku=1,1"]
FILES = {
    "feed": None,
    "line.oud": oudia([SOUND[0], FLAWED[0]], [SOUND[1], FLAWED[1]], "A B"),
    "grid.csv": "train,71,72,91,92\nA,7:00,8:40,9:00,\nB,7:40,8:00,,\n",
}


def scenario(folder, file, options=""):
    shutil.copytree(CASES / "flawed-train", folder, dirs_exist_ok=True)
    if FILES.get(file):
        (folder / file).write_text(FILES[file], "utf-8")
    edit(folder / "scenario.toml", '{ file = "feed", date = 2026-07-09 }', f'{{ file = "{file}"{options} }}')
    return folder


def unreadable(data):
    return data.trips.drop_nulls("fault")["trains"].explode().to_list()


@pytest.mark.parametrize("file", FILES)
def test_it_is_uncovered_with_its_cause(tmp_path, file):
    plan = kouro.plan_stage(kouro.load_scenario(scenario(tmp_path, file)), "one")
    assert (plan.summary["trips"], plan.summary["uncovered"], plan.summary["work_days"]) == (4, 2, 1)
    assert plan.uncovered["cause"].to_list() == ["unreadable"] * 2
    assert "Train 91" in plan.uncovered["explanation"][0] and "leave_out" in plan.uncovered["remedy"][0]


@pytest.mark.parametrize("file", FILES)
def test_the_scenario_may_leave_it_out_and_sound_trains_too(tmp_path, file):
    data = load_stage(scenario(tmp_path, file, ', leave_out = [91, "72"]'), "one")
    assert data.trips["trains"].explode().to_list() == ["71", "92"]


def test_leaving_it_out_keeps_a_sound_train_of_the_same_number(tmp_path):
    (tmp_path / "twice.csv").write_text("train,71,71\nA,7:00,9:00\nB,7:40,\n")
    data = load_stage(scenario(tmp_path, "twice.csv", ', leave_out = ["71"]'), "one")
    assert data.trips["trains", "fault"].rows() == [(["71"], None)]


def test_the_untimed_end_of_an_oudia_train_is_uncovered(tmp_path):
    (tmp_path / "short.oud").write_text(oudia(["Ressyabangou=71 EkiJikoku=1;700,1;740,1"]), "utf-8")
    assert unreadable(load_stage(scenario(tmp_path, "short.oud"), "one")) == ["71"]


def test_a_trip_of_no_known_route_counts_only_on_its_own_days(tmp_path):
    routes = FEED["routes"] + "".join(f"r{number},k,,,2\n" for number in range(40))
    trips = FEED["trips"] + "lost,sun,t9,\n" + "".join(f"r{number},sun,s{number},\n" for number in range(40))
    feed = write_feed(tmp_path, routes=routes, trips=trips)
    assert read(feed, date=WEDNESDAY).unreadable == ()
    assert "t9" in [train.name for train in read(feed, date="2026-07-12").unreadable]


def test_no_edited_plan_may_work_it(tmp_path):
    data = load_stage(scenario(tmp_path, "feed"), "one")
    messages = verify(data, make_plan("A-01 work 1 91? A 09:00 B 09:00")).messages
    assert any("列車 91" in say(message, "ja") for message in messages)


def test_every_day_type_of_a_drafted_stage_has_it(tmp_path):
    file = scenario(tmp_path, "grid.csv") / "scenario.toml"
    calendar = '[calendar]\nuntil = 2026-07-13\nweek = ["a", "a", "a", "a", "a", "b", "b"]\n'
    file.write_text('timetable = "grid.csv"\n' + file.read_text().split("timetable")[0] + calendar)
    assert [unreadable(day.data) for day in load_calendar(tmp_path).days["one"].values()] == [["91", "92"]] * 2
