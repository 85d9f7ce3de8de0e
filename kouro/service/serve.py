"""Starting all that `kouro serve` is made of, and stopping it in the reverse order."""

import asyncio
import json
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import Timeout

from data_contracts.failures import Failure
from data_contracts.messages import msg
from flows.deployments.served import ServedScenario, environment, list_served
from flows.runtime.cluster import Cluster, local_cluster
from flows.runtime.connection import check_reachable
from flows.runtime.home import REPORTS, Server, announce, announced, bypass_proxies, kouro_home, set_up_client
from flows.runtime.interrupts import children_ignoring_interrupts
from kouro.service import web
from kouro.service.site import Site


@dataclass(frozen=True)
class Service:
    scenarios: Sequence[Path]
    out: Path | None
    site: Site
    cluster: Cluster
    minutes: float | None = None
    cron: str | None = None
    webhook: str | None = None
    verbose: bool = False


@dataclass(frozen=True)
class ServiceAddresses:
    site: Site
    ui: str
    forms: dict[ServedScenario, dict[str, str]]  # the address of each form by its job, the full run form first
    schedule: str | None  # in words


def is_joining() -> bool:
    return bool(os.environ.get("PREFECT_API_URL"))


def serve(service: Service, on_ready: Callable[[ServiceAddresses], None]) -> None:
    """Call it on the main thread, before Prefect is imported. It changes this process's environment for good."""
    scenarios, own = list_served(service.scenarios, service.out), not is_joining()
    if own and (other := announced()):
        raise _already_serving(other)
    site = service.site.checked()
    reports = {str(served.out): site.reports_url(served.name) for served in scenarios}
    set_up_client(service.verbose)
    bypass_proxies(site.local_url)
    if own:
        os.environ.update(PREFECT_API_URL=f"{site.local_url}/api", PREFECT_UI_URL=site.url)
        os.environ["PREFECT_API_AUTH_STRING"] = site.password or ""
    os.environ["PYTHONUTF8"] = "1"  # the runner reads its runs' output as UTF-8, whatever Windows' code page
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
        process = web.start(site, scenarios, with_prefect=own)
        stack.callback(process.stop)
        # These are imported while the server starts.
        from prefect.settings import get_current_settings

        from flows.deployments.register import Deployment, make_schedule
        from kouro.service.running import run_deployments

        schedule, cluster = make_schedule(service.minutes, service.cron), service.cluster
        if cluster.workers:
            cluster = replace(cluster, address=stack.enter_context(local_cluster(cluster.workers)))
        os.environ.update(environment(service.scenarios, service.out, cluster) | {REPORTS: json.dumps(reports)})
        process.port()
        check_reachable()
        if own:
            stack.enter_context(_announcing(Server(f"{site.local_url}/api", site.password, reports)))
        ui = (get_current_settings().ui_url or site.url).rstrip("/")
        words = None
        if schedule:
            cron = msg("serve.at_cron", cron=schedule.cron, timezone=schedule.timezone)
            words = cron if schedule.cron else msg("serve.every", minutes=service.minutes)

        def tell(deployments: Sequence[Deployment]) -> None:
            forms = {
                one.served: {form.job: f"{ui}/v2/deployments/deployment/{key}/run" for key, form in one.forms.items()}
                for one in deployments
            }
            on_ready(ServiceAddresses(site, ui, forms, words))

        with children_ignoring_interrupts():
            asyncio.run(run_deployments(scenarios, schedule, service.webhook, process, tell))


@contextmanager
def _announcing(server: Server) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(announce(server))
        except Timeout:
            raise _already_serving(announced()) from None
        yield


def _already_serving(other: Server | None) -> Failure:
    place = msg("serve.at", url=other.api_url.removesuffix("/api")) if other else ""
    return Failure(msg("serve.running", home=kouro_home(), place=place))
