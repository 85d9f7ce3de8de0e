"""Improves a plan by solving neighbourhoods again, and by recombining the columns found on the way."""

from collections import deque
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.arrays import Flags
from solver.engine.budget import Budget
from solver.engine.columns import Columns, join
from solver.engine.dive import Pace, dive
from solver.engine.generation import Generator
from solver.engine.master import Master, T
from solver.engine.neighbourhoods import Neighbourhood, Neighbourhoods
from solver.engine.standing import Standing


class Attempt(NamedTuple):
    part: Neighbourhood
    found: Columns | None  # in place of the freed columns
    had_room: bool  # whether the neighbourhood's LP was better than the plan
    work: int


def improve(root: Master, standing: Standing, budget: Budget, random: np.random.Generator, work: float) -> None:
    """Attempts start and are taken up in a fixed order, a fixed number apart, whichever thread ends first."""
    problem, neighbourhoods = root.problem, Neighbourhoods(root)
    running: deque[Future[Attempt]] = deque()
    apart, size, idle = max(T("LAG", 3), problem.tasks // 1000), T("SIZE", 16.0), 0
    while not standing.optimal:
        while len(running) < apart and work > 0 and idle < 10 + 4 * standing.plan.total:
            part = neighbourhoods.around(standing.plan, int(size * random.uniform(0.7, 1.4)), random)
            running.append(budget.submit(partial(_attempt, root, part, random.spawn(1)[0], budget.halt)))
        if not running:
            return
        attempt = budget.result(running.popleft())
        better = attempt.found is not None and _take_up(attempt.part, attempt.found, standing)
        work, idle = work - attempt.work, 0 if better else idle + 1
        if T("V", 0):
            print(
                attempt.part.freed.total,
                attempt.part.crews.sum(),
                attempt.had_room,
                attempt.found is not None,
                attempt.work // 10000,
                standing.score if better else "",
            )
        size = min(
            max(size * (T("DOWN", 0.97) if attempt.had_room else T("UP", 1.1)), T("SMIN", 10.0)), T("SMAX", 60.0)
        )


def _attempt(root: Master, part: Neighbourhood, random: np.random.Generator, halt: Flags) -> Attempt:
    problem, generator = root.problem, Generator(random, halt)
    held = problem.penalised(join(part.kept, part.freed))
    master = root.branch(part.kept, part.crews)
    master.add(part.freed, T("INC", 0.0))
    generator.work += master.solve()
    generator.converge(master, T("SUBR", 20), T("SUBT", 0.003), least=3)
    step = problem.grid or 0.01 * problem.scale
    had_room = master.estimate < held - T("ROOM", 0.8) * step
    if not had_room and random.random() < T("SKIP", 0.0):
        return Attempt(part, None, had_room, generator.work)
    if not dive(master, generator, Pace(T("LCROWD", 50.0), T("LR", 4), T("LT", 0.003)), held + T("GIVE", 0.7) * step):
        return Attempt(part, None, had_room, generator.work)
    return Attempt(part, master.fixed.take(np.arange(part.kept.total, master.fixed.total)), had_room, generator.work)


def _take_up(part: Neighbourhood, found: Columns, standing: Standing) -> bool:
    """The plan may have moved on meanwhile, so try the change on it as well as on the plan that it was made for."""
    problem, plan = standing.problem, standing.plan
    untouched = ~np.isin(plan.fingerprints(), part.freed.fingerprints())
    merged, alone = join(plan.take(np.flatnonzero(untouched)), found), join(part.kept, found)
    return standing.offer(min(merged, alone, key=problem.score))
