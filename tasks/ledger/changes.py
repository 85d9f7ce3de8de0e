"""What happened between two ledgers. The terminal, a run's page and its events all tell this one list."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from data_contracts.dates import in_words
from data_contracts.issuing import Issue
from data_contracts.messages import msg
from tasks.ledger.model import Ledger, LogEntry
from tasks.store.manifest import Slot, StageEntry

Kind = Literal["moved", "issued", "withdrawn", "changed", "proposed", "removed"]


@dataclass(frozen=True)
class Change:
    """One thing that happened to a stage, or with a calendar to some of its dates."""

    kind: Kind
    stage: str
    dates: tuple[datetime.date, ...] = ()
    issue: Issue | None = None  # of an issue or a withdrawal
    moved_from: datetime.date | None = None  # the date that crews of an issued stage know

    @property
    def slots(self) -> tuple[Slot, ...]:
        return self.dates or (self.stage,)

    @property
    def subject(self) -> str:
        """The stage, or its dates, in words."""
        return in_words(self.dates) if self.dates else msg("issue.of_stage", stage=self.stage)


def changes(before: Ledger, after: Ledger) -> tuple[Change, ...]:
    issued, then = {after.stage_of(slot) for slot in before.issued}, before.starts
    moved = (stage for stage, date in after.starts.items() if stage in issued and then.get(stage, date) != date)
    return (
        *(Change("moved", stage, moved_from=then[stage]) for stage in moved),
        *issues_in(after.log[len(before.log) :]),
        *by_stage("changed", after, _differing(before.in_force, after.in_force)),
        *by_stage("proposed", after, _differing(before.waiting, after.waiting)),
        *by_stage("removed", before, () if before.calendar or after.calendar else _left(before, after)),
    )


def issues_in(log: Iterable[LogEntry]) -> Iterator[Change]:
    """One change for each run, stage and revision, however many plans its dates have."""
    alike: dict[tuple[str, str, int], list[LogEntry]] = {}
    for entry in log:
        alike.setdefault((entry.run, entry.stage, entry.issue.revision), []).append(entry)
    for first, *others in alike.values():
        dates = tuple(sorted(date for entry in (first, *others) for date in entry.dates))
        yield Change("withdrawn" if first.withdrawn else "issued", first.stage, dates, first.issue)


def by_stage(kind: Kind, ledger: Ledger, slots: Iterable[Slot]) -> Iterator[Change]:
    dates: dict[str, list[datetime.date]] = {}
    for slot in slots:
        dates.setdefault(ledger.stage_of(slot), []).extend(() if isinstance(slot, str) else (slot,))
    return (Change(kind, stage, tuple(own)) for stage, own in dates.items())


def _differing(before: Mapping[Slot, StageEntry], after: Mapping[Slot, StageEntry]) -> list[Slot]:
    return [slot for slot, plan in after.items() if slot not in before or before[slot].fingerprint != plan.fingerprint]


def _left(before: Ledger, after: Ledger) -> list[Slot]:
    return [slot for slot in before.in_force if slot not in after.in_force]
