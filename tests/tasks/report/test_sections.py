"""What the sections of report.html say."""

from dataclasses import replace

import pytest

from data_contracts.breach import breach_table
from data_contracts.causes import Finding, findings_table
from data_contracts.dates import parse_clock
from data_contracts.messages import msg
from tasks.report import findings, workload
from tasks.report.changeover import StationBalance, changeover
from tasks.report.changes import changes
from tasks.report.plan import read_plan
from tasks.report.words import Words
from tasks.verify.margin import at_most
from tests.support.stages import make_plan
from tests.tasks.report.records import BROKEN, FILES, PLAN, SHORT, make_record, write_files

ENGLISH, JAPANESE = Words("en"), Words("ja")


def searched(record, **changes):
    return replace(record, solution=replace(record.solution, search=record.solution.search.model_copy(update=changes)))


@pytest.mark.parametrize(
    ("plan", "tone", "start"),
    [
        (PLAN, "good", "All 6 trips"),
        (SHORT, "short", "1 of 6 trips has no crew"),
        (BROKEN, "illegal", "This plan must not"),
    ],
)
def test_the_headline(folder, plan, tone, start):
    found = findings.headline(make_record(folder, plan=plan), ENGLISH)
    assert found[0] == tone and found[1].startswith(start)


def test_the_gap_in_plain_words(record):
    assert findings.proof(record, ENGLISH)[0].startswith("A better plan could save 1.0% at most: this one costs 4.2")
    assert findings.proof(searched(record, lower_bound=4.2), ENGLISH)[0].startswith("This is the best possible plan")
    assert "less than 4.15." in findings.proof(searched(record, lower_bound=4.159), ENGLISH)[0]
    assert "<0.1%" in findings.proof(searched(record, lower_bound=4.1999), ENGLISH)[0]
    assert "The time limit cut the search short." in findings.proof(searched(record, stopped="time_limit"), ENGLISH)
    assert "objective" in findings.proof(searched(record, objective_value=0.2, lower_bound=0.1), ENGLISH)[0]
    assert "nothing is proven" in " ".join(findings.proof(replace(record, edited=True), ENGLISH))


def test_an_uncovered_trip_has_its_cause_and_remedy_in_either_language(folder):
    finding = Finding("cap", "A", msg("cause.cap", depot="A", cap=1), msg("remedy.cap", depot="A", old=1, new=2))
    plan = read_plan(make_record(folder, plan=SHORT, reasons=findings_table({1: finding}).rows()))
    [english], [japanese] = (findings.uncovered_trips(plan, words) for words in (ENGLISH, JAPANESE))
    assert english.remedy == "Raise max_work_days of depot A from 1 to 2."
    assert japanese[2:] == ("区所 A の max_work_days を 1 から 2 に引き上げてください。", "")
    assert "上限（1日）" in japanese.cause


def test_a_cause_that_was_stored_as_english_alone_still_has_its_kind_in_japanese(folder):
    plan = read_plan(make_record(folder, plan=SHORT, reasons=[(1, "rule", "max_spell", "Too long.", "Cut it.")]))
    [english], [japanese] = (findings.uncovered_trips(plan, words) for words in (ENGLISH, JAPANESE))
    assert (english.trip.trains, english.cause, english.remedy) == (["102"], "Too long.", "Cut it.")
    assert japanese.cause == "「継続乗務時間」の条件（max_spell）を満たせません。"


def test_a_breach_in_japanese():
    [row] = breach_table([at_most("max_work", 28890, 28800, (0, 28890)).breach()._replace(duty="D")]).to_dicts()
    message = "労働時間が481分30秒で、上限の480分を超えています。"
    assert findings.word_breach(row, JAPANESE) == ("D", "労働時間", "480分", "481分30秒", message)
    assert findings.word_breach(row | {"coded": None}, JAPANESE)[:4] == ("D", "労働時間", "480 min", "481 min 30 s")


def test_depots_against_their_caps(tmp_path):
    write_files(tmp_path, scenario=FILES["scenario"] + 'max_work_days = { A = 3 }\nunavailable = ["A-02"]\n')
    loads = workload.depot_loads(read_plan(make_record(tmp_path)))
    found = [(load.depot, load.duties, load.standby, load.work_days, load.available_days, load.cap) for load in loads]
    assert found == [("A", 2, 0, 3, 3, 3), ("C", 1, 0, 1, 1, None)]


def test_the_distribution_counts_each_duty_once_by_its_time_per_work_day(record):
    bands = [(band.start // 60, band.day, band.overnight) for band in workload.distribution(read_plan(record))]
    assert bands == [(120, 1, 1), (150, 1, 0)]


def test_the_duty_closest_to_a_limit_comes_first(record):
    first = workload.tightest(read_plan(record))[0]
    assert (first.duty, first.rule, first.spare) == ("A-03", "Sleep", 40 * 60)


def test_the_first_morning_needs_a_crew_for_each_second_day(folder):
    before = make_plan("A-03 work 1 V1 A 18:00 A 23:10", "A-03 work 2 V1 A 07:00 A 08:10")
    found = changeover(read_plan(make_record(folder, previous_stage=before)))
    [morning], [waking] = found.mornings, found.wakings
    assert (morning.duty, morning.station, [step.trip.trains for step in morning.trips]) == ("A-03", "C", [["201"]])
    assert (waking.station, waking.rested, waking.needed_at) == ("A", parse_clock("04:10"), "C")
    assert found.stations == {"A": StationBalance(needed=0, waking=1), "C": StationBalance(needed=1, waking=0)}


def test_changes_since_the_previous_plan(folder, record):
    before = make_plan(PLAN[0], "A-01 work 1 V1 C 08:20 A 09:20", *PLAN[2:6], "A-02 ride 1 V2 A 18:00 C 18:45")
    found = changes(read_plan(make_record(folder, previous_plan=before)))
    assert [(change.duty, change.kind, len(change.gained), len(change.lost)) for change in found.duties] == [
        ("A-01", "changed", 0, 1),
        ("A-02", "removed", 0, 0),
        ("C-01", "added", 1, 0),
    ]
    assert (found.unchanged, found.old_work_days, found.old_deadheads) == (1, 4, 1)
    assert changes(read_plan(record)) is None
