"""A run from the command line: start Prefect, show progress, print what came of it."""

import gc
import importlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from data_contracts.messages import msg
from flows.runtime import database
from flows.runtime.cluster import Cluster
from flows.runtime.connection import prefect_server
from flows.runtime.home import set_up_client
from kouro import terminal
from kouro.interrupt import prompt_interrupt
from kouro.progress import StageProgress
from solver.kernel_cache import is_compiled
from tasks.solve.compiling import compile_solver, compiling_ahead

if TYPE_CHECKING:
    from tasks.run.request import Observer, PlanResult

# What a run is sure to need. Importing it while the server starts costs no time.
_OF_EVERY_RUN = ("fastapi.encoders", "pyarrow.compute", "tasks.report.dated")  # Prefect encodes parameters with FastAPI
_OF_A_FIRST_RUN = ("great_expectations",)  # which waits much longer, for the database to be built


def plan_and_print(request: Mapping[str, Any], verbose: bool, cluster: Cluster | None = None) -> int:
    """Run a `PlanRequest`, given as its fields so that the server can start before anything slow is imported."""
    with compiling_ahead(), _running(request, verbose, "flows.plan", _load_solver) as observer:
        from flows.plan import plan
        from kouro.outcome import print_result
        from tasks.run.request import PlanRequest

        result = plan(PlanRequest.model_validate(request), observer, cluster)
    print_result(result, verbose)
    return _conclude(result, request)


def issue_and_print(request: Mapping[str, Any], verbose: bool) -> int:
    """The same for an `IssueRequest`."""
    with _running(request, verbose, "flows.issue") as observer:
        from flows.issue import issue
        from kouro.issued import print_issue
        from tasks.run.request import IssueRequest

        result = issue(IssueRequest.model_validate(request), observer)
    print_issue(result)
    return _conclude(result, request)


@contextmanager
def _running(
    request: Mapping[str, Any], verbose: bool, flow: str, load: Callable[[], None] = lambda: None
) -> Iterator["Observer"]:
    set_up_client(verbose)
    with (
        prompt_interrupt(),
        StageProgress() as progress,
        prefect_server(lambda: _while_starting(request, progress, flow, load)),
    ):
        from kouro.outcome import TerminalObserver

        yield TerminalObserver(progress)


def _conclude(result: "PlanResult", request: Mapping[str, Any]) -> int:
    from kouro.next_step import next_step

    if step := next_step(result, request):
        terminal.say(step, "bold")
    return exit_status(result)


def exit_status(result: "PlanResult") -> int:
    if result.errors:
        return terminal.FAILED
    return terminal.UNCOVERED if result.proposals or result.uncovered or result.stranded else terminal.OK


def _while_starting(request: Mapping[str, Any], progress: StageProgress, flow: str, load: Callable[[], None]) -> None:
    progress.step(msg("progress.starting") if database.is_ready() else msg("progress.database"))
    gc.disable()  # imports make a great many objects and free next to none
    try:
        from tasks.run.snapshot import open_scenario
        from tasks.store.versions import code_versions

        open_scenario(request["scenario"])  # a slip in the scenario file need not wait for the server
        for module in (flow, *_OF_EVERY_RUN, *(() if database.is_ready() else _OF_A_FIRST_RUN)):
            importlib.import_module(module)
        code_versions()
        load()
    finally:
        gc.freeze()
        gc.enable()


def _load_solver() -> None:
    importlib.import_module("solver.solve")
    if is_compiled():  # or else another process is compiling it
        compile_solver()
