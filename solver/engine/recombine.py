"""Recombination: a HiGHS MIP picks the best plan for a large neighbourhood from columns that were found apart."""

import numpy as np

from solver.arrays import Flags
from solver.engine.columns import Columns, join
from solver.engine.master import Master
from solver.engine.neighbourhoods import Neighbourhood
from solver.engine.simplex import HighsMaster

_MOST_ENTRIES = 6000  # beyond this the MIP's root alone takes as long as many dives


def recombine(root: Master, part: Neighbourhood, pool: Columns, halt: Flags) -> tuple[Columns, int]:
    """Return columns in place of the freed ones, and the work done."""
    problem, offered = root.problem, join(pool, root.columns)
    taken = (part.kept.coverage(problem.tasks) >= problem.capacity).astype(np.float64)
    fits = np.flatnonzero(~np.isin(offered.crew, part.kept.crew) & (offered.sums(taken) == 0))
    fits = fits[np.argsort(root.reduced_costs(offered)[fits], kind="stable")]
    columns = join(part.freed, offered.take(fits))
    columns = columns.take(columns.distinct())
    count = max(part.freed.total, int(np.searchsorted(np.cumsum(columns.size), _MOST_ENTRIES)))
    master = HighsMaster(problem, part.kept, halt)
    master.add(columns.take(np.arange(count)))
    return master.solve_whole(np.arange(part.freed.total), nodes=1), 100_000 + 500 * master.iterations
