"""The arguments and options that several commands share."""

import enum
import os
from pathlib import Path
from typing import Annotated

import typer

from data_contracts.messages import msg
from flows.runtime.cluster import Cluster


class MethodChoice(enum.StrEnum):
    fast = "fast"
    paper = "paper"


class EffortChoice(enum.StrEnum):
    quick = "quick"
    normal = "normal"
    thorough = "thorough"


class LanguageChoice(enum.StrEnum):
    en = "en"
    ja = "ja"


def _positive(seconds: float | None) -> float | None:
    if seconds is not None and not 0 < seconds < float("inf"):
        raise typer.BadParameter(msg("usage.seconds"))
    return seconds


def password() -> str | None:
    return os.environ.get("KOURO_PASSWORD") or os.environ.get("PREFECT_SERVER_API_AUTH_STRING") or None


def cluster(workers: int | None, dask: str | None, threads: int | None) -> Cluster:
    if workers and dask:
        raise typer.BadParameter(msg("usage.workers_or_dask"))
    return Cluster(workers, dask, threads)


ScenarioPath = Annotated[Path, typer.Argument(metavar="SCENARIO", help=msg("help.scenario"))]
Out = Annotated[Path | None, typer.Option("--out", metavar="OUT", help=msg("help.out"))]
PastOut = Annotated[Path | None, typer.Option("--out", metavar="OUT", help=msg("help.past_out"))]
Run = Annotated[str, typer.Argument(metavar="RUN", help=msg("help.run"))]
Method = Annotated[MethodChoice, typer.Option("--method", help=msg("help.method"))]
Effort = Annotated[EffortChoice, typer.Option("--effort", help=msg("help.effort"))]
Seed = Annotated[int, typer.Option("--seed", min=0, metavar="N", help=msg("help.seed"))]
Threads = Annotated[int | None, typer.Option("--threads", min=1, metavar="N", help=msg("help.threads"))]
Workers = Annotated[
    int | None,
    typer.Option("--workers", min=1, metavar="N", help=msg("help.workers")),
]
Dask = Annotated[str | None, typer.Option("--dask", metavar="ADDRESS", help=msg("help.dask"))]
TimeLimit = Annotated[
    float | None,
    typer.Option("--time-limit", metavar="S", callback=_positive, help=msg("help.time_limit")),
]
Now = Annotated[str | None, typer.Option("--now", metavar="WHEN", help=msg("help.now"))]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help=msg("help.verbose"))]
Json = Annotated[bool, typer.Option("--json", help=msg("help.json"))]
