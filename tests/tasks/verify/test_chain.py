"""The verifier of a calendar, on plans written by hand."""

from dataclasses import replace

import pytest

from data_contracts import tables
from data_contracts.dated import CalendarPlan, DatedPlan
from data_contracts.failures import IllegalPlan
from tasks.run.dated.stored import CalendarStart
from tasks.run.dated.verifying import verify_dates
from tasks.verify import verify_calendar
from tasks.verify.in_force import unproven
from tests.support.calendars import CREWS, LATER, SHUTTLE, july, make_calendar
from tests.support.stages import make_plan, make_rules

DAYTIME = ("D1 work 1 V1 A 10:00 B 11:00", "D1 work 1 V1 B 11:30 A 12:30")
EVENING = "N1 work 1 V1 A 20:00 B 21:00"
MORNING, LATER_MORNING = "N1 work 2 V1 B 06:00 A 07:00", "N1 work 2 V1 B 07:00 A 08:00"
EVE = ("N1 transfer 1 - A 20:00 B 20:40", MORNING)
USUAL = (*DAYTIME, EVENING, MORNING)


def judged(plans, stages=None, until=8, base_duties=CREWS, **options):
    """The stage starts on the 7th. Dates that `plans` leaves out have the usual plan."""
    data = make_calendar(stages or {"a": (7, SHUTTLE)}, until, base_duties, transfers=["A B 40"], **options)
    rows = dict.fromkeys(range(7, until + 1), USUAL) | {6: EVE} | plans
    return verify_calendar(data, {july(day): make_plan(*own) for day, own in rows.items()})


def faults(verdict):
    return [(date.day, duty, rule) for date, duty, rule in verdict.breaches["date", "duty", "rule"].rows()]


def left(verdict):
    return [(date.day, start // 3600) for date, start in verdict.uncovered["date", "start"].rows()]


def test_a_whole_chain_has_no_breach_and_its_figures_go_by_date():
    verdict = judged({})
    assert faults(verdict) == left(verdict) == []
    assert verdict.dates.drop("date").rows() == [(0, 0, 2, 1, 2.1), (4, 0, 3, 0, 3.0), (4, 0, 3, 0, 3.0)]


def test_without_an_eve_the_first_morning_is_uncovered():
    assert left(judged({6: ()})) == [(7, 6)]


def test_no_train_runs_on_the_first_eve():
    assert faults(judged({6: (EVENING, MORNING)})) == [(6, "N1", "trip")]


def test_day_2_has_the_timetable_of_the_next_date():
    stages = {"a": (7, {"weekday": SHUTTLE, "holiday": LATER})}
    assert faults(judged({}, stages, until=10)) == [(10, "N1", "trip")]
    assert faults(judged({10: (*DAYTIME, EVENING, LATER_MORNING)}, stages, until=10)) == []


def test_a_trip_that_two_dates_work_is_the_fault_of_both():
    early = "E1 transfer 1 - A 05:10 B 05:50", "E1 work 1 V1 B 06:00 A 07:00"
    verdict = judged({8: (*USUAL, *early)}, base_duties=(*CREWS, "E1 A day 04:00 09:00"))
    assert faults(verdict) == [(7, "N1", "cover"), (8, "E1", "cover")]


def test_a_trip_may_be_ridden_only_if_some_date_works_it():
    riding = (*DAYTIME, EVENING, MORNING.replace("work", "ride"))
    early = "E1 transfer 1 - A 05:10 B 05:50", "E1 work 1 V1 B 06:00 A 07:00"
    base_duties = (*CREWS, "E1 A day 04:00 09:00")
    assert faults(judged({7: riding}, base_duties=base_duties)) == [(7, "N1", "no_driver")]
    assert faults(judged({7: riding, 8: (*USUAL, *early)}, base_duties=base_duties)) == []


@pytest.mark.parametrize("away", [{"absences": ["8 D1"]}, {"roster": ["8 Ann D2", "8 Bob N1"]}])
def test_a_duty_has_no_crew_on_one_date(away):
    assert faults(judged({}, **away)) == [(8, "D1", "unavailable")]


def test_a_base_duty_starts_only_on_its_days():
    base_duties = ("D1 A day 09:00 14:00 weekday>weekday", CREWS[2])
    assert faults(judged({}, until=10, base_duties=base_duties)) == [(10, "D1", "duty")]


def test_only_an_eve_allows_a_day_of_one_transfer_and_knows_no_cap():
    stages = {"a": (7, SHUTTLE, {"max_work_days": {"A": 2}}), "b": (9, SHUTTLE)}
    assert faults(judged({}, stages)) == [(7, None, "max_work_days")]
    assert {day for day, _, _ in faults(judged({7: (*DAYTIME, *EVE)}))} == {7}


def test_bans_follow_the_date_of_the_activity_and_beds_the_evening():
    banned = {"a": (7, SHUTTLE), "b": (9, SHUTTLE, {"bans": [{"trains": ["T1", "T4"], "depot": "A"}]})}
    verdict = judged({}, banned)
    assert faults(verdict) == [(8, "N1", "ban")]
    assert verdict.breaches["activity"].to_list() == [1]
    no_beds = {"a": (7, SHUTTLE), "b": (9, SHUTTLE, {"no_beds": ["B"]})}
    assert faults(judged({}, no_beds, until=9)) == [(9, "N1", "beds")]


def test_a_pin_holds_on_each_date_that_allows_it():
    stages = {"a": (7, SHUTTLE, {"pinned": [row.replace("D1", "D2") for row in DAYTIME]})}
    assert faults(judged({}, stages, absences=["8 D2"])) == [(7, "D2", "pinned")]


@pytest.mark.parametrize(
    ("base_sign_off", "min_rest", "expected"),
    [
        ("12:00", 20 * 60 + 20, []),  # from 12:40 to 09:00
        ("12:00", 20 * 60 + 21, [(7, "D1", "min_rest")]),
        ("12:40", 23 * 60, []),  # the base duties gave no more
    ],
)
def test_rest_lasts_until_the_base_hours_of_a_crew_that_stands_by(base_sign_off, min_rest, expected):
    base_duties = (f"D1 A day 09:00 {base_sign_off}", *CREWS[1:])
    roster = ["7 Ann D1", "7 Bob N1", "8 Ann D2", "8 Cy D1", "8 Di N1"]
    verdict = judged({}, base_duties=base_duties, roster=roster, rules=make_rules(min_rest=min_rest))
    assert faults(verdict) == expected
    assert "Ann" not in verdict.breaches.write_csv()


@pytest.mark.parametrize(("min_rest", "expected"), [(20 * 60 + 20, [(7, "D2", "pinned")]), (20 * 60 + 21, [])])
def test_a_pin_beyond_its_base_hours_gives_way_only_if_it_would_cut_a_rest_short(min_rest, expected):
    stages = {"a": (7, SHUTTLE, {"pinned": [row.replace("D1", "D2") for row in DAYTIME]})}
    base_duties = ("D1 A day 09:00 18:00", "D2 A day 09:00 12:00", CREWS[-1])
    roster = ["7 Ann D2", "7 Bob N1", "7 Cy D1", "8 Ann D1", "8 Di N1"]
    verdict = judged({}, stages, base_duties=base_duties, roster=roster, rules=make_rules(min_rest=min_rest))
    assert faults(verdict) == expected


@pytest.mark.parametrize(("issued", "expected"), [((), [(7, "D0", "pinned")]), ((july(6),), [])])
def test_a_pin_gives_way_to_the_night_before_only_if_that_is_issued(issued, expected):
    pinned = ["D0 transfer 1 - A 05:00 B 05:40", "D0 work 1 V1 B 06:00 A 07:00"]
    data = make_calendar(
        {"a": (7, SHUTTLE, {"pinned": pinned})}, 7, ("D0 A day 04:00 12:00", *CREWS), transfers=["A B 40"]
    )
    assert faults(verify_calendar(data, {july(6): make_plan(*EVE), july(7): make_plan(*USUAL)}, issued)) == expected


def test_a_short_rest_near_an_issued_date_stops_the_publishing_unless_that_date_is_at_fault():
    roster, rules = ["7 Ann D1", "7 Bob N1", "8 Ann D2", "8 Cy D1", "8 Di N1"], make_rules(min_rest=20 * 60 + 21)
    crews = ("D1 A day 09:00 12:00", *CREWS[1:])
    data = make_calendar({"a": (7, SHUTTLE)}, 8, crews, transfers=["A B 40"], roster=roster, rules=rules)
    kind, terms = data.kind(july(7)), data.service_on(july(7)).data
    usual = DatedPlan.of(kind, kind, True, terms, unproven(terms, make_plan(*USUAL)))
    plans = {"7": replace(usual, data=replace(terms, base_duties=data.base_duties_on(july(7))))}
    dates = tables.frame(tables.DATES, [(july(7), "a", "weekday", "a", "weekday", "7")])
    plan = CalendarPlan(dates, plans, {}, tables.frame(tables.DATED_UNCOVERED))
    assert faults(verify_dates(data, CalendarStart(issued={july(7): usual}), plan, {}).verdict) == [
        (7, "D1", "min_rest")
    ]
    with pytest.raises(IllegalPlan, match="D1"):
        verify_dates(data, CalendarStart(issued={july(8): usual}), plan, {})
