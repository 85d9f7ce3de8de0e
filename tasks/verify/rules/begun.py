"""Rows that have begun stay as they are, and no new row starts before the horizon."""

from collections.abc import Iterator
from itertools import zip_longest

from data_contracts.breach import Breach
from data_contracts.messages import msg
from tasks.verify.assignment import Assignment
from tasks.verify.rows import Activity
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    horizon, name = stage.terms.horizon, duty.base.duty
    begun = stage.begun.get(name, ())
    for position, (kept, step) in enumerate(zip_longest(begun, duty.steps[: len(begun)])):
        if step is None or step.row != kept:
            yield _changed(kept)._replace(activity=step and position, span=step and step.span)
            return
    if horizon is None:
        return
    new = duty.steps[len(begun) :]
    for step in (step for step in new if step.start < horizon):
        limit, actual = duty.clock(horizon), duty.clock(step.start)
        message = msg("now.breach.too_soon", row=str(step.row), horizon=limit)
        yield Breach("horizon", limit, actual, message, step.position, step.span)
    # A crew that was told to be ready by this time has signed on already.
    first, told = duty.steps[0], stage.held.get(name, ())[:1]
    is_ready = any((row.day, row.start) == (first.row.day, first.row.start) for row in told)
    if not begun and duty.sign_on < horizon <= first.start and not is_ready:
        limit, actual = duty.clock(horizon), duty.clock(duty.sign_on)
        message = msg("now.breach.sign_on", at=actual, horizon=limit)
        yield Breach("horizon", limit, actual, message, 0, (duty.sign_on, first.start))


def check_plan(plan: Assignment, stage: StageIndex) -> Iterator[Breach]:
    for duty, begun in stage.begun.items():
        if duty not in plan.duties:
            yield _changed(begun[0])._replace(duty=duty)


def _changed(row: Activity) -> Breach:
    return Breach("begun", str(row), msg("now.breach.changed"), msg("now.breach.begun", row=str(row)))
