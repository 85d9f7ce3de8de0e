"""What is printed of plans that crews have, and of proposals to amend them."""

from data_contracts.dates import in_words
from data_contracts.issuing import Issue
from data_contracts.messages import msg
from kouro import terminal
from kouro.calls import print_call_sheet
from tasks.run.dated.people import reassignments
from tasks.run.proposals import by_when, what_broke, whom_to_call
from tasks.run.request import PlanResult
from tasks.run.summary import issue_in_words
from tasks.store.manifest import StageEntry


def print_issue(result: PlanResult) -> None:
    for change in (changes := result.changed("issued", "withdrawn")):
        terminal.say(issue_in_words(change), "bold")
        for plan in result.ledger.plans if change.kind == "issued" else ():
            if not set(plan.slots).isdisjoint(change.slots):
                text = _papers(plan, result)
                dates = [date for date in plan.dates if date in change.dates]
                terminal.say("  " + (msg("dated.on", date=in_words(dates), text=text) if dates else text))
    if not changes:
        terminal.say(msg("issue.already"), "bold")
    else:
        terminal.say(msg("issue.freed" if result.action == "withdraw" else "issue.held"))
    print_call_sheet(result)
    if result.uncovered:
        terminal.say(msg("outcome.uncovered", n=result.uncovered), "bold red")
    print_proposals(result)
    if result.run:
        terminal.say(msg("outcome.recorded", run=result.run))
    for error in result.errors:
        terminal.error(error)


def _papers(plan: StageEntry, result: PlanResult) -> str:
    """What to hand to the crews of a plan that was just issued."""
    folder = terminal.short_path(result.folder / plan.folder)
    if plan.changed_duties and "amendments.html" in plan.published.files:
        return msg("issue.notice", n=plan.changed_duties, file=folder / "amendments.html")
    return msg("issue.cards", file=folder / "cards.html")


def print_proposals(result: PlanResult) -> None:
    people = reassignments(result.store, result.ledger, result.ledger.proposed)
    for proposal in result.proposals:
        reasons = proposal.reasons
        terminal.say()
        terminal.say(msg("issue.no_longer_fits", what=proposal.subject), "bold red")
        for text in filter(None, (*what_broke(reasons), whom_to_call(reasons), by_when(reasons))):
            terminal.say("  " + text)
        for row in people.iter_rows(named=True):
            if row["date"] in proposal.dates:
                terminal.say(
                    "  " + msg("issue.passes", **{key: cell or msg("issue.nobody") for key, cell in row.items()})
                )
        for plan in proposal.plans:
            notice = result.store.proposed / plan.folder / "amendments.html"
            terminal.say("  " + msg("issue.see_notice", file=terminal.short_path(notice)))


def issue_mark(plan: StageEntry) -> str:
    """What follows a plan's name in a table, if crews have it."""
    if plan.issue is None:
        return ""
    if plan.dated and plan.dated.issued and plan.dated.issued != plan.dates:
        return msg("issue.mark_some", n=len(plan.dated.issued))
    return msg("issue.mark", revision=plan.issue.revision)


def standing(issue: Issue | None) -> str:
    """Whether crews have a plan, in a sentence."""
    if issue is None:
        return msg("issue.unissued")
    said = msg("issue.given", revision=issue.revision, by=issue.by, at=f"{issue.at.astimezone():%Y-%m-%d %H:%M}")
    return said + issue.because
