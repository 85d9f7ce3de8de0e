"""Closures as they come: sections that close, the date on which one does, and slow orders."""

import polars as pl
import pytest

from data_contracts.scenario import ScenarioSpec, Stage
from tasks.ingest.network import check_first_day, closed_sections, derive_track, draft_first_day, draft_stage
from tests.tasks.ingest.network.lines import scenario, timetable

LINE = timetable("1 local A 0 B 10 C 20 D 30 E 40")
TRACK = derive_track([LINE])
CLOSES_AT_7 = Stage(name="storm", date="2026-07-09", starts="07:00")


def closed_by_stage(*stages):
    """Each stage is such as "-AD +AB", which closes A – D and reopens A – B."""

    def named(words, sign):
        return [tuple(word[1:]) for word in words.split() if word[0] == sign]

    spec = scenario().model_dump() | {
        "stages": [
            {"name": f"s{n}", "date": f"2026-07-0{n}", "closes": named(words, "-"), "reopens": named(words, "+")}
            for n, words in enumerate(stages, start=1)
        ]
    }
    spec = ScenarioSpec.model_validate(spec)
    return [" ".join(map("".join, closed_sections(spec, stage, TRACK))) for stage in spec.stages]


@pytest.mark.parametrize(
    ("stages", "closed"),
    [
        (["", "-BC", "+BC", "-CB", "+BC"], ["", "BC", "", "BC", ""]),
        (["", "+BC", "-BC"], ["BC", "", "BC"]),
        (["", "-AE", "+AB", "+BE"], ["", "AE", "BE", ""]),
        (["", "-AE", "+BC", "+AE"], ["", "AE", "AB CE", ""]),
        (["", "+AE -BC"], ["AE", "BC"]),
    ],
)
def test_a_section_is_closed_from_a_stage_that_closes_it_to_one_that_reopens_it(stages, closed):
    assert [" ".join("".join(sorted(one)) for one in own.split()) for own in closed_by_stage(*stages)] == closed


def trains(calls):
    """Each train as "NUMBER:STATIONS@DEPARTURE-ARRIVAL", in minutes after 06:00, with its vehicle."""
    first, last = (time // 60 - 360 for time in (pl.col("departure").first(), pl.col("arrival").last()))
    ways = calls.group_by("vehicle", "train").agg(pl.col("station").str.join(""), first, last)
    return {f"{train}:{stations}@{start}-{end}": vehicle for vehicle, train, stations, start, end in ways.iter_rows()}


def drafted(normal, *closed, **options):
    plan = scenario(*closed, draft=options)
    return draft_stage(plan, plan.stages[0], derive_track([normal]), normal, "scenario.toml").calls


DAY = timetable(
    "1 local A 25 B 35 C 45 D 55 E 65",  # through the section before 07:00
    "2 local A 45 B 55 C 65 D 75 E 85",  # would enter it at 07:05
    "3 local E 40 D 50 C 62 B 72 A 82",  # inside it at 07:00
    "4 local E 100 D 110 C 120 B 130 A 140",
)


def test_the_first_day_has_the_old_trains_until_the_closure_and_the_new_ones_after():
    day = draft_first_day(CLOSES_AT_7, DAY, drafted(DAY, "CD"), TRACK, TRACK.closed([("C", "D")]), 3, "x")
    vehicles = trains(day.calls)
    assert sorted(vehicles) == [
        "1:ABCDE@25-65",
        "2:ABC@45-65",
        "2:DE@75-85",
        "3:EDCBA@40-82",
        "4:CBA@120-140",
        "4:ED@100-110",
    ]
    assert vehicles["4:CBA@120-140"] == vehicles["2:ABC@45-65"] == "v2"
    assert "ended before the closure: 1 train (2)" in day.warnings[0].message
    assert not list(check_first_day(CLOSES_AT_7, day.calls, TRACK, [], [("C", "D")], "x"))


def test_a_train_that_left_as_a_piece_keeps_its_other_piece_when_the_section_reopens():
    day = draft_first_day(CLOSES_AT_7, drafted(DAY, "CD"), DAY, TRACK, {}, 3, "x")
    assert {"2:ABC@45-65", "2:DE@75-85", "3:CBA@62-82", "4:EDCBA@100-140"} <= trains(day.calls).keys()


def test_a_first_day_may_use_the_section_only_while_it_is_open():
    (late,) = check_first_day(CLOSES_AT_7, DAY, TRACK, [], [("C", "D")], "first.csv")
    assert late.message.startswith("train 2 leaves C at 07:05 into the section C – D, which is closed from 07:00")
    (early,) = check_first_day(CLOSES_AT_7, DAY, TRACK, [("C", "D")], [], "first.csv")
    assert early.message.startswith("train 1 leaves C at 06:45")


def test_a_slow_order_delays_each_train_by_its_share_of_the_section():
    normal = timetable(
        "1 local A 0 B 10 C 20 D 30 E 40", "2 express E 50 A 70", "3 local C 80 D 90", "4 local A 0 B 10"
    )
    slow = drafted(normal, slow=[{"section": ["B", "D"], "minutes": 8}])
    assert sorted(trains(slow)) == ["1:ABCDE@0-48", "2:EA@50-78", "3:CD@80-94", "4:AB@0-10"]
    assert (slow.filter(train="1")["arrival"] // 60 - 360).to_list() == [0, 10, 24, 38, 48]


def test_vehicles_are_linked_again_only_where_a_turn_no_longer_holds():
    normal = timetable(
        "1 local A 0 B 10", "2 local B 15 A 25", "3 local A 60 B 70", "4 local A 5 B 15", "5 local B 50 A 60"
    )
    normal = normal.with_columns(vehicle=pl.when(pl.col("train") < "4").then(pl.lit("tight")).otherwise(pl.lit("easy")))
    slow = {
        name[0]: vehicle
        for name, vehicle in trains(drafted(normal, slow=[{"section": ["A", "B"], "minutes": 5}])).items()
    }
    assert slow["4"] == slow["5"] == "easy"
    assert slow["1"] != slow["2"] == slow["3"]


def test_a_turn_that_holds_stays_although_its_working_misses_another():
    normal = timetable(
        "1 local A 0 B 10", "2 local B 15 A 25", "3 local A 60 B 70", "4 local A 20 B 30", "5 local B 35 A 45"
    )
    normal = normal.with_columns(vehicle=pl.when(pl.col("train") < "4").then(pl.lit("one")).otherwise(pl.lit("other")))
    draft = drafted(normal, slow=[{"section": ["A", "B"], "minutes": 5}])
    slow = {name[0]: vehicle for name, vehicle in trains(draft).items()}
    assert slow["2"] == slow["3"] != slow["5"]  # though train 5 is the last to arrive before train 3 leaves
