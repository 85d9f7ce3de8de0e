"""The Prefect events of a run. Their names, resource and payload keys are public."""

import datetime
import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import httpx
from prefect import get_client
from prefect.events import emit_event
from prefect.exceptions import ObjectNotFound

from data_contracts.messages import msg, say
from flows.monitoring.webhook import deliver
from flows.runtime.home import prefect_home
from tasks.run.dated.misfits import in_words
from tasks.run.dated.news import news_by_stage
from tasks.run.proposals import in_short
from tasks.run.request import CalendarOutcome, PlanResult, StageOutcome
from tasks.run.summary import notice_link, overview_link
from tasks.store.manifest import StageEntry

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
    """Of each plan that this run put in force, and each that it proposed. `url` is where OUT is served."""
    if result.calendar:
        yield from _of_calendar(result, result.calendar, overview_link(result, url))
    for outcome in () if result.calendar else result.outcomes:
        if outcome.entry is not None and outcome.status != "unchanged":
            yield from _of_stage(result, outcome, outcome.entry, links.get(outcome.stage))
    for proposal in result.proposals:
        if proposal.new:
            facts = {
                "stage": proposal.stage,
                "run": proposal.run,
                "breaches": proposal.misfit.breaches.height,
                "uncovered": proposal.misfit.uncovered,
                "changed_duties": list(proposal.misfit.changed),
                "report": notice_link(proposal, url),
                **(_listed(proposal.dates) if proposal.dates else {}),
            }
            yield _payload(AMENDMENT_PROPOSED, result.scenario, f"{result.scenario}: " + in_short(proposal), facts)


def _of_stage(result: PlanResult, outcome: StageOutcome, entry: StageEntry, link: str | None) -> Iterator[Payload]:
    figures, date = entry.figures, outcome.moved[1] if outcome.moved else entry.date
    title = msg("event.stage", scenario=result.scenario, stage=outcome.stage, date=date)
    facts = {
        "stage": outcome.stage,
        "date": date.isoformat(),
        "run": result.run,
        **figures.model_dump(include={"trips", "uncovered", "work_days"}),
        "report": link,
    }
    payload = partial(_payload, scenario=result.scenario, facts=facts)
    if outcome.moved:
        text = msg("event.moved", title=title, old=outcome.moved[0])
        yield _payload(STAGE_MOVED, result.scenario, text, facts | {"moved_from": outcome.moved[0].isoformat()})
    if outcome.status == "issued" and entry.issue:
        text = msg("event.issued", title=title, revision=entry.issue.revision)
        yield _payload(PLAN_ISSUED, result.scenario, text, facts | {"revision": entry.issue.revision})
    if outcome.status == "withdrawn":
        yield payload(PLAN_WITHDRAWN, text=msg("event.withdrawn", title=title))
    if outcome.plan_changed:
        yield payload(PLAN_CHANGED, text=msg("event.changed", title=title, work_days=figures.work_days))
    if figures.uncovered and outcome.status in ("solved", "reused"):
        text = msg("event.uncovered", title=title, uncovered=figures.uncovered, trips=figures.trips)
        yield payload(TRIPS_UNCOVERED, text=text)


def _of_calendar(result: PlanResult, calendar: CalendarOutcome, link: str | None) -> Iterator[Payload]:
    """At most one event of each kind for a stage, with the dates that it concerns."""
    for one in news_by_stage(result.store, calendar):
        old, start = calendar.moved.get(one.stage, (None, one.start))
        facts = {"stage": one.stage, "date": start.isoformat(), "run": result.run, **one.figures, "report": link}
        if old:
            title = msg("event.stage", scenario=result.scenario, stage=one.stage, date=start)
            text = msg("event.moved", title=title, old=old)
            yield _payload(STAGE_MOVED, result.scenario, text, facts | {"moved_from": old.isoformat()})
        revision = max((calendar.entry.issued[date].issue.revision for date in one.issued), default=None)
        for event, dates, sentence in (
            (PLAN_ISSUED, one.issued, partial(msg, "event.issued", revision=revision)),
            (PLAN_WITHDRAWN, one.withdrawn, partial(msg, "event.withdrawn")),
            (PLAN_CHANGED, one.changed, partial(msg, "dated.event.changed")),
            (
                TRIPS_UNCOVERED,
                one.short if calendar.new and result.action == "plan" else [],
                partial(msg, "event.uncovered", **one.figures),
            ),
        ):
            if dates:
                title = msg("event.stage", scenario=result.scenario, stage=one.stage, date=in_words(dates))
                more = _listed(dates) | ({"revision": revision} if event == PLAN_ISSUED else {})
                yield _payload(event, result.scenario, sentence(title=title), facts | more)


def _listed(dates: Sequence[datetime.date]) -> dict[str, Any]:
    return {"dates": [date.isoformat() for date in dates]}


def failure(scenario: str, message: str) -> Payload:
    return _payload(
        RUN_FAILED, scenario, msg("event.failed", scenario=scenario, message=message), {"error": say(message, "en")}
    )


def _payload(event: str, scenario: str, text: str, facts: dict[str, Any]) -> Payload:
    return {"event": event, "scenario": scenario, "text": say(text, "en"), **facts}
