"""The runner: it registers the deployments, and starts each of their runs in a process of its own."""

import asyncio
import signal
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Self
from uuid import UUID

import httpx
from prefect import get_client
from prefect.client.schemas import FlowRun
from prefect.runner import Runner
from prefect.schedules import Schedule
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

from data_contracts.failures import Failure
from data_contracts.messages import msg
from flows.deployments.register import Deployment, deploy
from flows.deployments.served import ServedScenario
from flows.deployments.webhook import set_webhook
from flows.monitoring.cancelling import TAKES_EFFECT, restore_finished
from flows.runtime.connection import ServerProcess
from kouro import terminal
from kouro.service.web import log_file

_POLL_SECONDS = 1
_AWAY_AFTER = 3  # polls; a busy server refuses one now and then
_FORM_SECONDS = 5
_RUNS_EACH = 3  # at once, for each scenario: a scheduled one, one from the UI and a what-if


class _Runner(Runner):
    """Prefect's runner, but it outlasts a server that is away, and never stops an issue that is taking effect."""

    _failures = 0  # of polls in a row

    async def __aenter__(self) -> Self:
        await super().__aenter__()
        poller: Any = self._scheduled_run_poller
        poller._get_scheduled_flow_runs = partial(self._due_runs, poller._get_scheduled_flow_runs)
        observer: Any = self._cancelling_observer
        observer._client.read_flow_runs = partial(_unless_away, observer._client.read_flow_runs)
        return self

    async def _due_runs(self, ask: Callable[[], Awaitable[list[Any]]]) -> list[Any]:
        """Prefect's own loop would end after three failures in a row."""
        server = self._client.api_url.copy_with(userinfo=b"")
        try:
            with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}):  # the next poll is the retry
                runs = await ask()
        except httpx.HTTPError as failure:
            self._failures += 1
            if self._failures == _AWAY_AFTER and not self.stopping:
                said = str(failure).partition("\n")[0] or type(failure).__name__
                terminal.warn(msg("serve.away", url=server, said=said))
            return []
        if self._failures >= _AWAY_AFTER:
            terminal.say(msg("serve.back", url=server))
        self._failures = 0
        return runs

    async def _cancel_run(self, flow_run: FlowRun | UUID, state_msg: str | None = None) -> None:
        run = await self._client.read_flow_run(flow_run if isinstance(flow_run, UUID) else flow_run.id)
        if TAKES_EFFECT not in run.tags:
            await super()._cancel_run(run, state_msg)


async def _unless_away(read: Callable[..., Awaitable[list[FlowRun]]], **filters: Any) -> list[FlowRun]:
    """The loop that looks for cancelled runs would print tracebacks, and end for good."""
    with suppress(httpx.HTTPError), temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}):
        return await read(**filters)
    return []


async def run_deployments(
    scenarios: Sequence[ServedScenario],
    schedule: Schedule | None,
    webhook: str | None,
    web: ServerProcess,
    on_ready: Callable[[Sequence[Deployment]], None],
) -> None:
    """Serve until Ctrl-C or SIGTERM, which cancel the runs at work."""
    runner = _Runner(
        name="kouro",
        query_seconds=_POLL_SECONDS,
        prefetch_seconds=0,
        limit=_RUNS_EACH * len(scenarios),
        pause_on_shutdown=False,
    )
    async with get_client() as client:
        deployments = [await deploy(runner, client, served, schedule) for served in scenarios]
        for served in scenarios:
            await set_webhook(client, served.name, webhook)
        running = asyncio.create_task(runner.start())
        while not runner.started and not running.done():
            await asyncio.sleep(0.05)
        signal.signal(signal.SIGINT, runner.handle_sigterm)
        if runner.started:
            on_ready(deployments)
        while not (await asyncio.wait([running], timeout=_FORM_SECONDS))[0]:
            if web.has_ended():
                await runner.astop()
                raise Failure(msg("serve.web_stopped", log_file=log_file()))
            with suppress(httpx.HTTPError), temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}):
                await restore_finished(client)
                for deployment in deployments:
                    await deployment.refresh_form(client)
        await running
