"""Settings that are each well formed, but make no sense together."""

import datetime
from collections.abc import Iterator

import polars as pl

from data_contracts.clock import DAY, HOUR, MINUTE, format_clock
from data_contracts.messages import msg
from data_contracts.names import did_you_mean, fold
from data_contracts.problems import Problem, row_place, stage_place
from data_contracts.rules import Rules
from data_contracts.scenario import PREVIOUS, ScenarioSpec, Stage
from tasks.ingest.model_file import STAND_INS


def stage_errors(scenario: ScenarioSpec, file: str) -> Iterator[Problem]:
    names: dict[str, Stage] = {}
    dates: dict[datetime.date, Stage] = {}
    for number, stage in enumerate(scenario.stages, start=1):
        place = f"stages[{number}]"
        # Each stage gets a folder, and Windows and macOS tell neither case nor a final dot apart.
        namesake = names.setdefault(fold(stage.name).casefold().rstrip(". "), stage)
        if namesake is not stage and stage.name != STAND_INS["name"]:
            message = msg("sense.namesake", name=namesake.name)
            yield Problem(file, f"{place}.name", message, msg("sense.namesake.remedy"), stage.name)
        if (twin := dates.setdefault(stage.date, stage)) is not stage and stage.date != STAND_INS["date"]:
            message = msg("sense.same_date", name=twin.name)
            yield Problem(file, f"{place}.date", message, msg("sense.same_date.remedy"), str(stage.date))
        for index, ban in enumerate(stage.bans, start=1):
            if (ban.depot is None) == (ban.duty is None):
                remedy = msg("sense.ban.remedy")
                yield Problem.of(file, f"{place}.bans[{index}]", "sense.ban", remedy=remedy)
        yield from _close_to_errors(scenario, stage, file, f"{place}.keep_close_to")
        yield from _start_errors(scenario, stage, file, place)


def _start_errors(scenario: ScenarioSpec, stage: Stage, file: str, place: str) -> Iterator[Problem]:
    if stage.starts is None:
        if stage.first_day:
            yield Problem.of(file, f"{place}.first_day", "closure.first_day_alone")
    elif scenario.calendar is None:
        yield Problem.of(file, f"{place}.starts", "closure.starts_undated", stage.starts)
    elif stage is scenario.stages_by_date()[0]:
        yield Problem.of(file, f"{place}.starts", "closure.starts_first", stage.starts)


def _close_to_errors(scenario: ScenarioSpec, stage: Stage, file: str, place: str) -> Iterator[Problem]:
    name, other = stage.keep_close_to, scenario.close_to_stage(stage)
    if name is None or name == PREVIOUS or scenario.close_to_file(stage) or (other and other.date < stage.date):
        return
    earlier = [PREVIOUS, *(one.name for one in scenario.stages if one.date < stage.date)]
    guess = "" if other else did_you_mean(name, earlier)
    remedy = msg("sense.close_to.remedy", guess=guess, previous=PREVIOUS)
    yield Problem.of(file, place, "sense.close_to", found=name, remedy=remedy)


def stage_warnings(scenario: ScenarioSpec, file: str) -> Iterator[Problem]:
    closed_in = {frozenset(section): "still_closed" for section in scenario.still_closed}
    closing = {frozenset(section) for stage in scenario.stages for section in stage.closes}
    for stage in reversed(scenario.stages_by_date()):
        place = stage_place(stage.name)
        for section in (section for section in stage.reopens if frozenset(section) not in closing):
            if (other := closed_in.setdefault(frozenset(section), place)) != place:
                message = msg("sense.stays_closed", other=other)
                yield Problem(file, place, message, msg("sense.stays_closed.remedy"), " – ".join(section))
        if stage.amend and scenario.close_to_stage(stage) is None:
            yield Problem.of(file, place, "closure.amend_alone")
        if stage.draft.slow and not stage.is_drafted:
            yield Problem.of(file, place, "closure.slow_unused")
        if stage.max_work_days and (free := [name for name in scenario.depots if name not in stage.max_work_days]):
            message = msg("sense.caps", free=free)
            yield Problem(file, place, message, msg("sense.caps.remedy"))
        # Not an error, since moving a date can make any stage the first.
        if stage.keep_close_to == PREVIOUS and scenario.close_to_stage(stage) is None:
            message = msg("sense.first")
            yield Problem(file, place, message, msg("sense.first.remedy"))


def base_duty_warnings(duties: pl.DataFrame, rules: Rules, file: str) -> Iterator[Problem]:
    """A sign-off of 34:00 may mean 10:00 on day 2, but not if that would leave no time to sleep."""
    if duties["sign_on"].lt(13 * HOUR).all():  # 9:00 to 5:00 may be a day's work, and no night shift
        for duty, row in duties.filter("next_morning").select("duty", "row").head(1).iter_rows():
            yield Problem.of(file, row_place(row, "sign_off"), "table.twelve_hours", duty=duty)
    could_sleep = pl.col("sign_off") - pl.col("sign_on") > rules.overnight.min_sleep * MINUTE
    late = duties.filter(pl.col("kind") == "overnight", pl.col("sign_off") >= DAY, could_sleep)
    for duty, sign_off, row in late.select("duty", "sign_off", "row").iter_rows():
        message = msg("sense.late", duty=duty)
        remedy = msg("sense.late.remedy", sign_off=sign_off - DAY)
        yield Problem(file, row_place(row, "sign_off"), message, remedy, format_clock(sign_off))
