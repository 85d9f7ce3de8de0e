"""What `periods` leave of a crew's working time and driving for one duty, beside its duties of other dates."""

from collections.abc import Iterator

from data_contracts.messages import msg
from tasks.verify.margin import Margin, at_most
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Margin]:
    if duty.base.work_left is not None:
        yield at_most("periods", duty.work, duty.base.work_left, duty.span, what=msg("breach.periods.work"))
    if duty.base.driving_left is not None:
        yield at_most("periods", duty.driving, duty.base.driving_left, duty.span, what=msg("breach.periods.driving"))
