"""The stage that a trade-off is drawn for, as `kouro plan` would read it."""

from collections import Counter
from dataclasses import replace
from functools import partial

import polars as pl

from data_contracts.dated import CalendarInput, DayKind
from data_contracts.messages import msg
from data_contracts.problems import InputRefused
from data_contracts.settings import Settings
from data_contracts.stage_input import StageInput
from tasks.calendar.dates import Dates
from tasks.ingest.stage_tables import find_stage
from tasks.run.request import Observer
from tasks.run.standing import StandingScenario
from tasks.run.steps import Verified, split_tables, verify_solution
from tasks.solve import solve_stage
from tasks.store.out import Store


def choose_stage(standing: StandingScenario, name: str | None) -> str:
    stages = list(standing.validated.tables)
    if name is None and len(stages) > 1:
        raise InputRefused.of("--stage", "", "tradeoff.several", stages=stages)
    return stages[0] if name is None else find_stage(standing.validated.scenario, name, standing.file).name


def read_stage(
    standing: StandingScenario, name: str, store: Store, settings: Settings, observer: Observer
) -> StageInput:
    """If the stage keeps close to an earlier one, that one's plan is the one in force, or else is solved now."""
    for warning in standing.validated.warnings_of([name]):
        observer.on_warning(warning)
    tables = standing.tables(name)
    earlier = _plan_of(standing, tables.close_to_stage, store, settings, observer) if tables.close_to_stage else None
    data = split_tables(tables, earlier).data
    if standing.validated.scenario.calendar is None:
        return data
    return replace(_with_usual_crews(standing.calendar(), name, observer), reference=data.reference)


def _with_usual_crews(calendar: CalendarInput, stage: str, observer: Observer) -> StageInput:
    """The input of the stage's repeating plan, which keeps the roster's rest.

    A base duty that has no crew on most of that plan's dates is unavailable. The observer hears of the other absences.
    """
    kind, dates = DayKind(stage, calendar.calendar.week[0]), Dates(calendar)
    data, own = calendar.days[stage][kind.name].data, [date for date in dates.planned if calendar.kind(date) == kind]
    absent = Counter(duty for date in own for duty in sorted(dates.away[date]) if duty not in data.terms.unavailable)
    mostly = [duty for duty in data.base_duties["duty"] if 2 * absent[duty] > len(own)]
    if mostly:
        observer.on_warning(msg("tradeoff.mostly_absent", duties=mostly))
    if seldom := [duty for duty in absent if duty not in mostly]:
        observer.on_warning(msg("tradeoff.seldom_absent", duties=seldom))
    terms = data.terms.model_copy(update={"unavailable": (*data.terms.unavailable, *mostly)})
    return replace(data, terms=terms, pinned=data.pinned.filter(~pl.col("duty").is_in(mostly)))


def _plan_of(
    standing: StandingScenario, name: str, store: Store, settings: Settings, observer: Observer
) -> pl.DataFrame:
    plans = {plan.name: plan for plan in standing.ledger.plans}
    if (entry := plans.get(name)) and not store.damaged(entry.verified):
        return store.get(Verified, entry.verified).plan
    data = read_stage(standing, name, store, settings, observer)
    observer.on_step(name, "solve")
    return verify_solution(data, solve_stage(data, settings, partial(observer.on_progress, name))).plan
