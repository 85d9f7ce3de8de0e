"""A part of a problem's plans, as branching cuts it out: itself a problem, with more limits and a narrower pricer."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.arrays import Flags, Ints, Reals
from solver.engine.columns import Columns, join
from solver.engine.problem import Beam, CoveringProblem, Limits, Priced, Pricer

WHOLE = 1e-5


@dataclass(frozen=True)
class BarringPricer:
    pricer: Pricer
    barred: Flags  # [crew, task]: it may ride the task, but not work it

    def price(self, duals: Reals, crew_duals: Reals, crews: Ints, beam: Beam, halt: Flags) -> Priced:
        alike: dict[bytes, list[int]] = {}
        for position, crew in enumerate(crews):
            alike.setdefault(self.barred[crew].tobytes(), []).append(position)
        parts, bounds = [], np.zeros(len(crews))
        for group in alike.values():
            own = np.where(self.barred[crews[group[0]]], -np.inf, duals)
            parts.append(self.pricer.price(own, crew_duals, crews[group], beam, halt))
            bounds[group] = parts[-1].reduced_cost_bounds
        columns = join(Columns.of(), *(part.columns for part in parts))
        return Priced(columns, bounds, all(part.exact for part in parts), sum(part.effort for part in parts))


@dataclass(frozen=True)
class Branch:
    problem: CoveringProblem  # with the branch's limits and required tasks, and the whole problem's pricers
    barred: Flags  # [crew, task]
    cancelled: Ints  # tasks that nobody works or rides
    columns: Columns  # to start from
    bound: float

    def narrowed(self, pricer: Pricer) -> Pricer:
        if len(self.cancelled) and self.problem.without_rides:
            pricer = self.problem.without_rides(pricer, self.cancelled)
        return BarringPricer(pricer, self.barred)

    def limited(self, uses: Reals, amount: float) -> "Branch":
        """The plans whose crews use just this amount."""
        old = self.problem.limits
        limits = Limits(np.column_stack([old.uses, uses]), np.append(old.amounts, amount), np.append(old.exact, True))
        return replace(self, problem=replace(self.problem, limits=limits))

    def split(self, values: Reals, shares: Reals) -> Iterator["Branch"]:
        """Branches that hold all its plans, but not this solution of its relaxation; none if there is no such split.

        `shares` is how much of each task each crew works in it.
        """
        problem = self.problem
        shares = shares[:, : problem.resources.start]
        short = 1 - shares.sum(axis=0)
        short[np.isin(np.arange(len(short)), [*problem.exempt, *problem.required])] = 0.0
        at_work = np.bincount(self.columns.crew, values, minlength=problem.crews)
        doubt = np.minimum(at_work, 1 - at_work)
        shared = np.where((shares > WHOLE).sum(axis=0) > 1, np.clip(shares * (1 - shares), WHOLE, None), 0.0)
        if short.max() > WHOLE:
            task = int(np.argmax(short))
            yield replace(self, problem=replace(problem, required=np.append(problem.required, task)))
            # Which columns ride it is their pricer's secret, so none is kept.
            without = replace(self._barring(slice(None), task), columns=Columns.of())
            exempt, cancelled = np.append(problem.exempt, task), np.append(self.cancelled, task)
            yield replace(without, problem=replace(problem, exempt=exempt), cancelled=cancelled)
        elif (doubt := doubt * ~self._decided()).max() > WHOLE:
            one = np.arange(problem.crews) == np.argmax(doubt)
            yield from (self.limited(one.astype(np.float64), amount) for amount in (1.0, 0.0))
        elif (shared := shared * (shares > WHOLE)).any():
            crew, task = divmod(int(np.argmax(shared)), len(short))
            one = np.arange(problem.crews) == crew
            yield from (self._barring(crews, task) for crews in (~one, one))

    def _decided(self) -> Flags:
        """The crews that have a limit to themselves."""
        limits = self.problem.limits
        return np.asarray((limits.uses[:, limits.exact & ((limits.uses != 0).sum(axis=0) == 1)] != 0).any(axis=1))

    def _barring(self, crews: Flags | slice, task: int) -> "Branch":
        barred, is_task = self.barred.copy(), np.arange(self.problem.tasks) == task
        barred[crews, task] = True
        unfit = barred[self.columns.crew, task] & (self.columns.sums(is_task.astype(np.float64)) > 0)
        return replace(self, barred=barred, columns=self.columns.take(np.flatnonzero(~unfit)))
