"""A whole plan, as the rules that concern several duties see it."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from tasks.verify.rows import Activity
from tasks.verify.timeline import Gap, Step, Timeline

Aboard = dict[int, list[tuple[str, Step]]]  # for each trip, some duties and their steps


@dataclass
class Assignment:
    duties: Mapping[str, tuple[Activity, ...]]
    crews: Aboard = field(default_factory=lambda: defaultdict(list))
    riders: Aboard = field(default_factory=lambda: defaultdict(list))
    work_days: Counter[str] = field(default_factory=Counter)  # by depot
    sleepers: dict[str, list[tuple[str, Gap]]] = field(default_factory=lambda: defaultdict(list))  # by station

    def add(self, duty: Timeline) -> None:
        for gap in duty.gaps:
            if gap.use == "sleep":
                self.sleepers[gap.station].append((duty.base.duty, gap))
        for step in duty.steps:
            if step.trip and step.trip.needs_crew and step.row.activity in ("work", "ride"):
                aboard = self.crews if step.row.activity == "work" else self.riders
                aboard[step.trip.trip].append((duty.base.duty, step))
