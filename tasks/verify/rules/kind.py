"""[12] A duty is of its base duty's kind. On an eve, an overnight one may work either day alone."""

from collections.abc import Iterator

from data_contracts.breach import Breach
from data_contracts.messages import msg
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    days = [duty.steps[0].row.day]
    days += [gap.after.row.day for gap in duty.gaps if gap.after.row.day != gap.before.row.day]
    wanted = [1, 2] if duty.overnight else [1]
    if days != wanted and not duty.halved:
        limit, actual = _in_turn(wanted), _in_turn(days)
        message = msg("breach.kind.overnight" if duty.overnight else "breach.kind.day", limit=limit, actual=actual)
        yield Breach("kind", limit, actual, message, span=duty.span)


def _in_turn(days: list[int]) -> str:
    last = msg("breach.day", day=days[-1])
    return msg("breach.day.then", first=_in_turn(days[:-1]), then=last) if len(days) > 1 else last
