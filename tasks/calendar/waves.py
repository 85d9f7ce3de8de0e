"""Runs many short lines of planning abreast, so that all which they ask of the solver at one step is one wave."""

import dataclasses
import datetime
import hashlib
from bisect import bisect_right
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar, cast

import polars as pl

from data_contracts.messages import msg
from data_contracts.settings import Settings
from data_contracts.solution import Solution
from data_contracts.stage_input import StageInput
from tasks.solve import was_cut

T = TypeVar("T")
_KEPT_BACK = 0.5  # for the amendments that may follow a wave, as a multiple of its own time


class PlanOrder(NamedTuple):
    """One plan to solve. Only `data` decides it, unless a time limit cuts its search."""

    name: str
    stage: str
    data: StageInput
    date: tuple[int, int] | None = None  # (3, 8) for the third of eight dates; None for a repeating plan
    part: float = 1.0  # of the time that is left, under a time limit
    seconds: float | None = None  # what that comes to

    @property
    def title(self) -> str:
        """Such as "c-eve (date 3 of 8)"."""
        return (
            msg("calendar.date_of", plan=self.name, number=self.date[0], total=self.date[1]) if self.date else self.name
        )

    def limited(self, settings: Settings) -> Settings:
        """The settings with this plan's part of the calendar's time limit."""
        return settings if self.seconds is None else settings.model_copy(update={"time_limit": self.seconds})


Solve = Callable[[Sequence[PlanOrder]], Sequence[Solution]]
Steps = Generator[PlanOrder, Solution, T]


class Waves:
    """Equal inputs are solved once."""

    def __init__(self, solve: Solve, dates: Sequence[datetime.date]) -> None:
        self._solve, self._dates = solve, dates
        self._solved: dict[str, Solution] = {}
        self.cut_in_a_row = 0  # how many of the last waves the time limit cut

    def for_dates(self, lines: Mapping[datetime.date, Steps[T]]) -> dict[datetime.date, T]:
        """Run a line of planning for each of these dates, as `run` does."""
        return dict(zip(lines, self.run(map(self._numbered, lines, lines.values())), strict=True))

    def _numbered(self, date: datetime.date, line: Steps[T]) -> Steps[T]:
        number = max(1, bisect_right(self._dates, date)), len(self._dates)
        try:
            order = next(line)
            while True:
                order = line.send((yield order._replace(date=number)))
        except StopIteration as end:
            return cast(T, end.value)

    def run(self, lines: Iterable[Steps[T]], later: float = 0.0) -> list[T]:
        """`later` is how many plans of this size are still to come, which time is kept for."""
        running = dict(enumerate(lines))
        answers: dict[int, Solution | None] = dict.fromkeys(running)
        results: dict[int, T] = {}
        while answers:
            orders: dict[int, PlanOrder] = {}
            for number, answer in answers.items():
                try:
                    orders[number] = next(running[number]) if answer is None else running[number].send(answer)
                except StopIteration as end:
                    results[number] = end.value
            answers = dict(zip(orders, self._wave(list(orders.values()), later), strict=True))
        return [results[number] for number in running]

    def _wave(self, orders: Sequence[PlanOrder], later: float) -> list[Solution]:
        digests = {key: digest(data) for key, data in {id(order.data): order.data for order in orders}.items()}
        new: dict[str, PlanOrder] = {}
        for order in orders:
            if digests[id(order.data)] not in self._solved:
                new.setdefault(digests[id(order.data)], order)
        if new:
            part = 1 / (len(new) + max(later, _KEPT_BACK * len(new)))
            solutions = self._solve([order._replace(part=part) for order in new.values()])
            self._solved.update(zip(new, solutions, strict=True))
            self.cut_in_a_row = self.cut_in_a_row + 1 if any(was_cut(one.search) for one in solutions) else 0
        return [self._solved[digests[id(order.data)]] for order in orders]


def digest(data: StageInput) -> str:
    parts = (getattr(data, field.name) for field in dataclasses.fields(data))
    texts = (part.write_json() if isinstance(part, pl.DataFrame) else repr(part) for part in parts)
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()
