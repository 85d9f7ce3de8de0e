"""A transfer follows one of the stage's links, within its hours, and opens or closes its duty."""

from collections.abc import Iterator

from data_contracts.breach import Breach
from data_contracts.clock import MINUTE
from data_contracts.messages import msg
from tasks.verify.margin import Margin, at_least
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Step, Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Breach | Margin]:
    for step in duty.steps:
        if step.is_transfer:
            yield from _link(step, stage)
            if not duty.rules.transfers_anywhere:
                yield from _position(step, duty)


def _link(step: Step, stage: StageIndex) -> Iterator[Breach | Margin]:
    row, link = step.row, stage.transfer(step.row)
    ends = [row.origin, row.destination]
    if link is None:
        message = msg("breach.transfer.none", ends=ends)
        yield Breach("transfer", msg("breach.transfer.limit"), str(row), message, step.position, step.span)
        return
    yield at_least("transfer", row.end - row.start, link.minutes * MINUTE, step.span, step.position, ends=ends)
    if link.first is not None and row.start < link.first:
        limit, actual = msg("breach.clock", at=link.first), msg("breach.clock", at=row.start)
        message = msg("breach.transfer_hours.first", ends=ends, actual=row.start, limit=link.first)
        yield Breach("transfer_hours", limit, actual, message, step.position, step.span)
    if link.last is not None and row.end > link.last:
        limit, actual = msg("breach.clock", at=link.last), msg("breach.clock", at=row.end)
        message = msg("breach.transfer_hours.last", ends=ends, actual=row.end, limit=link.last)
        yield Breach("transfer_hours", limit, actual, message, step.position, step.span)


def _position(step: Step, duty: Timeline) -> Iterator[Breach]:
    inside = 0 < step.position < len(duty.steps) - 1
    if inside or all(other.is_transfer for other in duty.steps if other.row.day == step.row.day):
        where = msg("breach.transfer_position.inside" if inside else "breach.transfer_position.alone")
        message = msg("breach.transfer_position", transfer=str(step.row), where=where)
        limit = msg("breach.transfer_position.limit")
        yield Breach("transfer_position", limit, where, message, step.position, step.span)
