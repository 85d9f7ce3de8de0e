"""Rules that cannot work together, in the scenario's file and in those of depots and stages."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import polars as pl

from data_contracts.clock import DAY, MINUTE
from data_contracts.messages import msg
from data_contracts.problems import Problem, row_place
from data_contracts.rules import KINDS, DayLimits, Kind, Rules
from data_contracts.stage_input import StageInput
from tasks.ingest.loaded import Loaded
from tasks.ingest.network.graph import shortest_paths

_MINUTES = msg("sense.minutes")
_LEAST_A_DAY = 15 * MINUTE  # a period that allows less was written in hours


def rule_errors(loaded: Loaded) -> Iterator[Problem]:
    """Rules that no duty could keep, and windows that hold no time."""
    return _in_each_file(loaded, _errors)


def rule_warnings(loaded: Loaded) -> Iterator[Problem]:
    """Rules that rule out a whole kind of duty, or that can never apply."""
    yield from _in_each_file(loaded, _warnings)
    scenario = loaded.scenario
    if not (scenario.calendar and (scenario.calendar.roster or scenario.calendar.cycles)):
        yield from _in_each_file(loaded, _needing_a_roster)
    if loaded.transfers is not None and scenario.transfers:
        too_short = loaded.transfers.filter(pl.col("last") - pl.col("first").fill_null(0) < pl.col("minutes") * MINUTE)
        for row, minutes in too_short.select("row", "minutes").rows():
            yield Problem.of(scenario.transfers, row_place(row, "last"), "sense.transfer_hours", minutes=minutes)


def _in_each_file(loaded: Loaded, check: Callable[[Rules, str], Iterator[Problem]]) -> Iterator[Problem]:
    """A problem that a depot or a stage merely inherits is reported once, in the file that causes it."""
    scenario, known = loaded.scenario, set[object]()
    files = [(loaded.rules, scenario.rules)] if loaded.rules else []
    files += [(rules, scenario.depots[depot].rules or "") for depot, rules in loaded.depot_rules.items()]
    for stage in scenario.stages:
        if own := loaded.stage_rules.get(stage.name):
            files += [(rules, stage.rules or "") for rules in (own.rules, *own.depot_rules.values())]
    for rules, file in files:
        for problem in check(rules, file):
            if (alike := (problem.place, problem.message, problem.value)) not in known:
                known.add(alike)
                yield problem


def _errors(rules: Rules, file: str) -> Iterator[Problem]:
    preparation = rules.sign_on + rules.sign_off
    for kind in KINDS:
        limits = rules.limits(kind)
        for key, minutes in (("max_spread", limits.max_spread), ("max_work", limits.max_work)):
            if minutes <= preparation:
                message = msg("sense.no_time", preparation=preparation)
                yield Problem(file, f"{kind}.{key}", message, _MINUTES, str(minutes))
        for number, night in enumerate(limits.night, start=1):
            if night.window[1] <= night.window[0]:
                place = f"{kind}.night[{number}].to"
                yield Problem.of(file, place, "sense.window", night.closes, name="night", opens=night.opens)
    if rules.overnight.min_sleep >= rules.overnight.max_spread > preparation:
        sleep, spread = rules.overnight.min_sleep, rules.overnight.max_spread
        yield Problem.of(file, "overnight.min_sleep", "sense.sleep", str(sleep), max_spread=spread)
    for number, period in enumerate(rules.periods, start=1):
        if not period.limits():
            yield Problem.of(file, f"periods[{number}]", "sense.period_empty")
        for key, most in period.limits().items():
            if most < period.days * _LEAST_A_DAY:
                place = f"periods[{number}].{key}"
                yield Problem.of(file, place, "sense.period_short", str(most // MINUTE), _MINUTES, n=period.days)
    for number, meal in enumerate(rules.meals, start=1):
        opens, closes = meal.window
        if closes <= opens:
            yield Problem.of(file, f"meals[{number}].to", "sense.window", meal.closes, name=meal.name, opens=meal.opens)
        elif meal.minutes * MINUTE > closes - opens:
            message = msg("sense.meal", name=meal.name, opens=meal.opens, closes=meal.closes)
            yield Problem(file, f"meals[{number}].minutes", message, msg("sense.meal.remedy"), str(meal.minutes))


def _warnings(rules: Rules, file: str) -> Iterator[Problem]:
    night = rules.overnight
    if (stretch := rules.max_without_break) is not None:
        ends = {"sign_on": rules.sign_on, "sign_off": rules.sign_off}
        for key, minutes in (ends | {"before_sleep": night.before_sleep, "after_sleep": night.after_sleep}).items():
            if minutes >= stretch:
                message = msg("sense.stretch", key=key, minutes=minutes)
                yield Problem(file, "max_without_break", message, _MINUTES, str(stretch))
    for kind in KINDS:
        yield from _too_tight(rules, kind, rules.limits(kind).model_dump(), file, kind)
        for number, entry in enumerate(rules.limits(kind).night, start=1):
            place, limits = f"{kind}.night[{number}]", rules.limits(kind)
            lower = {key: minutes for key, minutes in entry.model_dump().items() if _lowers(limits, key, minutes)}
            yield from _too_tight(rules, kind, lower, file, place)
            if not lower:
                yield Problem.of(file, place, "sense.night_idle", kind=kind)
            elif entry.over * MINUTE >= (most := _most_inside(entry.window, limits.max_spread * MINUTE)):
                yield Problem.of(file, f"{place}.over", "sense.night_over", str(entry.over), most=most)


def _too_tight(rules: Rules, kind: Kind, limits: dict[str, int], file: str, place: str) -> Iterator[Problem]:
    night = rules.overnight
    work = rules.sign_on + rules.sign_off + (kind == "overnight") * (night.before_sleep + night.after_sleep)
    for key, fixed in ("max_work", work), ("max_spread", work + (kind == "overnight") * night.min_sleep):
        if key in limits and limits[key] <= fixed:
            yield Problem(file, f"{place}.{key}", msg("sense.no_duty", minutes=fixed), _MINUTES, str(limits[key]))


def _lowers(limits: DayLimits, key: str, minutes: int | None) -> bool:
    if minutes is None or key not in DayLimits.model_fields:
        return False
    usual: int | None = getattr(limits, key)
    return usual is None or minutes < usual


def _most_inside(window: tuple[int, int], spread: int) -> int:
    """The seconds of a duty that can lie in a window which recurs every day."""
    length, (days, rest) = window[1] - window[0], divmod(spread, DAY)
    return days * length + (min(rest, length) if length <= DAY else length)


def _needing_a_roster(rules: Rules, file: str) -> Iterator[Problem]:
    keys = "min_rest", "max_days_in_a_row", "periods"
    yield from (Problem.of(file, key, "sense.no_roster") for key in keys if getattr(rules, key))


def longest_trip(data: StageInput) -> tuple[int, str]:
    """The minutes that some duty of some depot may work without relief, and the key that sets them."""
    options = []
    for rules in map(data.terms.rules_of, data.terms.depots):
        for kind in KINDS:
            keys = {
                "max_spell": rules.max_spell,
                "max_without_break": rules.max_without_break,
                "max_driving": rules.limits(kind).max_driving,
            }
            limits = [(minutes, key) for key, minutes in keys.items() if minutes is not None]
            options.append(min(limits, key=lambda limit: limit[0]))
    return max(options, default=(data.terms.rules.max_spell, "max_spell"))


def depots_without_breaks(data: StageInput) -> Iterator[tuple[str, int]]:
    """The depots whose crews cannot reach a place for a break before one is due, each with the seconds they have."""
    if data.stations["breaks"].all():
        return
    graph: dict[str, dict[str, float]] = defaultdict(dict)
    links = [(one, other, minutes * MINUTE) for one, other, minutes in data.transfers["from", "to", "minutes"].rows()]
    trips = data.trips.group_by("from", "to").agg((pl.col("end") - pl.col("start")).min()).rows()
    for one, other, seconds in (*trips, *links, *((other, one, seconds) for one, other, seconds in links)):
        graph[one][other] = min(seconds, graph[one].get(other, seconds))
    # A gap lies between two activities, and beside a transfer at either end of a duty it is no break.
    places = set(data.stations.filter("breaks")["station"]) & {*data.trips["from"], *data.trips["to"]}
    for name, depot in data.terms.depots.items():
        rules = data.terms.rules_of(name)
        due = [rules.max_without_break, *(step.work_over for step in rules.breaks if step.at_least)]
        due += [rules.day.max_spread for _ in rules.meals]
        minutes = min((one for one in due if one is not None), default=None)
        if minutes is None or not any(graph.get(home) for home in depot.homes):
            continue
        limit = (minutes - rules.sign_on) * MINUTE
        if not any(places.intersection(shortest_paths(graph, home, limit=limit)) for home in depot.homes):
            yield name, minutes * MINUTE
