"""The geometry of the plot: a panel for each measure, against work days."""

import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

from data_contracts.clock import MINUTE
from tasks.report.words import duration
from tasks.tradeoff.points import Point

WIDTH, HEIGHT = 400, 320
LEFT, RIGHT, TOP, BOTTOM = 52, 380, 40, 250
_INSET = 18  # keeps marks and their numbers off the axes
_MOST_TICKS = 6
_LABEL_ROOM = 13
_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240)


class Mark(NamedTuple):
    x: float
    y: float
    label: str  # the numbers of the points that lie here; empty if another mark carries them
    shortest: bool
    short: bool  # it leaves trips uncovered
    tip: str


class Panel(NamedTuple):
    measure: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    marks: list[Mark]


class _Axis:
    def __init__(self, values: Sequence[int], first: float, last: float, steps: Sequence[int] = ()) -> None:
        low, high = min(values), max(values)
        round_steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
        step = next(
            step
            for candidates in (steps, round_steps)
            for step in candidates
            if math.ceil(high / step) - low // step < _MOST_TICKS
        )
        self._ticks = range(low // step * step, math.ceil(high / step) * step + 1, step)
        self._first, self._last = first, last

    def place(self, value: int) -> float:
        span = self._ticks[-1] - self._ticks[0]
        share = (value - self._ticks[0]) / span if span else 0.5
        return round(self._first + share * (self._last - self._first), 1)

    def ticks(self, spell: Callable[[int], str]) -> list[tuple[float, str]]:
        return [(self.place(tick), spell(tick)) for tick in self._ticks]


def panels(points: Sequence[Point]) -> list[Panel]:
    figures = [point.figures() for point in points]
    return [_panel(figures, measure) for measure in ("mean_work_s", "stdev_work_s", "deadheads")]


def _panel(figures: list[dict[str, int]], measure: str) -> Panel:
    is_time = measure.endswith("_s")
    spell: Callable[[int], str] = duration if is_time else str
    steps = [minutes * MINUTE for minutes in _MINUTES] if is_time else []
    across = _Axis([one["work_days"] for one in figures], LEFT + _INSET, RIGHT - _INSET)
    up = _Axis([one[measure] for one in figures], BOTTOM - _INSET, TOP + _INSET, steps)
    marks: list[Mark] = []
    for number, one in enumerate(figures, start=1):
        x, y, label = across.place(one["work_days"]), up.place(one[measure]), str(number)
        near = (at for at, mark in enumerate(marks) if mark.label and math.dist((x, y), mark[:2]) < _LABEL_ROOM)
        if (at := next(near, None)) is not None:
            marks[at], label = marks[at]._replace(label=f"{marks[at].label}, {number}"), ""
        tip = f"{number}: {one['work_days']}, {spell(one[measure])}"
        marks.append(Mark(x, y, label, number == 1, one["uncovered"] > 0, tip))
    return Panel(measure, across.ticks(str), up.ticks(spell), marks)
