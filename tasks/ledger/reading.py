"""The one reader of the ledger. It fails closed: rather than guess what crews hold, it names the damaged file."""

import datetime
from contextlib import suppress

from filelock import Timeout

from data_contracts.messages import msg
from tasks.ledger import latest
from tasks.ledger.migration import migrated
from tasks.ledger.model import Ledger
from tasks.store import history
from tasks.store.artifacts import Damaged
from tasks.store.manifest import MANIFEST, Manifest
from tasks.store.out import Store


class LedgerDamaged(Damaged):
    def __str__(self) -> str:
        return msg("ledger.damaged", files=self.files)


def read_ledger(store: Store, *, after: str | None = None, at: datetime.datetime | None = None) -> Ledger:
    """The ledger as it is now, or as it was `after` a run or `at` a moment. Raises LedgerDamaged."""
    shown, runs = latest.read_shown(store).run, history.run_ids(store)
    earlier: list[Manifest] = []  # the runs of formats 1 and 2, which stored no ledger
    try:
        if shown and shown not in runs and not after:
            raise Damaged([f"runs/{shown}/{MANIFEST}"])
        for manifest in (history.read_run(store, run) for run in runs if run <= (after or run)):
            if manifest.what_if or (at and manifest.started > at):
                continue
            if manifest.ledger:
                return store.get(Ledger, manifest.ledger)
            earlier.append(manifest)
        return migrated(store, reversed(earlier))
    except Damaged as damage:
        raise LedgerDamaged(damage.files) from None


def open_ledger(store: Store) -> Ledger:
    """The ledger as it is now. If its run was killed before `latest` showed it, this finishes that run's work."""
    ledger = read_ledger(store)
    if ledger.pages and latest.read_shown(store).run != ledger.run:
        # A run that has its turn shows its own ledger, and a read-only copy can still be read.
        with suppress(Timeout, OSError, Damaged), store.lock.acquire(timeout=0):
            latest.show(store, ledger := read_ledger(store))
    return ledger
