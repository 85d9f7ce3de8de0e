"""The runner: it registers the deployments, and starts each of their runs in a process of its own."""

import asyncio
import signal
from collections.abc import Callable, Sequence

from prefect import get_client
from prefect.runner import Runner
from prefect.schedules import Schedule

from data_contracts.failures import Failure
from data_contracts.messages import msg
from flows.deployments.register import Deployment, deploy
from flows.deployments.served import ServedScenario
from flows.deployments.webhook import set_webhook
from flows.runtime.connection import ServerProcess
from kouro.service.web import log_file

_POLL_SECONDS = 1
_FORM_SECONDS = 5
_RUNS_EACH = 3  # at once, for each scenario: a scheduled one, one from the UI and a what-if


async def run_deployments(
    scenarios: Sequence[ServedScenario],
    schedule: Schedule | None,
    webhook: str | None,
    web: ServerProcess,
    on_ready: Callable[[Sequence[Deployment]], None],
) -> None:
    """Until Ctrl-C or SIGTERM, which cancel the runs at work."""
    runner = Runner(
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
            for deployment in deployments:
                await deployment.refresh_form(client)
        await running
