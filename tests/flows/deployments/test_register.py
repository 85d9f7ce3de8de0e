"""What a start of `kouro serve` makes of the schedule that an earlier start, or the UI, left behind."""

import asyncio

from prefect import get_client
from prefect.runner import Runner

from flows.deployments.register import deploy, make_schedule
from flows.deployments.served import list_served
from flows.runtime.connection import prefect_server as connected
from tests.support.scenarios import write_scenario


def test_each_start_has_the_schedule_of_its_command_line(prefect_server, tmp_path):
    (served,) = list_served([write_scenario(tmp_path / "tiny")], tmp_path / "out")

    async def restarts():
        async with get_client() as client:

            async def start(cron):
                made = await deploy(Runner(), client, served, make_schedule(None, cron))
                return await client.read_deployment(next(iter(made.forms)))

            first = await start("0 6 1 1 *")
            await client.update_deployment_schedule(first.id, first.schedules[0].id, active=False)
            await client.pause_deployment(first.id)
            second = await start("0 7 1 1 *")
            assert not second.paused
            assert [(one.active, one.schedule.cron) for one in second.schedules] == [(True, "0 7 1 1 *")]
            assert (await start(None)).schedules == []

    with connected():
        asyncio.run(restarts())
