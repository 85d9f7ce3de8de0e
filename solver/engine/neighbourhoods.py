"""Chooses the part of a plan to solve again: columns near one another, and dear at the root's duals."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from solver.arrays import Flags, Ints, Reals
from solver.engine.columns import Columns
from solver.engine.master import Master

_FAR = 30.0  # hops between places that nothing links


class Neighbourhood(NamedTuple):
    kept: Columns
    freed: Columns
    crews: Flags  # those of the freed columns, and spare ones nearby


class Neighbourhoods:
    def __init__(self, root: Master) -> None:
        self._root, self._problem = root, root.problem
        places, times = root.problem.places, root.problem.times
        count = int(max(places.max(), root.problem.homes.max())) + 1
        self._links = sparse.csr_array((np.ones(len(places)), (places[:, 0], places[:, 1])), shape=(count, count))
        self._span = max(1.0, float(times.max() - times.min()))

    def around(self, plan: Columns, size: int, random: np.random.Generator) -> Neighbourhood:
        problem, root = self._problem, self._root
        coverage = plan.coverage(problem.tasks)
        left_out = np.flatnonzero(root.open & (coverage == 0))
        # A plan's excess over the LP's value is the sum of these.
        twice = np.add(root.duals, problem.surplus_cost, out=np.zeros(problem.tasks), where=coverage > problem.capacity)
        twice /= np.maximum(coverage, 1)
        regret = np.maximum(root.reduced_costs(plan) + plan.sums(twice), 0.0) / problem.scale
        if len(left_out) and (random.random() < 0.8 or not plan.total):
            seeds = random.choice(left_out, 1)
        else:
            seeds = plan.tasks(int(np.argmax(np.log(regret + 0.002) + random.gumbel(size=plan.total))))
        hops = self._hops_from(problem.places[seeds].ravel())
        nearness = self._nearness(hops, seeds, random)
        merit = np.log(plan.sums(nearness) / np.maximum(plan.size, 1) ** 0.5 + 1e-30) * random.uniform(0.5, 2.0)
        merit += np.log(regret + 0.01) * random.uniform(0.0, 2.0) + random.gumbel(size=plan.total)
        return self._freeing(plan, np.argsort(-merit, kind="stable"), size, hops, random)

    def tail(self, plan: Columns, size: int, random: np.random.Generator) -> Neighbourhood:
        """The columns that were fixed last. A dive loses most in its last steps, and another try may lose less."""
        order = np.arange(plan.total)[::-1]
        places = self._problem.places[plan.take(order[:size]).coverage(self._problem.tasks) > 0]
        return self._freeing(plan, order, size, self._hops_from(np.unique(places)), random)

    def _freeing(
        self, plan: Columns, order: Ints, size: int, hops: Reals, random: np.random.Generator
    ) -> Neighbourhood:
        freed, kept = plan.take(np.sort(order[:size])), plan.take(np.sort(order[size:]))
        crews = self._spare_crews(plan, freed, hops, size, random)
        crews[freed.crew] = True
        return Neighbourhood(kept, freed, crews)

    def _hops_from(self, places: Ints) -> Reals:
        hops = csgraph.dijkstra(self._links, directed=False, indices=places, unweighted=True, min_only=True)
        return np.asarray(np.minimum(hops, _FAR))

    def _nearness(self, hops: Reals, seeds: Ints, random: np.random.Generator) -> Reals:
        """Of each task to the seeds: by place, and half of the time also by the hour of one of them."""
        places, times = self._problem.places, self._problem.times
        nearness = np.exp(-hops[places]).sum(axis=1)
        if random.random() < 0.5:
            nearness *= np.exp(-8 * np.abs(times.mean(axis=1) - times[random.choice(seeds)].mean()) / self._span)
        return np.asarray(nearness)

    def _spare_crews(self, plan: Columns, freed: Columns, hops: Reals, size: int, random: np.random.Generator) -> Flags:
        problem, root = self._problem, self._root
        spare = np.setdiff1d(root.free_crews, plan.crew)
        distance = np.where(np.isin(problem.homes, problem.homes[freed.crew]), 0.0, hops[problem.homes])
        is_freed, columns = freed.coverage(problem.tasks).astype(np.float64), root.columns
        share_freed = columns.sums(is_freed) / np.maximum(columns.size, 1)
        wanted = np.bincount(columns.crew, root.values * share_freed, minlength=problem.crews)
        # Where most crews stand by, each fits few columns, so the neighbourhood needs its share of them.
        count = max(0.3 * size + 2, 0.5 * len(spare) * size / max(size, plan.total))
        merit = np.log(wanted + 0.03) - distance + random.gumbel(size=problem.crews)
        crews = np.zeros(problem.crews, dtype=bool)
        crews[spare[np.argsort(-merit[spare], kind="stable")[: int(count)]]] = True
        return crews
