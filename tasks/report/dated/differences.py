"""What differs on a date from the day before: the stage, the track, the trains and the duties."""

import datetime
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from data_contracts.calendar import ONE_DAY
from data_contracts.changes import differing_duties
from data_contracts.dated import DayKind, ServiceDay
from tasks.report.dated.days import CalendarView
from tasks.report.network import Call, calls_by_train
from tasks.report.words import Words


class Difference(NamedTuple):
    sentence: str
    names: Sequence[str] = ()  # of the trains or duties that it counts


class Differences:
    def __init__(self, view: CalendarView, words: Words) -> None:
        self._view, self._words = view, words
        self._between = cache(lambda *days: [*self._of_trains(*days[:2]), *self._of_duties(*days[2:])])

    def on(self, date: datetime.date) -> list[Difference]:
        view = self._view
        if date - ONE_DAY not in view.dates:
            return [self._said("date.first")]
        both = date - ONE_DAY, date
        found = self._between(*map(view.record.data.kind, both), *(view.dates[one].plan for one in both))
        if change := view.calendar.clock_change(date):
            found = [self._said("date.clocks_back" if change > 0 else "date.clocks_forward", by=abs(change)), *found]
        return found or [self._said("date.same")]

    def _of_trains(self, before: DayKind, now: DayKind) -> Iterator[Difference]:
        words, (old, new) = self._words, map(self._view.record.data.service, (before, now))
        if new and new.starts is not None:
            yield self._said("closure.stage_starts", stage=now.stage, at=new.starts)
        elif now.stage != before.stage:
            yield self._said("date.new_stage", stage=now.stage)
        elif now.day_type != before.day_type:
            yield self._said("date.new_day_type", day_type=now.day_type, before=before.day_type)
        if old and new:
            for key, closed, others in ("reopens", old.closed, new.closed), ("closes", new.closed, old.closed):
                if sections := [" – ".join(section) for section in closed if section not in others]:
                    yield self._said(f"date.{key}", sections=words.join(sections))
        old_trains, new_trains = _trains(old), _trains(new)
        yield from self._listed("date.trains_added", [name for name in new_trains if name not in old_trains])
        yield from self._listed("date.trains_removed", [name for name in old_trains if name not in new_trains])
        retimed = [name for name, calls in new_trains.items() if old_trains.get(name, calls) != calls]
        yield from self._listed("date.trains_changed", retimed)

    def _of_duties(self, before: str, now: str) -> Iterator[Difference]:
        plans = self._view.record.plan.plans
        differing = differing_duties(plans[before].solution.duties, plans[now].solution.duties)
        for change in "changed", "added", "removed":
            yield from self._listed(
                f"date.duties_{change}", sorted(duty for duty in differing if differing[duty] == change)
            )

    def _said(self, key: str, **values: object) -> Difference:
        return Difference(self._words(key, **values))

    def _listed(self, key: str, names: Sequence[str]) -> list[Difference]:
        return [Difference(self._words(key, n=len(names)), names)] if names else []


def _trains(service: ServiceDay | None) -> dict[str, list[Call]]:
    return {train: calls for (_, train), calls in calls_by_train(service).items()} if service else {}
