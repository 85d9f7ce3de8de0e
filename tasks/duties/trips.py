"""A stage's trips, as the activities that a duty can be given."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.clock import DAY
from data_contracts.service_days import ROW_KEY
from data_contracts.stage_input import StageInput
from tasks.verify import Activity, by_duty

Activities = tuple[Activity, ...]
Duties = Mapping[str, Activities]  # a crew that stands by has no entry in a plan, and an empty one in a change


class Run(NamedTuple):
    """A trip at one time, on one of a duty's days."""

    trip: int
    order: int  # among its vehicle's trips
    ride: Activity
    rideable: bool
    needs_crew: bool
    service_day: int  # whose timetable lists it


def starts(activity: Activity) -> int:
    """Counted from the start of day 1, as if that day had 24 hours. Only a sleep can span a change of clocks then."""
    return activity.start + (activity.day - 1) * DAY


def ends(activity: Activity) -> int:
    return activity.end + (activity.day - 1) * DAY


def worked(activities: Iterable[Activity]) -> Activities:
    return tuple(activity for activity in activities if activity.activity == "work")


def with_changes(plan: Duties, changes: Duties) -> Duties:
    return {duty: activities for duty, activities in {**plan, **changes}.items() if activities}


def changed(before: Duties, after: Duties) -> dict[str, Activities]:
    """The changes that make one plan of the other."""
    gone = dict.fromkeys((duty for duty in before if duty not in after), ())
    # Most duties are the very same tuples, which is quick to see.
    return {duty: new for duty, new in after.items() if new is not (old := before.get(duty)) and new != old} | gone


def duties_of(table: pl.DataFrame) -> dict[str, Activities]:
    return {duty: tuple(activities) for duty, activities in by_duty(table).items()}


def duties_table(duties: Duties, order: Sequence[str] = ()) -> pl.DataFrame:
    """DUTIES, with those that `order` names first."""
    names = dict.fromkeys((*order, *duties))
    return tables.frame(tables.DUTIES, [(duty, *one) for duty in names for one in duties.get(duty, ())])


class TripIndex:
    def __init__(self, data: StageInput) -> None:
        columns = "trip", "order", "rideable", "needs_crew", "service_day", *ROW_KEY
        self.runs = [
            Run(trip, order, Activity("ride", *journey), rideable, needs_crew, service_day)
            for trip, order, rideable, needs_crew, service_day, *journey in data.trip_rows.select(columns).iter_rows()
        ]
        self._by_journey = {run.ride[1:]: run for run in self.runs}
        self._by_trip: dict[int, list[Run]] = defaultdict(list)
        for run in self.runs:
            self._by_trip[run.trip].append(run)
        self._trains = data.trips["trains"].to_list()

    def name(self, trip: int) -> str:
        return " ".join(self._trains[trip])

    def run(self, activity: Activity) -> Run | None:
        """None for a transfer, and for a trip that the timetable has lost."""
        return self._by_journey.get(activity[1:])

    def numbers(self, activities: Iterable[Activity], kind: str) -> list[int]:
        """The trips among the activities that are worked, or those that are ridden."""
        return [run.trip for one in activities if one.activity == kind and (run := self.run(one))]

    def works(self, trip: int) -> list[Activity]:
        """Each row that works the trip, those on its own service day first. There is none if it needs no crew."""
        return [run.ride._replace(activity="work") for run in self._by_trip.get(trip, ()) if run.needs_crew]

    def rides(self, trip: int) -> list[Activity]:
        return [run.ride for run in self._by_trip.get(trip, ())]

    def same_work(self, activity: Activity) -> list[Activity]:
        """Each row that works the activity's trip; or just the activity, if the timetable has lost that."""
        run = self.run(activity)
        return (self.works(run.trip) if run else []) or [activity]
