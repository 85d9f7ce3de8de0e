"""A scenario's deployments: the schedule, and forms that follow the scenario's files."""

import asyncio
import datetime
from contextlib import suppress
from functools import partial
from uuid import UUID

import httpx
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.actions import DeploymentUpdate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron, Interval, Schedule
from prefect.types.entrypoint import EntrypointType

from data_contracts.failures import Failure
from data_contracts.local_zone import local_zone
from data_contracts.messages import msg, say
from data_contracts.problems import InputRefused
from flows.deployments.form import FORMS, PLAN, Choices, Form, Schema
from flows.deployments.served import ServedScenario
from flows.monitoring.events import slug
from tasks.ingest.language import Languages
from tasks.store.versions import kouro_version

_SCHEDULE = "kouro-serve"  # its slug, by which a restart replaces it
_BANNED = frozenset("/%&><")  # in the name of a deployment


def make_schedule(minutes: float | None, cron: str | None) -> Schedule | None:
    if minutes:
        return Interval(datetime.timedelta(minutes=minutes), datetime.datetime.now(datetime.UTC), slug=_SCHEDULE)
    if cron is None:
        return None
    try:
        return Cron(cron, timezone=local_zone(), slug=_SCHEDULE)
    except ValueError:
        remedy = msg("serve.cron.remedy")
        raise InputRefused.of("--cron", "", "serve.cron", found=cron, remedy=remedy) from None


class Deployment:
    """A scenario's deployments, one for each form."""

    def __init__(self, served: ServedScenario, forms: dict[UUID, Form]) -> None:
        self.served, self.forms = served, forms
        self._schemas: dict[UUID, Schema] = {}

    async def refresh_form(self, client: PrefectClient) -> None:
        """While the files are half saved, the forms keep their last choices."""
        with suppress(InputRefused, Failure, OSError, ObjectNotFound, httpx.HTTPError):
            choices = await asyncio.to_thread(Choices, self.served)
            for identity, form in self.forms.items():
                if (schema := choices.schema(form)) != self._schemas.get(identity):
                    await client.update_deployment(identity, DeploymentUpdate(parameter_openapi_schema=schema))
                    self._schemas[identity] = schema


async def deploy(
    runner: Runner, client: PrefectClient, served: ServedScenario, schedule: Schedule | None
) -> Deployment:
    """The runner is handed the flow itself, so no edit of the deployment can make it run other code."""
    add = partial(
        runner.aadd_flow,
        name=slug(served.name) if _BANNED & set(served.name) else served.name,
        parameters={"scenario": served.name},
        version=kouro_version(),
        enforce_parameter_schema=False,  # the flow refuses a wrong name in plainer words
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    language = Languages.about(served.path).language
    forms = {}
    for form in FORMS:
        schedules = [schedule] if schedule and form is PLAN else []
        description = say(msg("serve.description", job=form.job), language)
        forms[await add(form.flow, schedules=schedules, description=description)] = form
    deployment = Deployment(served, forms)
    identity = next(identity for identity, form in forms.items() if form is PLAN)
    await deployment.refresh_form(client)
    await _only_schedule(client, identity, schedule is not None)
    await _drop_overdue(client, identity)
    if schedule and schedule.interval and schedule.anchor_date:
        await _schedule_first(client, identity, schedule.anchor_date)
    return deployment


async def _only_schedule(client: PrefectClient, deployment: UUID, scheduled: bool) -> None:
    """The command line decides. Prefect would keep an earlier start's schedule, and a pause from the UI."""
    for found in await client.read_deployment_schedules(deployment):
        if not scheduled or found.slug != _SCHEDULE:
            await client.delete_deployment_schedule(deployment, found.id)
        elif not found.active:
            await client.update_deployment_schedule(deployment, found.id, active=True)
    await client.resume_deployment(deployment)


async def _schedule_first(client: PrefectClient, deployment: UUID, start: datetime.datetime) -> None:
    """Prefect's scheduler looks only ahead, and would leave the files unplanned for one whole interval."""
    first = {"start_time": start.isoformat(), "min_runs": 1, "max_runs": 1}
    await client.request("POST", "/deployments/{id}/schedule", path_params={"id": deployment}, json=first)


async def _drop_overdue(client: PrefectClient, deployment: UUID) -> None:
    """Scheduled runs that fell due while nothing served them would all start at once. The next one does their work."""
    overdue = FlowRunFilter.model_validate(
        {
            "deployment_id": {"any_": [deployment]},
            "state": {"type": {"any_": ["SCHEDULED"]}},
            "tags": {"all_": ["auto-scheduled"]},
            "expected_start_time": {"before_": datetime.datetime.now(datetime.UTC)},
        }
    )
    while runs := await client.read_flow_runs(flow_run_filter=overdue):
        for run in runs:
            with suppress(ObjectNotFound):
                await client.delete_flow_run(run.id)
