"""Checking one duty at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from data_contracts.breach import Breach
from data_contracts.stage_input import StageInput
from tasks.verify.margin import Margin
from tasks.verify.rows import Activity, BaseDuty
from tasks.verify.rules import DUTY_CHECKS, base_duty
from tasks.verify.stage import StageIndex
from tasks.verify.stranded import is_over, is_past
from tasks.verify.timeline import Timeline, lay_out


class Workload(NamedTuple):
    """A row of WORKLOADS."""

    duty: str
    depot: str
    kind: str
    sign_on: int
    sign_off: int
    work_days: int
    work_s: int
    break_s: int
    sleep_s: int
    longest_spell_s: int
    deadheads: int


class DutyVerdict(NamedTuple):
    breaches: list[Breach]
    workload: Workload | None  # None for a crew that stands by, and for a name that is no base duty


class DutyChecker:
    """Every rule that concerns one duty alone. Cover, caps and pinned duties concern the plan."""

    def __init__(self, data: StageInput) -> None:
        self.stage = StageIndex(data)

    def check(self, duty: str, activities: Sequence[Activity]) -> DutyVerdict:
        return self.judge(self.lay_out(duty, activities)) if activities else DutyVerdict([], None)

    def is_legal(self, duty: str, activities: Sequence[Activity]) -> bool:
        """Whether the duty breaks no rule. Unlike `check`, it stops at the first breach."""
        return not activities or next(self._faults(self.lay_out(duty, activities)), None) is None

    def lay_out(self, duty: str, activities: Sequence[Activity]) -> Timeline:
        """A name that is no base duty is laid out under the scenario's rules."""
        return lay_out(self.stage.base_duties.get(duty) or BaseDuty(duty, "", "day", 0, 0), activities, self.stage)

    def judge(self, duty: Timeline) -> DutyVerdict:
        faults = (fault.breach() if isinstance(fault, Margin) else fault for fault in self._faults(duty))
        breaches = [breach._replace(duty=duty.base.duty) for breach in faults]
        return DutyVerdict(breaches, _workload(duty) if duty.base.duty in self.stage.base_duties else None)

    def margins(self, duty: Timeline) -> list[Margin]:
        return [finding for finding in self._findings(duty) if isinstance(finding, Margin)]

    def _faults(self, duty: Timeline) -> Iterator[Breach | Margin]:
        faults = (finding for finding in self._findings(duty) if isinstance(finding, Breach) or finding.spare < 0)
        begun = len(self.stage.begun.get(duty.base.duty, ()))
        if begun and is_over(duty, self.stage):
            return iter(())
        if begun and duty.base.duty not in self.stage.terms.halted:
            return (fault for fault in faults if not is_past(fault, duty, begun))
        return faults

    def _findings(self, duty: Timeline) -> Iterator[Breach | Margin]:
        # Without a base duty there is no depot, no kind and no hours to hold it to.
        for check in DUTY_CHECKS if duty.base.duty in self.stage.base_duties else [base_duty.check_duty]:
            yield from check(duty, self.stage)


def _workload(duty: Timeline) -> Workload:
    return Workload(
        duty.base.duty,
        duty.base.depot,
        duty.base.kind,
        duty.sign_on,
        duty.sign_off,
        work_days=2 if duty.overnight else 1,
        work_s=duty.work,
        break_s=duty.breaks,
        sleep_s=duty.sleep,
        longest_spell_s=max((spell.length for spell in duty.spells()), default=0),
        deadheads=sum(step.row.activity != "work" for step in duty.steps),
    )
