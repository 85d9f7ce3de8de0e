"""The points of a trade-off, each as the keys that a planner would give the stage."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl
import tomlkit

from data_contracts.scenario import Objective
from data_contracts.stage_input import StageInput
from data_contracts.verdict import Verdict
from tasks.ingest.book.keys import key_text

KEYS = ("objective", "max_work_days", "extra_work_days_percent")


@dataclass(frozen=True)
class Choice:
    objective: Objective
    caps: dict[str, int]  # with none, a plan has the fewest work days

    def applied_to(self, stage: StageInput) -> StageInput:
        keys = {"objective": self.objective, "max_work_days": self.caps, "extra_work_days_percent": 0.0}
        return replace(stage, terms=stage.terms.model_copy(update=keys))

    def cells(self) -> dict[str, object]:
        """The choice's values, by their headings in a workbook's sheet of stages."""
        spare = {"extra_work_days_percent": 0} if self.objective == "balanced" and not self.caps else {}
        caps = {key_text(("max_work_days", depot)): days for depot, days in self.caps.items()}
        return {"objective": self.objective, **caps, **spare}

    def lines(self, in_workbook: bool = False) -> list[str]:
        if in_workbook:
            return [f"{heading}: {value}" for heading, value in self.cells().items()]
        lines = [f'objective = "{self.objective}"']
        if self.caps:
            caps = ", ".join(f"{tomlkit.key(depot).as_string()} = {days}" for depot, days in self.caps.items())
            lines.append(f"max_work_days = {{ {caps} }}")
        elif self.objective == "balanced":
            lines.append("extra_work_days_percent = 0")
        return lines


SHORTEST = Choice("shortest", {})
# Caps with no day to spare may cost trips. Without caps, balancing starts from the shortest plan and never does.
EVENED = Choice("balanced", {})


def days_on_hand(stage: StageInput) -> dict[str, int]:
    present = stage.base_duties.filter(~pl.col("duty").is_in(stage.terms.unavailable))
    days = dict.fromkeys(stage.terms.depots, 0)
    for depot, kind in present.select("depot", "kind").rows():
        days[depot] += 1 + (kind == "overnight")
    return days


def balanced_choices(stage: StageInput, shortest: Verdict, count: int) -> list[Choice]:
    """At most so many, from the shortest plan's work days up to those of all crews."""
    ladder = list(_rising_caps(days_on_hand(stage), shortest))
    steps = min(len(ladder), max(1, count - 1))
    # The first spare days gain the most, so their number grows by a factor from point to point.
    rungs = [max(step, round(len(ladder) ** (step / steps))) for step in range(1, steps + 1)]
    capped = [Choice("balanced", ladder[rung - 1]) for rung in dict.fromkeys(rungs)]
    return [EVENED, *capped][-count:]


def _rising_caps(on_hand: dict[str, int], shortest: Verdict) -> Iterator[dict[str, int]]:
    """Each further day goes to the depot whose days would be the longest without it."""
    caps = {depot: shortest.figures.work_days_by_depot.get(depot, 0) for depot in on_hand}
    work = {depot: int(shortest.workloads.filter(depot=depot)["work_s"].sum()) for depot in on_hand}
    while depots := [depot for depot in on_hand if caps[depot] < on_hand[depot]]:
        caps[max(depots, key=lambda depot: work[depot] / max(caps[depot], 1))] += 1
        yield dict(caps)
