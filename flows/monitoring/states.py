"""How a run ends in Prefect: its name, its final state, and what it announces. The state holds the result."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from prefect import State
from prefect.runtime import flow_run
from prefect.states import Cancelled, Completed, Failed

from data_contracts.failures import Failure, explain
from data_contracts.messages import Language, lines, listed, msg, say, sentences
from data_contracts.problems import InputRefused
from flows.monitoring import events
from flows.monitoring.run_page import RunPage, on_page
from flows.runtime.home import reports_url
from tasks.ingest.language import Languages
from tasks.ingest.scenario import read_scenario
from tasks.run.proposals import in_short
from tasks.run.request import PlanResult, RunCancelled
from tasks.run.summary import headline, report_links

UNCOVERED, UNCHANGED, PROPOSED = "Uncovered", "Unchanged", "Proposed"  # names of completed states


def run_name(scenario: str, stages: Sequence[str], what_if: bool = False) -> str:
    name = f"{scenario}: " + (listed(stages) or msg("page.all_stages"))
    return msg("page.what_if", name=name) if what_if else name


def requested_language(scenario: Path) -> Language:
    """The language of the flow run that is starting."""
    return Languages.about(scenario, getattr(flow_run.parameters.get("request"), "language", None)).language


def scenario_name(path: Path) -> str:
    try:
        return read_scenario(path).name
    except InputRefused:  # the run will say why
        return path.absolute().name


def scenario_run_name() -> str:
    request = flow_run.parameters["request"]
    name = run_name(scenario_name(request.scenario), request.stages, request.what_if)
    return say(name, requested_language(request.scenario))


def issue_run_name() -> str:
    request = flow_run.parameters["request"]
    name = issue_name(scenario_name(request.scenario), request.stage, request.withdraw)
    return say(name, requested_language(request.scenario))


def issue_name(scenario: str, stage: str | None, withdraw: bool) -> str:
    action = msg("page.withdraw") if withdraw else msg("page.issue")
    return f"{scenario}: " + action + (f" {stage}" if stage else "")


def stage_run_name() -> str:
    manifest = flow_run.parameters["manifest"]
    stage = msg("progress.stage", stage=flow_run.parameters["job"].stage)
    return on_page(run_name(manifest.scenario, [stage], manifest.what_if))


def run_state(page: RunPage, work: Callable[[], PlanResult], planning: bool = True) -> State:
    """Do a run's work, show what came of it on its page, and emit its events."""
    page.issuing = not planning
    return page.ending(_state_after(page, work, planning))


def _state_after(page: RunPage, work: Callable[[], PlanResult], planning: bool) -> State:
    try:
        result = work()
    except RunCancelled as cancel:
        return Cancelled(message=on_page(str(cancel)), data=cancel)
    except Exception as failure:
        return failed(page, failure, planning)
    url = reports_url(result.store.root)
    links = report_links(result, url)
    page.show(result, links, url)
    undelivered = [] if result.what_if else _emit(page, *events.news(result, links, url))
    if result.errors:
        return _failed_state(page, lines(result.errors), result)
    lacking = result.uncovered or result.stranded
    name = PROPOSED if result.proposals else UNCOVERED if lacking else "Completed" if result.run else UNCHANGED
    message = sentences(*undelivered[:1], *map(in_short, result.proposals), headline(result))
    return Completed(name=name, message=on_page(message), data=result)


def subflow_done(entry: object, uncovered: int) -> State:
    return Completed(name=UNCOVERED if uncovered else "Completed", data=entry)


def subflow_failed(failure: Exception) -> State:
    if isinstance(failure, RunCancelled):
        return Cancelled(message=on_page(str(failure)), data=failure)
    return Failed(message=on_page(_explained(failure)), data=failure)


def failed(page: RunPage, failure: Exception, planning: bool = True) -> State:
    """End a run with the words that the command line would print. A refused issue is news only to whoever asked."""
    if not isinstance(failure, InputRefused | Failure | OSError):
        page.log.error(on_page(msg("page.traceback")), exc_info=failure)
    return _failed_state(page, _explained(failure), failure, announce=planning)


def result_of(state: State) -> Any:
    result = state.result(raise_on_failure=False)
    if isinstance(result, BaseException):
        raise result
    return result


def _failed_state(page: RunPage, message: str, data: PlanResult | Exception, announce: bool = True) -> State:
    page.log.error("%s", on_page(message))
    if announce and not page.repeats(message):
        _emit(page, events.failure(page.scenario, message))
    return Failed(message=on_page(message), data=data)


def _emit(page: RunPage, *payloads: events.Payload) -> list[str]:
    undelivered = events.emit(page.scenario, payloads, on_page)
    for text in undelivered:
        page.on_undelivered(text)
    return undelivered


def _explained(failure: Exception) -> str:
    return str(failure) if isinstance(failure, InputRefused) else explain(failure)
