"""Ingest and validate. They work in a scratch folder, so that refused input leaves the output folder as it was."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

import polars as pl

from data_contracts.calendar import Calendar
from data_contracts.messages import msg, sentences
from data_contracts.overrides import Override, apply_overrides
from data_contracts.problems import InputRefused, Problem
from data_contracts.scenario import ScenarioSpec
from tasks.ingest.loaded import Loaded
from tasks.ingest.scenario import load_inputs
from tasks.run.absent import with_people_away
from tasks.run.snapshot import Snapshot
from tasks.store.artifacts import Artifact, Artifacts, Damaged
from tasks.store.files import hash_value
from tasks.store.history import OnDamage
from tasks.store.out import Store
from tasks.store.versions import code_version


@dataclass(frozen=True)
class Validated:
    scenario: ScenarioSpec  # with the run's overrides
    warnings: tuple[Problem, ...]
    expectations: pl.DataFrame  # EXPECTATIONS
    ingested: Artifact
    tables: dict[str, Artifact]  # each stage's StageTables, by date
    close_to: dict[str, str]  # the earlier stage that a stage keeps close to
    stage_warnings: dict[str, tuple[Problem, ...]]

    def artifacts(self) -> list[Artifact]:
        return [self.ingested, *self.tables.values()]

    def warnings_of(self, stages: Iterable[str]) -> list[str]:
        """The scenario's own, and those of these stages."""
        of_stages = (problem for stage in stages for problem in self.stage_warnings[stage])
        return list(dict.fromkeys(map(str, (*self.warnings, *of_stages))))


def load_snapshot(snapshot: Snapshot, overrides: Sequence[Override], as_then: Calendar | None = None) -> Loaded:
    """A replay gives `as_then`: its holidays and its time zone came from a library and a machine that may differ."""
    scenario = apply_overrides(snapshot.scenario, overrides)
    if scenario.calendar and as_then:
        then = {"dates": as_then.dates, "holidays": None, "time_zone": as_then.zone.key}
        scenario = scenario.model_copy(update={"calendar": scenario.calendar.model_copy(update=then)})
    return with_people_away(load_inputs(scenario, snapshot.locate, snapshot.file, folder=snapshot.origin), overrides)


def validate(scratch: Artifacts, ingested: Artifact, earlier: pl.DataFrame | None = None) -> Artifact:
    """`earlier` is the EXPECTATIONS of an earlier run, whose tables need no second check."""
    from tasks.validate import validate as validate_inputs  # a run that finds nothing changed is spared this import
    from tasks.validate.expectations import remember

    if earlier is not None:
        remember(earlier)
    loaded = scratch.get(Loaded, ingested)
    try:
        validation = validate_inputs(loaded)
    except InputRefused as refused:
        raise InputRefused(_without_names(problem, loaded.scenario) for problem in refused.problems) from None
    stages = validation.stages
    validated = Validated(
        scenario=loaded.scenario,
        warnings=tuple(validation.warnings),
        expectations=validation.expectations,
        ingested=ingested,
        tables={name: scratch.put("tables", tables) for name, tables in stages.items()},
        close_to={name: tables.close_to_stage for name, tables in stages.items() if tables.close_to_stage},
        stage_warnings={name: tuple(tables.warnings) for name, tables in stages.items()},
    )
    return scratch.put("validate", validated)


def _without_names(problem: Problem, scenario: ScenarioSpec) -> Problem:
    """A run's refusal reaches logs and events, and any cell of the roster may hold a person's name."""
    calendar = scenario.calendar
    files = [file for file in (calendar.roster, calendar.positions) if file] if calendar else []
    named = problem.file in (*files, *(PureWindowsPath(file).name for file in files))
    if not named or problem.value is None or problem.personal:
        return problem
    return replace(problem, value=None, remedy=sentences(problem.remedy, msg("dated.cell_withheld")))


def validation_key(snapshot: Snapshot, overrides: Sequence[Override]) -> str:
    inputs = {name: stored.digest for name, stored in snapshot.inputs.items()}
    return hash_value("validate", code_version("prepare"), inputs, overrides)


def recall_validated(store: Store, key: str, on_damage: OnDamage) -> Artifact | None:
    cached = store.recall(key, on_damage)
    if cached is None:
        return None
    if damaged := store.damaged(*store.get(Validated, cached.artifact).artifacts()):
        on_damage(Damaged(damaged))
        return None
    return cached.artifact


def accept(store: Store, scratch: Artifacts, artifacts: Iterable[Artifact], on_damage: OnDamage) -> None:
    """Move what passed validation from the scratch folder into the store."""
    for artifact in {artifact.path: artifact for artifact in artifacts}.values():
        if (store.root / artifact.path).exists() and (damaged := store.damaged(artifact)):
            on_damage(Damaged(damaged))
        store.adopt(scratch.root / artifact.path, artifact)
