"""All that decides one stage's plan. It holds no name and no date, so moving a date changes no plan."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import polars as pl
from pydantic import ConfigDict, Field

from data_contracts import tables
from data_contracts.model import Model
from data_contracts.rules import Rules
from data_contracts.scenario import Ban, Depot, Objective
from data_contracts.service_days import ClockChanges, midnight, trip_rows


class StageBan(Ban):
    """On an eve, the two days of a duty lie in different stages, each with its own bans."""

    model_config = ConfigDict(from_attributes=True)  # so that a plain Ban will do

    day: int | None = None  # the service day whose trains it bans; None for every day


class StageConditions(Model):
    """The stage's rules and decisions; see `Stage` for each."""

    rules: Rules  # the scenario's; a duty is held to `rules_of` its depot
    depots: dict[str, Depot]
    depot_rules: dict[str, Rules] = Field(default_factory=dict)  # whole, for each depot that has a file of its own
    deadhead_weight: float = 0.1
    max_work_days: dict[str, int] = Field(default_factory=dict)
    objective: Objective = "shortest"
    extra_work_days_percent: float = 5
    unavailable: tuple[str, ...] = ()
    bans: tuple[StageBan, ...] = ()
    amend: bool = False
    keep_weight: float = 0.02
    change_weight: float = 0.5
    # The last date before a stage: transfers stand anywhere, no cap holds, and overnight duties may work one day.
    eve: bool = False
    clock_changes: ClockChanges = ()
    # On a date that is under way: no new row starts before this time of day 1's clock.
    horizon: int | None = None
    halted: tuple[str, ...] = ()  # duties whose begun rows broke a rule by following their trains; they work no more
    # False only while the solver looks for crews to add: no duty then stays up to work the next service day's trips.
    night_shifts: bool = True

    def midnight(self, day: int) -> int:
        """When a service day starts, in elapsed seconds from the start of day 1."""
        return midnight(day, self.clock_changes)

    def rules_of(self, depot: str) -> Rules:
        """What the depot's duties are held to."""
        rules = self.depot_rules.get(depot, self.rules)
        return rules.model_copy(update={"transfers_anywhere": True}) if self.eve else rules

    def with_rules(self, change: Callable[[Rules], Rules]) -> Self:
        """The conditions with the same change to the rules of every depot."""
        own = {depot: change(rules) for depot, rules in self.depot_rules.items()}
        return self.model_copy(update={"rules": change(self.rules), "depot_rules": own})


@dataclass(frozen=True)
class StageInput:
    """What the solver and the verifier both read. Lost beds and transfers are already taken out."""

    terms: StageConditions
    trips: pl.DataFrame
    stations: pl.DataFrame
    base_duties: pl.DataFrame  # the unavailable ones too
    transfers: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.TRANSFERS))
    pinned: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.DUTIES))
    reference: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.REFERENCE))
    # The DUTIES to amend, and those of them that break no rule here. Without any, the plan is made afresh.
    in_force: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.DUTIES))
    still_legal: tuple[str, ...] = ()
    # PLAN: what the crews work in normal times. A stage with no plan in force amends it.
    base_plan: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.PLAN))
    # Each duty in force that has no crew, with a base duty on standby that can take it whole, if that mends the plan.
    stand_ins: tuple[tuple[str, str], ...] = ()
    # DUTIES that crews hold, on a date that is under way. Begun rows have followed their trains.
    held: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.DUTIES))
    # DUTIES. Each duty here must keep the trips that it works, and is otherwise free. Its rides and transfers show one
    # legal way to work them, so a date on which these rows are not legal drops the pin.
    pinned_trains: pl.DataFrame = field(default_factory=lambda: tables.frame(tables.DUTIES))

    @cached_property
    def begun(self) -> pl.DataFrame:
        """DUTIES: the held rows that stay. Those of an absent crew all do, since they end where it leaves."""
        if self.held.is_empty():
            return self.held
        start = pl.col("start") + (pl.col("day") - 1) * self.terms.midnight(2)
        present = set(self.base_duties["duty"]).difference(self.terms.unavailable)
        has_begun = pl.lit(False) if self.terms.horizon is None else start < self.terms.horizon
        return self.held.filter(has_begun | ~pl.col("duty").is_in(list(present)))

    @property
    def listed_base_plan(self) -> pl.DataFrame:
        """PLAN: those duties of the base plan that are among the base duties."""
        return self.base_plan.filter(pl.col("duty").is_in(self.base_duties["duty"].to_list()))

    @cached_property
    def trip_rows(self) -> pl.DataFrame:
        """Every way in which a duty's row can name a trip; see `service_days.trip_rows`."""
        return trip_rows(self.trips, self.terms.clock_changes)
