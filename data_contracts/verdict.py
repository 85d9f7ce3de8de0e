"""What the verifier finds in a plan."""

from dataclasses import dataclass, field

import polars as pl

from data_contracts import tables
from data_contracts.breach import read_breaches
from data_contracts.model import Model


class Figures(Model):
    """A plan's figures, as in `summary.json`."""

    trips: int
    uncovered: int
    work_days: int
    work_days_by_depot: dict[str, int]
    deadheads: int
    cost: float
    mean_work_s: int
    stdev_work_s: int
    kept_share: float | None = None  # of the trips that the plan to keep close to also has, those still with their duty


@dataclass(frozen=True)
class Verdict:
    breaches: pl.DataFrame  # BREACHES; an uncovered trip is none
    uncovered: tuple[int, ...]  # trips
    workloads: pl.DataFrame  # WORKLOADS
    figures: Figures
    stranded: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.STRANDED))  # not among the breaches

    @property
    def legal(self) -> bool:
        return self.breaches.is_empty()

    @property
    def messages(self) -> list[str]:
        """The breaches' messages, with their codes."""
        return [breach.message for breach in read_breaches(self.breaches)]
