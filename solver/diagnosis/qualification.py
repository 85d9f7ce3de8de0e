"""Trips that no depot may work: rule 7, the stage's bans, and trains that could not be read."""

from data_contracts.causes import Finding
from data_contracts.messages import from_json, msg, sentences
from data_contracts.stage_input import StageInput
from solver.diagnosis.reach import Distances, TripRow


def qualified_depots(stage: StageInput, trip: TripRow) -> list[str]:
    return [depot for depot in stage.terms.depots if not trip["fault"] and not _lacks(stage, depot, trip)]


def unqualified(stage: StageInput, trip: TripRow, distances: Distances) -> Finding:
    """Names what the nearest depot lacks."""
    if trip["fault"]:
        return Finding("unreadable", None, from_json(trip["fault"]), msg("timetable.unreadable.remedy"))
    depots = stage.terms.depots
    lacks = {name: _lacks(stage, name, trip) for name in depots}
    away = {name: min(distances.to_trip(home, trip) for home in depots[name].homes) for name in depots}
    nearest = min(depots, key=lambda name: (away[name], len(lacks[name])))
    faults, remedies = [], []
    for key, names in lacks[nearest].items():
        code = "cause.unqualified.banned" if key == "bans" else "cause.unqualified.lacks"
        faults.append(msg(code, key=key, names=names))
        remedies.append(msg(f"{code}.remedy", key=key, names=names, depot=nearest))
    return Finding("unqualified", None, msg("cause.unqualified", depot=nearest, faults=faults), sentences(*remedies))


def _lacks(stage: StageInput, name: str, trip: TripRow) -> dict[str, list[str]]:
    """For each key that keeps the depot from the trip, the stations, types or trains at fault."""
    depot, lacks = stage.terms.depots[name], {}
    for key, allowed, needed in ("range", depot.range, "stations"), ("train_types", depot.train_types, "types"):
        lacks[key] = [one for one in dict.fromkeys(trip[needed]) if allowed is not None and one not in allowed]
    bans = [ban for ban in stage.terms.bans if ban.depot == name and ban.day in (None, trip["day"])]
    lacks["bans"] = [train for train in trip["trains"] if any(train in ban.trains for ban in bans)]
    return {key: names for key, names in lacks.items() if names}
