"""Checking a whole plan, and its figures."""

import statistics
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

import polars as pl

from data_contracts import tables
from data_contracts.stage_input import StageInput
from data_contracts.verdict import Figures, Verdict
from tasks.verify.breach import Breach
from tasks.verify.duty import DutyChecker, Workload
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Activity

_Duties = Mapping[str, Sequence[Activity]]
_Crews = Mapping[int, Sequence[tuple[str, int]]]  # for each trip, the duties that work it and at which activity
_Found = tuple[str | None, Breach]


def verify(data: StageInput, duties: pl.DataFrame) -> Verdict:
    """Find every breach in these DUTIES, the trips that they leave uncovered, and their figures."""
    checker, plan = DutyChecker(data), _by_duty(duties)
    checked = {duty: checker.check(duty, activities) for duty, activities in plan.items()}
    workloads = [result.workload for result in checked.values() if result.workload]
    crews = _crews(plan, checker.stage)
    uncovered = tuple(trip.trip for trip in checker.stage.trips if trip.trip not in crews)
    figures = _figures(data, workloads, crews, len(uncovered))
    found: list[_Found] = [(duty, breach) for duty, result in checked.items() for breach in result.breaches]
    found += [*_worked_twice(plan, crews), *_over_caps(data, figures), *_changed_pins(_by_duty(data.pinned), plan)]
    breaches = tables.frame(tables.BREACHES, [(duty, *breach) for duty, breach in found])
    return Verdict(breaches, uncovered, tables.frame(tables.WORKLOADS, map(tuple, workloads)), figures)


def _by_duty(duties: pl.DataFrame) -> _Duties:
    plan = defaultdict(list)
    for duty, *activity in duties.select(tables.DUTIES.names).iter_rows():
        plan[duty].append(Activity(*activity))
    return dict(plan)


def _crews(plan: _Duties, stage: StageIndex) -> _Crews:
    crews = defaultdict(list)
    for duty, activities in plan.items():
        for position, activity in enumerate(activities):
            if activity.activity == "work" and (trip := stage.trip(activity)):
                crews[trip.trip].append((duty, position))
    return dict(crews)


def _worked_twice(plan: _Duties, crews: _Crews) -> Iterator[_Found]:
    """[1] Each of the duties is at fault, as any of them could give way."""
    for workers in crews.values():
        if len(workers) > 1:
            names = " and ".join(duty for duty, _ in workers)
            for duty, position in workers:
                message = f"{plan[duty][position]} is worked by {len(workers)} crews, {names}; exactly 1 must work it."
                yield duty, Breach(position, "cover", "1", str(len(workers)), message)


def _over_caps(data: StageInput, figures: Figures) -> Iterator[_Found]:
    for depot, cap in data.terms.max_work_days.items():
        used = figures.work_days_by_depot.get(depot, 0)
        if used > cap:
            message = f"Depot {depot} has {used} work days, over its cap of {cap}."
            yield None, Breach(None, "max_work_days", str(cap), str(used), message)


def _changed_pins(pinned: _Duties, plan: _Duties) -> Iterator[_Found]:
    for duty, activities in pinned.items():
        for position, (kept, planned) in enumerate(zip_longest(activities, plan.get(duty, ()))):
            if kept != planned:
                limit, actual = _described(kept), _described(planned)
                message = f"The duty is pinned with {limit} as activity {position + 1}, but the plan has {actual}."
                yield duty, Breach(position if planned else None, "pinned", limit, actual, message)
                break


def _described(activity: Activity | None) -> str:
    if activity is None:
        return "nothing"
    return f"{activity.activity} {activity}" if activity.vehicle else str(activity)


def _figures(data: StageInput, workloads: Sequence[Workload], crews: _Crews, uncovered: int) -> Figures:
    by_depot = dict.fromkeys(data.terms.depots, 0)
    for workload in workloads:
        by_depot[workload.depot] += workload.work_days
    work_days, deadheads = sum(by_depot.values()), sum(workload.deadheads for workload in workloads)
    per_day = [workload.work_s / workload.work_days for workload in workloads]
    kept = [any(worker == duty for worker, _ in crews.get(trip, ())) for trip, duty in data.reference.iter_rows()]
    return Figures(
        trips=data.trips.height,
        uncovered=uncovered,
        work_days=work_days,
        work_days_by_depot={depot: days for depot, days in by_depot.items() if days},
        deadheads=deadheads,
        cost=round(work_days + data.terms.deadhead_weight * deadheads, 6),
        mean_work_s=round(sum(workload.work_s for workload in workloads) / work_days) if work_days else 0,
        stdev_work_s=round(statistics.pstdev(per_day)) if per_day else 0,
        kept_share=sum(kept) / len(kept) if kept else None,
    )
