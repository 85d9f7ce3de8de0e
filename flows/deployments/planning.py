"""A planning run from any of the forms, or from a schedule."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import Any

from filelock import FileLock, Timeout
from prefect import State
from prefect.context import FlowRunContext
from prefect.states import Completed

from data_contracts.failures import Failure
from data_contracts.messages import msg
from data_contracts.overrides import Override, with_ids
from data_contracts.problems import InputRefused, Problem
from data_contracts.settings import Settings
from flows.deployments.entered import blame_form, form_page, with_note
from flows.deployments.served import ServedScenario, find_served, served_cluster, served_languages
from flows.monitoring.events import slug
from flows.monitoring.run_page import SKIPPED, RunPage, on_page
from flows.monitoring.states import failed, run_state
from flows.plan import run_steps
from flows.runtime.cluster import Cluster
from flows.runtime.home import prefect_home
from tasks.run.request import Observer, PlanRequest, PlanResult
from tasks.run.standing import scenario_as_it_stands
from tasks.store.out import Store


@dataclass(frozen=True)
class Entered:
    """What a form asks of the run."""

    overrides: Mapping[str, Sequence[Override]] = field(default_factory=dict)  # by the field that gave them
    request: Mapping[str, Any] = field(default_factory=dict)  # other fields of the PlanRequest
    effort: str | None = None  # by default, each stage keeps its last


def plan_from_form(scenario: str, by: str, reason: str, now: str, read: Callable[[ServedScenario], Entered]) -> State:
    page, scheduled = form_page(scenario), _is_scheduled()
    try:
        served, cluster = find_served(scenario), served_cluster()
        page.scenario = served.name
        entered = read(served)
        request = PlanRequest(
            scenario=served.path,
            out=served.asked,
            settings=Settings.model_validate({"effort": entered.effort or "normal", "threads": cluster.threads}),
            keep_settings=entered.effort is None,
            overrides=tuple(override for some in entered.overrides.values() for override in some),
            language=served_languages(scenario).for_reports,
            by=by.strip() or ("schedule" if scheduled else "not given"),
            via=msg("via.schedule") if scheduled else msg("via.prefect"),
            reason=reason,
            now=now.strip() or None,
            **entered.request,
        )
    except Exception as failure:
        state = failed(page, failure, planning=scheduled)  # otherwise it is news only to whoever sent the form
        return state if scheduled else with_note(state, msg("form.nothing_kept"), page)
    with ExitStack() as stack:
        if scheduled:
            try:
                stack.enter_context(FileLock(prefect_home() / f"schedule-{slug(str(served.out))}.lock", timeout=0))
            except Timeout:
                return Completed(name=SKIPPED, message=on_page(msg("page.skipped")))
        fields = [name for name, overrides in entered.overrides.items() if overrides]
        state = run_state(page, lambda: _run(served, request, cluster, page, fields))
    if state.is_completed() or request.what_if:
        return state
    # Someone who reports an absence must not take it for recorded, when a half-saved file failed the run.
    lost = _not_kept(served, request)
    return with_note(state, msg("form.not_kept", overrides=lost), page) if lost else state


def _not_kept(served: ServedScenario, request: PlanRequest) -> list[str]:
    standing: set[str] = set()
    with suppress(InputRefused, Failure, OSError):  # which may be why the run failed
        standing = set(with_ids(served.overrides()))
    return [str(override) for override in request.overrides if with_ids([override])[0] not in standing]


def _run(
    served: ServedScenario, request: PlanRequest, cluster: Cluster, page: RunPage, fields: list[str]
) -> PlanResult:
    try:
        return run_steps(request, cluster, page)
    except InputRefused as refused:
        if not fields:
            raise
        raise InputRefused(blame_form(refused.problems, _problems_of_files(served), fields)) from None


def _problems_of_files(served: ServedScenario) -> Sequence[Problem]:
    try:
        with scenario_as_it_stands(served.path, Store(served.out), Observer()):
            return ()
    except InputRefused as refused:
        return refused.problems


def _is_scheduled() -> bool:
    context = FlowRunContext.get()
    return bool(context and context.flow_run and context.flow_run.auto_scheduled)
