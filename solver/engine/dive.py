"""Diving: fix the columns that the master likes best, generate again, and repeat until the plan is whole."""

import math
from dataclasses import replace

import numpy as np

from solver.arrays import Ints, Reals
from solver.engine.effort import DiveSettings
from solver.engine.generation import ColumnGeneration
from solver.engine.master import Master
from solver.engine.problem import Beam

_NEARLY_ONE = 0.9  # columns with this value are all fixed at once: lower is faster, and errs more
# Few long columns survive a fixing, and with the usual steps the duals would go wild on those that do. So the step is
# this, over the number of columns in use: the more there are, the less a fixing changes the true duals.
_DENSE_STEP, _DENSE_STEPS = 5.0, (0.2, 0.5)
_FEW_PRICED = 0.4  # of the crews in a round: the master has then shortened its steps already
_DENSE_TOLERANCE = 0.1  # as a multiple of the usual one
_NEARLY_ZERO = 1e-3  # the master's noise
_JUMP = 0.1  # of a typical column's cost, for each one fixed: a fixing that loses more is tried another way
_ALIKE = 0.6  # a column with this share of its tasks in those tried is no other way
_WORTH_A_TRY = 0.05
_LEAST_SHARE = 0.3  # of the highest value, for a column to be fixed beside that one
_AVERSION = 10  # to a column whose tasks lose their cover in the same fixing


def dive(master: Master, generation: ColumnGeneration, settings: DiveSettings, give_up_above: float = np.inf) -> bool:
    """Leave the plan in `master.fixed`. Return False if the master's value rose too far to go on."""
    held, length = master.fixed.total, master.open.sum() / max(1.0, master.values.sum())
    if is_dense := master.is_dense:
        settings = replace(settings, tolerance=_DENSE_TOLERANCE * settings.tolerance)
    else:
        settings = replace(settings, tries=1)  # improvement mends such losses more cheaply
    while master.open.any() and len(master.free_crews):
        if is_dense:
            in_use = max(1.0, master.values.sum()) if master.share_in_a_round > _FEW_PRICED else 1.0
            step = float(np.clip(_DENSE_STEP / in_use, *_DENSE_STEPS))
            master.steps = step, 2 * step
        paced = settings.paced(master.values.sum(), settings.work * length / max(1, generation.round_work))
        if (onward := _fix_some(master, generation, paced)) is None:
            break
        master.become(onward)
        if master.open.any() and len(master.free_crews) and master.estimate > give_up_above:
            return False
    finish_dive(master, generation, held)
    return True


def _fix_some(master: Master, generation: ColumnGeneration, settings: DiveSettings) -> Master | None:
    """A copy with more columns fixed. Most of a dive's loss comes in a few jumps, and other columns may avoid one."""
    problem, columns, best = master.problem, master.columns, None
    values = master.values * (columns.sums(master.open.astype(np.float64)) > 0)
    # Where a round prices only some crews, the values of two tries are too noisy to compare.
    for _ in range(settings.tries if master.share_in_a_round == 1 else 1):
        if values.max(initial=0.0) <= (_WORTH_A_TRY if best else _NEARLY_ZERO):
            break
        chosen, trial = _choose(master, values, settings.columns_per_fixing), master.copy()
        if not len(chosen):
            break
        trial.fix(chosen)
        trial.step_length = max(trial.steps[0], min(trial.step_length, 0.3 * trial.steps[1]))
        trial.estimate = problem.penalised(trial.fixed)
        if trial.open.any() and len(trial.free_crews):
            generation.work += trial.solve()
            generation.converge(trial, settings.rounds, settings.tolerance)
        if best is None or trial.estimate < best.estimate:
            best = trial
        if best.estimate - master.estimate <= _JUMP * problem.scale * len(chosen):
            break
        tried = columns.take(chosen).coverage(problem.tasks).astype(np.float64)
        values = values * (columns.sums(tried) < _ALIKE * columns.size)
    return best


def finish_dive(master: Master, generation: ColumnGeneration, held: int = 0) -> None:
    """Cover what is left, and replace the columns that ride what stays uncovered. The first `held` columns stay."""
    _cover_greedily(master, generation, rides_open_tasks=True)
    if master.drop_stranded(held):
        _cover_greedily(master, generation, rides_open_tasks=False)


def _choose(master: Master, values: Reals, columns_per_fixing: float) -> Ints:
    """Columns that share no task or crew: all those near 1, and fractional ones that have little to do with each other.

    Fixing a column rules out those that overlap it. Another whose tasks relied on these would be a poor second.
    """
    useful, tasks = np.flatnonzero(values > _NEARLY_ZERO), master.problem.tasks
    columns, values = master.columns.take(useful), values[useful]
    order = np.argsort(-values, kind="stable")
    chosen = order[values[order] >= _NEARLY_ONE].tolist()
    merit = np.where(values >= min(_NEARLY_ONE, _LEAST_SHARE * values.max()), values, 0.0)
    latest = columns.take(chosen)
    for _ in range(math.ceil(master.values.sum() / columns_per_fixing)):
        overlaps = columns.sums(latest.coverage(tasks).astype(np.float64)) > 0
        lost = columns.sums(columns.spread(values * overlaps, tasks)) / np.maximum(columns.size, 1)
        merit *= np.exp(-_AVERSION * lost) * ~(overlaps | np.isin(columns.crew, latest.crew))
        if not merit.any():
            break
        chosen.append(int(np.argmax(merit)))
        latest = columns.take(chosen[-1:])
    return master.pack(master.columns, useful[chosen])


def _cover_greedily(master: Master, generation: ColumnGeneration, *, rides_open_tasks: bool) -> None:
    """The master is only solved roughly, so offer whatever it left open to the crews that are still free."""
    problem = master.problem
    beam = Beam(width=16, columns=1, margin=0.001 * problem.scale, spend=1.0)
    if not rides_open_tasks:
        beam = beam._replace(no_rides_from=problem.penalty)
    while master.open.any() and len(master.free_crews):
        master.raise_duals_to_penalty()
        found = generation.price(master, master.free_crews, beam).columns
        if not rides_open_tasks:
            found = found.take(np.flatnonzero(~problem.stranded(found, master.fixed)))
        order = np.argsort(master.reduced_costs(found), kind="stable")
        order = order[found.sums(master.open.astype(np.float64))[order] > 0]
        if not len(order):
            return
        master.adopt(found.take(master.pack(found, order)))
