"""A run that plans stages: which of them need work, and what each is solved from."""

import datetime

import polars as pl

from data_contracts.failures import Failure
from data_contracts.messages import msg
from data_contracts.settings import Settings
from data_contracts.solution import Solution
from tasks.ingest.stage_tables import StageTables
from tasks.ledger import transitions
from tasks.ledger.model import fingerprint
from tasks.ledger.transitions import Planned
from tasks.run import steady
from tasks.run.inputs import RunInputs
from tasks.run.ledger_run import LedgerRun
from tasks.run.proposals import proposal_of
from tasks.run.steps import Split, StageJob, StageWork, Verified, search_settings
from tasks.solve import was_cut
from tasks.split.stage_input import returns_to_base_plan, split_stage
from tasks.store.artifacts import Artifact, Damaged
from tasks.store.files import hash_value
from tasks.store.manifest import UNDRAWN, Action, PlanRef, StageEntry
from tasks.store.names import folder_name
from tasks.verify import verify


class PlanningRun(LedgerRun):
    def __init__(self, inputs: RunInputs, validated: Artifact, action: Action = "plan") -> None:
        self.validated, manifest, language = inputs.begin(validated, action)
        self.request, self.scenario = inputs.request, self.validated.scenario
        super().__init__(inputs.store, manifest, inputs.ledger, language, inputs.observer)
        self.in_force = self.before.in_force
        for warning in self.validated.warnings_of(self.stages()):
            self.observer.on_warning(warning)

    def stages(self) -> list[str]:
        """The stages that were asked for, by date.

        With them come any that they keep close to and that has no plan yet, and any whose dates have moved.
        """
        order = list(self.validated.tables)
        wanted = set(self.request.stages or order)
        held = {stage: (plan.date, plan.until) for stage, plan in self.in_force.items()}
        wanted |= {stage for stage in order if stage in held and held[stage] != self._place(stage)[:2]}
        for stage in reversed(order):
            earlier = self.validated.close_to.get(stage)
            if stage in wanted and earlier and not self._plan_of(earlier):
                wanted.add(earlier)
        return [stage for stage in order if stage in wanted]

    def job(self, stage: str) -> StageJob:
        """Ask for a stage that keeps close to another only once that one is done."""
        entry = self._to_amend(stage)
        return StageJob(
            store=self.store,
            run=self.manifest.run,
            stage=stage,
            tables=self.validated.tables[stage],
            settings=self.settings(stage),
            close_to=self._close_to(stage),
            amended=entry.plan if entry else None,
            change_weight=self.request.change_weight if entry or self.scenario.base_plan else None,
            proven=entry if entry and self._is_proven(entry) else None,
        )

    def unchanged(self, stage: str) -> StageEntry | None:
        """The waiting proposal or the plan in force, if planning the stage again would publish the very same."""
        if self.request.what_if:
            return None
        key = self._key(stage, issued=False)
        for entry in filter(None, (self.before.waiting.get(stage), self.in_force.get(stage))):
            if entry.key == key and not entry.report_error and self._answers(entry) and self._is_whole(entry):
                return entry
        return None

    def entry(self, job: StageJob, work: StageWork, issued: bool = False) -> StageEntry:
        """A verified plan as the ledger takes it. `issued` says that crews are about to be given the plan."""
        store, stage, amended = self.store, job.stage, self._to_amend(job.stage)
        solution, (date, until, stage_before) = store.get(Solution, work.solved.artifact), self._place(stage)
        kept = amended if solution.search.changed_duties == 0 else None
        return StageEntry(
            stage=stage,
            folder=folder_name(stage),
            date=date,
            until=until,
            draft=store.get(StageTables, job.tables).draft,
            run=job.run,
            solved_in=work.solved.run,
            key=self._key(stage, issued),
            fingerprint=fingerprint(solution.duties),
            language=self.language,
            settings=job.settings,
            figures=store.get(Verified, work.verified).verdict.figures,
            search=solution.search,
            tables=job.tables,
            split=work.split,
            solved=work.solved.artifact,
            verified=work.verified,
            published=UNDRAWN,
            close_to=job.close_to,
            previous_plan=self._whole(self.in_force.get(stage)),
            previous_stage=stage_before,
            amended=job.amended,
            change_weight=job.change_weight,
            edited=work.edited,
            planned_with=kept and steady.planned_with(store, kept),
        )

    def enter(self, entry: StageEntry) -> None:
        """Put a stage's plan in force. If crews hold other duties, it becomes a proposal to amend those."""
        issued = self.ledger.issued.get(entry.stage)
        if issued and issued.fingerprint != entry.fingerprint:
            update = {"amends": issued.issue, "reasons": entry.reasons or self._reasons(entry)}
            planned = Planned(proposals=(entry := entry.model_copy(update=update),))
        else:
            planned = Planned(plans=(entry,))
        self._tell_of_unapplied(entry)
        self.ledger = transitions.reconcile(self.ledger, planned)
        self.stages_done.append(entry.stage)

    def drop_stages_that_left(self) -> None:
        """Only a run of all stages does, and only if none failed: a renamed stage must first have its new plan."""
        if not (self.request.stages or self.failures):
            gone = tuple(plan.stage for plan in self.ledger.plans if plan.stage not in self.validated.tables)
            self.ledger = transitions.reconcile(self.ledger, Planned(gone=gone))
            for stage in self.ledger.issued.keys() & set(gone):
                self.observer.on_warning(msg("issue.stage_gone", stage=stage))

    def settings(self, stage: str) -> Settings:
        asked, entry = self.request.settings, self.in_force.get(stage)
        if entry is None or (self._was_chosen(stage) and not self.request.keep_settings):
            return asked
        return entry.settings.model_copy(update={"threads": asked.threads})

    def _was_chosen(self, stage: str) -> bool:
        """A stage that was not chosen keeps its settings, and its duties as far as they fit."""
        return stage in (self.request.stages or [stage])

    def _place(self, stage: str) -> tuple[datetime.date, datetime.date | None, PlanRef | None]:
        """The stage's date, the next stage's date, and the plan of the stage before."""
        stages = self.scenario.stages_by_date()
        index = [one.name for one in stages].index(stage)
        until = stages[index + 1].date if index + 1 < len(stages) else None
        return stages[index].date, until, self._plan_of(stages[index - 1].name) if index else None

    def _key(self, stage: str, issued: bool) -> str:
        """A hash of all that the stage's published files follow from, but for the settings."""
        header, (date, until, stage_before) = self.manifest, self._place(stage)
        plans = [plan and (plan.stage, plan.verified.digest) for plan in (self._close_to(stage), stage_before)]
        # What crews have is not drawn again for an edit that concerns other stages alone.
        own = issued or self._issued(stage) is not None
        basis = (self.validated.tables[stage].digest, date, until) if own else (header.validated, header.input_hashes)
        return hash_value(stage, basis, header.code, self.language, plans)

    def _reasons(self, entry: StageEntry) -> Artifact:
        """Why the issued plan needs this entry, which is its steady amendment."""
        data, solution = self.store.get(Split, entry.split).data, self.store.get(Solution, entry.solved)
        verdict = verify(data, data.in_force)
        proposal = proposal_of(
            data.in_force,
            solution.duties,
            breaches=verdict.breaches,
            uncovered=data.trips.filter(pl.col("trip").is_in(list(verdict.uncovered))),
            left=data.trips.join(solution.uncovered.unique("trip", keep="first"), on="trip", maintain_order="left"),
            crews=data.base_duties["duty"].to_list(),
            absent=data.terms.unavailable,
        )
        return self.store.put("proposal", proposal)

    def _issued(self, stage: str) -> StageEntry | None:
        """The plan that this run may not replace."""
        entry = self.in_force.get(stage)
        return entry if entry and entry.issue and not self.request.what_if else None

    def _to_amend(self, stage: str) -> StageEntry | None:
        entry, asked = self.in_force.get(stage), self.request.steady
        if entry and self._issued(stage):
            if damaged := self.store.damaged(entry.verified):
                raise Damaged(damaged)
            return entry
        wanted = asked if asked is not None else self.scenario.steady or bool(entry and entry.issue)
        wanted = wanted or not self._was_chosen(stage)
        return entry if entry and wanted and self._whole(entry) and not self._gives_way(entry) else None

    def _gives_way(self, entry: StageEntry) -> bool:
        """Whether the stage goes back to the base plan."""
        tables = self.validated.tables[entry.stage]
        if not self.scenario.base_plan or entry.issue or entry.tables == tables or not self._is_whole(entry):
            return False
        then, duties = self.store.get(Split, entry.split).data, self.store.get(Solution, entry.solved).duties
        return returns_to_base_plan(split_stage(self.store.get(StageTables, tables)), then.base_plan, duties)

    def _answers(self, entry: StageEntry) -> bool:
        """Whether a plan of the same input is what this run's settings would give."""
        settings = self.settings(entry.stage)
        if entry.proposed:
            return self.request.change_weight in (None, entry.change_weight)
        same_search = (
            search_settings(entry.settings) == search_settings(settings)
            and entry.settings.cut_at == settings.cut_at
            and not (was_cut(entry.search) and entry.settings.time_limit != settings.time_limit)
            and not entry.edited
        )
        if self._to_amend(entry.stage):
            return same_search or steady.covers_most(entry)
        as_before = self.request.keep_settings and self.request.steady is None
        same_weight = not self.scenario.base_plan or self.request.change_weight == entry.change_weight
        return same_search and ((entry.amended is None and same_weight) or as_before)

    def _is_proven(self, entry: StageEntry) -> bool:
        if entry.edited or not steady.covers_most(entry) or not self._is_whole(entry):
            return False
        return steady.same_solver(self.store, entry)

    def _is_whole(self, entry: StageEntry) -> bool:
        return self.is_whole(*entry.artifacts())

    def _tell_of_unapplied(self, entry: StageEntry) -> None:
        stage = entry.stage
        if self._to_amend(stage) and self._was_chosen(stage):
            asked = steady.choices(self.settings(stage), self.store.get(StageTables, self.validated.tables[stage]))
            own = asked if entry.proposed or entry.edited else steady.planned_with(self.store, entry)
            steady.tell_of_unapplied(self.request, stage, bool(self._issued(stage)), asked, own, self.observer)

    def _close_to(self, stage: str) -> PlanRef | None:
        earlier = self.validated.close_to.get(stage)
        plan = self._plan_of(earlier) if earlier else None
        if earlier and plan is None:
            raise Failure(msg("planning.no_earlier_plan", stage=earlier))
        return plan

    def _plan_of(self, stage: str) -> PlanRef | None:
        """This run's plan of a stage, or else the one in force."""
        return self._whole(self.ledger.in_force.get(stage) or self.in_force.get(stage))

    def _whole(self, entry: StageEntry | None) -> PlanRef | None:
        return entry.plan if entry and self.is_whole(entry.verified) else None
