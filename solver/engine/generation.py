"""Column generation: price, add the columns found, solve the master, and again."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from solver.arrays import Flags, Ints, Reals
from solver.engine.budget import Budget, Cut
from solver.engine.columns import join
from solver.engine.master import Master
from solver.engine.problem import Beam, Priced, Pricer

_ROUND = Beam(columns=1, share=0.5, spend=0.5)
_CHUNK = 64  # crews priced in one call at most: more share out the tasks better, fewer keep more threads busy
_PROVING_CHUNK = 8  # crews: each call has to find its best rates again
_SETTLED = 5  # rounds for which the root's value must hold still: fewer may stop on a plateau
_NEARLY_SETTLED = 0.01  # new columns would save this share of the cost: from then on, pricing is fine
_RELAXED_AS = 500  # tasks, at least, for the root's work: a small problem needs as many rounds
_PROVING = 4  # a proof prices a crew with about this many times a round's work
_ROUND_WORK = 3000  # what a round costs beside its kernels
# Samples in a round, and the range for one crew. With few crews, each must give the master more columns.
_SAMPLES, _OWN_SAMPLES = 250, (3, 10)


def price_crews(pricer: Pricer, duals: Reals, crew_duals: Reals, crews: Ints, beam: Beam, budget: Budget) -> Priced:
    """Price on all threads. The chunks depend on the crews alone, so the result is the same on any number."""
    count = len(crews) // _PROVING_CHUNK + 1 if beam.proving else 2 * -(-len(crews) // (2 * _CHUNK))
    halt, weight = budget.halt, len(crews) * (_PROVING if beam.proving else 1)
    budget.foresee(weight * budget.work_per_crew)
    chunks = np.array_split(crews, max(1, min(count, len(crews))))
    parts = budget.map(lambda chunk: pricer.price(duals, crew_duals, chunk, beam, halt), chunks)
    effort = sum(part.effort for part in parts)
    budget.work_per_crew = effort / max(1, weight)
    budget.charge(effort + _ROUND_WORK + 2 * len(duals))
    return Priced(
        join(*(part.columns for part in parts)),
        np.concatenate([part.reduced_cost_bounds for part in parts]),
        all(part.exact for part in parts),
        effort,
        parts[-1].warm_start,
    )


class ColumnGeneration:
    """Runs rounds on a master, and counts their work.

    With a budget it spreads each round over the threads. With only a halt flag it stays on the caller's.
    """

    def __init__(self, random: np.random.Generator, runs_on: Budget | Flags) -> None:
        self.random, self._runs_on = random, runs_on
        self.work = self.round_work = 0  # in all, and of the last round
        self.unsettled = False  # the last `relax` ended far from the LP's optimum

    def round(self, master: Master, fine: bool = False) -> float:
        """Return what the new columns would save, had all crews been priced."""
        problem, share = master.problem, master.share_in_a_round
        crews = self.random.permutation(master.free_crews)[: master.crews_in_a_round]
        beam = _ROUND._replace(
            width=(1 + fine) * problem.width,
            margin=0.001 * problem.scale,
            samples=int(np.clip(_SAMPLES // max(1, len(master.free_crews)), *_OWN_SAMPLES)),
            fine=fine,
            around=master.in_use if master.is_dense or not fine else None,
        )
        priced = self.price(master, crews, beam)
        master.warm_start = priced.warm_start
        saving = -float(master.reduced_costs(priced.columns).sum()) / share
        master.work_per_crew = priced.effort / max(1, len(crews))
        master.add(priced.columns)
        solving = master.solve()
        self.round_work = _ROUND_WORK + priced.effort + solving
        self.work += self.round_work
        if isinstance(self._runs_on, Budget):
            self._runs_on.charge(solving)
        return saving

    def price(self, master: Master, crews: Ints, beam: Beam) -> Priced:
        pricer, duals, crew_duals = master.problem.pricer, master.duals.copy(), master.crew_duals
        beam = beam._replace(warm_start=master.warm_start)
        if isinstance(self._runs_on, Budget):
            return price_crews(pricer, duals, crew_duals, crews, beam, self._runs_on)
        priced = pricer.price(duals, crew_duals, crews, beam, self._runs_on)
        if self._runs_on[0]:
            raise Cut
        return priced

    def relax(
        self,
        master: Master,
        rounds: int,
        tolerance: float,
        work: float,
        after: Callable[[int], None] = lambda _: None,
        least: int = 1,
    ) -> None:
        """Converge the root. Its duals make the bound, so the last rounds price finely, and the value must settle.

        `work` is for each task. On a dense network it runs out first, but not before the `least` rounds.
        `after` is told the number of each round that another follows.
        """
        fine, estimates = False, deque[float](maxlen=_SETTLED)
        most_work = self.work + work * max(int(master.open.sum()), _RELAXED_AS)
        for done in range(1, rounds + 1):
            saving, worth = self.round(master, fine), master.problem.scale * max(1.0, master.values.sum())
            estimates.append(master.estimate)
            steady = len(estimates) == _SETTLED and max(estimates) - min(estimates) <= tolerance * worth / 2
            self.unsettled = saving > _NEARLY_SETTLED * worth
            if (steady and saving <= tolerance * worth) or (self.work >= most_work and done * _weight(master) >= least):
                break
            fine |= not self.unsettled
            after(done)

    def converge(self, master: Master, rounds: int, tolerance: float, least: int = 1) -> None:
        """Stop once new columns would save less than `tolerance` of a typical column's cost for each one in use."""
        done = 0.0
        while done < rounds:
            saving, done = self.round(master), done + _weight(master)
            if done >= least and saving <= tolerance * master.problem.scale * max(1.0, master.values.sum()):
                return


def _weight(master: Master) -> float:
    """What a round counts for. One of a quarter of the crews gets about half as far as one of all."""
    return math.sqrt(master.share_in_a_round)
