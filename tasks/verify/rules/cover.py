"""[1] One crew works each trip. A trip with none is uncovered: that is no breach, but it does not run."""

from collections.abc import Iterator

from data_contracts.breach import Breach
from data_contracts.messages import msg
from tasks.verify.assignment import Assignment
from tasks.verify.stage import StageIndex


def check_plan(plan: Assignment, stage: StageIndex) -> Iterator[Breach]:
    for crews in plan.crews.values():
        if len(crews) > 1:
            # Each of the duties is at fault, as any of them could give way.
            for duty, step in crews:
                message = msg("breach.cover", trip=str(step.row), n=len(crews), duties=[name for name, _ in crews])
                yield Breach("cover", "1", str(len(crews)), message, step.position, step.span, duty)
    for trip, riders in plan.riders.items():
        if trip not in plan.crews:
            for duty, step in riders:
                if step.position < len(stage.begun.get(duty, ())):
                    continue
                message = msg("breach.no_driver", trip=str(step.row), trains=stage.trips[trip].trains)
                yield Breach("no_driver", "1", "0", message, step.position, step.span, duty)
