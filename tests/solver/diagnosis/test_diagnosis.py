import os
import re
from dataclasses import replace
from itertools import combinations_with_replacement

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data_contracts.causes import read_finding
from data_contracts.clock import format_clock
from data_contracts.messages import say
from data_contracts.scenario import Ban
from data_contracts.settings import Settings
from solver.diagnosis import diagnose
from solver.engine.budget import Budget
from solver.solve import solve
from solver.stage_search import StageSearch
from tasks.split.stage_input import load_stage
from tasks.verify import verify
from tests.support.stages import make_plan, make_rules, make_stage

QUICK = Settings(effort="quick", threads=1)
OUT_AND_BACK = ["V1 A 08:00 B 09:00", "V1 B 09:30 A 10:30"]
TWO_AT_ONCE = [*OUT_AND_BACK, "V2 A 08:10 B 09:10", "V2 B 09:40 A 10:40"]
ONE_CREW = ["D1 A day 06:00 14:00"]
TWO_CREWS = [*ONE_CREW, "D2 A day 06:00 14:00"]


def followed(stage, solution):
    """The stage once a planner has done as the remedies say."""
    raised = re.findall(r"max_work_days of depot (\S+) from \d+ to (\d+)", " ".join(solution.uncovered["remedy"]))
    caps = stage.terms.max_work_days | {depot: int(days) for depot, days in raised}
    return replace(
        stage,
        terms=stage.terms.model_copy(update={"max_work_days": caps}),
        base_duties=pl.concat([stage.base_duties, solution.extra_duties]),
        transfers=pl.concat([stage.transfers, solution.extra_transfers]),
    )


def left_after_remedy(stage, solution, search=QUICK):
    stage = followed(stage, solution)
    verdict = verify(stage, solve(stage, search).duties)
    assert verdict.legal
    return len(verdict.uncovered)


CURABLE = {
    "crews run out": (make_stage(TWO_AT_ONCE, ONE_CREW), "no_crew_left", "such as D1", 1, 0),
    "unavailable": (make_stage(OUT_AND_BACK, ONE_CREW, unavailable=["D1"]), "no_crew_left", "is unavailable", 1, 0),
    "banned duty": (
        make_stage(OUT_AND_BACK, ONE_CREW, bans=[Ban(duty="D1", trains=["T2"])]),
        *("no_crew_left", "held back by a ban", 1, 0),
    ),
    "pinned": (
        make_stage(TWO_AT_ONCE, ONE_CREW, pinned=["D1 work 1 V1 A 08:00 B 09:00", "D1 work 1 V1 B 09:30 A 10:30"]),
        *("no_crew_left", "is pinned", 1, 0),
    ),
    "cap": (make_stage(TWO_AT_ONCE, TWO_CREWS, max_work_days={"A": 1}), "cap", "cap of 1", 0, 0),
    "cap of nothing": (make_stage(OUT_AND_BACK, ONE_CREW, max_work_days={"A": 0}), "cap", "cap of 0", 0, 0),
    "crews and cap": (make_stage(TWO_AT_ONCE, ONE_CREW, max_work_days={"A": 1}), "no_crew_left", "run out", 1, 0),
    "too late": (make_stage(OUT_AND_BACK, ["D1 A day 04:00 07:00"]), "outside_hours", "sign off by 08:00", 1, 0),
    "too early": (make_stage(OUT_AND_BACK, ["D1 A day 12:00 20:00"]), "outside_hours", "signs on at 12:00", 1, 0),
    "no way there": (make_stage(["V1 B 08:00 A 09:00"], ONE_CREW), "no_way_there", "get to B by 08:00", 0, 1),
    "no way home": (make_stage(["V1 A 08:00 B 09:00"], ONE_CREW), "no_way_home", "home from B after 09:00", 0, 1),
    "no beds": (
        make_stage(["V1 A 20:00 B 21:00", "V1 B 08:00 A 09:00"], ONE_CREW, no_beds=["B"]),
        *("no_way_there", "B has no beds", 1, 1),
    ),
    "isolated": (make_stage(["V1 B 09:00 C 09:30", "V1 C 10:00 B 10:30"], ONE_CREW), "no_way_there", "to B", 0, 1),
}


@pytest.mark.parametrize(("stage", "cause", "words", "duties", "transfers"), CURABLE.values(), ids=CURABLE)
def test_the_cause_is_named_and_the_remedy_covers_everything(stage, cause, words, duties, transfers):
    solution = solve(stage, QUICK)
    assert any(row["cause"] == cause and words in row["explanation"] for row in solution.uncovered.to_dicts())
    assert (solution.extra_duties.height, solution.extra_transfers.height) == (duties, transfers)
    assert solution.search.binding_caps == tuple(stage.terms.max_work_days)
    assert left_after_remedy(stage, solution) == 0


def test_the_extra_duties_fit_around_the_pinned_plan():
    stage = make_stage([*TWO_AT_ONCE, "V3 A 08:20 B 09:20 A 10:20"], ONE_CREW)
    solution = solve(stage, QUICK)
    assert any("pinned" in note for note in solution.search.notes)
    assert left_after_remedy(replace(stage, pinned=solution.duties), solution) == 0


def test_only_the_cap_that_binds_is_named():
    crews = [*TWO_CREWS, "C1 C day 06:00 14:00"]
    stage = make_stage([*TWO_AT_ONCE, "V3 C 08:00 D 09:00 C 10:00"], crews, max_work_days={"C": 1, "A": 1})
    solution = solve(stage, QUICK)
    assert solution.search.binding_caps == ("A",)
    assert set(solution.uncovered.select("rule", "remedy").rows()) == {
        ("A", "Raise max_work_days of depot A from 1 to 2.")
    }


def test_no_duty_is_added_where_a_higher_cap_and_other_moves_would_do():
    # Under the cap, D1 works the three morning trips. Only D1 can work the evening's, and D2 the morning's instead.
    trains = [*OUT_AND_BACK, "V1 A 10:40 B 11:00 A 11:20", "V2 A 18:00 B 18:30 A 19:00"]
    crews, rules = ["D1 A day 06:00 20:00", "D2 A day 06:00 12:00"], make_rules(day={"max_spread": 480})
    stage = make_stage(trains, crews, rules=rules, max_work_days={"A": 1}, no_beds=["A", "B"])
    plan = make_plan("D1 work 1 V1 A 08:00 B 09:00", "D1 work 1 V1 B 09:30 A 10:30", "D1 work 1 V1 A 10:40 A 11:20")
    with Budget() as budget:
        diagnosis = diagnose(StageSearch(stage, QUICK), plan, budget)
    assert diagnosis.uncovered.select("cause", "remedy").rows() == [
        ("cap", "Raise max_work_days of depot A from 1 to 2.")
    ]
    assert diagnosis.extra_duties.is_empty()


# D1 can work the day's trips or those at both ends of it, and D2 only the day's. No one duty spans both ends.
STRETCHED = make_stage(
    [
        "V1 A 06:00 B 06:30 A 07:00",
        "V2 A 11:00 B 11:30 A 12:00",
        "V3 A 13:00 B 13:30 A 14:00",
        "V4 A 18:00 B 19:00 A 20:00",
    ],
    ["D1 A day 05:00 15:00"],
    rules=make_rules(day={"max_spread": 600}),
    no_relief="B",
    no_beds="AB",
)


def diagnosed(stage, *rows):
    with Budget() as budget:
        return diagnose(StageSearch(stage, QUICK), make_plan(*rows), budget)


MIDDAY = "D1 work 1 V2 A 11:00 A 12:00", "D1 work 1 V3 A 13:00 A 14:00"


def test_a_remedy_moves_a_duty_to_save_an_extra_one():
    found = diagnosed(STRETCHED, *MIDDAY)
    assert (found.extra_duties.height, found.least_extra_days) == (1, 1)
    helped = replace(STRETCHED, base_duties=pl.concat([STRETCHED.base_duties, found.extra_duties]))
    verdict = verify(helped, found.remedy_duties)
    assert (verdict.legal, verdict.uncovered) == (True, ())
    assert found.uncovered["remedy"][0] == "Add the duty A-extra-01. Once other duties move, D1 works it."
    assert "1行路を remedy_duties.csv" in say(found.notes[0], "ja")


def test_the_remedy_of_an_amendment_moves_no_duty():
    found = diagnosed(replace(STRETCHED, in_force=make_plan(*MIDDAY), still_legal=("D1",)), *MIDDAY)
    assert (found.extra_duties.height, found.least_extra_days, found.remedy_duties.height) == (2, None, 0)


def test_a_pinned_duty_does_not_move_and_the_bound_knows_it():
    found = diagnosed(replace(STRETCHED, pinned=make_plan(*MIDDAY)), *MIDDAY)
    assert (found.extra_duties.height, found.least_extra_days, found.remedy_duties.height) == (2, 2, 0)


def test_a_cover_that_the_search_missed_is_handed_over():
    stage = replace(STRETCHED, trips=STRETCHED.trips.head(3))
    found = diagnosed(stage, *MIDDAY)
    assert (found.uncovered["cause"].to_list(), found.extra_duties.height) == (["stopped"], 0)
    assert verify(stage, found.remedy_duties).uncovered == ()


def test_the_bound_holds_for_more_crews_than_are_on_offer():
    stage = make_stage([f"V{n} A 08:00 B 08:30 A 09:00" for n in range(12)], ONE_CREW, no_relief="B", no_beds="AB")
    solution = solve(stage, QUICK)
    assert (solution.extra_duties.height, solution.search.extra_work_days_lower_bound) == (11, 11)
    assert solution.search.notes[0] == "The remedy adds 11 work days. No fewer would do, however other duties move."


def test_the_last_train_to_a_branch_end():
    trains = [*OUT_AND_BACK, "V2 A 25:00 C 25:40"]
    stage = make_stage(trains, [*ONE_CREW, "N1 A overnight 16:00 10:00"], transfers=["A C 30"])
    (row,) = solve(stage, QUICK).uncovered.to_dicts()
    assert "No day duty runs that late" in row["explanation"]
    assert "no trip starts there next morning" in row["explanation"]
    assert "Add the day duty A-extra-01 at depot A (24:40 to 26:25)" in row["remedy"]
    assert "switch on transfers_anywhere" in row["remedy"]


@pytest.mark.parametrize(
    ("depot", "bans", "words"),
    [
        ({"range": ["A"]}, [], "Add B to range of depot A"),
        ({"train_types": ["express"]}, [], "Add local to train_types of depot A"),
        ({}, [Ban(depot="A", trains=["T1", "T2"])], "Lift the ban on depot A"),
    ],
)
def test_no_depot_is_qualified(depot, bans, words):
    solution = solve(make_stage(OUT_AND_BACK, ONE_CREW, depots={"A": {"station": "A", **depot}}, bans=bans), QUICK)
    assert solution.uncovered["cause"].to_list() == ["unqualified"] * 2
    assert words in solution.uncovered["remedy"][0]
    assert solution.extra_duties.is_empty()


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        ("max_spell", {"max_spell": 200}),
        ("max_work", {"day": {"max_work": 240}, "overnight": {"max_work": 240}}),
        ("max_spread", {"day": {"max_spread": 240}, "overnight": {"max_spread": 600}}),
        ("meals", {"meals": [{"name": "lunch", "from": "11:00", "to": "13:00", "minutes": 30}]}),
        ("breaks", {"breaks": [{"work_over": 200, "at_least": 30}]}),
    ],
)
def test_one_rule_forbids_it(key, changes):
    solution = solve(make_stage(["V1 A 10:00 B 12:00 A 14:00"], ONE_CREW, rules=make_rules(**changes)), QUICK)
    assert solution.uncovered.select("cause", "rule").rows() == [("rule", key)]
    assert solution.extra_duties.is_empty()
    assert solution.extra_transfers.is_empty()


def with_cells(stage, table, **columns):
    old = getattr(stage, table)
    return replace(stage, **{table: old.with_columns(**columns).cast(old.schema)})


def alone(trains, crews=ONE_CREW, **rules):
    """A stage whose trains no taxi could help with: they start and end at the depot."""
    return make_stage(trains, crews, rules=make_rules(**rules), no_beds=["A"])


def both(**limits):
    return {"day": limits, "overnight": limits}


ROUND_TRIP = ["V1 A 10:00 B 12:00 A 14:00"]
BY_BUS = ["V0 A 07:00 B 08:00 bus", "V1 B 08:30 A 09:30"]
LAST_BUS = ["V1 A 22:00 B 23:00", "V0 B 05:00 A 06:00 bus"]
ONE_NIGHT = ["N1 A overnight 16:00 10:00"]
BY_TAXI = make_stage(["V1 B 08:00 A 09:00"], ONE_CREW, transfers=["A B 30"])
FORBIDDEN = {
    "max_driving": alone(ROUND_TRIP, **both(max_driving=239)),
    "max_without_break": alone(ROUND_TRIP, max_without_break=269),
    "night": alone(ROUND_TRIP, **both(night=[{"from": "13:00", "to": "15:00", "max_work": 269}])),
    "before_sleep": alone(LAST_BUS, ONE_NIGHT, ride_only=["bus"], overnight={"before_sleep": 61}),
    "after_sleep": alone(LAST_BUS, ONE_NIGHT, ride_only=["bus"], overnight={"after_sleep": 61}),
    "stations.breaks": with_cells(
        alone(BY_BUS, ride_only=["bus"], max_without_break=90), "stations", breaks=False, beds=False
    ),
    "stations.connection": with_cells(
        make_stage(BY_BUS, ONE_CREW, rules=make_rules(ride_only=["bus"]), no_beds="AB"), "stations", connection=31
    ),
    "transfers.first": with_cells(BY_TAXI, "transfers", first=8 * 3600),
    "transfers.last": with_cells(BY_TAXI, "transfers", last=600),
}
FORBIDDEN["max_work"] = replace(
    (free := alone(ROUND_TRIP)),
    terms=free.terms.model_copy(update={"depot_rules": {"A": make_rules(**both(max_work=200))}}),
)


@pytest.mark.parametrize("key", FORBIDDEN)
def test_a_further_key_is_named_in_both_languages(key):
    [finding] = map(read_finding, solve(FORBIDDEN[key], QUICK).uncovered.to_dicts())
    assert (finding.cause, finding.explanation.code) == ("rule", "cause.one_rule")
    assert key.rpartition(".")[2] in finding.explanation
    assert key.rpartition(".")[2] in say(finding.explanation, "ja") != finding.explanation
    assert "ください" in say(finding.remedy, "ja")


@pytest.mark.parametrize("hours", ["06:00 14:00", "20:00 23:00"])
def test_a_trip_whose_only_way_has_no_driver_names_that_train(hours):
    trains, depots = (
        ["V1 A 07:00 B 08:00 express", "V2 B 08:30 A 09:30"],
        {"A": {"station": "A", "train_types": ["local"]}},
    )
    stage = make_stage(trains, [f"D1 A day {hours}"], depots=depots)
    solution = solve(stage, QUICK)
    assert solution.uncovered["cause"].to_list() == ["unqualified", "no_driver"]
    assert "train T1 from A 07:00 to B 08:00" in solution.uncovered["explanation"][1]
    assert left_after_remedy(stage, solution) == 1


def test_a_crew_that_waits_for_another_depots_train_was_not_overlooked():
    trains = ["V1 A 07:00 B 08:00 express", "V2 B 08:30 A 09:30"]
    depots = {
        "A": {"station": "A", "train_types": ["local"]},
        "E": {"station": "A", "also_at": ["B"], "train_types": ["express"]},
    }
    stage = make_stage(trains, [*ONE_CREW, "E1 E day 06:00 14:00"], depots=depots, unavailable=["E1"])
    solution = solve(stage, QUICK)
    assert solution.uncovered["cause"].to_list() == ["no_crew_left", "no_driver"]
    assert left_after_remedy(stage, solution) == 0


def test_rest_between_duties_is_named():
    stage = with_cells(make_stage(ROUND_TRIP, ONE_CREW), "base_duties", latest_sign_off=14 * 3600)
    assert solve(stage, QUICK).uncovered.select("cause", "rule").rows() == [("outside_hours", "min_rest")]


def test_a_dated_trip_is_explained_by_the_trips_of_its_own_day():
    # Each day alone, the first train would lead to the second.
    stage = with_cells(
        make_stage(OUT_AND_BACK, ONE_CREW, no_beds="AB"),
        "trips",
        day=pl.Series([2, 1]),
        needs_crew=pl.Series([False, True]),
    )
    solution = solve(stage, QUICK)
    assert solution.uncovered.select("trip", "cause").rows() == [(1, "no_way_there")]
    assert left_after_remedy(stage, solution) == 0


def test_an_extra_duty_has_the_hours_that_its_depots_rules_need():
    stage = make_stage(ROUND_TRIP, ["D1 A day 20:00 23:00"], depot_rules={"A": make_rules(sign_on=45)})
    solution = solve(stage, QUICK)
    assert solution.extra_duties["sign_on"].to_list() == [10 * 3600 - 45 * 60]
    assert left_after_remedy(stage, solution) == 0


def test_a_transfer_is_offered_before_a_rule_is_relaxed():
    trains = ["V1 A 24:00 B 25:00", "V1 B 05:00 A 06:00"]
    stage = make_stage(trains, ["N1 A overnight 16:00 10:00"])
    solution = solve(stage, QUICK)
    assert set(solution.uncovered["rule"]) == {"min_sleep"}
    assert left_after_remedy(stage, solution) == 0


def test_a_way_that_only_one_crew_can_take():
    trains = ["V1 A 08:00 B 09:00 empty", "V1 B 09:30 A 10:30", "V2 B 09:40 A 10:40"]
    stage = make_stage(trains, TWO_CREWS, no_beds=["A", "B"], rules=make_rules(empty_stock=["empty"]))
    solution = solve(stage, QUICK)
    assert solution.extra_transfers.select("from", "to").rows() == [("A", "B")]
    assert left_after_remedy(stage, solution) == 0


def test_a_remedy_that_cannot_cover_everything_says_so():
    solution = solve(make_stage([*TWO_AT_ONCE, "V3 A 06:00 B 12:00 A 18:00"], ONE_CREW), QUICK)
    assert solution.extra_duties.height == 1
    assert any("leave 1 of the trips" in note for note in solution.search.notes)


def test_wherever_the_time_limit_falls_each_trip_gets_a_reason():
    stage = make_stage([*TWO_AT_ONCE, "V3 A 12:00 C 13:00"], TWO_CREWS, max_work_days={"A": 1})
    cut_at = 0
    while (solution := solve(stage, QUICK.model_copy(update={"cut_at": cut_at}))).search.cut_at is not None:
        assert tuple(solution.uncovered["trip"]) == verify(stage, solution.duties).uncovered
        assert set(solution.uncovered["cause"]) == {"stopped", "no_way_home"}
        assert solution.search.binding_caps == ("A",)
        cut_at += 1 + cut_at // 2
    assert cut_at > 0


def test_a_trip_that_no_base_duty_fits_keeps_its_remedy_under_a_time_limit():
    stage = make_stage([*OUT_AND_BACK, "V2 A 22:00 B 22:30 A 23:00"], ONE_CREW)
    whole = solve(stage, QUICK)
    assert whole.uncovered["cause"].to_list() == ["outside_hours"]
    cut = solve(stage, QUICK.model_copy(update={"cut_at": 8}))
    assert cut.search.cut_at == 8
    assert cut.uncovered.equals(whole.uncovered)
    assert cut.extra_duties.equals(whole.extra_duties)


def test_threads_change_nothing():
    stage = make_stage([*TWO_AT_ONCE, "V3 A 12:00 C 13:00", "V4 A 22:00 B 22:30 A 23:00"], ONE_CREW)
    one, three = (solve(stage, Settings(effort="quick", threads=threads)) for threads in (1, 3))
    assert one.uncovered.equals(three.uncovered)
    assert one.extra_duties.equals(three.extra_duties)


@st.composite
def small_stages(draw):
    trains = []
    for number in range(draw(st.integers(1, 6))):
        origin, destination = draw(st.permutations("ABC"))[:2]
        start = draw(st.integers(10, 50)) * 1800
        trains.append(f"V{number} {origin} {format_clock(start)} {destination} {format_clock(start + 2400)}")
    crews = st.sampled_from(["A day 05:00 13:00", "A day 12:00 22:00", "B day 08:00 16:00", "A overnight 14:00 11:00"])
    return make_stage(
        trains,
        [f"D{number} {crew}" for number, crew in enumerate(draw(st.lists(crews, min_size=1, max_size=3)))],
        depots={"A": {"station": "A"}, "B": {"station": "B"}},
        no_beds=draw(st.sets(st.sampled_from("ABC"))),
        transfers=draw(st.sets(st.sampled_from(["A B 30", "B C 30"]))),
        rules=make_rules(day={"max_spread": 660, "max_work": 480}, transfers_anywhere=draw(st.booleans())),
        max_work_days=draw(st.sampled_from([{}, {"A": 1}])),
        unavailable=draw(st.sampled_from([(), ("D0",)])),
    )


def rosters(days):
    """Each way to spend so many work days on crews that may work at any time."""
    posts = [f"{depot} {hours}" for depot in "AB" for hours in ("day 00:00 47:00", "overnight 00:00 47:00")]
    for size in range(days + 1):
        for crews in combinations_with_replacement(posts, size):
            if size + sum("overnight" in crew for crew in crews) == days:
                yield [f"X{number} {crew}" for number, crew in enumerate(crews)]


@pytest.mark.slow
@settings(max_examples=int(os.environ.get("BRUTE_FORCE_SEEDS", "6")))
@given(small_stages())
def test_following_the_remedies_covers_any_small_stage(stage):
    solution = solve(stage, QUICK)
    assert tuple(solution.uncovered["trip"]) == verify(stage, solution.duties).uncovered
    assert all(solution.uncovered["remedy"])
    assert left_after_remedy(stage, solution) == 0
    if least := solution.search.extra_work_days_lower_bound:
        # Crews with open hours, one work day short of the bound, cannot cover the stage.
        short = replace(followed(stage, solution), base_duties=stage.base_duties)
        short = replace(short, terms=short.terms.model_copy(update={"max_work_days": {}}))
        for crews in rosters(least - 1):
            extra = make_stage([], crews).base_duties
            assert solve(replace(short, base_duties=pl.concat([stage.base_duties, extra])), QUICK).uncovered.height


@pytest.mark.slow
@pytest.mark.parametrize(("scenario", "name"), [("metro-north", "full"), ("short-staffed", "c")])
def test_the_remedy_covers_a_real_stage(shared, scenario, name):
    """A remedy leaves little slack, so the next plan needs the usual effort. The remedy's own plan needs none."""
    stage = load_stage(shared / "scenarios" / scenario, name)
    solution = solve(stage, Settings(effort="quick"))
    assert left_after_remedy(stage, solution, Settings()) == 0
    if solution.remedy_duties.height:
        verdict = verify(followed(stage, solution), solution.remedy_duties)
        assert (verdict.legal, verdict.uncovered) == (True, ())
