"""A stage's trips, as the activities that a duty can be given."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import polars as pl

from data_contracts import tables
from data_contracts.clock import DAY
from data_contracts.stage_input import StageInput
from tasks.verify import Activity, by_duty

Activities = tuple[Activity, ...]
Duties = Mapping[str, Activities]  # a crew that stands by has no entry in a plan, and an empty one in a change
DAYS = (1, 2)


class Run(NamedTuple):
    """A trip on one of a duty's days."""

    trip: int
    order: int  # among its vehicle's trips
    ride: Activity
    rideable: bool
    needs_crew: bool


def starts(activity: Activity) -> int:
    """Counted from the start of day 1."""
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
        columns = "trip", "order", "rideable", "needs_crew", "day", "vehicle", "from", "start", "to", "end"
        self.runs = [
            Run(trip, order, Activity("ride", day, *journey), rideable, needs_crew)
            for trip, order, rideable, needs_crew, only_on, *journey in data.trips.select(columns).iter_rows()
            for day in (DAYS if only_on is None else (only_on,))
        ]
        self._by_journey = {run.ride[1:]: run for run in self.runs}
        self._by_day = {(run.trip, run.ride.day): run for run in self.runs}
        self._trains = data.trips["trains"].to_list()

    def name(self, trip: int) -> str:
        return " ".join(self._trains[trip])

    def run(self, activity: Activity) -> Run | None:
        """None for a transfer, and for a trip that the timetable has lost."""
        return self._by_journey.get(activity[1:])

    def numbers(self, activities: Iterable[Activity], kind: str) -> list[int]:
        """The trips among the activities that are worked, or those that are ridden."""
        return [run.trip for one in activities if one.activity == kind and (run := self.run(one))]

    def work(self, trip: int, day: int) -> Activity | None:
        """Working the trip on that day, if it runs then and needs a crew."""
        run = self._by_day.get((trip, day))
        return run.ride._replace(activity="work") if run and run.needs_crew else None

    def work_near(self, trip: int, day: int) -> Activity:
        """On that day, or else on the one on which it runs."""
        return next(filter(None, (self.work(trip, one) for one in (day, *DAYS))))

    def rides(self, trip: int) -> list[Activity]:
        return [run.ride for day in DAYS if (run := self._by_day.get((trip, day)))]
