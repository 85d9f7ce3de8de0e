"""The three ways in which a ledger changes, for stages and dates alike. None of them reads a file or the clock."""

import datetime
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace

from data_contracts.failures import Failure
from data_contracts.issuing import Issue
from data_contracts.messages import msg
from tasks.ledger.model import Ledger, LogEntry, roster_of
from tasks.store.history import PLANS
from tasks.store.manifest import CalendarEntry, Manifest, Slot, StageEntry


@dataclass(frozen=True)
class Planned:
    """A planner's result. With a `calendar` it has every date; without one, any number of stages."""

    plans: tuple[StageEntry, ...] = ()
    proposals: tuple[StageEntry, ...] = ()
    calendar: CalendarEntry | None = None
    proposed: CalendarEntry | None = None
    gone: tuple[str, ...] = ()  # stages that have left the scenario


@dataclass(frozen=True)
class Signature:
    """Who issues or withdraws, when and why."""

    run: str
    by: str
    reason: str
    at: datetime.datetime

    @classmethod
    def of(cls, run: Manifest) -> "Signature":
        return cls(run.run, run.by, run.reason, run.started.replace(microsecond=0))

    def on(self, revision: int) -> Issue:
        return Issue(revision=revision, by=self.by, reason=self.reason, at=self.at)


def reconcile(ledger: Ledger, planned: Planned) -> Ledger:
    """Put a planner's result in force. The result's proposals replace those that waited for the same slots."""
    if altered := [slot for plan in planned.plans for slot in plan.slots if _would_alter(ledger, slot, plan)]:
        raise Failure(msg("ledger.altered", slots=altered))
    if planned.calendar or (ledger.calendar and planned.plans):
        ledger = replace(ledger, plans=(), proposals=(), calendar=planned.calendar, proposed=planned.proposed)
    replaced = {*_slots(planned.plans), *(stage for stage in planned.gone if stage not in ledger.issued)}
    settled = {*replaced, *planned.gone, *_slots(planned.proposals)}
    plans = (*(plan for plan in ledger.plans if replaced.isdisjoint(plan.slots)), *planned.plans)
    proposals = (*(plan for plan in ledger.proposals if settled.isdisjoint(plan.slots)), *planned.proposals)
    return _with_plans(ledger, plans, proposals)


def issue(
    ledger: Ledger, planned: Planned, slots: Collection[Slot], signature: Signature, reassigned: Collection[Slot] = ()
) -> Ledger:
    """Give crews the planner's plans for these slots, and put the whole result in force.

    A slot whose crews hold that plan already keeps its revision, unless its duties were `reassigned` to other people.
    """
    entries = [
        _issue_of(ledger, planned.calendar, slot, plan, signature)
        for plan in planned.plans
        for slot in plan.slots
        if slot in slots and (slot not in ledger.issued or slot in reassigned or _would_alter(ledger, slot, plan))
    ]
    return reconcile(logged(ledger, entries), planned)


def withdraw(ledger: Ledger, slots: Collection[Slot], signature: Signature) -> Ledger:
    """End the issue of these slots, and any proposal for them. Their plans stay until a run replaces them."""
    ledger = logged(ledger, [withdrawal_of(ledger, slot, signature) for slot in slots])
    proposals = [part for plan in ledger.proposals if (part := _without(plan, slots))]
    if ledger.issued.keys().isdisjoint(_slots(proposals)):
        proposals = []  # what is left only made room for the amendment of these slots
    # With no key, the next run plans them again.
    plans = [plan.model_copy(update={"key": ""}) if plan.stage in slots else plan for plan in ledger.plans]
    ledger = replace(ledger, calendar=ledger.calendar and ledger.calendar.model_copy(update={"key": ""}))
    return _with_plans(ledger, plans, proposals)


def withdrawal_of(ledger: Ledger, slot: Slot, signature: Signature) -> LogEntry:
    issued = ledger.issued[slot]
    ending = {"run": signature.run, "issue": signature.on(issued.issue.revision), "withdrawn": True}
    return issued.model_copy(update={**ending, "stage": ledger.stage_of(slot), "dates": _dates(slot)})


def logged(ledger: Ledger, entries: Iterable[LogEntry]) -> Ledger:
    """The ledger with these entries in its log. Entries that differ only in their dates become one."""
    alike: dict[str, list[LogEntry]] = {}
    for entry in sorted(entries, key=lambda entry: entry.dates):
        alike.setdefault(entry.model_dump_json(exclude={"dates"}), []).append(entry)
    merged = (
        same[0].model_copy(update={"dates": tuple(date for entry in same for date in entry.dates)})
        for same in alike.values()
    )
    return replace(ledger, log=(*ledger.log, *merged))


def _issue_of(
    ledger: Ledger, calendar: CalendarEntry | None, slot: Slot, plan: StageEntry, signature: Signature
) -> LogEntry:
    last, in_force = ledger.last_issued.get(slot), ledger.in_force.get(slot)
    # The first issue of an edited plan gets a notice too, against the plan that it replaces.
    replaced = in_force.plan if in_force and in_force.fingerprint != plan.fingerprint else None
    return LogEntry(
        run=signature.run,
        stage=calendar.stage_of(slot) if calendar and isinstance(slot, datetime.date) else plan.stage,
        dates=_dates(slot),
        issue=signature.on(last.issue.revision + 1 if last else 1),
        plan=plan.plan.model_copy(update={"run": signature.run}),
        fingerprint=plan.fingerprint,
        folder=f"runs/{signature.run}/{PLANS}/{plan.folder}",
        amends=last.issue if last else None,
        previous=last.plan if last else replaced,
        calendar=calendar and calendar.plan,
        roster=calendar and roster_of(calendar),
    )


def _with_plans(ledger: Ledger, plans: Iterable[StageEntry], proposals: Iterable[StageEntry]) -> Ledger:
    def in_order(entries: Iterable[StageEntry]) -> tuple[StageEntry, ...]:
        return tuple(sorted(entries, key=lambda entry: (entry.date, entry.name)))

    waiting = in_order(proposals)
    in_force = in_order(_with_issue(ledger, plan) for plan in plans)
    return replace(ledger, plans=in_force, proposals=waiting, proposed=ledger.proposed if waiting else None)


def _with_issue(ledger: Ledger, plan: StageEntry) -> StageEntry:
    """The plan with the newest issue of its slots, and with what that issue replaced."""
    issued = [slot for slot in plan.slots if slot in ledger.issued and not _would_alter(ledger, slot, plan)]
    update: dict[str, object] = dict.fromkeys(("issue", "amends", "previous_plan")) if plan.issue else {}
    if issued:
        newest = max((ledger.issued[slot] for slot in issued), key=lambda entry: (entry.run, entry.issue.revision))
        update = {"issue": newest.issue, "amends": newest.amends, "previous_plan": newest.previous}
    if plan.dated:
        update["dated"] = plan.dated.model_copy(update={"issued": tuple(issued)})
    marked = plan.model_copy(update=update)
    return plan if marked == plan else marked.undrawn()


def _without(proposal: StageEntry, slots: Collection[Slot]) -> StageEntry | None:
    left = tuple(slot for slot in proposal.slots if slot not in slots)
    if left == proposal.slots:
        return proposal
    if not left or proposal.dated is None:
        return None
    return proposal.model_copy(update={"date": left[0], "dated": proposal.dated.model_copy(update={"dates": left})})


def _would_alter(ledger: Ledger, slot: Slot, plan: StageEntry) -> bool:
    return slot in ledger.issued and ledger.issued[slot].fingerprint != plan.fingerprint


def _slots(plans: Iterable[StageEntry]) -> Iterator[Slot]:
    return (slot for plan in plans for slot in plan.slots)


def _dates(slot: Slot) -> tuple[datetime.date, ...]:
    return () if isinstance(slot, str) else (slot,)
