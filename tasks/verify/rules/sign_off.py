"""[14] A duty signs off at most `late_sign_off` after its base duty."""

from collections.abc import Iterator

from data_contracts.clock import MINUTE
from tasks.verify.margin import Margin, at_most
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Margin]:
    announced, last = duty.base.sign_off + duty.last_midnight, duty.steps[-1]
    if duty.sign_off > announced:
        latest = announced + duty.rules.late_sign_off * MINUTE
        yield at_most("late_sign_off", duty.sign_off, latest, (last.end, duty.sign_off), last.position, duty.clock)
