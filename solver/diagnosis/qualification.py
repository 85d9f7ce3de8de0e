"""Trips that no depot may work: rule 7, and the stage's bans."""

from data_contracts.stage_input import StageInput
from solver.diagnosis.finding import Finding, Trip, listed
from solver.diagnosis.reach import Distances


def qualified_depots(stage: StageInput, trip: Trip) -> list[str]:
    return [depot for depot in stage.terms.depots if not _lacks(stage, depot, trip)]


def unqualified(stage: StageInput, trip: Trip, distances: Distances) -> Finding:
    """Names what the nearest depot lacks."""
    depots = stage.terms.depots
    lacks = {name: _lacks(stage, name, trip) for name in depots}
    nearest = min(depots, key=lambda name: (distances.to_trip(depots[name].station, trip), len(lacks[name])))
    faults, remedies = zip(*lacks[nearest], strict=True)
    remedy = listed(remedies)
    explanation = f"No depot is qualified to work it. The nearest, {nearest}, {listed(faults)}."
    return Finding("unqualified", None, explanation, f"{remedy[0].upper()}{remedy[1:]}, then plan again.")


def _lacks(stage: StageInput, name: str, trip: Trip) -> list[tuple[str, str]]:
    """Each fault, with its remedy."""
    depot, lacks = stage.terms.depots[name], []
    for key, allowed, needed in ("range", depot.range, "stations"), ("train_types", depot.train_types, "types"):
        if allowed is not None and (missing := [one for one in dict.fromkeys(trip[needed]) if one not in allowed]):
            lacks.append((f"lacks {listed(missing)} in its {key}", f"add {listed(missing)} to {key} of depot {name}"))
    banned = {train for ban in stage.terms.bans if ban.depot == name for train in ban.trains}
    if trains := [train for train in trip["trains"] if train in banned]:
        lacks.append((f"is banned from train {listed(trains)}", f"lift the ban on depot {name}"))
    return lacks
