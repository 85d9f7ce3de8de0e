"""What validation refuses and warns of, and what it makes of a stage's decisions."""

import pytest

from data_contracts.messages import say
from data_contracts.problems import InputRefused
from tasks.ingest.scenario import load_scenario
from tasks.split.stage_input import split_stage
from tasks.validate import validate
from tests.support.english import english_in
from tests.support.scenarios import BASE_DUTIES, FULL_PLAN, RULES, SCENARIO, write_scenario

JOBS = "job,from,start,to,end\nJ1,A,09:40,A,10:10\n"


def validated(folder, keys="", **files):
    return validate(load_scenario(write_scenario(folder, **({"scenario": SCENARIO + keys} | files))))


def refused(folder, keys="", **files):
    with pytest.raises(InputRefused) as error:
        validated(folder, keys, **files)
    return error.value.problems


def full(folder, keys="", **files):
    return split_stage(validated(folder, keys, **files).stages["full"])


def test_a_clean_scenario_passes_every_expectation(tmp_path):
    validation = validated(tmp_path)
    assert validation.warnings == ()
    assert set(validation.expectations["suite"]) == {"stations", "base_duties", "transfers", "timetable"}
    assert validation.expectations["success"].all()


def test_all_problems_come_at_once_each_with_file_row_value_and_remedy(tmp_path):
    problems = refused(
        tmp_path,
        "unavailible = []",
        rules=("max_work = 480", "max_work = 8"),
        stations=("B,no,no", "B,perhaps,no"),
        base_duties=BASE_DUTIES + "A-01,A,day,06:30,15:00\nA-05,Z,day,09:00,09:00\n",
        transfers=("A,C,taxi,50", "A,CC,taxi,0"),
        first=("B,07:30", "B,06:30"),
    )
    assert {(problem.file, problem.place, problem.value) for problem in problems} == {
        ("scenario.toml", "line 21, stages[2].unavailible", "unavailible"),
        ("rules.toml", "day.max_work", "8"),
        ("stations.csv", "row 3, column relief", "perhaps"),
        ("base_duties.csv", "row 2, column duty", "A-01"),
        ("base_duties.csv", "row 5, column duty", "A-01"),
        ("base_duties.csv", "row 6, column depot", "Z"),
        ("base_duties.csv", "row 6, column sign_off", "09:00"),
        ("transfers.csv", "row 2, column to", "CC"),
        ("transfers.csv", "row 2, column minutes", "0"),
        ("first.csv", "row 3, column arrival", "06:30"),
    }
    assert all(problem.remedy for problem in problems)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"first": ("V1,103,local,A,,18:00", "V1,103,local,A,,08:09")},
            "row 6, column departure: vehicle V1 is in two",
        ),
        (
            {"first": ("103,local,B", "103,local,BB")},
            'row 7, column station: unknown station (found "BB"). Did you mean "B"',
        ),
        ({"first": ("V1,104,local,A,19:10,\n", "")}, "train 104 has only one call"),
        ({"first": ("104,local,A", "104,local,C")}, "train 104 runs from B to C over the section B – C"),
        ({"stations": ("B,no,no", "B,,no")}, "row 3, column relief: the cell is empty"),
        ({"scenario": ('station = "A"', 'station = "Z"')}, "depots.A.station: unknown station"),
        ({"scenario": ("2026-08-20", "2026-07-09")}, "has the same date"),
        ({"scenario": ('"full"', '"First"')}, "would share its folder"),
        ({"rules": ('"14:00"', '"11:20"')}, "lunch is longer than its window"),
    ],
)
def test_a_fault_is_one_problem(tmp_path, files, words):
    (problem,) = refused(tmp_path, **files)
    assert words in str(problem)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("max_work_days = { Z = 3 }", "max_work_days: unknown depot"),
        ("max_work_days = { A = -1 }", "must be at least 0"),
        ('unavailable = ["A-2"]', 'unknown duty (found "A-2"). Did you mean "A-02"?'),
        ('bans = [{ depot = "A", trains = [999] }]', 'unknown train (found "999")'),
        ("bans = [{ trains = [101] }]", "either a depot or a duty"),
        ('lost_beds = ["Z"]', "lost_beds: unknown station"),
        ('lost_transfers = [["A", "B"]]', "unknown transfer"),
        ('keep_close_to = "frist"', 'Did you mean "first"?'),
        ('keep_close_to = "full"', "not an earlier stage"),
        ('keep_close_to = "old.csv"', "old.csv: there is no such file"),
        ('pinned = "plan.csv"\nunavailable = ["A-01"]', "pinned duty A-01 breaks the rule unavailable"),
        (
            'pinned = "plan.csv"\nlost_beds = ["C"]',
            'plan.csv, row 7: in stage "full", pinned duty A-03 breaks the rule beds',
        ),
        ('pinned = "plan.csv"\nmax_work_days = { A = 2 }', "3 work days, over its cap of 2"),
        ('pinned = "plan.csv"\nbans = [{ duty = "A-01", trains = [101] }]', "breaks the rule ban"),
    ],
)
def test_a_faulty_decision_is_refused(tmp_path, keys, words):
    (problem,) = refused(tmp_path, keys, plan=FULL_PLAN)
    assert words in str(problem)
    assert not english_in(say(str(problem), "ja"))


def test_a_pinned_duty_that_breaks_a_rule_is_refused_with_the_limit(tmp_path):
    (problem,) = refused(tmp_path, 'pinned = "plan.csv"', plan=FULL_PLAN, rules=("min_sleep = 300", "min_sleep = 341"))
    assert "A-03 breaks the rule min_sleep: The sleep is 340 min, under the minimum of 341 min" in problem.message


def test_faulty_jobs_are_refused(tmp_path):
    (problem,) = refused(tmp_path, 'jobs = "jobs.csv"', jobs=JOBS.replace("10:10", "09:40"))
    assert "job J1 ends no later than it starts" in problem.message
    (problem,) = refused(tmp_path, 'jobs = "jobs.csv"', jobs=JOBS.replace("J1", "V1"))
    assert problem.message == "a vehicle has the same name"


def test_a_flood_of_one_problem_does_not_bury_the_others(tmp_path):
    rows = "".join(f"X{number},A,day,soon,15:00\n" for number in range(60))
    problems = refused(tmp_path, base_duties=BASE_DUTIES + rows)
    assert (len(problems), problems[-1].message) == (51, "10 more of this kind")


def test_a_second_morning_on_the_first_days_clock_gets_a_warning(tmp_path):
    duties = BASE_DUTIES + "A-08,A,overnight,14:00,34:00\nA-09,A,overnight,22:00,24:30\n"
    (warning,) = validated(tmp_path, base_duties=duties).warnings
    assert ("A-08" in warning.message, "write 10:00" in warning.remedy) == (True, True)


def test_a_trip_longer_than_a_spell_gets_a_warning(tmp_path):
    assert validated(tmp_path, rules=("max_spell = 180", "max_spell = 70")).warnings == ()
    warnings = validated(tmp_path, rules=("max_spell = 180", "max_spell = 69")).warnings
    assert ["takes 70 min, longer than max_spell" in warning.message for warning in warnings] == [True, True]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('max_work_days = { A = 4 }\n[depots.C]\nstation = "C"', "these depots may use every crew: C"),
        ('pinned = "plan.csv"', "nothing is pinned"),
        ('keep_close_to = "plan.csv"', "nothing is kept"),
    ],
)
def test_a_decision_that_may_disappoint_gets_a_warning(tmp_path, keys, words):
    warnings = validated(tmp_path, keys, plan=FULL_PLAN.splitlines()[0]).warnings
    assert any(words in warning.message for warning in warnings)
    assert not any(english_in(say(str(warning), "ja")) for warning in warnings)


def test_decisions_reach_their_own_stage_only(tmp_path):
    keys = """
        max_work_days = { A = 4 }
        objective = "balanced"
        unavailable = ["A-02"]
        lost_beds = ["A"]
        lost_transfers = [["C", "A"]]
        jobs = "jobs.csv"
        pinned = "plan.csv"
    """
    stages = validated(tmp_path, keys, jobs=JOBS, plan=FULL_PLAN).stages
    first, second = (split_stage(stage) for stage in stages.values())
    assert (second.terms.max_work_days, second.terms.objective, second.terms.unavailable) == (
        {"A": 4},
        "balanced",
        ("A-02",),
    )
    assert (first.terms.max_work_days, first.terms.objective, first.terms.unavailable) == ({}, "shortest", ())
    for data, expected in (first, (2, 1, 0, 0)), (second, (1, 0, 1, 6)):
        assert (
            data.stations["beds"].sum(),
            data.transfers.height,
            data.trips["job"].sum(),
            data.pinned.height,
        ) == expected


def test_keep_close_to_names_a_file_or_an_earlier_stage(tmp_path):
    reference = full(tmp_path, 'keep_close_to = "plan.csv"', plan=FULL_PLAN).reference
    assert reference["duty"].to_list() == ["A-01"] * 2 + ["A-03"] * 4
    assert validated(tmp_path, 'keep_close_to = "previous"').stages["full"].close_to_stage == "first"


def test_empty_stock_cannot_be_ridden(tmp_path):
    trips = full(tmp_path, rules='empty_stock = ["rapid"]\n' + RULES).trips
    assert trips.filter(rideable=False)["trains"].to_list() == [["202"], ["203"]]
    (warning,) = validated(tmp_path, rules='empty_stock = ["rapids"]\n' + RULES).warnings
    assert 'Did you mean "rapid"?' in warning.remedy
