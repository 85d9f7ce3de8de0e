"""The scenario as it stands: its files, with the overrides of earlier runs. Every command reads it from here."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from data_contracts.dated import CalendarInput
from data_contracts.messages import msg
from data_contracts.overrides import Override, apply_overrides, check_dates, with_ids
from data_contracts.problems import InputRefused
from tasks.calendar import calendar_input
from tasks.ingest.base_plan import duties_named
from tasks.ingest.loaded import Loaded
from tasks.ingest.stage_tables import StageTables, find_stage
from tasks.ledger import Ledger, open_ledger
from tasks.run import scenario_steps
from tasks.run.request import Observer, PlanRequest
from tasks.run.scenario_steps import Validated
from tasks.run.snapshot import Snapshot, take_snapshot
from tasks.run.what_ifs import adopting
from tasks.store import history
from tasks.store.artifacts import Artifacts, Damaged
from tasks.store.out import Store


class ScenarioCopy:
    """Copies of the scenario's files in a scratch folder, with the overrides that apply to them."""

    def __init__(self, request: PlanRequest, store: Store, scratch: Artifacts, observer: Observer) -> None:
        self.store, self.observer = store, observer
        self.ledger = open_ledger(store)
        self.snapshot = take_snapshot(request.scenario, scratch)
        self.request = request = adopting(request, store, self.ledger, self.snapshot, observer)
        for stage in request.stages:
            find_stage(self.snapshot.scenario, stage, self.snapshot.file)
        self.overrides = settle_overrides(self.ledger.overrides, self.snapshot, request, observer)
        self._tell_of_swaps()
        self.key = scenario_steps.validation_key(self.snapshot, self.overrides)
        # What validation made of the very same files before.
        self.validated_before = scenario_steps.recall_validated(store, self.key, observer.on_damage)

    def _tell_of_swaps(self) -> None:
        """A reopening that moves past its neighbour changes the order of the stages, perhaps by mistake."""
        scenario = self.snapshot.scenario
        before = {stage.name: stage.date for stage in scenario.stages} | self.ledger.starts
        for first, second in itertools.combinations(apply_overrides(scenario, self.overrides).stages_by_date(), 2):
            if before.get(first.name, first.date) > before.get(second.name, second.date):
                dates = {"date": first.date, "other_date": second.date}
                self.observer.on_warning(msg("override.swapped", stage=first.name, other=second.name, **dates))

    def last_expectations(self) -> pl.DataFrame | None:
        """What the expectation suites found in the last run. If that is damaged, they simply run again."""
        with suppress(Damaged):
            if run := self.ledger.run and history.read_run(self.store, self.ledger.run):
                return pl.read_parquet(self.store.read(run.validated, "expectations.parquet"))
        return None


@dataclass(frozen=True)
class StandingScenario:
    validated: Validated
    source: Artifacts  # where its tables lie
    file: str
    ledger: Ledger

    def tables(self, stage: str) -> StageTables:
        find_stage(self.validated.scenario, stage, self.file)
        return self.source.get(StageTables, self.validated.tables[stage])

    def calendar(self) -> CalendarInput:
        if self.validated.scenario.calendar is None:
            raise InputRefused.of("--date", "", "dated.no_calendar")
        return calendar_input(self.source.get(Loaded, self.validated.ingested))


@contextmanager
def scenario_as_it_stands(path: Path, store: Store, observer: Observer) -> Iterator[StandingScenario]:
    """The scenario as a run would read it now. Nothing is stored."""
    with TemporaryDirectory() as folder:
        scratch = Artifacts(Path(folder))
        copy = ScenarioCopy(PlanRequest(scenario=path), store, scratch, observer)
        source, validated = store if copy.validated_before else scratch, copy.validated_before
        if validated is None:
            ingested = scratch.put("ingest", scenario_steps.load_snapshot(copy.snapshot, copy.overrides))
            validated = scenario_steps.validate(scratch, ingested, copy.last_expectations())
        yield StandingScenario(source.get(Validated, validated), source, copy.snapshot.file, copy.ledger)


def settle_overrides(
    standing: Sequence[Override], snapshot: Snapshot, request: PlanRequest, observer: Observer
) -> tuple[Override, ...]:
    """The overrides that still stand, with the request's own on top. The observer hears which stay and which end."""
    scenario, ids = snapshot.scenario, [override.id for override in standing]
    for unknown in sorted(set(request.take_back) - set(ids)):
        remedy = msg("override.standing", overrides=with_ids(standing)) if standing else msg("override.none")
        raise InputRefused.of(msg("override.to_take_back"), "", "override.unknown", found=unknown, remedy=remedy)
    new = {override.id: override.accepted(scenario, snapshot.file) for override in request.overrides}
    taken_back = [one for one in standing if request.clear_overrides or one.id in request.take_back]
    left = [one for one in standing if one not in taken_back and one.id not in new]
    kept = left and _still_standing(left, snapshot)
    check_dates(request.overrides, apply_overrides(scenario, kept), snapshot.file, request.what_if)
    if taken_back:
        observer.on_warning(msg("override.taken_back", overrides=map(str, taken_back)))
    if ended := [one for one in left if one not in kept]:
        observer.on_warning(msg("override.ended", overrides=map(str, ended)))
    if kept:
        observer.on_warning(msg("override.kept", overrides=with_ids(kept)))
    settled = {override.id: override for override in standing if override in kept or override.id in new}
    return tuple((settled | new).values())


def _still_standing(overrides: list[Override], snapshot: Snapshot) -> list[Override]:
    scenario = snapshot.scenario
    try:
        duties = duties_named(scenario, snapshot.locate)
    except InputRefused:  # validation will say what is wrong with the file
        return overrides
    return [override for override in overrides if override.stands(scenario, duties)]
