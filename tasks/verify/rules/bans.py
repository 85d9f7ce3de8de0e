"""A depot, or one duty, must not work the trains that the stage bans for it. It may still ride them."""

from collections.abc import Iterator

from data_contracts.breach import Breach
from data_contracts.messages import listed, msg
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    bans = [ban for ban in stage.terms.bans if ban.depot == duty.base.depot or ban.duty == duty.base.duty]
    for step in duty.worked if bans else ():
        banned = {train for ban in bans if ban.day in (None, step.service_day) for train in ban.trains}
        if step.trip and (trains := [train for train in step.trip.trains if train in banned]):
            message = msg("breach.ban", trip=str(step.row), trains=trains)
            yield Breach("ban", msg("breach.word.ride"), listed(trains), message, step.position, step.span)
