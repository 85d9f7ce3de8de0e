"""The hours by which a calendar keeps a crew's rest from its last duty, and before its next."""

from collections.abc import Iterator

from data_contracts.messages import msg
from tasks.verify.margin import Margin, at_least, at_most
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Margin]:
    base, first, last = duty.base, duty.steps[0], duty.steps[-1]
    if base.earliest_sign_on is not None:
        span, what = (duty.sign_on, first.start), msg("breach.min_rest.sign_on")
        yield at_least("min_rest", duty.sign_on, base.earliest_sign_on, span, first.position, duty.clock, what=what)
    if base.latest_sign_off is not None:
        span, what = (last.end, duty.sign_off), msg("breach.min_rest.sign_off")
        latest = base.latest_sign_off + duty.last_midnight
        yield at_most("min_rest", duty.sign_off, latest, span, last.position, duty.clock, what=what)
