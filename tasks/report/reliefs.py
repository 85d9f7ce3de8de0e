"""Who works the trip before or after a duty's own. In a calendar, that can differ between a plan's dates."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence

import polars as pl

from data_contracts.clock import DAY
from data_contracts.stage_record import Neighbours
from tasks.report.plan import Crew, DutyStep, PlanView, TripView

_Departure = tuple[str, int]  # a vehicle, and a time from the start of the plan's day 1


class Reliefs:
    def __init__(self, plan: PlanView) -> None:
        self._plan, self._midnight = plan, plan.record.data.terms.midnight(2)
        dated, own = plan.record.dated, self._working(plan.record.solution.duties, 0)
        self._by_dates: list[tuple[Neighbours, dict[_Departure, list[Crew]]]] = [
            (some, self._working(some.before, -1) | self._working(some.after, 1) | own)
            for some in (dated.neighbours if dated else ())
        ]

    def crews_of(self, trip: TripView, step: DutyStep) -> Iterator[tuple[list[Crew] | None, Sequence[datetime.date]]]:
        """The crews of a trip next to the step, with the dates for which that holds. None if it is not ours to work."""
        in_plan = self._plan.crews.get(trip.number, [] if trip.needs_crew else None)
        if not self._by_dates or step.trip is None or trip.run_as:
            yield in_plan, ()
            return
        leaves = step.start + trip.start - step.trip.start
        for some, working in self._by_dates:
            outside = (some.before if step.day == 1 else some.after) is None and in_plan != []
            yield working.get((trip.vehicle, leaves), None if outside else []), some.dates

    def _working(self, duties: pl.DataFrame | None, days_later: int) -> dict[_Departure, list[Crew]]:
        crews: dict[_Departure, list[Crew]] = defaultdict(list)
        rows = () if duties is None else duties.filter(activity="work")["duty", "day", "vehicle", "start"].iter_rows()
        for duty, day, vehicle, start in rows:
            days = days_later + day - 1
            crews[vehicle, start + (self._midnight + (days - 1) * DAY if days > 0 else days * DAY)].append(
                Crew(duty, day)
            )
        return crews
