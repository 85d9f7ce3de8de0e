"""The rows of the tables that the verifier reads."""

from collections import defaultdict
from typing import NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.clock import MINUTE
from data_contracts.messages import msg


class Activity(NamedTuple):
    """A row of DUTIES, less its duty."""

    activity: str
    day: int
    vehicle: str | None
    origin: str
    start: int
    destination: str
    end: int

    def __str__(self) -> str:
        what = self.vehicle or (msg("breach.word.transfer") if self.activity == "transfer" else self.activity)
        span = {"origin": self.origin, "start": self.start, "destination": self.destination, "end": self.end}
        journey = msg("breach.journey", what=what, **span)
        return journey if self.day == 1 else msg("breach.journey.on_day", journey=journey, day=self.day)


def by_duty(duties: pl.DataFrame) -> dict[str, tuple[Activity, ...]]:
    """The activities of each duty in a table of DUTIES."""
    plan = defaultdict(list)
    for duty, *activity in duties.select(tables.DUTIES.names).iter_rows():
        plan[duty].append(Activity(*activity))
    return {duty: tuple(activities) for duty, activities in plan.items()}


class Trip(NamedTuple):
    """A row of TRIPS."""

    trip: int
    vehicle: str
    order: int
    origin: str
    start: int
    destination: str
    end: int
    trains: list[str]
    types: list[str]
    stations: list[str]
    rideable: bool
    job: bool
    needs_crew: bool
    day: int | None
    fault: str | None = None


class BaseDuty(NamedTuple):
    """A row of BASE_DUTIES."""

    duty: str
    depot: str
    kind: str
    sign_on: int
    sign_off: int
    earliest_sign_on: int | None = None
    latest_sign_off: int | None = None
    work_left: int | None = None
    driving_left: int | None = None
    sign_on_at: str | None = None
    sign_off_at: str | None = None


class TransferLink(NamedTuple):
    """A row of TRANSFERS, less its stations."""

    mode: str
    minutes: int
    first: int | None
    last: int | None
    day: int | None

    def arrives_within(self, row: Activity) -> bool:
        """A planner may allow a taxi more time than it needs, but not less."""
        return row.end - row.start >= self.minutes * MINUTE

    def runs_during(self, row: Activity) -> bool:
        return (self.first is None or row.start >= self.first) and (self.last is None or row.end <= self.last)
