"""Each row that is no transfer works or rides a trip of this stage, as far as that trip allows."""

from collections.abc import Iterator

from data_contracts.breach import Breach
from data_contracts.messages import from_json, msg, sentences
from tasks.verify.rows import Activity
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Step, Timeline


def check_duty(duty: Timeline, stage: StageIndex) -> Iterator[Breach]:
    for step in duty.steps:
        if not step.is_transfer and (breach := _fault(step, stage)):
            yield breach._replace(activity=step.position, span=step.span)


def _fault(step: Step, stage: StageIndex) -> Breach | None:
    row, trip = step.row, step.trip
    if row.activity not in ("work", "ride"):
        message = msg("breach.activity", activity=row.activity)
        return Breach("activity", msg("breach.activity.limit"), row.activity, message)
    if trip is None:
        return _unknown(row, stage)
    if trip.fault:
        return Breach("trip", msg("breach.trip.limit"), str(row), from_json(trip.fault))
    if row.activity == "ride" and not trip.rideable:
        message = msg("breach.ride.job" if trip.job else "breach.ride.empty_stock", trip=str(row))
        return Breach("ride", msg("breach.word.work"), msg("breach.word.ride"), message)
    if row.activity == "work" and not trip.needs_crew:
        if set(trip.types).isdisjoint(stage.terms.rules.ride_only):
            return Breach("cover", "1", "2", msg("breach.cover.other_date", trip=str(row)))
        message = msg("breach.ride_only", trip=str(row), types=trip.types)
        return Breach("ride_only", msg("breach.word.ride"), msg("breach.word.work"), message)
    return None


def _unknown(row: Activity, stage: StageIndex) -> Breach:
    message = msg("breach.trip", trip=str(row))
    if near := stage.nearest_trip(row):
        meant = str(Activity(row.activity, 1, near.vehicle, near.origin, near.start, near.destination, near.end))
        return Breach("trip", meant, str(row), sentences(message, msg("breach.trip.nearest", trip=meant)))
    return Breach("trip", msg("breach.trip.limit"), str(row), message)
