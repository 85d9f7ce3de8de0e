"""Planning a calendar at some moment of it: the past stays, and crews go on from where they are."""

import datetime
from dataclasses import replace

import polars as pl

from data_contracts import tables
from data_contracts.clock import format_clock
from data_contracts.dates import parse_clock
from tasks.calendar import plan_calendar
from tasks.calendar.calls import call_sheet
from tasks.calendar.present import plan_rows, present_at
from tasks.verify import verify, verify_calendar
from tests.support.calendars import Solver, july, make_calendar
from tests.support.stages import make_plan, make_rules

OUT_AND_BACK = ("V1 A 09:00 B 10:00", "V1 B 10:30 A 11:30", "V1 A 13:00 B 13:30 C 14:00", "V1 C 14:30 A 15:30")
CREWS = ("D1 A day 08:00 16:00", "D2 A day 12:00 16:00")
TODAY = july(8)


def calendar(trains=OUT_AND_BACK, crews=CREWS, **more):
    return make_calendar({"a": (7, trains)}, 9, crews, no_relief=["B"] * (len(trains) == 1), **more)


def at(clock, day=8):
    return datetime.datetime(2026, 7, day, tzinfo=datetime.UTC) + datetime.timedelta(seconds=parse_clock(clock))


class Amended:
    """What is proposed at that moment, to crews who were issued the plans of the calendar `before`."""

    def __init__(self, data, now, before=None, issued=None):
        self.issued = issued or plan_calendar(before or calendar(), Solver()).by_date()
        self.data, self.solver = data.at(present_at(data, now, self.issued, self.issued)), Solver()
        past = {date: self.issued[date] for date in self.data.present.past}
        self.plan = plan_calendar(self.data, self.solver, issued=self.issued, amend_issued=True, past=past)
        self.verdict = verify_calendar(self.data, self.plan.duties())
        assert self.verdict.breaches.rows() == []
        self.calls, self.deadlines = call_sheet(self.data, self.issued, self.plan.by_date())

    def rows(self, date=TODAY):
        rows = self.plan.duties()[date]["duty", "activity", "from", "start", "to"].rows()
        return [f"{duty} {kind} {origin} {format_clock(start)} {to}" for duty, kind, origin, start, to in rows]


MORNING = ["D1 work A 09:00 B", "D1 work B 10:30 A"]
CUT_BACK = (*OUT_AND_BACK[:2], "V1 A 13:00 B 13:30")


def test_a_row_follows_its_train_and_the_crew_goes_home_from_there():
    amended = Amended(calendar(CUT_BACK, transfers=["A B 30"]), at("13:40"))
    assert amended.rows() == [*MORNING, "D1 work A 13:00 B", "D1 transfer B 13:50 A"]
    assert amended.plan.duties()[july(7)].equals(amended.issued[july(7)].solution.duties)
    assert amended.verdict.stranded.is_empty() and amended.plan.uncovered.is_empty()
    assert amended.calls["date", "duty", "station", "activity"].row(0) == (TODAY, "D1", "B", "transfer")
    assert amended.deadlines[TODAY] == at("13:50")


def test_a_crew_with_no_legal_way_on_is_stranded_and_takes_the_quickest_way_home():
    data = calendar(CUT_BACK, transfers=["A B 240"])
    amended = Amended(data, at("13:10"))
    assert amended.rows()[-1] == "D1 transfer B 13:35 A"
    (crew,) = amended.verdict.stranded.to_dicts()
    assert (crew["date"], crew["station"], crew["time"], crew["rule"]) == (TODAY, "B", 13.5 * 3600, "late_sign_off")
    assert "quicker transfer" in crew["remedy"]
    later = Amended(data, at("13:20"), issued=amended.plan.by_date())
    assert later.calls.is_empty() and later.verdict.stranded.height == 1
    assert Amended(data, at("12:00", 9), issued=amended.plan.by_date()).verdict.stranded.filter(date=TODAY).is_empty()


def test_a_stranded_crew_with_no_way_home_goes_to_a_bed():
    amended = Amended(calendar(CUT_BACK, transfers=["B C 20"], no_beds=["B"]), at("13:10"))
    assert amended.verdict.stranded["goes_to", "rule"].rows() == [("C", "depot")]


def test_a_longer_taxi_time_changes_nothing_that_is_over():
    trains = ["V1 B 09:00 A 10:00"]
    amended = Amended(calendar(trains, transfers=["A B 34"]), at("08:30"), calendar(trains, transfers=["A B 30"]))
    assert set(amended.calls["date"]) == {july(9)}


def test_a_crew_that_leaves_ends_after_its_row_under_way_and_the_one_on_standby_is_called():
    data = calendar(transfers=["A B 30"])
    data = replace(data, absences=tables.frame(tables.ABSENCES, [(TODAY, "D1", None, parse_clock("09:30"))]))
    amended = Amended(data, at("09:30"))
    assert amended.rows() == [MORNING[0], "D2 work A 13:00 C", "D2 work C 14:30 A"]
    assert amended.plan.uncovered["date", "start"].rows() == [(TODAY, parse_clock("10:30"))]
    assert amended.calls["duty", "change", "station"].rows() == [("D2", "added", None)]
    assert amended.deadlines[TODAY] == at("12:40")
    assert Amended(data, None).rows() == amended.rows()


def test_a_crew_on_standby_needs_its_sign_on_minutes_after_the_horizon():
    data = calendar(absences=["8 D1"])
    assert Amended(data, at("12:30")).plan.uncovered.is_empty()
    late = Amended(data, at("12:31"))
    assert late.rows() == MORNING
    assert late.plan.uncovered["rule"][0] == "horizon"


def test_a_crew_that_has_signed_on_keeps_its_first_trip_when_a_later_one_goes():
    assert Amended(calendar(OUT_AND_BACK[:2]), at("08:45")).rows() == MORNING


def test_work_that_is_behind_a_crew_counts_against_its_limits():
    rules = make_rules(day={"max_driving": 240})
    more = (*OUT_AND_BACK, "V2 A 15:35 A 15:50")
    amended = Amended(calendar(more, rules=rules), at("14:40"), calendar(rules=rules))
    assert amended.rows()[-1] == "D2 work A 15:35 A"


def test_an_overnight_duty_that_has_begun_may_end_on_its_first_day():
    crews, evening = ["N1 A overnight 17:00 09:00"], "V1 A 20:00 B 21:00"
    before = calendar(["V1 B 06:00 A 07:00", evening], crews, transfers=["A B 30"])
    amended = Amended(calendar([evening, "V1 B 21:30 A 22:30"], crews, transfers=["A B 30"]), at("20:30"), before)
    assert amended.rows() == ["N1 work A 20:00 B", "N1 work B 21:30 A"]


def test_the_verifier_refuses_a_changed_past_and_a_row_that_starts_too_soon():
    amended = Amended(calendar(), at("12:55"))
    terms = amended.plan.by_date()[TODAY]
    held = terms.solution.duties

    def rules(duties):
        return verify_calendar(amended.data, amended.plan.duties() | {TODAY: duties}).breaches["duty", "rule"].rows()

    assert rules(held) == [] and verify(terms.data, held).legal
    swapped = held.with_columns(duty=pl.when(pl.col("start") >= 13 * 3600).then(pl.lit("D2")).otherwise("duty"))
    assert rules(swapped) == [("D1", "begun"), ("D2", "horizon")]
    assert ("D1", "begun") in rules(make_plan())


def test_a_date_for_which_crews_hold_nothing_is_planned_whole():
    data = calendar()
    present = present_at(data, at("14:00"), {}, {})
    assert (present.past, present.holding) == ((), ())
    assert plan_calendar(data.at(present), Solver()).uncovered.is_empty()


def test_crews_who_were_issued_nothing_work_the_base_plan():
    base_plan = plan_rows(plan_calendar(calendar(), Solver()).by_date()[TODAY])
    data = replace(calendar(CUT_BACK, transfers=["A B 30"]), base_plans={"weekday": base_plan})
    data = data.at(present_at(data, at("13:40"), {}, {}))
    duties = plan_calendar(data, Solver()).duties()
    assert verify_calendar(data, duties).legal
    assert duties[july(7)].equals(base_plan.drop("trains"))  # it is past, and its last train no longer runs
    assert duties[TODAY]["start"].to_list() == [parse_clock(time) for time in ("09:00", "10:30", "13:00", "13:50")]


def test_the_hours_of_a_crew_that_left_in_mid_duty_count_towards_its_week():
    more = {"roster": ["8 Ann D1", "8 Bob D2", "9 Ann D1", "9 Bob D2"]}
    data = calendar(rules=make_rules(periods=[{"days": 2, "max_driving": 300}]), **more)
    data = replace(data, absences=tables.frame(tables.ABSENCES, [(TODAY, "D1", None, parse_clock("11:00"))]))
    assert Amended(data, at("11:00"), calendar(**more)).rows() == [*MORNING, "D2 work A 13:00 C", "D2 work C 14:30 A"]
