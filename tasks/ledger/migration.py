"""The ledger of a store of format 1 or 2, made from its whole history: a later manifest may have forgotten an issue."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

import polars as pl

from tasks.ledger.model import Ledger, LogEntry, fingerprint, roster_of
from tasks.ledger.transitions import Signature, logged, withdrawal_of
from tasks.store.artifacts import Artifact
from tasks.store.manifest import Manifest, Slot, StageEntry
from tasks.store.out import Store


def migrated(store: Store, runs: Iterable[Manifest]) -> Ledger:
    """`runs` come oldest first, without the what-ifs. Nothing is written: the next run stores the result."""
    ledger = Ledger()
    for run in runs:
        ledger = _with_plans(ledger, run)
        ledger = logged(ledger, _withdrawals(ledger, run) if run.action == "withdraw" else _issues(run))
        ledger = replace(ledger, run=run.run, overrides=ledger.overrides if run.action == "withdraw" else run.overrides)

    @cache
    def of(verified: str) -> dict[str, str]:
        artifact = Artifact.model_validate_json(verified)
        whole = not store.damaged(artifact)
        return {"fingerprint": fingerprint(pl.read_parquet(store.read(artifact, "plan.parquet"))) if whole else ""}

    def marked(plans: Iterable[StageEntry]) -> tuple[StageEntry, ...]:
        return tuple(plan.model_copy(update=of(plan.verified.model_dump_json())) for plan in plans)

    log = tuple(entry.model_copy(update=of(entry.plan.verified.model_dump_json())) for entry in ledger.log)
    return replace(ledger, plans=marked(ledger.plans), proposals=marked(ledger.proposals), log=log)


def _with_plans(ledger: Ledger, run: Manifest) -> Ledger:
    if run.calendar:
        return replace(Ledger.of(run), log=ledger.log, overrides=ledger.overrides)
    plans = {plan.stage: plan for plan in ledger.plans if not plan.dated and plan.stage not in run.removed}
    proposals = {plan.stage: plan for plan in ledger.proposals if not plan.dated}
    for plan in run.stages:
        proposals.pop(plan.stage, None)
        (proposals if plan.proposed else plans)[plan.stage] = plan
    waiting = tuple(plan for plan in proposals.values() if not run.finished or plan.stage in run.proposed)
    in_force = tuple(sorted(plans.values(), key=lambda plan: (plan.date, plan.stage)))
    return replace(ledger, plans=in_force, proposals=waiting, calendar=None, proposed=None)


def _issues(run: Manifest) -> Iterator[LogEntry]:
    """The issues that this run made. It also repeats those of earlier runs, which bear an earlier time."""
    at, calendar = Signature.of(run).at, run.calendar
    for plan in run.plans if run.action == "issue" else ():
        known = {"run": run.run, "plan": plan.plan, "fingerprint": "", "folder": plan.published.path}
        if calendar is None and plan.issue and plan.run == run.run:
            yield LogEntry(**known, stage=plan.stage, issue=plan.issue, amends=plan.amends, previous=plan.previous_plan)
        for old in calendar.issues if calendar and calendar.run == run.run else ():
            if calendar and old.issue.at == at and old.plan.run == run.run:
                facts = {**known, **old.model_dump(include={"issue", "amends", "previous"}), "calendar": calendar.plan}
                for date in set(old.dates) & set(plan.dates):
                    yield LogEntry(**facts, stage=calendar.stage_of(date), dates=(date,), roster=roster_of(calendar))


def _withdrawals(ledger: Ledger, run: Manifest) -> list[LogEntry]:
    dates = [date for old in (run.calendar.issues if run.calendar else ()) if old.withdrawn for date in old.dates]
    slots: list[Slot] = [*dates, *(plan.stage for plan in run.stages)]
    return [withdrawal_of(ledger, slot, Signature.of(run)) for slot in slots if slot in ledger.issued]
