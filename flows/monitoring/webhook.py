"""Sending a run's events to its scenario's webhook. An event that is not accepted waits for the next run.

The run does it itself: Prefect's own action takes any reply for success, tries once, and follows no proxy.
"""

import logging
import re
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

import httpx
from filelock import FileLock
from pydantic import BaseModel, Field, TypeAdapter
from tenacity import RetryCallState, Retrying, retry_if_exception, stop_after_attempt

from data_contracts.clock import DAY
from data_contracts.messages import msg

PAUSES = (1, 2, 4, 8, 16)  # seconds before each further attempt
TIMEOUT = 10  # seconds
_LONGEST_PAUSE = 30  # seconds, whatever Retry-After asks for
_KEPT_DAYS = 7
_LONGEST_CHAT = 700  # characters; escaped and with its link, a message must stay within Discord's 2,000
_PASSING = (httpx.codes.REQUEST_TIMEOUT, httpx.codes.TOO_EARLY, httpx.codes.TOO_MANY_REQUESTS)

logging.getLogger("httpx").setLevel(logging.WARNING)  # it would log the address, which is a secret


class _Event(BaseModel):
    payload: dict[str, Any]
    key: str = Field(default_factory=lambda: str(uuid4()))  # by which a receiver whose reply was lost knows the repeat
    made: float = Field(default_factory=lambda: time.time())


_EVENTS = TypeAdapter(list[_Event])


class _Undelivered(Exception):
    def __init__(self, reason: str, may_pass: bool, retry_after: int = 0) -> None:
        self.reason, self.may_pass, self.retry_after = reason, may_pass, retry_after


def deliver(url: str | None, payloads: Sequence[dict[str, Any]], outbox: Path) -> list[str]:
    """Send what waits in the outbox and then these, in order. Returns a sentence for each failure.

    Without an address, as when the Prefect server that keeps it is away, the events only join the outbox.
    """
    outbox.parent.mkdir(exist_ok=True)
    with FileLock(outbox.with_suffix(".lock")):
        earlier = _EVENTS.validate_json(outbox.read_bytes()) if outbox.exists() else []
        waiting = [event for event in earlier if event.made > time.time() - _KEPT_DAYS * DAY]
        failures = [_failure("webhook.dropped", event, days=_KEPT_DAYS) for event in earlier if event not in waiting]
        waiting += [_Event(payload=payload) for payload in payloads]
        _keep(waiting, outbox)  # first, in case the run is killed
        if url is None:
            return failures
        # A run with no news of its own does not wait for a receiver that is still down.
        retrying = _retrying(PAUSES if payloads else ())
        send = _to_chat(url) or partial(_post, url)
        for event in list(waiting):
            try:
                retrying(send, event)
            except _Undelivered as failure:
                failures.append(_failure("webhook.failed", event, reason=failure.reason))
                if failure.may_pass:
                    break
            else:
                waiting.remove(event)
                _keep(waiting, outbox)
    return failures


def is_chat(url: str) -> bool:
    return _to_chat(url) is not None


def _failure(code: str, event: _Event, **values: object) -> str:
    return msg(code, event=event.payload["event"], text=event.payload["text"], **values)


def _keep(events: list[_Event], outbox: Path) -> None:
    if not events:
        outbox.unlink(missing_ok=True)
        return
    draft = outbox.with_suffix(".new")
    draft.write_bytes(_EVENTS.dump_json(events))
    draft.replace(outbox)


def _retrying(pauses: Sequence[float]) -> Retrying:
    def pause(state: RetryCallState) -> float:
        asked: int = getattr(state.outcome and state.outcome.exception(), "retry_after", 0)
        return max((*pauses, 0)[state.attempt_number - 1], min(asked, _LONGEST_PAUSE))

    return Retrying(
        retry=retry_if_exception(lambda failure: isinstance(failure, _Undelivered) and failure.may_pass),
        stop=stop_after_attempt(len(pauses) + 1),
        wait=pause,
        reraise=True,
    )


def _to_chat(url: str) -> Callable[[_Event], None] | None:
    """A sender, if Apprise knows the address. Each chat service wants a body of its own."""
    from apprise import Apprise, AppriseAsset
    from apprise.conversion import text_to_markdown

    escaped: Callable[[str], str] = text_to_markdown
    chat = Apprise(asset=AppriseAsset(app_id="Kouro", image_url_mask="", image_url_logo="", async_mode=False))
    if not chat.add(url):
        return None

    def send(event: _Event) -> None:
        text = event.payload["text"]
        text = text if len(text) <= _LONGEST_CHAT else text[:_LONGEST_CHAT] + "…"
        # The space has no width. It keeps a name such as "@everyone" from calling the whole channel.
        body = escaped(text.replace("@", "@\u200b"))
        if str(link := event.payload.get("report")).startswith(("http://", "https://")):
            body += f"\n\n[{escaped(str(link))}]({link})"
        if not (result := chat.notify(body, body_format="markdown")):
            said = " ".join(dict.fromkeys(entry.message for entry in result.logs()))
            refused = re.search(r"error=4(?!08|25|29)", said)  # Apprise gives the status only in its log
            raise _Undelivered(msg("webhook.chat", said=said), may_pass=not refused)

    return send


def _post(url: str, event: _Event) -> None:
    headers = {"Idempotency-Key": event.key}
    try:
        # The reply's body is left unread, so that an endless one cannot hold the run.
        with httpx.stream("POST", url, json=event.payload, headers=headers, timeout=TIMEOUT) as reply:
            if reply.is_success:
                return
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, ValueError, OSError) as failure:
        raise _Undelivered(msg("webhook.unusable", error=type(failure).__name__), may_pass=False) from None
    except httpx.HTTPError as failure:
        raise _Undelivered(msg("webhook.silent", error=str(failure) or type(failure).__name__), may_pass=True) from None
    status, wait = reply.status_code, reply.headers.get("Retry-After", "")
    reason = msg("webhook.refused", status=f"{status} {httpx.codes.get_reason_phrase(status)}".strip())
    raise _Undelivered(reason, reply.is_server_error or status in _PASSING, int(wait) if wait.isdecimal() else 0)
