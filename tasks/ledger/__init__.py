"""The ledger: for each stage or date, the plan in force, what crews were issued, and the proposal that waits.

A stage or a date is a *slot*. `transitions` holds the only ways in which a ledger changes, `read_ledger` is the only
reader, and `latest` copies a ledger's plans to where planners look. `docs/steady.md` has the life of a plan.
"""

from tasks.ledger.model import Ledger, LogEntry
from tasks.ledger.reading import open_ledger, read_ledger

__all__ = ["Ledger", "LogEntry", "open_ledger", "read_ledger"]
