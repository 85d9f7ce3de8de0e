"""The rules on one crew's hours and rest. Numbers in brackets are the paper's constraints."""

from bisect import bisect_left

from benchmarks.cpsat.route import Route
from data_contracts.clock import DAY, MINUTE


def limit_hours(route: Route) -> None:
    _length_and_breaks(route)
    _spells(route)
    for meal in route.rules.meals:
        for shift in (0, DAY):
            _meal(route, meal.window[0] + shift, meal.window[1] + shift, meal.minutes * MINUTE)


def _length_and_breaks(route: Route) -> None:
    """[3, 4, 5]"""
    model, rules, limits = route.model, route.rules, route.rules.limits(route.base["kind"])
    sign_on, sign_off = (sum(e.chosen * e.time for e in ends.values()) for ends in (route.openings, route.closings))
    model.add(sign_off - sign_on <= limits.max_spread * MINUTE * route.used)
    work = (
        sum(aboard * (leg.end - leg.start) for leg, aboard in route.aboard.items())
        + sum(end.chosen * (leg.start - end.time) for leg, end in route.openings.items())
        + sum(end.chosen * (end.time - leg.end) for leg, end in route.closings.items())
        + sum(arc * gap for arc, gap in route.short_gaps if gap < rules.min_break * MINUTE)
    )
    model.add(work <= limits.max_work * MINUTE * route.used)
    breaks = route.long_gaps + sum(arc * gap for arc, gap in route.short_gaps if gap >= rules.min_break * MINUTE)
    for rule in rules.breaks:
        if rule.work_over < limits.max_work:
            applies = model.new_bool_var("")
            model.add(work <= rule.work_over * MINUTE).only_enforce_if(~applies)
            model.add(breaks >= rule.at_least * MINUTE).only_enforce_if(applies)


def _spells(route: Route) -> None:
    """[9] Each worked trip's spell began no later than that of a worked trip just before it."""
    model, legs = route.model, sorted(route.works)
    longest, interval = route.rules.max_spell * MINUTE, route.rules.spell_interval * MINUTE
    shortest_ride = min((leg.end - leg.start for leg in route.aboard), default=0)
    began = {leg: model.new_int_var(min(leg.end - longest, leg.start), leg.start, "") for leg in legs}
    for before in legs:
        if before.end - before.start > longest:
            model.add(route.works[before] == 0)
        for after in legs[bisect_left(legs, (before.end,)) : bisect_left(legs, (before.end + interval,))]:
            if after.origin == before.destination or after.start - before.end >= shortest_ride:
                model.add(began[after] <= began[before]).only_enforce_if(route.works[before], route.works[after])


def _meal(route: Route, opens: int, closes: int, length: int) -> None:
    """[6] A meal may as well begin as its window opens, or as a trip ends."""
    if opens < route.earliest or closes > route.latest:
        return
    model, sittings = route.model, []
    for begins in sorted({opens, *(leg.end for leg in route.aboard)}):
        if opens <= begins <= closes - length:
            eats, ends = model.new_bool_var(""), begins + length
            busy = [aboard for leg, aboard in route.aboard.items() if leg.start < ends and leg.end > begins]
            model.add_bool_and([~aboard for aboard in busy]).only_enforce_if(eats)
            model.add_bool_or([~eats, *(end.chosen for leg, end in route.openings.items() if leg.end <= begins)])
            model.add_bool_or([~eats, *(end.chosen for leg, end in route.closings.items() if leg.start >= ends)])
            sittings.append(eats)
    on_before = sum(end.chosen for end in route.openings.values() if end.time <= opens)
    off_after = sum(end.chosen for end in route.closings.values() if end.time >= closes)
    model.add(sum(sittings) >= on_before + off_after - route.used)
