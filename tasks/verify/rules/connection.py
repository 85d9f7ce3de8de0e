"""[10] Each activity starts where the last ended, and late enough to be caught."""

from collections.abc import Iterator

from data_contracts.breach import Breach
from data_contracts.clock import MINUTE
from data_contracts.messages import msg
from tasks.verify.margin import Margin, at_least
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Gap, Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Breach | Margin]:
    for gap in duty.gaps:
        following, at = gap.after.row, gap.after.position
        arrives, leaves = gap.before.end, gap.after.start
        time, span = leaves - arrives, (min(arrives, leaves), max(arrives, leaves))
        if following.origin != gap.station:
            message = msg("breach.continuity", activity=str(following), there=following.origin, here=gap.station)
            yield Breach("continuity", gap.station, following.origin, message, at, span)
        minutes = 0 if _stays_aboard(gap) else stage.connections.get(gap.station, duty.rules.min_connection)
        if time < minutes * MINUTE:
            note = msg("breach.min_connection.overlap") if time < 0 else ""
            yield at_least("min_connection", time, minutes * MINUTE, span, at, to=str(following), note=note)


def _stays_aboard(gap: Gap) -> bool:
    before, after = gap.before.trip, gap.after.trip
    if before is None or after is None or gap.before.row.day != gap.after.row.day:
        return False
    if gap.before.service_day != gap.after.service_day:  # each day numbers its vehicles afresh
        return False
    return after.vehicle == before.vehicle and after.order == before.order + 1
