"""What would cover the uncovered trips. It comes with a plan that does."""

from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from data_contracts.clock import DAY, HOUR, MINUTE
from data_contracts.messages import msg, sentences
from data_contracts.settings import Settings
from data_contracts.stage_input import StageInput
from solver.engine.budget import Budget, Cut
from solver.railway.objective import work_days
from solver.railway.rules.cover import worked_trips
from solver.recruiting import fresh_names, hours_worked, offering, recruit, trips_left, widened
from solver.stage_search import StageSearch

_QUICK = Settings(effort="quick")
_DEADHEAD_WEIGHT = 0.02  # so that no duty is added to save rides
_MANY = 50  # uncovered trips: for more, a planner needs the size of the shortage at once, and not its last work day
_MOST_SLACK = 2 * HOUR


@dataclass(frozen=True)
class Remedy:
    stage: StageInput
    plan: pl.DataFrame  # DUTIES: the stage's, with duties for crews that stand by or are extra
    crews: pl.DataFrame  # BASE_DUTIES of the extra ones, with just the hours that they work
    transfers: pl.DataFrame  # TRANSFERS that the plan uses and the stage lacks
    moved: int = 0  # base duties whose work differs from the stage's plan, if that does not stand as it is
    least_days: int | None = None  # proven: with fewer extra work days, no plan covers these trips

    @property
    def work_days(self) -> int:
        return work_days(self.crews)

    @cached_property
    def worker(self) -> dict[int, str]:
        return dict(worked_trips(self.stage, self.plan).rows())

    @cached_property
    def depot(self) -> dict[str, str]:
        return dict(self._roster.select("duty", "depot").rows())

    @cached_property
    def caps(self) -> dict[str, int]:
        """The caps that are too low for the plan, as they would have to be."""
        crews, caps = self._roster.join(self.plan, on="duty", how="semi"), self.stage.terms.max_work_days
        return {depot: days for depot, cap in caps.items() if (days := work_days(crews.filter(depot=depot))) > cap}

    @property
    def _roster(self) -> pl.DataFrame:
        return pl.concat([self.stage.base_duties, self.crews])

    def extra_duties(self, *, roomy: bool) -> pl.DataFrame:
        """Where crews are short, a fresh solve finds a cover more surely if the extra ones can take other work too."""
        terms = self.stage.terms
        spreads = [
            terms.rules_of(depot).limits(kind).max_spread * MINUTE - DAY * (kind == "overnight")
            for depot, kind in self.crews.select("depot", "kind").rows()
        ]
        longest = pl.lit(pl.Series(spreads, dtype=pl.Int32))
        room = (longest - (pl.col("sign_off") - pl.col("sign_on"))) // 2
        return widened(self.crews, room.clip(0, _MOST_SLACK) if roomy else 0)

    def new_links(self, duty: str) -> pl.DataFrame:
        return _taken(self.transfers, self.plan.filter(duty=duty))

    def by_known_ways(self, trip: int) -> bool:
        """Whether it is worked, by a duty that needs no new transfer."""
        return trip in self.worker and self.new_links(self.worker[trip]).is_empty()

    def advice(self, trip: int, extra_duties: pl.DataFrame) -> str:
        """All that it takes to cover this trip; empty if nothing. Duties that move hang together, and need it all."""
        duty = self.worker[trip]
        links, caps = (self.transfers, self.caps) if self.moved else (self.new_links(duty), [self.depot[duty]])
        steps = [
            msg("remedy.transfer", ends=[one, other], minutes=minutes)
            for one, other, minutes in links.select("from", "to", "minutes").rows()
        ]
        if self.moved and self.work_days:
            steps.append(msg("remedy.moving", duties=self.crews["duty"], n=self.crews.height, duty=duty))
        else:
            for _, depot, kind, sign_on, sign_off, *_ in extra_duties.filter(duty=duty).rows():
                steps.append(msg(f"remedy.duty.{kind}", duty=duty, depot=depot, sign_on=sign_on, sign_off=sign_off))
        old = self.stage.terms.max_work_days
        steps += [msg("remedy.cap", depot=one, old=old[one], new=self.caps[one]) for one in caps if one in self.caps]
        return sentences(*steps) if steps else ""


def idle_crews(stage: StageInput, duties: pl.DataFrame) -> pl.DataFrame:
    present = stage.base_duties.filter(~pl.col("duty").is_in(stage.terms.unavailable))
    return present.join(duties, on="duty", how="anti", maintain_order="left")


def find_remedy(stage: StageInput, duties: pl.DataFrame, transfers: pl.DataFrame, budget: Budget) -> Remedy:
    """Offer the trips to the crews that stand by, whatever the caps, and what they leave to new crews."""
    terms = stage.terms.model_copy(update={"deadhead_weight": _DEADHEAD_WEIGHT})
    helped = replace(stage, terms=terms, transfers=pl.concat([stage.transfers, transfers]))
    if not (idle := idle_crews(stage, duties)).is_empty():
        search = StageSearch(offering(helped, idle, duties), _QUICK)
        search.run(budget)
        duties = search.duties()
    helped = replace(helped, pinned=duties)
    helped = recruit(helped, _QUICK, budget, rough=trips_left(helped).height > _MANY)
    if budget.was_cut:
        raise Cut
    extra = helped.base_duties.join(stage.base_duties, on="duty", how="anti")
    return remedy_of(stage, helped.pinned, extra, transfers)


def remedy_of(stage: StageInput, plan: pl.DataFrame, extra: pl.DataFrame, transfers: pl.DataFrame) -> Remedy:
    """Of the `extra` crews and transfers on offer, those that the plan uses. The crews get their names here."""
    crews = hours_worked(replace(stage, base_duties=extra), plan).sort("depot", "kind", "sign_on", "sign_off", "duty")
    fresh = {depot: fresh_names(f"{depot}-extra", stage.base_duties["duty"]) for depot in stage.terms.depots}
    names = {duty: next(fresh[depot]) for duty, depot in crews.select("duty", "depot").rows()}
    plan, crews = (table.with_columns(pl.col("duty").replace(names)) for table in (plan, crews))
    return Remedy(stage, plan, crews, _taken(transfers, plan))


def _taken(transfers: pl.DataFrame, duties: pl.DataFrame) -> pl.DataFrame:
    legs = set(map(frozenset, duties.filter(activity="transfer").select("from", "to").rows()))
    return transfers.filter(pl.Series([frozenset(row[:2]) in legs for row in transfers.rows()], dtype=pl.Boolean))
