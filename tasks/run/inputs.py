"""The start of a run: it takes its turn on the output folder, copies the scenario's files, and has them checked."""

from collections.abc import Iterator
from contextlib import contextmanager

from data_contracts.messages import Language
from data_contracts.problems import InputRefused
from tasks.ledger import open_ledger, read_ledger
from tasks.run import scenario_steps
from tasks.run.access import Access, accessing
from tasks.run.ledger_run import run_header
from tasks.run.request import Observer, PlanRequest
from tasks.run.snapshot import open_scenario
from tasks.run.standing import ScenarioCopy
from tasks.run.what_ifs import what_if_of
from tasks.store import versions
from tasks.store.artifacts import Artifact, Artifacts
from tasks.store.location import note_store, store_of
from tasks.store.manifest import Action, Manifest


class RunInputs(ScenarioCopy):
    """The copies lie in a scratch folder until they pass, so that refused input leaves the output folder as it was."""

    def __init__(self, request: PlanRequest, access: Access, scratch: Artifacts, observer: Observer) -> None:
        super().__init__(request, access.store, scratch, observer)
        self._access, self._asked = access, what_if_of(self.request)

    def begin(self, validated: Artifact, action: Action) -> tuple[scenario_steps.Validated, Manifest, Language]:
        """Accept the input. Returns it, with the head of the run's record and the language of its reports."""
        self._check_kind()
        self._accept(validated)
        checked = self.store.get(scenario_steps.Validated, validated)
        language = self.request.language or checked.scenario.language
        return checked, self._manifest(checked.ingested, validated, action), language

    def _check_kind(self) -> None:
        """A scenario may gain or lose its calendar only while crews hold nothing."""
        file, dated = self.snapshot.file, self.snapshot.scenario.calendar is not None
        stages = [slot for slot in self.ledger.issued if isinstance(slot, str)]
        if self.request.now and not dated:
            raise InputRefused.of("--now", "", "now.no_calendar")
        if dated and stages and not self.request.what_if:
            raise InputRefused.of(file, "calendar", "dated.stages_issued", stages=stages)
        if not dated and self.ledger.issued_dates and not self.request.what_if:
            raise InputRefused.of(file, "calendar", "dated.dates_issued")

    def _accept(self, validated: Artifact) -> None:
        """Move the copies, and what was made of them, into the output folder."""
        scratch, made = self.snapshot.store, []
        if self.validated_before is None:
            self.snapshot.check_complete()
            made = [*scratch.get(scenario_steps.Validated, validated).artifacts(), validated]
        self._access.claim(self.snapshot.scenario.name)
        if not self.request.what_if and self.ledger.run is None:  # another first run may have had its turn meanwhile
            self.ledger = read_ledger(self.store)
        self.store.mark(self.snapshot.scenario.name)
        if self.request.out is None:
            note_store(self.request.scenario, self.snapshot.scenario.name, self.store)
        scenario_steps.accept(self.store, scratch, [*self.snapshot.inputs.values(), *made], self.observer.on_damage)
        if made:
            self.store.remember(self.key, validated, run="")

    def _manifest(self, ingested: Artifact, validated: Artifact, action: Action) -> Manifest:
        snapshot = self.snapshot
        return Manifest(
            **run_header(self.store, self.request),
            scenario=snapshot.scenario.name,
            action=action,
            what_if=self.request.what_if,
            asked=self._asked,
            settings=self.request.settings,
            kouro=versions.kouro_version(),
            code=versions.code_versions(),
            libraries=versions.library_versions(),
            scenario_file=snapshot.file,
            inputs=snapshot.inputs,
            overrides=self.overrides,
            ingested=ingested,
            validated=validated,
        )


@contextmanager
def open_inputs(request: PlanRequest, observer: Observer) -> Iterator[RunInputs]:
    """The output folder is held until the block ends."""
    name = open_scenario(request.scenario).name
    store = store_of(request.scenario, name, request.out)
    open_ledger(store)  # before the turn is taken, so that a killed run is finished even if this one is refused
    with accessing(store, name, request.what_if, observer) as access, store.workspace() as folder:
        yield RunInputs(request, access, Artifacts(folder), observer)


def ingest(inputs: RunInputs) -> Artifact:
    inputs.observer.on_step(None, "ingest")
    return inputs.snapshot.store.put("ingest", scenario_steps.load_snapshot(inputs.snapshot, inputs.overrides))


def validate(inputs: RunInputs, ingested: Artifact) -> Artifact:
    inputs.observer.on_step(None, "validate")
    return scenario_steps.validate(inputs.snapshot.store, ingested, inputs.last_expectations())
