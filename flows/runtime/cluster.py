"""Where the solving is done: in this process, on a Dask cluster of its own, or on one that exists."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from flows.runtime.home import LOOPBACK
from flows.runtime.interrupts import children_ignoring_interrupts


@dataclass(frozen=True)
class Cluster:
    workers: int | None = None  # processes to start on this machine
    address: str | None = None  # of a scheduler that exists
    threads: int | None = None  # on each machine, divided among its workers; all cores by default

    @property
    def wanted(self) -> bool:
        return bool(self.workers or self.address)


@contextmanager
def local_cluster(workers: int) -> Iterator[str]:
    """Start worker processes that take one job each, and yield their scheduler's address.

    Dask runs whatever it is sent, so the cluster takes only those who have its key: this process and its children.
    """
    import dask.config
    from distributed import LocalCluster

    no_pages: dict[str, list[str]] = {f"distributed.{server}.http.routes": [] for server in ("scheduler", "worker")}
    with children_ignoring_interrupts(), dask.config.set(no_pages):
        cluster = LocalCluster(  # type: ignore[no-untyped-call]
            n_workers=workers,
            threads_per_worker=1,
            host=LOOPBACK,
            security=True,
            dashboard_address=f"{LOOPBACK}:0",  # Dask serves HTTP even with no dashboard, by default to all the world
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,  # an equal share of the memory would kill the one large stage
            silence_logs=logging.CRITICAL,
        )
    security: Any = cluster.security
    keys = {
        "ca_file": security.tls_ca_file,
        "client.cert": security.tls_client_cert,
        "client.key": security.tls_client_key,
    }
    settings = {f"distributed.comm.tls.{name}": key for name, key in keys.items()}
    variables = {f"DASK_{name.replace('.', '__').upper()}": key for name, key in settings.items()}
    os.environ.update(variables)  # for the runs of `kouro serve`
    try:
        with cluster, dask.config.set(settings):
            yield cluster.scheduler_address
    finally:
        for name in variables:
            os.environ.pop(name, None)
