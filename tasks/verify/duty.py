"""Checking one duty at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from data_contracts.names import did_you_mean
from data_contracts.stage_input import StageInput
from tasks.verify import route_rules, time_rules
from tasks.verify.breach import Breach
from tasks.verify.stage import StageIndex
from tasks.verify.timeline import Activity, Timeline, lay_out

_RULES = (
    route_rules.real_activities,
    route_rules.depot,
    route_rules.kind,
    route_rules.connections,
    route_rules.transfer_positions,
    route_rules.qualification,
    time_rules.announced_hours,
    time_rules.length,
    time_rules.breaks,
    time_rules.meals,
    time_rules.sleep,
    time_rules.spells,
)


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


class Checked(NamedTuple):
    breaches: list[Breach]
    workload: Workload | None  # None for a crew that stands by, and for a name that is no base duty


class DutyChecker:
    """Every rule that concerns one duty alone. Cover, caps and pinned duties concern the plan."""

    def __init__(self, data: StageInput) -> None:
        self.stage = StageIndex(data)

    def check(self, duty: str, activities: Sequence[Activity]) -> Checked:
        if not activities:
            return Checked([], None)
        if duty not in self.stage.base_duties:
            message = f"{duty} is not a base duty. {did_you_mean(duty, self.stage.base_duties)}".strip()
            return Checked([Breach(None, "duty", "a base duty", duty, message)], None)
        timeline = self._lay_out(duty, activities)
        return Checked(list(self._breaches(timeline)), _workload(timeline))

    def is_legal(self, duty: str, activities: Sequence[Activity]) -> bool:
        """As `check`, but stops at the first breach."""
        if not activities:
            return True
        return duty in self.stage.base_duties and next(self._breaches(self._lay_out(duty, activities)), None) is None

    def _lay_out(self, duty: str, activities: Sequence[Activity]) -> Timeline:
        trips = [self.stage.trip(activity) for activity in activities]
        return lay_out(self.stage.base_duties[duty], activities, trips, self.stage.rules)

    def _breaches(self, timeline: Timeline) -> Iterator[Breach]:
        if timeline.base.duty in self.stage.terms.unavailable:
            yield Breach(None, "unavailable", "unused", "used", "The crew of this duty is unavailable in this stage.")
        for rule in _RULES:
            yield from rule(timeline, self.stage)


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
        longest_spell_s=max((spell.length for spell in duty.spells), default=0),
        deadheads=sum(step.given.activity != "work" for step in duty.steps),
    )
