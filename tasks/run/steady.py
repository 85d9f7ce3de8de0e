"""When the plan in force can stand without a search, and what a run that keeps it leaves unapplied."""

from dataclasses import fields, replace

import polars as pl

from data_contracts.messages import msg
from data_contracts.settings import Settings
from data_contracts.solution import Solution
from data_contracts.stage_input import StageInput
from tasks.ingest.stage_tables import StageTables
from tasks.run.request import Observer, PlanRequest
from tasks.store import history, versions
from tasks.store.manifest import PlannedWith, StageEntry
from tasks.store.out import Store


def same_input(one: StageInput, other: StageInput, but_for: tuple[str, ...] = ()) -> bool:
    """Whether the two differ at most in the plan in force, and in these fields."""
    names = {field.name for field in fields(StageInput)} - {"in_force", "still_legal", "stand_ins", *but_for}
    pairs = ((getattr(one, name), getattr(other, name)) for name in names)
    return all(first.equals(second) if isinstance(first, pl.DataFrame) else first == second for first, second in pairs)


def same_solver(store: Store, entry: StageEntry) -> bool:
    return history.read_run(store, entry.run).code.get("solve") == versions.code_version("solve")


def covers_most(entry: StageEntry) -> bool:
    """Whether it is proven that no plan covers more trips."""
    return entry.figures.uncovered <= entry.search.uncovered_lower_bound


def as_kept(solution: Solution, change_weight: float) -> Solution:
    """The solution as the amendment of itself, under the same input.

    Its changes no longer count. No other plan is spared more changes than these, so the bound falls by as much.
    """
    search = solution.search
    spared = change_weight * (search.changed_duties or 0)
    kept = {
        "objective_value": round(search.objective_value - spared, 6),
        "lower_bound": max(0.0, round(search.lower_bound - spared, 6)),
        "changed_duties": 0,
        "cut_at": None,
    }
    return replace(solution, search=search.model_copy(update=kept))


def planned_with(store: Store, entry: StageEntry) -> PlannedWith:
    return entry.planned_with or choices(entry.settings, store.get(StageTables, entry.tables))


def choices(settings: Settings, tables: StageTables) -> PlannedWith:
    return PlannedWith(
        method=settings.method, effort=settings.effort, seed=settings.seed, objective=tables.terms.objective
    )


def tell_of_unapplied(
    request: PlanRequest, stage: str, issued: bool, asked: PlannedWith, own: PlannedWith, observer: Observer
) -> None:
    """Warn that a stage whose plan was kept or amended did not get the run's own settings."""
    if issued and request.steady is False:
        observer.on_warning(msg("steady.not_fresh", stage=stage))
        return
    names = ["objective"] if request.keep_settings else PlannedWith.model_fields
    if differing := [
        f"{name} = {getattr(asked, name)}" for name in names if getattr(asked, name) != getattr(own, name)
    ]:
        observer.on_warning(
            msg("steady.unapplied_issued" if issued else "steady.unapplied", stage=stage, choices=differing)
        )
