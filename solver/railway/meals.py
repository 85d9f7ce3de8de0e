"""Rule 6 as bit sets: one bit for each meal window on each of a duty's two days, in order of closing."""

import numpy as np

from data_contracts.clock import DAY, MINUTE
from data_contracts.rules import Rules
from solver.arrays import Flags, Ints


class Meals:
    def __init__(self, rules: Rules) -> None:
        windows = sorted(
            (meal.window[1] + shift, meal.window[0] + shift, meal.minutes * MINUTE)
            for meal in rules.meals
            for shift in (0, DAY)
        )
        self._closes, self._opens, self._lasts = np.array(windows, dtype=np.int64).reshape(-1, 3).T

    @staticmethod
    def _bits(holds: Flags) -> Ints:
        return np.asarray(holds @ (1 << np.arange(holds.shape[1])))

    def taken(self, rest_starts: Ints, rest_ends: Ints) -> Ints:
        overlap = np.minimum(rest_ends[:, None], self._closes) - np.maximum(rest_starts[:, None], self._opens)
        return self._bits(overlap >= self._lasts)

    def possible(self, rest_starts: Ints) -> Ints:
        """Those that a rest would hold if it lasted long enough."""
        return self._bits(self._closes - np.maximum(rest_starts[:, None], self._opens) >= self._lasts)

    def serving_times(self) -> Ints:
        """The earliest that each can be over."""
        return np.asarray(np.minimum(self._opens + self._lasts, self._closes))

    def served(self, times: Ints) -> Ints:
        return self._bits(self.serving_times() <= times[:, None])

    def begun(self, times: Ints) -> Ints:
        return self._bits(self._opens < times[:, None])

    def due(self, times: Ints) -> Ints:
        return self._bits(self._closes <= times[:, None])

    def ahead(self, times: Ints) -> Ints:
        """The one that closes next; no bit after the last."""
        return (self.due(times) + 1) & ((1 << len(self._closes)) - 1)

    def under_way(self, times: Ints) -> Ints:
        """The length of the longest meal whose window is open."""
        is_open = (self._opens < times[:, None]) & (times[:, None] < self._closes)
        return np.asarray((is_open * self._lasts).max(axis=1, initial=0))
