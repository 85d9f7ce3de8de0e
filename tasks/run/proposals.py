"""A proposal's reasons: why an issued plan no longer fits, what its amendment leaves uncovered, and whom to call."""

from collections.abc import Collection, Iterator
from typing import Any

import polars as pl

from data_contracts import tables
from data_contracts.breach import breach_text
from data_contracts.calls import moment_in_words
from data_contracts.causes import read_finding
from data_contracts.changes import differing_duties
from data_contracts.clock import DAY
from data_contracts.dates import in_words
from data_contracts.issuing import ProposalReasons
from data_contracts.messages import msg, sentences
from tasks.ledger import Ledger
from tasks.ledger.changes import by_stage
from tasks.run.records import load_proposal
from tasks.run.request import WaitingProposal
from tasks.store.out import Store

_SHOWN = 8
_BREACHES_SHOWN = 3  # a closure breaks a hundred rows in the same way


def proposal_of(
    issued: pl.DataFrame,
    amended: pl.DataFrame,
    *,
    breaches: pl.DataFrame,
    uncovered: pl.DataFrame,
    left: pl.DataFrame,
    crews: Collection[str],
    absent: Collection[str],
) -> ProposalReasons:
    """The reasons to replace the `issued` DUTIES by the `amended` ones.

    The issued duties have these `breaches` and leave these trips `uncovered`; the amended ones still leave those in
    `left`. `crews` are the base duties, of which the `absent` ones have nobody to call.
    """
    differing = differing_duties(issued, amended)
    changed = {duty: differing[duty] for duty in crews if duty in differing and duty not in absent}
    lost = issued.filter(pl.col("duty").is_in(list(absent)), activity="work").iter_rows(named=True)
    workers = {_trip(row): row["duty"] for row in lost}
    rows = [_blaming(row, workers.get(_trip(row))) for row in tables.conform(left, tables.DATED_UNCOVERED).to_dicts()]
    count = len({(row.get("date"), _trip(row)) for row in (*uncovered.to_dicts(), *rows)})
    gone = tuple(duty for duty in crews if duty in differing and duty in absent)
    return ProposalReasons(breaches, count, changed, left=tables.frame(tables.DATED_UNCOVERED, rows), absent=gone)


def _trip(row: dict[str, Any]) -> tuple[object, ...]:
    return row["vehicle"], row["from"], row["to"], row["start"] % DAY


def _blaming(trip: dict[str, Any], absent: str | None) -> dict[str, Any]:
    """An uncovered trip whose own crew is absent has that for its first cause."""
    if absent is None:
        return trip
    found = read_finding(trip)
    return (
        trip | found._replace(explanation=sentences(msg("issue.crew_absent", duty=absent), found.explanation)).cells()
    )


def waiting_proposals(store: Store, ledger: Ledger) -> Iterator[WaitingProposal]:
    """One for each stage that has something to amend."""
    for change in by_stage("proposed", ledger, ledger.waiting):
        plans = [plan for plan in ledger.proposals if not set(plan.slots).isdisjoint(change.slots)]
        # A date that is not issued only makes room for the amendment of one that is.
        issued = [date for date in change.dates if date in ledger.issued] or change.dates
        subject = msg("dated.of_stage", stage=change.stage, dates=in_words(issued)) if issued else change.subject
        reasons = ProposalReasons.together([load_proposal(store, plan) for plan in plans])
        yield WaitingProposal(
            change.stage, change.dates, subject, (ledger.proposed or plans[0]).run, reasons, tuple(plans)
        )


def what_broke(reasons: ProposalReasons) -> list[str]:
    found = [breach_text(breach) for breach in reasons.breaches.head(_BREACHES_SHOWN).iter_rows(named=True)]
    if (more := reasons.breaches.height - len(found)) > 0:
        found.append(msg("issue.more_breaches", n=more))
    if reasons.reassigned:
        found.append(msg("issue.reassigned", n=len(reasons.reassigned), duties=reasons.reassigned))
    if reasons.uncovered:
        found.append(msg("issue.left_uncovered", n=reasons.uncovered))
    for trip in reasons.left.head(_SHOWN).iter_rows(named=True):
        ends = {"origin": trip["from"], "start": trip["start"], "destination": trip["to"], "end": trip["end"]}
        text = msg("issue.still_uncovered", trains=trip["trains"], **ends, why=read_finding(trip).explanation)
        found.append(msg("dated.on", date=trip["date"], text=text) if trip["date"] else text)
    return found


def whom_to_call(reasons: ProposalReasons) -> str:
    duties = reasons.to_call
    return msg("issue.call", n=len(duties), duties=duties) if duties else msg("issue.call_nobody")


def by_when(reasons: ProposalReasons) -> str:
    return msg("now.deadline", at=moment_in_words(reasons.deadline)) if reasons.deadline else ""


def in_short(proposal: WaitingProposal) -> str:
    """The proposal in a few sentences, for a run's state and its event."""
    reasons = proposal.reasons
    why = msg("issue.no_longer_fits", what=proposal.subject), *what_broke(reasons)[:4]
    return sentences(*why, whom_to_call(reasons), by_when(reasons))
