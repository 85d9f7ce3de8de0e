"""Leaving a scenario's webhook with the server, where every run of it finds the address."""

from contextlib import suppress

from prefect.blocks.system import Secret
from prefect.client.orchestration import PrefectClient
from prefect.exceptions import ObjectNotFound
from pydantic import SecretStr

from flows.monitoring.events import SECRET, webhook_name


async def set_webhook(client: PrefectClient, scenario: str, url: str | None) -> None:
    """With None, remove it."""
    name = webhook_name(scenario)
    # Kouro 0.1.0 posted through an automation, which would now post each event a second time.
    for automation in await client.read_automations_by_name(name):
        await client.delete_automation(automation.id)
    if url is not None:
        await Secret(value=SecretStr(url)).asave(name, overwrite=True, client=client)  # stored encrypted
        return
    with suppress(ObjectNotFound):
        await client.delete_block_document((await client.read_block_document_by_name(name, SECRET)).id)
