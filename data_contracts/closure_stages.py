"""A closure that a run tries or keeps, as the stages that a planner would otherwise have to write."""

import datetime
import re

from data_contracts.calendar import ONE_DAY
from data_contracts.scenario import PREVIOUS, ScenarioSpec, Section, Stage
from data_contracts.timetable_source import DraftOptions


def with_closure(
    scenario: ScenarioSpec, section: Section, date: datetime.date, starts: str | None, until: datetime.date | None
) -> ScenarioSpec:
    """The stage in force is split where the closure begins and ends, and each stage in between loses the section."""
    stages = scenario.stages_by_date()
    if starts and stages[0].date == date:  # the morning needs a stage of its own
        stages[0] = stages[0].model_copy(update={"date": date - ONE_DAY})
    # The end comes first, so that the stage which follows the closure is a copy of one that it has not touched.
    if until and (scenario.calendar is None or until < scenario.calendar.until):
        back = _in_force(stages, until + ONE_DAY)
        if back.date <= until:
            like = back.name if back.date < date else None
            stages.append(_continued(back, f"{back.name}-{until + ONE_DAY}", until + ONE_DAY, None, like))
    if (current := _in_force(stages, date)).date < date:
        stages.append(_continued(current, f"closure-{date}", date, starts, PREVIOUS))
    closed = {stage.name: _closed(stage, section) for stage in stages if date <= stage.date <= (until or stage.date)}
    by_name = {stage.name: stage for stage in (*scenario.stages, *stages)} | closed  # in the order of the file
    return scenario.model_copy(update={"stages": tuple(by_name.values())})


def is_closure_name(name: str) -> bool:
    """Whether the name is one that `with_closure` could give a stage, such as "closure-2026-07-10"."""
    return bool(re.search(r"-\d{4}-\d\d-\d\d$", name))


def is_made_by_closure(stage: Stage) -> bool:
    """Whether the stage comes from `with_closure`, so that no file has it."""
    return is_closure_name(stage.name) and bool(stage.closed or stage.amend)


def _in_force(stages: list[Stage], date: datetime.date) -> Stage:
    return max((stage for stage in stages if stage.date <= date), key=lambda stage: stage.date)


def _continued(stage: Stage, name: str, date: datetime.date, starts: str | None, amends: str | None) -> Stage:
    """A later stage with the same trains and decisions, which starts from the plan of the stage that it `amends`."""
    begins = {"name": name, "date": date, "starts": starts, "first_day": None, "running": False}
    plan = {"keep_close_to": amends, "amend": True} if amends else {}
    return stage.model_copy(update=begins | plan | {"closes": (), "reopens": ()})


def _closed(stage: Stage, section: Section) -> Stage:
    """The stage with its trains cut back. Its pins and its first day were written for trains that no longer run."""
    unused = stage.timetable is not None and not stage.draft.own_timetable
    draft = (DraftOptions() if unused else stage.draft).model_copy(update={"own_timetable": True})
    return stage.model_copy(
        update={"closed": (*stage.closed, section), "draft": draft, "pinned": None, "first_day": None}
    )
