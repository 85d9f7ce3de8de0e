"""[7] A crew works only within its depot's range and train types. It may ride what it may not work."""

from collections.abc import Iterator

from data_contracts.breach import Breach
from data_contracts.messages import listed, msg
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    name = duty.base.depot
    depot = stage.terms.depots[name]
    for step in duty.worked:
        if step.trip is None:
            continue
        needs = ("range", depot.range, step.trip.stations), ("train_types", depot.train_types, step.trip.types)
        for rule, allowed, needed in needs:
            if allowed is not None and (others := [one for one in dict.fromkeys(needed) if one not in allowed]):
                message = msg(f"breach.{rule}", trip=str(step.row), depot=name, allowed=allowed, others=others)
                yield Breach(rule, listed(allowed), listed(others), message, step.position, step.span)
