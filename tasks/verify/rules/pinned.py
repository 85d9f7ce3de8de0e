"""A pinned duty is kept, row for row, and a pinned train stays in its duty."""

from collections.abc import Iterator
from itertools import zip_longest

from data_contracts.breach import Breach
from data_contracts.messages import msg
from tasks.verify.assignment import Assignment
from tasks.verify.rows import Activity
from tasks.verify.stage import StageIndex


def check_plan(plan: Assignment, stage: StageIndex) -> Iterator[Breach]:
    for duty, activities in stage.pinned.items():
        for position, (kept, planned) in enumerate(zip_longest(activities, plan.duties.get(duty, ()))):
            if kept != planned:
                limit, actual = _described(kept), _described(planned)
                message = msg("breach.pinned", limit=limit, actual=actual, number=position + 1)
                yield Breach("pinned", limit, actual, message, position if planned else None, duty=duty)
                break
    for duty, activities in stage.pinned_trains.items():
        for activity in activities:
            trip, _ = stage.trip(activity)
            crews = [name for name, _ in plan.crews.get(trip.trip, ())] if trip else []
            if duty not in crews:
                limit, trains = _described(activity), trip.trains if trip else []
                message = msg("duty_table.pinned_train", trains=trains, trip=str(activity))
                yield Breach("pinned", limit, _described(None), message, duty=duty)


def _described(activity: Activity | None) -> str:
    if activity is None:
        return msg("breach.pinned.nothing")
    if activity.activity not in ("work", "ride"):
        return str(activity)
    return msg("breach.pinned.activity", kind=msg(f"breach.word.{activity.activity}"), trip=str(activity))
