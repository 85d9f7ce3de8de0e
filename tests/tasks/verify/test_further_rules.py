"""The optional keys and dated days, each with a duty exactly at its limit and one a second past it."""

from dataclasses import replace

import polars as pl
import pytest

from data_contracts import tables
from data_contracts.breach import read_breaches
from data_contracts.clock import DAY
from data_contracts.dates import parse_clock
from data_contracts.messages import say
from tasks.verify import PlanChecker, by_duty, verify
from tests.support.stages import make_plan, make_rules, make_stage

# Sign-on 05:40, sign-off 09:10, 120 min of driving, and a break at B from 07:00 to 08:00.
DAY_DUTY = "D1 work 1 V1 A 06:00 B 07:00", "D1 work 1 V2 B 08:00 A 09:00"
# Sign-on 21:40, sign-off 07:10 on day 2, and a night's gap at B from 23:00 to 06:00.
NIGHT_DUTY = "N1 work 1 V1 A 22:00 B 23:00", "N1 work 2 V2 B 06:00 A 07:00"
BY_TAXI = "D1 transfer 1 - A 06:00 B 06:30", DAY_DUTY[1]


def stage_for(rows, *base_duties, cells=None, **stage):
    """A stage whose trains are those of the rows. `cells` sets columns of its tables."""
    trains = [" ".join(row.split()[3:]) for row in rows if "transfer" not in row]
    data = make_stage(trains, *base_duties, **stage)
    for table, columns in (cells or {}).items():
        old = getattr(data, table)
        data = replace(data, **{table: old.with_columns(**columns).cast(old.schema)})
    return data


def broken(rows, *base_duties, **stage):
    return verify(stage_for(rows, *base_duties, **stage), make_plan(*rows)).breaches["rule"].to_list()


def moved(rows, old, new):
    return [row.replace(old, new) for row in rows]


def rules(**keys):
    return {"rules": make_rules(**keys)}


def nightly(kind="day", **entry):
    return rules(**{kind: {"night": [{"from": "22:00", "to": "30:00"} | entry]}})


def column(table, **columns):
    return {"cells": {table: columns}}


def meal(opens, closes):
    return [{"name": "meal", "from": opens, "to": closes, "minutes": 30}]


def hours(**times):
    return {"transfers": ["A B 29"], **column("transfers", **{key: parse_clock(time) for key, time in times.items()})}


LATER, EARLIER = ("09:00", "09:00:01"), ("06:00", "05:59:59")
CHORES = {"before_sleep": 10, "after_sleep": 20}
AT_THE_LIMIT = {
    "early_sign_on": (moved(DAY_DUTY, "06:00", "04:05"), rules(early_sign_on=15), ("04:05", "04:04:59"), "sign_on"),
    "max_without_break, from sign-on": (DAY_DUTY, rules(max_without_break=80), EARLIER, "max_without_break"),
    "max_without_break, to sign-off": (
        moved(DAY_DUTY, "08:00", "07:50"),
        rules(max_without_break=80),
        LATER,
        "max_without_break",
    ),
    "max_without_break, to the sleep": (
        NIGHT_DUTY,
        rules(max_without_break=90, overnight=CHORES),
        ("23:00", "23:00:01"),
        "max_without_break",
    ),
    "max_without_break, from the sleep": (
        NIGHT_DUTY,
        rules(max_without_break=90, overnight=CHORES),
        EARLIER,
        "max_without_break",
    ),
    "max_driving": (DAY_DUTY, rules(day={"max_driving": 120}), LATER, "max_driving"),
    "max_driving, over both days": (NIGHT_DUTY, rules(overnight={"max_driving": 120}), EARLIER, "max_driving"),
    "night.max_spread": (DAY_DUTY, nightly(max_spread=210), LATER, "night"),
    "night.max_work": (DAY_DUTY, nightly(max_work=150), LATER, "night"),
    "night.max_driving": (DAY_DUTY, nightly(max_driving=120), LATER, "night"),
    "night.over": (DAY_DUTY, nightly(over=20, max_work=60), EARLIER, "night"),
    "night.over, on all days together": (
        NIGHT_DUTY,
        nightly("overnight", **{"from": "07:00", "to": "22:00"}, over=30, max_work=60),
        ("07:00", "07:00:01"),
        "night",
    ),
    "before_sleep": (NIGHT_DUTY, rules(overnight={"before_sleep": 120}), EARLIER, "min_sleep"),
    "after_sleep": (NIGHT_DUTY, rules(overnight={"after_sleep": 120}), EARLIER, "min_sleep"),
    "chores are work": (NIGHT_DUTY, rules(overnight=CHORES | {"max_work": 180}), EARLIER, "max_work"),
    "chores hold no meal": (NIGHT_DUTY, rules(overnight=CHORES, meals=meal("05:10", "07:00")), EARLIER, "meals"),
    "stations.breaks": (DAY_DUTY, rules(day={"max_work": 210}) | column("stations", breaks=False), LATER, "max_work"),
    "stations.connection": (DAY_DUTY, column("stations", connection=60), ("08:00", "07:59:59"), "min_connection"),
    "stations.connection, shorter": (
        DAY_DUTY,
        rules(min_connection=99) | column("stations", connection=60),
        ("08:00", "07:59:59"),
        "min_connection",
    ),
    "transfers.first": (BY_TAXI, hours(first="06:00"), EARLIER, "transfer_hours"),
    "transfers.last": (BY_TAXI, hours(last="06:30"), ("06:30", "06:30:01"), "transfer_hours"),
    "depots.rules": (DAY_DUTY, {"depot_rules": {"A": make_rules(day={"max_work": 150})}}, LATER, "max_work"),
    "earliest_sign_on": (DAY_DUTY, column("base_duties", earliest_sign_on=parse_clock("05:40")), EARLIER, "min_rest"),
    "latest_sign_off": (
        NIGHT_DUTY,
        column("base_duties", latest_sign_off=parse_clock("07:10")),
        ("07:00", "07:00:01"),
        "min_rest",
    ),
}


@pytest.mark.parametrize("key", AT_THE_LIMIT)
def test_a_duty_at_the_limit_is_legal_and_one_a_second_past_it_is_not(key):
    rows, stage, second, rule = AT_THE_LIMIT[key]
    assert broken(rows, **stage) == []
    past = moved(rows, *second)
    [breach] = read_breaches(verify(stage_for(past, **stage), make_plan(*past)).breaches)
    assert breach.rule == rule
    assert breach.span[0] < breach.span[1]
    assert not say(breach.message, "ja").isascii()


def test_a_breach_has_its_code_its_figures_and_its_place():
    verdict = verify(stage_for(DAY_DUTY, **rules(max_without_break=75)), make_plan(*DAY_DUTY))
    [breach] = read_breaches(verdict.breaches)
    assert (breach.duty, breach.activity, breach.span) == ("D1", 0, (parse_clock("05:40"), parse_clock("07:00")))
    assert breach.message.code == "breach.max_without_break"
    assert (breach.message.values["limit_s"], breach.message.values["actual_s"]) == (75 * 60, 80 * 60)
    assert breach.message == "The time without a break from 05:40 to 07:00 is 80 min, over the limit of 75 min."


def test_a_station_without_breaks_has_no_meal_but_keeps_the_sleep_and_ends_a_spell():
    no_breaks = column("stations", breaks=False)
    assert broken(DAY_DUTY, **rules(meals=meal("07:00", "08:00"), max_spell=60), **no_breaks) == ["meals"]
    assert broken(NIGHT_DUTY, **rules(meals=meal("05:00", "06:00"), overnight={"max_work": 150}), **no_breaks) == []


def test_a_night_limit_that_is_higher_than_the_usual_one_does_not_lift_it():
    night = [{"from": "22:00", "to": "30:00", "max_work": 500}]
    assert broken(DAY_DUTY, **rules(day={"max_work": 149, "night": night})) == ["max_work"]


def test_a_bus_is_ridden_never_worked_and_not_counted():
    data = make_stage(
        ["V1 A 06:00 B 07:00 bus", "V2 B 08:00 A 09:00"], **rules(ride_only=["bus"], day={"max_driving": 60})
    )
    verdict = verify(data, make_plan(DAY_DUTY[0].replace("work", "ride"), DAY_DUTY[1]))
    assert (verdict.legal, verdict.uncovered, verdict.figures.trips) == (True, (), 1)
    assert verify(data, make_plan(*DAY_DUTY)).breaches["rule"].to_list() == ["ride_only", "max_driving"]


def test_a_duty_may_end_at_another_of_its_depots_stations():
    assert broken(DAY_DUTY[:1], depots={"A": {"station": "A", "also_at": ["B"]}}) == []
    assert broken(DAY_DUTY[:1], depots={"A": {"station": "A", "also_at": ["C"]}}) == ["depot"]


def test_of_several_links_any_that_fits_will_do():
    def judged(*links):
        transfers = tables.frame(tables.TRANSFERS, [("A", "B", "taxi", *link) for link in links])
        return verify(replace(stage_for(BY_TAXI), transfers=transfers), make_plan(*BY_TAXI)).breaches["rule"].to_list()

    fast_but_late, slow = (20, parse_clock("07:00")), (31,)
    assert judged(fast_but_late, slow, (30,)) == []
    assert judged(fast_but_late, slow) == ["transfer_hours"]
    assert judged((30, None, None, 1)) == []
    assert judged((30, None, None, 2)) == ["transfer"]


def test_a_dated_trip_runs_on_its_own_day_only():
    assert broken(NIGHT_DUTY, **column("trips", day=pl.Series([1, 2]))) == []
    assert broken(NIGHT_DUTY, **column("trips", day=1)) == ["trip"]


def test_a_trip_that_another_date_works_may_only_be_ridden():
    elsewhere = column("trips", needs_crew=pl.Series([False, True]))
    assert broken(DAY_DUTY, **elsewhere) == ["cover"]
    assert broken(moved(DAY_DUTY, "work 1 V1", "ride 1 V1"), **elsewhere) == []


@pytest.mark.parametrize(("day", "found"), [(1, []), (2, ["ban"]), (None, ["ban"])])
def test_a_ban_holds_on_its_day(day, found):
    assert broken(NIGHT_DUTY, bans=[{"trains": ["T2"], "depot": "A", "day": day}]) == found


@pytest.mark.parametrize("day", [1, 2])
def test_on_an_eve_an_overnight_duty_may_work_one_day_under_the_day_limits(day):
    rows = moved(DAY_DUTY, "D1 work 1", f"N1 work {day}")
    assert broken(rows) == ["kind"]
    assert broken(rows, eve=True, max_work_days={"A": 0}, **rules(day={"max_work": 150})) == []
    assert broken(moved(rows, *LATER), eve=True, **rules(day={"max_work": 150})) == ["max_work"]
    workloads = verify(stage_for(rows, eve=True), make_plan(*rows)).workloads
    assert workloads["sign_on", "work_days"].row(0) == (parse_clock("05:40") + (day - 1) * DAY, 2)


def test_on_an_eve_transfers_stand_anywhere():
    rows = NIGHT_DUTY[0], "N1 transfer 2 - B 06:00 A 06:30"
    assert broken(rows, transfers=["A B 30"]) == ["transfer_position"]
    assert broken(rows, transfers=["A B 30"], eve=True) == []


def test_a_kept_checker_sees_each_edit():
    data = stage_for(DAY_DUTY)
    checker = PlanChecker(data)
    for rows in DAY_DUTY, DAY_DUTY[:1], (), DAY_DUTY:
        again, fresh = checker.verify(by_duty(make_plan(*rows))), verify(data, make_plan(*rows))
        assert (again.breaches.rows(), again.figures) == (fresh.breaches.rows(), fresh.figures)
