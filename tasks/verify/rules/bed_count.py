"""No more crews sleep at a station than it has beds. The duties that start on one date share one night."""

from collections.abc import Iterator

from data_contracts.breach import Breach
from data_contracts.messages import msg
from tasks.verify.assignment import Assignment
from tasks.verify.stage import StageIndex


def check_plan(plan: Assignment, stage: StageIndex) -> Iterator[Breach]:
    for station, count in stage.bed_counts.items():
        if len(sleepers := plan.sleepers.get(station, ())) > count:
            names = [duty for duty, _ in sleepers]
            message = msg("beds.breach", station=station, n=count, duties=names)
            # Each of the duties is at fault, as any of them could sleep elsewhere.
            for duty, gap in sleepers:
                span = gap.before.end, gap.after.start
                yield Breach("bed_count", str(count), str(len(names)), message, gap.after.position, span, duty)
