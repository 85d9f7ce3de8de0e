"""One time limit for all the plans of a calendar."""

import time
from collections.abc import Callable, Sequence

from data_contracts.solution import Solution
from tasks.calendar.waves import PlanOrder, Solve

_NO_TIME = 0.001  # seconds. Such a search still ends with a legal plan, by the little work that follows a cut.


class TimeLimit:
    """Gives each plan its part of the time that is left. What a plan does not use goes to the later waves."""

    def __init__(self, seconds: float | None, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._ends = clock, None if seconds is None else clock() + seconds

    def share_out(self, solve: Solve) -> Solve:
        """The same `solve`, with `seconds` set in each order."""

        def limited(orders: Sequence[PlanOrder]) -> Sequence[Solution]:
            if self._ends is None:
                return solve(orders)
            began = self._clock()
            left = self._ends - began
            solutions = solve([order._replace(seconds=max(order.part * left, _NO_TIME)) for order in orders])
            # As for a stage, only the search counts, and not the compiling of the solver.
            self._ends += max(0.0, self._clock() - began - sum(one.search.solve_seconds for one in solutions))
            return solutions

        return limited
