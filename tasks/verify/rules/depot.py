"""[2] A duty starts and ends at its depot's station, or at one that the depot is `also_at`.

[11, 12] Its base duty may name the one at which it starts, and the one at which it ends.
"""

from collections.abc import Iterator

from data_contracts.breach import Breach
from data_contracts.messages import listed, msg
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    homes, first, last = stage.terms.depots[duty.base.depot].homes, duty.steps[0], duty.steps[-1]
    ends = (
        (first, first.row.origin, duty.base.sign_on_at, "breach.depot.start", "duty_table.starts_elsewhere"),
        (last, last.row.destination, duty.base.sign_off_at, "breach.depot.end", "duty_table.ends_elsewhere"),
    )
    for step, station, place, code, elsewhere in ends:
        if station not in homes:
            message = msg(code, station=station, homes=homes)
            yield Breach("depot", listed(homes), station, message, step.position, step.span)
        elif place not in (None, station):
            message = msg(elsewhere, station=station, place=place)
            yield Breach("depot", place or "", station, message, step.position, step.span)
