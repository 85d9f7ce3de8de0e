"""A stage's first morning, when no crew has yet slept out under its plan."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from data_contracts.clock import DAY, MINUTE
from tasks.report.plan import DutyStep, PlanView, read_duties


class Morning(NamedTuple):
    """The second day of an overnight duty, which needs a crew from elsewhere on the first morning."""

    duty: str
    station: str
    start: int
    trips: list[DutyStep]


class SleepingCrew(NamedTuple):
    """A crew that went to bed under the previous stage's plan."""

    duty: str
    station: str
    arrived: int
    rested: int  # on the first morning's clock, when its least sleep is over
    needed_at: str | None  # where the same duty's second day starts under the new plan


@dataclass
class StationBalance:
    needed: int = 0
    waking: int = 0


@dataclass
class Changeover:
    mornings: list[Morning]
    wakings: list[SleepingCrew]
    stations: dict[str, StationBalance]

    @property
    def trips(self) -> int:
        return sum(len(morning.trips) for morning in self.mornings)


def changeover(plan: PlanView) -> Changeover:
    mornings, starts_at = [], {}
    for duty in plan.duties.values():
        second_day = [step for step in duty.activities if step.day == 2]
        if second_day:
            starts_at[duty.name] = second_day[0].origin
        if worked := [step for step in second_day if step.kind == "work"]:
            mornings.append(Morning(duty.name, second_day[0].origin, second_day[0].start - DAY, worked))

    wakings = []
    if plan.record.previous_stage is not None:
        for duty in read_duties(plan.record.data, plan.record.previous_stage, []).values():
            if sleep := duty.sleep:
                night = plan.rules_of(duty.name).overnight
                rested = max(0, sleep.start + (night.min_sleep + night.after_sleep) * MINUTE - DAY)
                wakings.append(SleepingCrew(duty.name, sleep.origin, sleep.start, rested, starts_at.get(duty.name)))

    mornings.sort(key=lambda morning: (morning.station, morning.start))
    wakings.sort(key=lambda waking: (waking.station, waking.arrived))
    stations: dict[str, StationBalance] = defaultdict(StationBalance)
    for morning in mornings:
        stations[morning.station].needed += 1
    for waking in wakings:
        stations[waking.station].waking += 1
    return Changeover(mornings, wakings, dict(sorted(stations.items())))
