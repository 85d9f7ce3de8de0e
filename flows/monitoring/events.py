"""The Prefect events of a run. Their names, resource and payload keys are public."""

import datetime
import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import httpx
from prefect import get_client
from prefect.events import emit_event
from prefect.exceptions import ObjectNotFound

from data_contracts.dates import in_words
from data_contracts.messages import msg, say
from flows.monitoring.webhook import deliver
from flows.runtime.home import prefect_home
from tasks.run.figures import stage_figures, stages_lacking_crews
from tasks.run.proposals import in_short
from tasks.run.request import PlanResult
from tasks.run.summary import notice_link, overview_link

PLAN_CHANGED = "kouro.plan.changed"
TRIPS_UNCOVERED = "kouro.trips.uncovered"
AMENDMENT_PROPOSED = "kouro.amendment.proposed"
PLAN_ISSUED = "kouro.plan.issued"
PLAN_WITHDRAWN = "kouro.plan.withdrawn"
STAGE_MOVED = "kouro.stage.moved"
RUN_FAILED = "kouro.run.failed"

SECRET = "secret"  # the type of the block that holds a webhook's address

Payload = dict[str, Any]

_SLUG_LENGTH = 40


def slug(name: str) -> str:
    """A name as Prefect's keys must be: lowercase ASCII, digits and dashes. No two names share one."""
    plain = re.sub(r"[^a-z0-9]+", "-", name.lower())[:_SLUG_LENGTH].strip("-")
    return name if plain == name else f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:6]}".lstrip("-")


def resource_id(scenario: str) -> str:
    return f"kouro.scenario.{slug(scenario)}"


def webhook_name(scenario: str) -> str:
    return f"kouro-{slug(scenario)}-webhook"


def emit(scenario: str, payloads: Sequence[Payload], worded: Callable[[str], str] = str) -> list[str]:
    """Tell Prefect, and the scenario's webhook if it has one. Returns what the webhook did not accept, in words."""
    payloads = [payload | {"text": worded(payload["text"])} for payload in payloads]  # the one key for people
    resource = {"prefect.resource.id": resource_id(scenario), "prefect.resource.name": scenario}
    for payload in payloads:
        emit_event(payload["event"], resource, payload=payload)
    outbox = prefect_home() / "outbox" / f"{slug(scenario)}.json"
    if not payloads and not outbox.exists():
        return []
    try:
        block = get_client(sync_client=True).read_block_document_by_name(webhook_name(scenario), SECRET)
    except ObjectNotFound:
        return []
    except httpx.HTTPError:
        return deliver(None, payloads, outbox)
    return deliver(str(block.data["value"]), payloads, outbox)


def news(result: PlanResult, links: dict[str, str], url: str | None) -> Iterator[Payload]:
    """An event for each change of the ledger, and for each stage with uncovered trips. `url` is where OUT is served."""
    for change in result.changed("moved", "issued", "withdrawn", "changed"):
        title, facts = _about(result, change.stage, change.dates, overview_link(result, url) or links.get(change.stage))
        if change.moved_from:
            text = msg("event.moved", title=title, old=change.moved_from)
            yield _payload(STAGE_MOVED, result.scenario, text, facts | {"moved_from": change.moved_from.isoformat()})
        elif change.issue:
            issued, facts = change.kind == "issued", facts | {"revision": change.issue.revision}
            text = msg("event.issued" if issued else "event.withdrawn", title=title, revision=change.issue.revision)
            yield _payload(PLAN_ISSUED if issued else PLAN_WITHDRAWN, result.scenario, text, facts)
        else:
            text = msg("dated.event.changed" if change.dates else "event.changed", title=title, **facts)
            yield _payload(PLAN_CHANGED, result.scenario, text, facts)
    for stage, dates in stages_lacking_crews(result).items():
        title, facts = _about(result, stage, dates, overview_link(result, url) or links.get(stage))
        yield _payload(TRIPS_UNCOVERED, result.scenario, msg("event.uncovered", title=title, **facts), facts)
    for proposal in result.proposals:
        if any(change.stage == proposal.stage for change in result.changed("proposed")):
            facts = {
                "stage": proposal.stage,
                "run": proposal.run,
                "breaches": proposal.reasons.breaches.height,
                "uncovered": proposal.reasons.uncovered,
                "changed_duties": list(proposal.reasons.to_call),
                "report": notice_link(proposal, url),
                **_listed(proposal.dates),
            }
            yield _payload(AMENDMENT_PROPOSED, result.scenario, f"{result.scenario}: " + in_short(proposal), facts)


def _about(result: PlanResult, stage: str, dates: Sequence[datetime.date], link: str | None) -> tuple[str, Payload]:
    """The title and the facts that every event of a stage has."""
    start = result.ledger.starts[stage]
    title = msg("event.stage", scenario=result.scenario, stage=stage, date=in_words(dates) if dates else start)
    figures = stage_figures(result.store, result.ledger, stage)
    return title, {
        "stage": stage,
        "date": start.isoformat(),
        "run": result.run,
        **figures,
        "report": link,
        **_listed(dates),
    }


def _listed(dates: Sequence[datetime.date]) -> Payload:
    return {"dates": [date.isoformat() for date in dates]} if dates else {}


def failure(scenario: str, message: str) -> Payload:
    return _payload(
        RUN_FAILED, scenario, msg("event.failed", scenario=scenario, message=message), {"error": say(message, "en")}
    )


def _payload(event: str, scenario: str, text: str, facts: dict[str, Any]) -> Payload:
    return {"event": event, "scenario": scenario, "text": say(text, "en"), **facts}
