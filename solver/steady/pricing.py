"""Pricing with a cost on change."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Flags, Ints, Reals
from solver.engine.columns import Columns, join
from solver.engine.problem import Beam, Priced, Pricer


@dataclass(frozen=True)
class SteadyPricer:
    """Offers each crew its kept duty beside the columns of another pricer, which cost it a surcharge."""

    pricer: Pricer
    kept: Columns  # at most one for each crew
    surcharge: Reals  # for each crew

    def price(self, duals: Reals, crew_duals: Reals, crews: Ints, beam: Beam, halt: Flags) -> Priced:
        priced = self.pricer.price(duals, crew_duals - self.surcharge, crews, beam, halt)
        found = priced.columns.dearer(self.surcharge)
        reduced = np.full(len(crew_duals), np.inf)
        reduced[self.kept.crew] = self.kept.cost - self.kept.sums(duals) - crew_duals[self.kept.crew]
        wanted = np.zeros(len(crew_duals), dtype=bool)
        wanted[crews] = reduced[crews] < beam.ceiling
        return priced._replace(
            columns=join(found, self.kept.take(np.flatnonzero(wanted[self.kept.crew]))),
            reduced_cost_bounds=np.minimum(priced.reduced_cost_bounds, reduced[crews]),
        )
