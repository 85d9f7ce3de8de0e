"""Checking a whole plan, and its figures."""

import statistics
from collections.abc import Mapping, Sequence

import polars as pl

from data_contracts import tables
from data_contracts.breach import breach_table
from data_contracts.stage_input import StageInput
from data_contracts.verdict import Figures, Verdict
from tasks.verify.assignment import Assignment
from tasks.verify.duty import DutyChecker, DutyVerdict, Workload
from tasks.verify.rows import Activity, by_duty
from tasks.verify.rules import PLAN_CHECKS
from tasks.verify.stranded import stranded_row
from tasks.verify.timeline import Timeline


def verify(data: StageInput, duties: pl.DataFrame) -> Verdict:
    """Find every breach in these DUTIES, the trips that they leave uncovered, and their figures."""
    return PlanChecker(data).verify(by_duty(duties))


class PlanChecker:
    """Judges one plan after another for a stage. A duty that is as it was last time is not checked again."""

    def __init__(self, data: StageInput) -> None:
        self.duties = DutyChecker(data)
        self._terms = data.terms
        self._to_cover = [trip.trip for trip in self.duties.stage.trips if trip.needs_crew]
        self._reference: list[tuple[int, str]] = data.reference.rows()
        self._judged: dict[str, tuple[tuple[Activity, ...], Timeline, DutyVerdict]] = {}

    def verify(self, duties: Mapping[str, Sequence[Activity]]) -> Verdict:
        plan = Assignment({duty: tuple(activities) for duty, activities in duties.items() if activities})
        breaches, workloads, stranded = [], [], []
        for duty, activities in plan.duties.items():
            timeline, checked = self._judge(duty, activities)
            plan.add(timeline)
            if row := stranded_row(timeline, checked.breaches, self.duties.stage):
                stranded.append(row)
            else:
                breaches += checked.breaches
            if checked.workload:
                workloads.append(checked.workload)
                plan.work_days[checked.workload.depot] += checked.workload.work_days
        breaches += [breach for check in PLAN_CHECKS for breach in check(plan, self.duties.stage)]
        uncovered = tuple(trip for trip in self._to_cover if trip not in plan.crews)
        figures = self._figures(plan, workloads, len(uncovered))
        loads, crews = tables.frame(tables.WORKLOADS, workloads), tables.frame(tables.STRANDED, stranded)
        return Verdict(breach_table(breaches), uncovered, loads, figures, crews)

    def _judge(self, duty: str, activities: tuple[Activity, ...]) -> tuple[Timeline, DutyVerdict]:
        if duty not in self._judged or self._judged[duty][0] != activities:
            timeline = self.duties.lay_out(duty, activities)
            self._judged[duty] = activities, timeline, self.duties.judge(timeline)
        return self._judged[duty][1:]

    def _figures(self, plan: Assignment, workloads: Sequence[Workload], uncovered: int) -> Figures:
        work_days, deadheads = plan.work_days.total(), sum(workload.deadheads for workload in workloads)
        per_day = [workload.work_s / workload.work_days for workload in workloads]
        kept = [any(worker == duty for worker, _ in plan.crews.get(trip, ())) for trip, duty in self._reference]
        return Figures(
            trips=len(self._to_cover),
            uncovered=uncovered,
            work_days=work_days,
            work_days_by_depot={depot: plan.work_days[depot] for depot in self._terms.depots if plan.work_days[depot]},
            deadheads=deadheads,
            cost=round(work_days + self._terms.deadhead_weight * deadheads, 6),
            mean_work_s=round(sum(workload.work_s for workload in workloads) / work_days) if work_days else 0,
            stdev_work_s=round(statistics.pstdev(per_day)) if per_day else 0,
            kept_share=sum(kept) / len(kept) if kept else None,
        )
