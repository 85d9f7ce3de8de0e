"""[6] Meals, as bit sets: one bit for each meal window on each of a duty's two days, in order of closing."""

import numpy as np

from data_contracts.clock import MINUTE
from data_contracts.rules import Rules
from solver.arrays import Flags, Ints, Records
from solver.railway.records import BOARDING, HOME, NONE


class Meals:
    def __init__(self, rules: Rules, second_day: int) -> None:
        windows = sorted(
            (meal.window[1] + shift, meal.window[0] + shift, meal.minutes * MINUTE)
            for meal in rules.meals
            for shift in (0, second_day)
        )
        self.closes, self.opens, self.lasts = np.array(windows, dtype=np.int64).reshape(-1, 3).T

    @staticmethod
    def _bits(holds: Flags) -> Ints:
        return np.asarray(holds @ (1 << np.arange(holds.shape[-1])))

    def taken(self, rest_starts: Ints, rest_ends: Ints) -> Ints:
        overlap = np.minimum(rest_ends[..., None], self.closes) - np.maximum(rest_starts[..., None], self.opens)
        return self._bits(overlap >= self.lasts)

    def served(self, times: Ints) -> Ints:
        """Those that can be over."""
        return self._bits(np.minimum(self.opens + self.lasts, self.closes) <= times[:, None])

    def begun(self, times: Ints) -> Ints:
        return self._bits(self.opens < times[:, None])

    def due(self, times: Ints) -> Ints:
        return self._bits(self.closes <= times[:, None])

    def ahead(self, times: Ints) -> Ints:
        """The one that closes next; no bit after the last."""
        return (self.due(times) + 1) & ((1 << len(self.closes)) - 1)

    def under_way(self, times: Ints) -> Ints:
        """The length of the longest meal whose window is open."""
        is_open = (self.opens < times[:, None]) & (times[:, None] < self.closes)
        return np.asarray((is_open * self.lasts).max(axis=1, initial=0))

    def mark(self, nodes: Records, links: Records) -> None:
        """The completion bound follows only the meal ahead, and takes any other whose window has begun as eaten."""
        source, target, closing = links["source"], links["target"], links["place"] == HOME
        links["meals_due"] = np.where(closing, self.due(links["time"]), nodes["meals_due"][target])
        ahead, next_ahead = nodes["meal_ahead"][source], np.where(closing, 0, nodes["meal_ahead"][target])
        assumed = (self.begun(nodes["start"]) | nodes["meals_due"])[source] & ~ahead | links["meals"]
        possible = closing | (links["place"] != BOARDING) | nodes["meal_begun"][target]
        for field, eaten in ("meal_if_owed", assumed), ("meal_if_taken", assumed | ahead):
            links[field] = np.where(links["meals_due"] & ~eaten, NONE, possible & ((next_ahead & ~eaten) == 0))
