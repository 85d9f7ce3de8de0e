"""A duty that has begun: its past is not judged, and if no legal way on exists, its crew is stranded."""

from collections.abc import Sequence
from typing import Any

from data_contracts.breach import Breach
from data_contracts.causes import Finding
from data_contracts.clock import MINUTE
from data_contracts.messages import msg
from tasks.verify.margin import Margin
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Timeline

_OF_THE_PRESENT = ("begun", "horizon")
# Even a stranded crew cannot take a train that does not run, or be in two places.
_IMPOSSIBLE = ("activity", "trip", "ride", "transfer", "transfer_hours", "continuity", "min_connection", "unavailable")
_OF_RESTS = ("meals", "breaks", "max_without_break")  # which no quicker way would keep


def is_over(duty: Timeline, stage: StageIndex) -> bool:
    """Whether the duty has only its begun rows, and ends with them as it was issued, or as its crew is absent."""
    name, rows = duty.base.duty, tuple(step.row for step in duty.steps)
    if rows != stage.begun.get(name):
        return False
    if name in stage.terms.unavailable or name not in stage.base_duties:
        return True
    at_home = rows[-1].destination in stage.terms.depots[duty.base.depot].homes
    return at_home and rows == stage.held[name] and name not in stage.terms.halted


def is_past(fault: Breach | Margin, duty: Timeline, begun: int) -> bool:
    """Whether the fault lies wholly within the duty's first `begun` rows, so that no plan can mend it."""
    if fault.rule in _OF_THE_PRESENT or fault.span is None or begun > len(duty.steps):
        return False
    if fault.rule == "depot" and fault.activity == len(duty.steps) - 1:
        return False
    return (fault.activity or 0) < begun and fault.span[1] <= duty.steps[begun - 1].end


def stranded_row(duty: Timeline, breaches: Sequence[Breach], stage: StageIndex) -> dict[str, Any] | None:
    """A row of STRANDED, if the breaches are those of a crew that has begun, works no more, and only makes its way."""
    begun = len(stage.begun.get(duty.base.duty, ()))
    if not (begun and breaches) or any(step.position >= begun for step in duty.worked):
        return None
    for breach in breaches:
        is_new = breach.activity is None or breach.activity >= begun
        if breach.rule in _OF_THE_PRESENT or (breach.rule in _IMPOSSIBLE and is_new):
            return None
    last, homes = duty.steps[begun - 1], stage.terms.depots[duty.base.depot].homes
    station, goes_to = last.row.destination, duty.steps[-1].row.destination
    breach = next((one for one in breaches if one.rule == "depot"), breaches[0])
    finding = Finding("rule", breach.rule, breach.message, _remedy(duty, breach, begun, homes, stage))
    whereabouts = {"station": station, "time": last.end, "goes_to": goes_to, "arrives": duty.steps[-1].end}
    return {"duty": duty.base.duty, **whereabouts, **finding.cells()}


def _remedy(duty: Timeline, breach: Breach, begun: int, homes: Sequence[str], stage: StageIndex) -> str:
    last = duty.steps[begun - 1]
    station = last.row.destination
    if station in homes or is_past(breach, duty, begun):
        return msg("now.stranded.too_late")
    if duty.overnight and last.row.day == 1 and station not in stage.beds:
        return msg("now.stranded.taxi_or_bed", station=station, home=homes[0])
    if breach.rule == "depot":
        return msg("now.stranded.taxi", station=station, home=homes[0])
    if breach.rule in _OF_RESTS:
        return msg("now.stranded.give_a_rest", station=station)
    ready = max(last.end, stage.terms.horizon or 0)
    return msg("now.stranded.quicker", station=station, home=homes[0], minutes=(duty.steps[-1].end - ready) // MINUTE)
