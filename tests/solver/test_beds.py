"""`bed_count`: in plans, bounds, amendments, the verifier and the cause of an uncovered trip."""

from dataclasses import replace

import polars as pl
import pytest

from data_contracts.settings import Settings
from solver.solve import solve
from tasks.edit.edits import EditRefused
from tasks.edit.repair import Repair
from tasks.edit.workbench import Workbench
from tasks.verify import by_duty, verify
from tasks.verify.in_force import amending
from tests.solver.small_stages import seeds, short_of_beds
from tests.solver.test_optimality import assert_brackets_the_optimum
from tests.support.calendars import july, make_calendar, planned_record
from tests.support.stages import make_stage

# Two trains end the day at B, and start the next there. The taxi from B to C is the only way to another bed.
TWO_NIGHTS = ["V1 B 05:00 A 06:00", "V1 A 21:00 B 22:00", "V2 B 05:10 A 06:10", "V2 A 21:10 B 22:10"]
CREWS = ["N1 A overnight 20:00 07:00", "N2 A overnight 20:00 07:00"]


def with_beds(stage, **counts):
    count = pl.col("station").replace_strict(counts, default=None, return_dtype=pl.Int32)
    return replace(stage, stations=stage.stations.with_columns(bed_count=count))


def by_taxi():
    stage = make_stage(TWO_NIGHTS, CREWS, transfers=["B C 10"], no_beds=["A"])
    anywhere = stage.terms.with_rules(lambda rules: rules.model_copy(update={"transfers_anywhere": True}))
    return replace(stage, terms=anywhere)


@pytest.mark.parametrize("method", ["fast", "paper"])
@pytest.mark.parametrize("seed", seeds(4))
def test_bounds_hold_against_brute_force(seed, method):
    assert_brackets_the_optimum(short_of_beds(seed), method, reaches=False)


def test_the_verifier_names_each_crew_at_an_overbooked_station():
    stage = make_stage(TWO_NIGHTS, CREWS)
    duties = solve(stage, Settings()).duties
    assert verify(with_beds(stage, B=2), duties).legal
    breaches = verify(with_beds(stage, B=1), duties).breaches
    assert breaches["rule", "duty"].rows() == [("bed_count", "N1"), ("bed_count", "N2")]
    assert breaches["message"][0] == "B has 1 bed, too few for the crews that sleep there: N1, N2."


@pytest.mark.parametrize("settings", [Settings(), Settings(method="paper"), Settings(cut_at=12)])
def test_a_crew_takes_a_taxi_to_another_bed(settings):
    stage = with_beds(by_taxi(), B=1)
    solution = solve(stage, settings)
    verdict = verify(stage, solution.duties)
    assert (verdict.legal, verdict.figures.uncovered) == (True, 0)
    assert solution.search.lower_bound <= 4.2 <= verdict.figures.cost
    if not settings.cut_at:
        assert solution.search.lower_bound == verdict.figures.cost


@pytest.mark.parametrize("held", ["in force", "pinned"])
def test_one_crew_keeps_the_last_bed_and_the_other_moves(held):
    before, stage = solve(by_taxi(), Settings()).duties, with_beds(by_taxi(), B=1)
    stage = amending(stage, before) if held == "in force" else replace(stage, pinned=before.filter(duty="N2"))
    duties = solve(stage, Settings()).duties
    verdict = verify(stage, duties)
    assert (verdict.legal, verdict.figures.cost) == (True, 4.2)
    assert sum(duties.filter(duty=name).equals(before.filter(duty=name)) for name in ("N1", "N2")) == 1


@pytest.mark.parametrize(("count", "uncovered"), [(1, 2), (0, 4)])
def test_the_cause_of_an_uncovered_trip_names_the_beds(count, uncovered):
    solution = solve(with_beds(make_stage(TWO_NIGHTS, CREWS, no_beds=["A"]), B=count), Settings())
    assert solution.uncovered["cause", "rule"].rows() == [("bed_count", "B")] * uncovered
    assert solution.search.uncovered_lower_bound == uncovered
    assert solution.uncovered["remedy"][0].startswith("Find another bed at B")


def test_the_editor_repairs_an_overbooked_station_unless_all_its_crews_are_locked():
    draft = by_duty(solve(by_taxi(), Settings()).duties)
    bench = Workbench(with_beds(by_taxi(), B=1), draft)
    with pytest.raises(EditRefused):
        Repair(bench, bench.judge(draft, {"N1", "N2"}), "")
    repair = Repair(bench, bench.judge(draft, {"N1"}), "")
    repair.thread.join()
    assert list(repair.step.duties) == ["N2"]
    assert bench.judge(draft | repair.step.duties, set()).verdict.legal


def test_a_calendar_keeps_the_count_on_every_night():
    data = make_calendar({"a": (6, TWO_NIGHTS)}, 7, CREWS, no_beds=["A"], running=True)
    days = {one: replace(day, data=with_beds(day.data, B=1)) for one, day in data.days["a"].items()}
    record = planned_record(replace(data, days={"a": days}))
    assert record.plan.uncovered.filter(date=july(7))["cause"].to_list() == ["bed_count"] * 2
    assert all(verdict.legal for verdict in record.verdicts.values())
