"""The webhook against receivers and proxies on loopback."""

import asyncio
import os
import socket
from contextlib import contextmanager

import pytest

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
    monkeypatch.setattr(posting, "sleep", waited.append)
    return waited


def test_an_error_then_nothing_then_success_accepts_the_event_once(pauses):
    calls = []
    with webhook(500, None, 200, calls=calls) as (url, posted):
        assert posting.deliver(url, EVENTS) == []
    assert (posted, pauses) == (EVENTS, [1, 2])
    keys = [headers["Idempotency-Key"] for _, headers in calls]
    assert keys[0] == keys[1] == keys[2] != keys[3]


@pytest.mark.parametrize("status", [302, 400, 403, 404])
def test_a_refusal_is_a_failure_at_once(pauses, status):
    with webhook(status) as (url, posted):
        (failure,) = posting.deliver(url, EVENTS)
    assert (posted, pauses) == (EVENTS[1:], [])
    assert f"answered {status}" in failure and "first: 一" in failure and url not in failure


def test_a_busy_receiver_is_given_the_time_that_it_asks_for(pauses):
    with webhook(429) as (url, posted):
        assert posting.deliver(url, EVENTS) == []
    assert (posted, pauses) == (EVENTS, [7])


def test_a_receiver_that_never_answers_holds_the_run_up_only_once(pauses, monkeypatch):
    monkeypatch.setattr(posting, "TIMEOUT", 0.02)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        failures = posting.deliver(f"http://127.0.0.1:{silent.getsockname()[1]}/hook", EVENTS)
    assert pauses == list(posting.PAUSES)
    assert ["did not answer" in failure for failure in failures] == [True, True]


def test_the_proxy_is_used_unless_the_host_is_excepted(monkeypatch):
    with webhook() as (url, direct), webhook() as (proxy, proxied):
        monkeypatch.setenv("HTTP_PROXY", proxy.removesuffix("/hook"))
        assert posting.deliver(url, EVENTS[:1]) == []
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        assert posting.deliver(url, EVENTS[1:]) == []
    assert (proxied, direct) == (EVENTS[:1], EVENTS[1:])


def test_https_asks_the_proxy_for_a_tunnel(pauses, monkeypatch):
    with webhook() as (url, _), webhook() as (proxy, _):
        monkeypatch.setenv("HTTPS_PROXY", proxy.removesuffix("/hook"))
        (failure,) = posting.deliver(url.replace("http", "https"), EVENTS[:1])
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
        proxy.setblocking(False)
        with pytest.raises(BlockingIOError):
            proxy.accept()
    assert not result.errors and [post["stage"] for post in posted] == ["full"]
    run = api.runs(name={"any_": ["tiny: all stages"]})[-1]
    assert run["state"]["message"].startswith("The webhook failed: it answered 403 Forbidden.")
    assert eventually(lambda: "did not get kouro.plan.changed" in api.log(run["id"]))
