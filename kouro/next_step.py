"""The last line of a run: what the planner does next, with the command to paste."""

import datetime
from collections.abc import Mapping
from typing import Any

from data_contracts.messages import msg
from kouro import terminal
from tasks.run.request import PlanResult

_WEEK = datetime.timedelta(days=6)  # from its first date to its last


def next_step(result: PlanResult, request: Mapping[str, Any]) -> str:
    """One sentence, or "" if nothing is left to do. `request` holds the arguments that the planner gave."""

    def command(name: str, *more: object) -> str:
        repeated = [word for key in ("out", "now") if request.get(key) for word in (f"--{key}", request[key])]
        return " ".join(map(terminal.as_argument, ["kouro", name, request["scenario"], *more, *repeated]))

    if result.errors:
        return ""
    if result.what_if:
        return msg("outcome.next.adopt", command=command("adopt", request.get("name") or result.run))
    if result.proposals:
        lacking = result.ledger.proposed or result.proposals[0].plans[0]
        code = "outcome.next.cover_or_accept" if lacking.figures.uncovered else "outcome.next.amend"
        return msg(code, command=command("issue"))
    if result.action != "plan":
        return ""
    if result.uncovered or result.stranded:
        return msg("outcome.next.cover", command=command("plan"))
    if options := _first_to_issue(result):
        return msg("outcome.next.issue", command=command("issue", *options))
    return ""


def _first_to_issue(result: PlanResult) -> tuple[str, object] | None:
    """The option of `kouro issue` for the first stage that crews do not have yet, or for the first such week."""
    ledger = result.ledger
    waiting = [slot for slot in ledger.in_force if slot not in ledger.issued]
    if ledger.calendar is None:
        return ("--stage", min(waiting, key=lambda stage: ledger.in_force[stage].date)) if waiting else None
    begins = min(ledger.calendar.starts.values())
    today = max(begins, ledger.calendar.now.date()) if ledger.calendar.now else begins
    dates = [date for date in waiting if isinstance(date, datetime.date) and date >= today]
    return ("--through", min(dates[0] + _WEEK, dates[-1])) if dates else None
