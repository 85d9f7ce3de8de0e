"""The scenarios that a deployment may plan. The environment of its process lists them; a run gives only a name."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from data_contracts.failures import Failure
from data_contracts.messages import msg
from data_contracts.overrides import Override
from data_contracts.problems import InputRefused, Problem
from flows.runtime.cluster import Cluster
from tasks.ingest.language import Languages
from tasks.ledger import open_ledger
from tasks.run.snapshot import open_scenario
from tasks.store.location import store_of
from tasks.store.names import folder_name
from tasks.store.out import Store

_SCENARIOS, _OUT, _DASK, _THREADS = "KOURO_SCENARIOS", "KOURO_OUT", "KOURO_DASK", "KOURO_THREADS"


@dataclass(frozen=True)
class ServedScenario:
    name: str
    path: Path
    out: Path
    asked: Path | None = None  # the same, unless the scenario finds its output folder by itself

    def overrides(self) -> tuple[Override, ...]:
        """The overrides that stand."""
        return open_ledger(Store(self.out)).overrides


def list_served(paths: Sequence[Path], out: Path | None) -> list[ServedScenario]:
    found: dict[str, ServedScenario] = {}
    for path in paths:
        served = _served(path, out, alone=len(paths) == 1)
        # Some file systems ignore case.
        if (twin := found.setdefault(served.name.casefold(), served)) is not served:
            raise InputRefused.of(str(path), "name", "serve.twin", found=served.name, path=twin.path)
    return list(found.values())


def environment(paths: Sequence[Path], out: Path | None, cluster: Cluster) -> dict[str, str]:
    """What `find_served` and `served_cluster` read."""
    return {
        _SCENARIOS: os.pathsep.join(str(path.absolute()) for path in paths),
        _OUT: str(out.absolute()) if out else "",
        _DASK: cluster.address or "",
        _THREADS: str(cluster.threads or ""),
    }


def find_served(name: str) -> ServedScenario:
    """A scenario that is served alone needs no name."""
    paths = [Path(path) for path in os.environ.get(_SCENARIOS, "").split(os.pathsep) if path]
    if not paths:
        raise Failure(msg("serve.no_scenario", scenarios=_SCENARIOS, out=_OUT))
    out = Path(os.environ[_OUT]) if os.environ.get(_OUT) else None
    names: list[str] = []
    problems: list[Problem] = []
    for path in paths:
        try:
            served = _served(path, out, alone=len(paths) == 1)
        except InputRefused as refused:
            problems += refused.problems
        else:
            if served.name == name or (not name and len(paths) == 1):
                return served
            names.append(served.name)
    if problems:
        raise InputRefused(problems)
    raise InputRefused.of(msg("form.name"), "scenario", "serve.not_served", found=name, names=names)


def served_languages(name: str) -> Languages:
    """The languages for a scenario. The name may be unknown here, which the run will say."""
    with suppress(InputRefused, Failure, OSError):
        return Languages.about(find_served(name).path)
    return Languages()


def served_cluster() -> Cluster:
    return Cluster(address=os.environ.get(_DASK) or None, threads=int(os.environ.get(_THREADS) or 0) or None)


def _served(path: Path, out: Path | None, alone: bool) -> ServedScenario:
    name = open_scenario(path).name
    asked = out if out is None or alone else out / folder_name(name)
    folder = store_of(path, name, asked).root.resolve()
    return ServedScenario(name, path.absolute(), folder, asked and folder)
