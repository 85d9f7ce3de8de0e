"""What was entered in a form: each fault in it names the form's field, and a failed run says what it did not keep."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec

from prefect import Flow, State, flow
from prefect.runtime import flow_run
from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from data_contracts.failures import Failure
from data_contracts.foreign import fault_of
from data_contracts.messages import listed, msg, say, sentences
from data_contracts.overrides import apply_overrides
from data_contracts.problems import InputRefused, Problem
from flows.deployments.served import ServedScenario, find_served, served_languages
from flows.monitoring.form_words import field_title, started_by_form
from flows.monitoring.run_page import RunPage, on_page
from flows.monitoring.states import failed
from tasks.ingest.stage_tables import find_stage
from tasks.run.request import Observer
from tasks.run.snapshot import open_scenario

P = ParamSpec("P")


def form_flow(
    name: str, run_name: Callable[[str, Mapping[str, Any]], str]
) -> Callable[[Callable[P, State]], Flow[P, State]]:
    """Make a flow whose parameters are a form. `run_name` gets the scenario's name and the form as it was sent.

    Prefect's own check of the parameters would fail the run before it has a log, and in Python's words.
    """

    def named() -> str:
        sent = flow_run.parameters
        scenario = str(sent.get("scenario") or "")
        with suppress(InputRefused, Failure, OSError):  # the run will say why
            scenario = scenario or find_served("").name
        return say(run_name(scenario or "scenario", sent), served_languages(scenario).language)

    def decorate(body: Callable[..., State]) -> Flow[P, State]:
        @wraps(body)
        def checked(*arguments: Any, **fields: Any) -> State:
            sent = inspect.signature(body).bind(*arguments, **fields).arguments
            try:
                with started_by_form():
                    return body(**read_fields(body, sent))
            except InputRefused as refused:
                page = form_page(str(sent.get("scenario") or ""))
                return with_note(failed(page, refused, planning=False), msg("form.nothing_kept"), page)

        return flow(name=name, flow_run_name=named, validate_parameters=False, persist_result=False)(checked)

    return decorate


def form_page(scenario: str) -> RunPage:
    return RunPage(scenario, Observer(), served_languages(scenario).language)


def with_note(state: State, note: str, page: RunPage) -> State:
    """The state of a run that failed, with a last sentence."""
    page.log.error("%s", on_page(note))
    state.message = on_page(sentences(state.message, note))
    return state


def read_fields(body: Callable[..., State], sent: Mapping[str, Any]) -> dict[str, Any]:
    """The fields as the flow's types. One that was left empty takes its default."""
    parameters, values, problems = inspect.signature(body).parameters, {}, list[Problem]()
    for name, value in sent.items():
        if value is not None and value != "":
            try:
                values[name] = TypeAdapter(parameters[name].annotation).validate_python(value)
            except ValidationError as invalid:
                problems += [_problem(name, error) for error in invalid.errors()]
    if problems:
        raise InputRefused(problems)
    return values


def refusal(field: str, code: str, /, found: object = None, **values: object) -> InputRefused:
    return InputRefused.of(
        msg("form.name"), field_title(field), code, None if found is None else str(found), None, **values
    )


def require(**fields: object) -> None:
    for name, value in fields.items():
        if not (value.strip() if isinstance(value, str) else value):
            raise refusal(name, "form.empty")


def chosen_stages(served: ServedScenario, names: Sequence[str], field: str) -> Sequence[str]:
    """The stages that the field names, or all if it names none."""
    scenario = open_scenario(served.path)
    with suppress(InputRefused, Failure):  # the run will say what is wrong with the output folder
        scenario = apply_overrides(scenario, served.overrides())  # a closure is a stage too
    try:
        return [find_stage(scenario, name).name for name in names] or [stage.name for stage in scenario.stages]
    except InputRefused as refused:
        raise InputRefused(blame_form(refused.problems, (), [field])) from None


def blame_form(problems: Sequence[Problem], of_files: Sequence[Problem], fields: Sequence[str]) -> Iterator[Problem]:
    """A problem that the scenario's files do not have on their own comes from what was entered in these fields."""
    for problem in problems:
        if problem in of_files:
            yield problem
        else:
            yield replace(problem, file=msg("form.name"), place=listed(map(field_title, fields)))


def _problem(name: str, error: ErrorDetails) -> Problem:
    parts = (msg("common.row", row=part + 1) if isinstance(part, int) else field_title(part) for part in error["loc"])
    place = listed([field_title(name), *parts])
    if error["type"] == "missing" or error["input"] in (None, ""):
        return Problem.of(msg("form.name"), place, "form.empty", remedy=msg("form.fill_row"))
    return Problem(msg("form.name"), place, fault_of(error), msg("form.correct"), str(error["input"]))
