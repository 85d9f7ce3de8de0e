"""The flow that the UI and schedules start. Its parameters are the run form, and are public."""

import datetime
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import Literal

from filelock import FileLock, Timeout
from prefect import State, flow
from prefect.context import FlowRunContext
from prefect.runtime import flow_run
from prefect.states import Completed
from pydantic import BaseModel, ConfigDict

from data_contracts.failures import Failure
from data_contracts.messages import msg, say
from data_contracts.overrides import Absence, Override, StageDate, StageObjective, Unavailable
from data_contracts.problems import InputRefused
from data_contracts.scenario import Objective
from data_contracts.settings import Settings
from flows.deployments.served import ServedScenario, find_served, served_cluster, served_speech
from flows.monitoring.events import slug
from flows.monitoring.run_page import SKIPPED, RunPage, on_page
from flows.monitoring.states import failed, run_name, run_state
from flows.plan import SCENARIO_FLOW, run_steps
from flows.runtime.home import prefect_home
from tasks.run.request import Observer, PlanRequest, checked_weight, steadiness
from tasks.run.snapshot import open_scenario


class ReopeningDate(BaseModel):
    model_config = ConfigDict(title="Reopening date", extra="forbid")

    stage: str
    date: datetime.date


class AbsentCrew(BaseModel):
    model_config = ConfigDict(title="Absence", extra="forbid")

    date: datetime.date
    duty: str


def _run_name() -> str:
    given = flow_run.parameters
    name = given.get("scenario")
    with suppress(InputRefused, Failure, OSError):  # the run will say why
        name = name or find_served("").name
    named = run_name(name or "scenario", given.get("stages") or (), bool(given.get("what_if")))
    return say(named, served_speech(name or "").language)


@flow(name=SCENARIO_FLOW, flow_run_name=_run_name, persist_result=False)
def plan(
    scenario: str = "",
    stages: list[str] = [],  # noqa: B006 (with None for a default, the form would ask for a type)
    effort: Literal["as before", "quick", "normal", "thorough"] = "as before",
    objective: Literal["as before", "shortest", "balanced"] = "as before",
    reopening_dates: list[ReopeningDate] = [],  # noqa: B006
    unavailable_duties: list[str] = [],  # noqa: B006
    what_if: bool = False,
    clear_overrides: bool = False,
    reason: str = "",
    requested_by: str = "",
    steady: bool = False,
    fresh: bool = False,
    change_weight: float | None = None,
    absences: list[AbsentCrew] = [],  # noqa: B006
) -> State:
    """Plan crew duties from the scenario's files as they are now. Only what has changed is solved again.

    Args:
        scenario: The name of the scenario.
        stages: The stages to plan. Choose none to plan them all.
        effort: How long to search for a better plan. "as before" keeps each stage's last effort, or else is normal.
        objective: For the stages to plan: the fewest work days (shortest), or even working times (balanced).
        reopening_dates: A new date for a stage, in place of the one in the scenario's file.
        unavailable_duties: Base duties whose crews cannot come, in the stages to plan.
        what_if: Only try it out. The plans in force stay as they are.
        clear_overrides: Go back to the files: end the dates, objectives and missing crews of earlier runs.
        reason: Why you plan. It is kept in the history.
        requested_by: Your name. It is kept in the history.
        steady: Keep the plans in force where they fit, and change few duties where they do not.
        fresh: Plan from nothing, even if the scenario says steady. Issued plans stay.
        change_weight: For this run: the work days that one changed duty is worth.
        absences: With a calendar: base duties that have no crew, each with the date on which it starts.
    """
    speech = served_speech(scenario)
    page, scheduled = RunPage(scenario, Observer(), speech.language), _is_scheduled()
    try:
        served, cluster = find_served(scenario), served_cluster()
        page.scenario = served.name
        chosen = None if objective == "as before" else objective
        request = PlanRequest(
            scenario=served.path,
            out=served.asked,
            stages=(*stages, *(moved.stage for moved in reopening_dates)) if stages else (),
            settings=Settings(effort="normal" if effort == "as before" else effort, threads=cluster.threads),
            keep_settings=effort == "as before",
            overrides=_overrides(served, stages, chosen, unavailable_duties, reopening_dates, absences),
            clear_overrides=clear_overrides,
            what_if=what_if,
            steady=steadiness(steady, fresh, msg("form.name")),
            change_weight=checked_weight(change_weight, msg("form.name")),
            language=speech.for_reports,
            by=requested_by.strip() or ("schedule" if scheduled else "not given"),
            via=msg("via.schedule") if scheduled else msg("via.prefect"),
            reason=reason,
        )
    except Exception as failure:
        return failed(page, failure)
    with ExitStack() as stack:
        if scheduled:
            try:
                stack.enter_context(FileLock(prefect_home() / f"schedule-{slug(str(served.out))}.lock", timeout=0))
            except Timeout:
                return Completed(name=SKIPPED, message=on_page(msg("page.skipped")))
        return run_state(page, lambda: run_steps(request, cluster, page))


def _is_scheduled() -> bool:
    context = FlowRunContext.get()
    return bool(context and context.flow_run and context.flow_run.auto_scheduled)


def _overrides(
    served: ServedScenario,
    stages: Sequence[str],
    objective: Objective | None,
    unavailable: Sequence[str],
    dates: Sequence[ReopeningDate],
    absences: Sequence[AbsentCrew],
) -> tuple[Override, ...]:
    names = stages or [stage.name for stage in open_scenario(served.path).stages]
    for moved in dates:
        if any(other.stage == moved.stage and other.date != moved.date for other in dates):
            raise InputRefused.of(msg("form.name"), msg("form.dates"), "form.two_dates", found=moved.stage)
    return (
        *(StageObjective(stage=name, objective=objective) for name in names if objective),
        *(Unavailable(stage=name, duty=duty) for name in names for duty in unavailable),
        *(StageDate(stage=moved.stage, date=moved.date) for moved in dates),
        *(Absence(date=one.date, duty=one.duty) for one in absences),
    )
