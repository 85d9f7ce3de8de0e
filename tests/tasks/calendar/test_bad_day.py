"""A calendar ends in good time: with a bounded repair, a count of its dates, and one time limit."""

from dataclasses import replace

import pytest

from data_contracts.messages import say
from data_contracts.settings import Settings
from tasks.calendar import TimeLimit, plan_calendar
from tasks.solve import solve_stage
from tasks.verify import verify_calendar
from tests.support.calendars import SHUTTLE, Solver, july, make_calendar

# Fourteen vehicles spend the night at B. With no overnight crew, a day duty can take one train of each end by taxi.
TRAINS = [f"V{n} {leg}" for n in range(14) for leg in (f"B 06:{n:02} A 07:{n:02}", f"A 20:{n:02} B 21:{n:02}")]
CREWS = [*(f"N{n} A overnight 19:00 08:00" for n in range(14)), "D1 A day 04:00 08:00", "D2 A day 19:00 23:00"]


def bad_day():
    absences, week = [f"8 N{n}" for n in range(14)], ("weekday",) * 7
    return make_calendar({"a": (6, TRAINS)}, 10, CREWS, absences=absences, transfers=["A B 30"], week=week)


def planned(data, **settings):
    """The legal plan of a calendar, and the orders that it took."""
    orders = []

    def solve(wave):
        orders.extend(wave)
        return [solve_stage(order.data, Settings(effort="quick", threads=1, **settings)) for order in wave]

    plan = plan_calendar(data, solve)
    assert verify_calendar(data, plan.duties()).legal
    return plan, orders


def test_a_bad_day_is_solved_once_and_so_is_each_date_that_can_help():
    plan, orders = planned(bad_day())
    assert dict(plan.uncovered.group_by("date").len().rows()) == {july(8): 13, july(9): 13}
    assert [order.date for order in orders] == [None, (1, 6), (4, 6), (5, 6)]
    assert orders[-1].title == "a-weekday (date 5 of 6)"
    assert say(orders[-1].title, "ja") == "a-weekday（6日中5日目）"


class Clock:
    """Each search takes all the time that it is given."""

    def __init__(self):
        self.now, self.solver = 0.0, Solver()

    def solve(self, orders):
        solutions = self.solver(orders)
        self.now += 30 * (self.now == 0) + sum(order.seconds for order in orders)  # the first wave compiles
        timed = (
            one.search.model_copy(update={"solve_seconds": order.seconds})
            for one, order in zip(solutions, orders, strict=True)
        )
        return [replace(one, search=search) for one, search in zip(solutions, timed, strict=True)]


def test_one_time_limit_holds_for_all_plans_and_each_gets_a_part():
    clock, data = Clock(), make_calendar({"a": (6, SHUTTLE), "b": (9, SHUTTLE[::3])}, 13, absences=["7 D1"])
    plan_calendar(data, TimeLimit(60, lambda: clock.now).share_out(clock.solve))
    seconds = [order.limited(Settings(time_limit=60)).time_limit for order in clock.solver.orders]
    assert len(seconds) > 3 and min(seconds) > 1
    assert 40 < sum(seconds) < 60
    assert clock.now == pytest.approx(30 + sum(seconds))


def test_when_the_time_is_up_nothing_is_repaired_and_the_plans_are_legal():
    _, orders = planned(bad_day(), cut_at=0)
    assert [order.date for order in orders] == [None, (1, 6), (4, 6)]
