"""What changed since the plan that this one replaces."""

from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from data_contracts.changes import Change, changed_duties, differing_duties
from tasks.report.plan import Duty, DutyStep, PlanView, read_duties


class ChangedDuty(NamedTuple):
    duty: str
    kind: Change
    old: Duty | None
    new: Duty | None
    gained: list[DutyStep]  # worked trips
    lost: list[DutyStep]


@dataclass
class Changes:
    duties: list[ChangedDuty]
    absent: list[Duty]  # as they were; now unavailable or no base duty, so not counted as changed
    unchanged: int
    old_work_days: int
    old_deadheads: int


def changes(plan: PlanView) -> Changes | None:
    record = plan.record
    return None if record.previous_plan is None else _since(plan, record.previous_plan, record.previous_workloads)


def changes_from_usual(plan: PlanView) -> Changes | None:
    """What a calendar's plan changes in the repeating plan that it amends."""
    dated = plan.record.dated
    return None if dated is None or dated.usual_duties is None else _since(plan, dated.usual_duties, None)


def changes_from_normal(plan: PlanView) -> Changes | None:
    """What the plan changes in the base plan."""
    return _since(plan, plan.record.data.listed_base_plan, None) if plan.normal else None


def _since(plan: PlanView, before: pl.DataFrame, workloads: pl.DataFrame | None) -> Changes:
    record = plan.record
    old_duties = read_duties(record.data, before, plan.trips)
    for workload in () if workloads is None else workloads.iter_rows(named=True):
        if old := old_duties.get(workload["duty"]):
            old.workload, old.sign_on, old.sign_off = workload, workload["sign_on"], workload["sign_off"]
            old.work = workload["work_s"]
    changed = changed_duties(before, record.solution.duties, record.data)
    differing = differing_duties(before, record.solution.duties)
    found = []
    for base in plan.base_duties:
        if base.name in old_duties:
            old_duties[base.name].base = base
        if base.name in changed:
            old, new = old_duties.get(base.name), plan.duties.get(base.name)
            found.append(ChangedDuty(base.name, changed[base.name], old, new, _only_in(new, old), _only_in(old, new)))
    return Changes(
        found,
        absent=[duty for name, duty in old_duties.items() if differing.get(name) == "removed" and name not in changed],
        unchanged=sum(name not in differing for name in plan.duties),
        old_work_days=sum(duty.last_day for duty in old_duties.values()),
        old_deadheads=sum(step.kind != "work" for duty in old_duties.values() for step in duty.activities),
    )


def has_notice(plan: PlanView, found: Changes | None) -> bool:
    """A first plan has no amendment notice, nor has one that changes nothing of a plan that was never issued."""
    return found is not None and bool(found.duties or found.absent or plan.record.amends)


def _only_in(duty: Duty | None, other: Duty | None) -> list[DutyStep]:
    theirs = _worked(other)
    return [step for journey, step in _worked(duty).items() if journey not in theirs]


def _worked(duty: Duty | None) -> dict[tuple[str, int, str, int], DutyStep]:
    steps = duty.steps if duty else []
    return {(step.origin, step.start, step.destination, step.end): step for step in steps if step.kind == "work"}
