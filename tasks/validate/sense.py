"""Settings that are each well formed, but make no sense together."""

import datetime
from collections.abc import Iterator

import polars as pl

from data_contracts.clock import DAY, MINUTE, format_clock
from data_contracts.names import did_you_mean, fold
from data_contracts.problems import Problem, row_place
from data_contracts.rules import Rules
from data_contracts.scenario import PREVIOUS, Scenario, Stage
from tasks.ingest.model_file import STAND_INS

_MINUTES = "Durations are minutes: 8 hours is 480."


def rule_errors(rules: Rules, file: str) -> Iterator[Problem]:
    """Rules that no duty could keep."""
    preparation = rules.sign_on + rules.sign_off
    for kind in ("day", "overnight"):
        limits = rules.limits(kind)
        for key, minutes in (("max_spread", limits.max_spread), ("max_work", limits.max_work)):
            if minutes <= preparation:
                message = f"sign-on and sign-off alone take {preparation} min, which leaves no time for a trip"
                yield Problem(file, f"{kind}.{key}", message, _MINUTES, str(minutes))
    if rules.overnight.min_sleep >= rules.overnight.max_spread > preparation:
        message = f"the sleep does not fit into overnight.max_spread, {rules.overnight.max_spread} min"
        remedy = "The spread runs from sign-on to sign-off, the sleep included."
        yield Problem(file, "overnight.min_sleep", message, remedy, str(rules.overnight.min_sleep))
    for number, meal in enumerate(rules.meals, start=1):
        opens, closes = meal.window
        if closes <= opens:
            message = f"the window for {meal.name} closes no later than it opens, at {meal.opens}"
            yield Problem(file, f"meals[{number}].to", message, "After midnight, write 25:00 for 01:00.", meal.closes)
        elif meal.minutes * MINUTE > closes - opens:
            message = f"{meal.name} is longer than its window, {meal.opens} to {meal.closes}"
            yield Problem(file, f"meals[{number}].minutes", message, "Widen the window.", str(meal.minutes))


def stage_errors(scenario: Scenario, file: str) -> Iterator[Problem]:
    names: dict[str, Stage] = {}
    dates: dict[datetime.date, Stage] = {}
    for number, stage in enumerate(scenario.stages, start=1):
        place = f"stages[{number}]"
        # Each stage gets a folder, and Windows and macOS tell neither case nor a final dot apart.
        namesake = names.setdefault(fold(stage.name).casefold().rstrip(". "), stage)
        if namesake is not stage and stage.name != STAND_INS["name"]:
            message = f'the stage would share its folder with stage "{namesake.name}"'
            yield Problem(file, f"{place}.name", message, "Give each stage a name of its own.", stage.name)
        if (twin := dates.setdefault(stage.date, stage)) is not stage and stage.date != STAND_INS["date"]:
            message = f'stage "{twin.name}" has the same date, so neither would come into force before the other'
            yield Problem(file, f"{place}.date", message, "Move one date, or merge the two stages.", str(stage.date))
        for index, ban in enumerate(stage.bans, start=1):
            if (ban.depot is None) == (ban.duty is None):
                remedy = 'Give it depot = "NAME" or duty = "NAME"; write two bans for both.'
                yield Problem(file, f"{place}.bans[{index}]", "a ban names either a depot or a duty", remedy)
        yield from _close_to_errors(scenario, stage, file, f"{place}.keep_close_to")


def _close_to_errors(scenario: Scenario, stage: Stage, file: str, place: str) -> Iterator[Problem]:
    name, other = stage.keep_close_to, scenario.close_to_stage(stage)
    if name is None or name == PREVIOUS or scenario.close_to_file(stage) or (other and other.date < stage.date):
        return
    earlier = [PREVIOUS, *(one.name for one in scenario.stages if one.date < stage.date)]
    guess = "" if other else did_you_mean(name, earlier)
    remedy = f'{guess}Write "{PREVIOUS}", the name of an earlier stage, or a plan file such as "duties.csv".'
    yield Problem(file, place, "this is not an earlier stage", remedy, name)


def stage_warnings(scenario: Scenario, file: str) -> Iterator[Problem]:
    closed_in = {frozenset(section): "still_closed" for section in scenario.still_closed}
    for stage in reversed(scenario.stages_by_date()):
        place = f'stage "{stage.name}"'
        for section in stage.reopens:
            if (other := closed_in.setdefault(frozenset(section), place)) != place:
                message = f"the section stays closed after this stage, as {other} names it too"
                yield Problem(file, place, message, "Name it in one place only.", " – ".join(section))
        if stage.max_work_days and (free := [name for name in scenario.depots if name not in stage.max_work_days]):
            message = f"with caps, work days are not minimised, so these depots may use every crew: {', '.join(free)}"
            yield Problem(file, place, message, "Give each depot a cap in max_work_days.")
        # Not an error, since moving a date can make any stage the first.
        if stage.keep_close_to == PREVIOUS and scenario.close_to_stage(stage) is None:
            message = "no stage comes before this one, so keep_close_to has no effect"
            yield Problem(file, place, message, "Name a plan file instead, or remove the key.")


def base_duty_warnings(duties: pl.DataFrame, rules: Rules, file: str) -> Iterator[Problem]:
    """A sign-off of 34:00 may mean 10:00 on day 2, but not if that would leave no time to sleep."""
    could_sleep = pl.col("sign_off") - pl.col("sign_on") > rules.overnight.min_sleep * MINUTE
    late = duties.filter(pl.col("kind") == "overnight", pl.col("sign_off") >= DAY, could_sleep)
    for duty, sign_off, row in late.select("duty", "sign_off", "row").iter_rows():
        message = f"overnight duty {duty} signs off after midnight at the end of its second day"
        remedy = f"If it ends on the second morning, write {format_clock(sign_off - DAY)}."
        yield Problem(file, row_place(row, "sign_off"), message, remedy, format_clock(sign_off))
