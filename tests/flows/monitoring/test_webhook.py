"""The webhook against receivers and proxies on loopback."""

import asyncio
import os
import socket
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import requests

from flows.deployments.webhook import set_webhook
from flows.monitoring import webhook as posting
from flows.runtime.connection import prefect_server as connected
from flows.runtime.home import bypass_proxies
from tests.support.runs import run_flow
from tests.support.service import Api, eventually, webhook

EVENTS = [{"event": "first", "text": "一"}, {"event": "second", "text": "two"}]


@pytest.fixture(autouse=True)
def no_proxies(monkeypatch):
    for name in {*(name for name in os.environ if name.lower().endswith("_proxy")), "no_proxy", "NO_PROXY"}:
        monkeypatch.setenv(name, "")
        monkeypatch.delenv(name)


@pytest.fixture
def pauses(monkeypatch):
    waited = []
    monkeypatch.setattr("tenacity.nap.time", SimpleNamespace(sleep=waited.append))
    return waited


@pytest.fixture
def deliver(tmp_path):
    return lambda url, events: posting.deliver(url, events, tmp_path / "outbox/tiny.json")


def test_an_error_then_nothing_then_success_accepts_the_event_once(deliver, pauses):
    calls = []
    with webhook(500, None, 200, calls=calls) as (url, posted):
        assert deliver(url, EVENTS) == []
    assert (posted, pauses) == (EVENTS, [1, 2])
    keys = [headers["Idempotency-Key"] for _, headers in calls]
    assert keys[0] == keys[1] == keys[2] != keys[3]


@pytest.mark.parametrize("status", [302, 400, 403, 404])
def test_a_refusal_is_a_failure_at_once(deliver, pauses, status):
    with webhook(status) as (url, posted):
        (failure,) = deliver(url, EVENTS)
    assert (posted, pauses) == (EVENTS[1:], [])
    assert f"answered {status}" in failure and "first: 一" in failure and url not in failure


def test_a_busy_receiver_is_given_the_time_that_it_asks_for(deliver, pauses):
    with webhook(429) as (url, posted):
        assert deliver(url, EVENTS) == []
    assert (posted, pauses) == (EVENTS, [7])


def test_a_receiver_that_never_answers_holds_the_run_up_only_once(deliver, pauses, monkeypatch):
    monkeypatch.setattr(posting, "TIMEOUT", 0.02)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        failures = deliver(f"http://127.0.0.1:{silent.getsockname()[1]}/hook", EVENTS)
    assert pauses == list(posting.PAUSES)
    assert ["did not answer" in failure for failure in failures] == [True]
    with webhook() as (url, posted):
        assert deliver(url, []) == []
    assert posted == EVENTS


def test_the_next_run_sends_a_failed_event_again_under_the_same_key_and_only_once(deliver, pauses):
    calls = []
    with webhook(403, 503, calls=calls) as (url, posted):
        assert len(deliver(url, EVENTS[:1])) == len(deliver(url, [])) == 1
        assert deliver(url, EVENTS[1:]) == deliver(url, []) == []
    assert (posted, pauses) == (EVENTS, [])
    assert len({headers["Idempotency-Key"] for _, headers in calls[:3]}) == 1


def test_an_event_waits_while_the_address_is_unknown_but_not_for_ever(deliver, monkeypatch):
    assert deliver(None, EVENTS[:1]) == []
    monkeypatch.setattr(posting, "_KEPT_DAYS", -1)
    with webhook() as (url, posted):
        (failure,) = deliver(url, EVENTS[1:])
    assert "gives it up" in failure and posted == EVENTS[1:]


DISCORD = "https://discord.com/api/webhooks/1234567890/secret_token"
GOOGLE_CHAT = "https://chat.googleapis.com/v1/spaces/AAA/messages?key=k1&token=secret_token"
TEAMS = "https://prod-1.westus.logic.azure.com:443/workflows/a1/triggers/manual/paths/invoke?sig=secret_token"
REPORT = "http://127.0.0.1:4200/reports/my_line/latest/index.html"


@contextmanager
def chat_service(monkeypatch, *statuses):
    """Whatever address Apprise calls, the request goes to a receiver on loopback."""
    send = requests.adapters.HTTPAdapter.send
    with webhook(*statuses, 200) as (url, posted):

        def to_loopback(adapter, request, **options):
            request.url, request.headers["Content-Type"] = url, "application/json"
            return send(adapter, request, **options)

        monkeypatch.setattr(requests.adapters.HTTPAdapter, "send", to_loopback)
        monkeypatch.setattr(posting, "_post", lambda *_: pytest.fail("it was not taken for a chat service"))
        yield posted


@pytest.mark.parametrize(
    ("url", "text_of"),
    [
        (DISCORD, lambda body: body["content"]),
        (GOOGLE_CHAT, lambda body: body["text"]),
        (TEAMS, lambda body: body["attachments"][0]["content"]["body"][0]["text"]),
    ],
    ids=["Discord", "Google Chat", "Teams"],
)
def test_a_chat_service_gets_a_body_of_its_own_in_which_names_call_nobody(deliver, monkeypatch, url, text_of):
    with chat_service(monkeypatch) as posted:
        assert deliver(url, [{"event": "e", "text": "山陰 @everyone <users/all> <at>x</at>", "report": REPORT}]) == []
    (body,) = posted
    assert "event" not in body and "山陰" in text_of(body) and REPORT in text_of(body)
    assert not any(call in text_of(body) for call in ("@everyone", "<users/all>", "<at>"))


def test_a_long_message_is_cut_and_a_refused_one_is_sent_again(deliver, monkeypatch):
    with chat_service(monkeypatch, 404) as posted:
        (failure,) = deliver(DISCORD, [{"event": "e", "text": "word " * 500}])
        assert "404" in failure and "secret_token" not in failure
        assert deliver(DISCORD, []) == []
    (body,) = posted
    assert body["content"].startswith("word") and len(body["content"]) <= 2000


def test_the_proxy_is_used_unless_the_host_is_excepted(deliver, monkeypatch):
    with webhook() as (url, direct), webhook() as (proxy, proxied):
        monkeypatch.setenv("HTTP_PROXY", proxy.removesuffix("/hook"))
        assert deliver(url, EVENTS[:1]) == []
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        assert deliver(url, EVENTS[1:]) == []
    assert (proxied, direct) == (EVENTS[:1], EVENTS[1:])


def test_https_asks_the_proxy_for_a_tunnel(deliver, pauses, monkeypatch):
    with webhook() as (url, _), webhook() as (proxy, _):
        monkeypatch.setenv("HTTPS_PROXY", proxy.removesuffix("/hook"))
        (failure,) = deliver(url.replace("http", "https"), EVENTS[:1])
    assert "CONNECT" in failure  # which this proxy says that it does not know


def test_the_users_own_exceptions_are_kept(monkeypatch):
    monkeypatch.setenv("no_proxy", "one.example, two.example")
    monkeypatch.setenv("NO_PROXY", "three.example")
    bypass_proxies("http://[::1]:4200/api")
    assert os.environ["no_proxy"] == os.environ["NO_PROXY"] == "one.example,two.example,three.example,::1"


@contextmanager
def registered(url):
    from prefect import get_client

    async def register(address):
        async with get_client() as client:
            await set_webhook(client, "tiny", address)

    with connected():
        asyncio.run(register(url))
        try:
            yield
        finally:
            asyncio.run(register(None))


def test_a_refused_event_shows_on_the_runs_page_and_no_call_takes_the_proxy(planned, prefect_server, monkeypatch):
    api = Api(prefect_server.api_url, prefect_server.auth)
    with webhook(403) as (url, posted), socket.create_server(("127.0.0.1", 0)) as proxy:
        monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{proxy.getsockname()[1]}")
        with registered(url):
            result = run_flow(planned.scenario, planned.out.with_name("new"))
            assert [post["stage"] for post in posted] == ["full"]
            run = api.runs(name={"any_": ["tiny: all stages"]})[-1]
            run_flow(planned.scenario, planned.out.with_name("new"))  # which finds nothing to do
        proxy.setblocking(False)
        with pytest.raises(BlockingIOError):
            proxy.accept()
    assert not result.errors and [post["stage"] for post in posted] == ["full", "first"]
    assert run["state"]["message"].startswith("The webhook failed: it answered 403 Forbidden.")
    assert eventually(lambda: "did not get kouro.plan.changed" in api.log(run["id"]))
