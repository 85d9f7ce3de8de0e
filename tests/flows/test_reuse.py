"""What a second run solves again, and what it leaves alone."""

import datetime
import os

import pytest

from data_contracts.overrides import StageDate, Unavailable
from data_contracts.problems import InputRefused
from data_contracts.settings import Settings
from tests.support.runs import Recorder, contents, edit, read_history, run_flow, statuses, summary, whole_plans
from tests.support.scenarios import write_scenario

pytestmark = pytest.mark.usefixtures("prefect_server")

# Three branches from A reopen one by one; a fourth never closed.
STAR = """\
name = "star"
timetable = "normal.csv"
stations = "stations.csv"
base_duties = "base_duties.csv"
rules = "rules.toml"
depots.A.station = "A"
stages = [
  { name = "to C", date = 2026-07-01, reopens = [["A", "C"]] },
  { name = "to D", date = 2026-07-02, reopens = [["A", "D"]] },
  { name = "to E", date = 2026-07-03, reopens = [["A", "E"]] },
]
"""


def write_star(folder):
    calls = "".join(
        f"V{end},{end}1,local,A,,{hour}:00\nV{end},{end}1,local,{end},{hour}:20,\n"
        f"V{end},{end}2,local,{end},,{hour}:25\nV{end},{end}2,local,A,{hour}:45,\n"
        for hour, end in zip((7, 8, 18, 19), "BCDE", strict=True)
    )
    stations = "station,relief,beds\n" + "".join(f"{station},yes,no\n" for station in "ABCDE")
    normal = "vehicle,train,type,station,arrival,departure\n" + calls
    return write_scenario(folder, scenario=STAR, stations=stations, normal=normal, first=None, transfers=None)


def rerun(planned, **request):
    heard = Recorder()
    return run_flow(planned.scenario, planned.out, heard, **request), heard


def test_when_nothing_changed_nothing_runs_and_nothing_is_written(planned):
    before = contents(planned.out)
    for file in planned.scenario.iterdir():
        os.utime(file, (0, 0))
    result, heard = rerun(planned, settings=Settings(effort="quick", threads=1, time_limit=600), reason="again")
    assert (result.run, heard.steps) == (None, [])
    assert contents(planned.out) == before


def test_a_moved_date_reuses_every_plan(planned):
    before = contents(planned.out)
    edit(planned.scenario / "scenario.toml", "2026-08-20", "2026-09-01")
    result, heard = rerun(planned)
    assert heard.solved == []
    assert [summary(planned.out, stage)["reused"] for stage in ("first", "full")] == [True, True]
    assert summary(planned.out, "first")["until"] == summary(planned.out, "full")["date"] == "2026-09-01"
    assert result.changes == ()
    after = contents(planned.out)
    assert all(after[name] == digest for name, digest in before.items() if "/duties.csv" in name or "runs/" in name)


def test_a_changed_timetable_solves_its_own_stage_only_whatever_its_size_and_time(planned):
    file = planned.scenario / "first.csv"
    stamp = file.stat()
    edit(file, "19:10", "19:12")
    os.utime(file, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert statuses(rerun(planned)[0]) == {"first": "solved", "full": "reused"}


@pytest.mark.slow
def test_a_changed_order_solves_only_the_networks_not_seen_before(tmp_path):
    scenario, out = write_star(tmp_path / "star"), tmp_path / "out"
    run_flow(scenario, out)
    assert [summary(out, f"to {end}")["trips"] for end in "CDE"] == [4, 6, 8]
    edit(scenario / "scenario.toml", "2026-07-02", "2026-06-30")
    assert statuses(run_flow(scenario, out)) == {"to D": "solved", "to C": "reused", "to E": "reused"}
    assert [summary(out, f"to {end}")["trips"] for end in "CDE"] == [6, 4, 8]
    assert "D1" in (out / "latest/to D/draft_timetable.csv").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_renamed_stage_leaves_latest_after_a_whole_run_and_stays_in_history(planned):
    edit(planned.scenario / "scenario.toml", 'name = "first"', 'name = "early"')
    assert statuses(rerun(planned, stages=["early"])[0]) == {"early": "reused"}
    assert list(whole_plans(planned.out)) == ["early", "first", "full"]
    assert [(change.kind, change.stage) for change in rerun(planned)[0].changes] == [("removed", "first")]
    assert list(whole_plans(planned.out)) == ["early", "full"]
    assert (planned.out / "runs" / planned.run / "plans/first/duties.csv").is_file()
    assert rerun(planned)[0].run is None


@pytest.mark.parametrize(("file", "kept"), [("scenario.toml", 60), ("normal.csv", 200), ("base_duties.csv", 0)])
def test_a_half_saved_file_is_refused_and_every_plan_stays(planned, file, kept):
    before = contents(planned.out)
    path = planned.scenario / file
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputRefused, match=file):
        rerun(planned)
    assert contents(planned.out) == before


def test_a_damaged_artifact_is_named_and_made_again(planned):
    damaged = f"{whole_plans(planned.out)['full'].solved.path}/duties.parquet"
    (planned.out / damaged).write_bytes(b"PAR1")
    result, heard = rerun(planned)
    assert statuses(result) == {"first": "unchanged", "full": "solved"}
    assert any(damaged in warning for warning in heard.warnings)
    assert whole_plans(planned.out)["full"].run == result.run


def test_a_planners_edit_in_latest_is_moved_aside_and_not_lost(planned):
    edit(planned.out / "latest/full/duties.csv", "A-01", "A-02")
    _, heard = rerun(planned)
    (rescued,) = (planned.out / "edited").glob("full-*/duties.csv")
    assert "A-02" in rescued.read_text(encoding="utf-8")
    assert str(rescued.parent) in heard.warnings[-1]
    assert whole_plans(planned.out)["full"].run == planned.run


@pytest.mark.slow
def test_a_what_if_is_in_history_but_changes_no_later_run(planned):
    before = contents(planned.out / "latest")
    result, _ = rerun(planned, what_if=True, stages=["full"], overrides=[Unavailable(stage="full", duty="A-03")])
    assert result.uncovered
    assert (result.outcomes[0].folder / "report.html").is_file()
    assert [run.what_if for run in read_history(planned.out)] == [True, False]
    assert rerun(planned)[0].run is None
    assert contents(planned.out / "latest") == before


@pytest.mark.slow
def test_a_schedule_keeps_the_overrides_and_settings_of_the_run_before(planned):
    override = StageDate(stage="full", date=datetime.date(2026, 9, 9))
    rerun(planned, overrides=[override], settings=Settings(effort="quick", seed=7))
    result, heard = rerun(planned, keep_settings=True)
    assert result.run is None
    assert any("begins on 2026-09-09" in warning for warning in heard.warnings)
    rerun(planned, keep_settings=True, clear_overrides=True)
    assert (summary(planned.out, "full")["date"], summary(planned.out, "full")["seed"]) == ("2026-08-20", 7)
