"""Van Rossum's railway crew scheduling instances: cover every task by duties with one meal break, at least cost."""

import csv
import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import shared
from benchmarks.public.paths import NEVER, NONE, PathNetwork, PathPricer
from benchmarks.public.solving import solve_paths
from benchmarks.results import Results
from benchmarks.seeds import SEEDS, spread
from solver.engine.problem import CoveringProblem, Limits

_FOLDER = "benchmarks/rcsp-vanrossum"
LONGEST_DUTY, LONGEST_STRETCH = 34_200, 19_800
_CREWS_FOR_A_TASK = 2  # in a cover, duties may open with the same task


class Task(NamedTuple):
    start: int
    end: int
    origin: int
    destination: int


class Connection(NamedTuple):
    before: int  # the break; -1 where there is none
    after: int
    duration: int
    cost: int


class RossumInstance(NamedTuple):
    tasks: list[Task]
    sources: dict[tuple[int, int], Connection]  # by depot and task
    connections: dict[tuple[int, int], Connection]
    sinks: dict[tuple[int, int], Connection]  # by task and depot


def read(folder: Path, variant: str) -> RossumInstance:
    tasks = [Task(*map(int, line.split()[1:5])) for line in (folder / "tasks.txt").read_text().splitlines()]
    arcs: dict[str, dict[tuple[int, int], Connection]] = {"SOURCE": {}, "CONNECTION": {}, "SINK": {}}
    for line in (folder / f"connections_{variant}.rebuilt.txt").read_text().splitlines():
        _, kind, tail, head, *numbers = line.split()
        arcs[kind][int(tail), int(head)] = Connection(*map(int, numbers))
    return RossumInstance(tasks, *arcs.values())


def _network(instance: RossumInstance) -> PathNetwork:
    """Two nodes for each task: before the meal break, and after it. Durations follow the clock in these instances."""
    tasks, exits = instance.tasks, dict(iter(instance.sinks))
    order = sorted(range(len(tasks)), key=tasks.__getitem__)
    node = {task: 2 * position for position, task in enumerate(order)}
    (lead_in,) = {connection.before for connection in instance.connections.values()} - {-1}
    nodes, arcs = [], []
    for task in order:
        end = tasks[task].end
        nodes += [(task, end, end + lead_in - LONGEST_STRETCH, NONE), (task, end, end - LONGEST_DUTY, exits[task])]
    for (tail, head), (before, after, _, cost) in instance.connections.items():
        if before < 0:
            arcs += [(node[tail], node[head], cost, NEVER), (node[tail] + 1, node[head] + 1, cost, NEVER)]
        else:
            arcs.append((node[tail], node[head] + 1, cost, tasks[head].end - after + LONGEST_STRETCH))
    crews = [(node[task], tasks[task].start, depot, source.cost) for (depot, task), source in instance.sources.items()]
    return PathNetwork.of(nodes, arcs, crews * _CREWS_FOR_A_TASK)


def problem(instance: RossumInstance) -> CoveringProblem:
    network, tasks = _network(instance), np.array(instance.tasks)
    scale = float(network.crews["cost"].min() + 0.8 * LONGEST_DUTY)
    return CoveringProblem(
        pricer=PathPricer(network),
        limits=Limits.none(len(network.crews)),
        surplus_cost=np.zeros(len(tasks)),
        first_duals=scale * (tasks[:, 1] - tasks[:, 0]) / (0.6 * LONGEST_DUTY),
        scale=scale,
        penalty=8 * scale,
        places=tasks[:, 2:],
        times=tasks[:, :2],
        homes=network.crews["home"].copy(),
        grid=float(math.gcd(*(int(cost) for cost in (*network.crews["cost"], *network.arcs["cost"])))),
    )


def checked_cost(instance: RossumInstance, plan: Sequence[Sequence[int]]) -> float:
    """From the file's own arcs. Infinite if a task is left out; an illegal duty is an error."""
    cost = 0
    for duty in plan:
        depot = instance.tasks[duty[0]].origin
        try:
            between = [instance.connections[pair] for pair in pairwise(duty)]
            arcs = [instance.sources[depot, duty[0]], *between, instance.sinks[duty[-1], depot]]
        except KeyError:
            raise ValueError(f"{duty} uses an arc that is not listed") from None
        breaks = [position for position, arc in enumerate(arcs) if arc.before >= 0]
        if len(breaks) != 1:
            raise ValueError(f"{duty} has {len(breaks)} meal breaks")
        durations, (at,) = [arc.duration for arc in arcs], breaks
        stretches = sum(durations[:at]) + arcs[at].before, arcs[at].after + sum(durations[at + 1 :])
        if sum(durations) > LONGEST_DUTY or max(stretches) > LONGEST_STRETCH:
            raise ValueError(f"{duty} is too long")
        cost += sum(arc.cost for arc in arcs)
    return cost if len({task for duty in plan for task in duty}) == len(instance.tasks) else math.inf


def add_rows(results: Results) -> None:
    for known in csv.DictReader(shared(_FOLDER, "best_known.csv").read_text().splitlines()):
        with results.attempt(name := known["instance"]):
            instance, best = read(shared(_FOLDER, name), known["variant"]), int(known["best_known"])
            runs = [solve_paths(problem(instance), seed=seed) for seed in SEEDS]
            above = spread((checked_cost(instance, run.paths) / best - 1 for run in runs), ".2%")
            below, seconds = spread((1 - run.bound / best for run in runs), ".2%"), max(run.seconds for run in runs)
            results.row(f"Van Rossum, {name}, multi depot", above, below, f"{seconds:.1f}")
