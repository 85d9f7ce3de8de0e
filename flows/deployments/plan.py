"""The flow that the UI and schedules start. Its parameters are the run form, and are public."""

import datetime
from collections.abc import Mapping
from typing import Any, Literal

from prefect import State
from pydantic import BaseModel, ConfigDict, Field

from data_contracts.messages import msg
from data_contracts.overrides import Absence, Closure, Override, StageDate, StageObjective, Unavailable
from data_contracts.scenario import TimeOfDay
from flows.deployments.entered import chosen_stages, form_flow, refusal
from flows.deployments.planning import Entered, plan_from_form
from flows.deployments.served import ServedScenario
from flows.monitoring.states import run_name
from flows.plan import SCENARIO_FLOW
from tasks.run.request import checked_name, checked_weight, steadiness


class ReopeningDate(BaseModel):
    model_config = ConfigDict(title="Reopening date", extra="forbid")

    stage: str = Field(min_length=1)
    date: datetime.date


class AbsentCrew(BaseModel):
    model_config = ConfigDict(title="Absence", extra="forbid")

    date: datetime.date
    duty: str = Field(min_length=1)


class ClosedSection(BaseModel):
    model_config = ConfigDict(title="Closure", extra="forbid")

    from_station: str = Field(min_length=1)
    to_station: str = Field(min_length=1)
    date: datetime.date
    time: TimeOfDay | None = None
    until: datetime.date | None = None

    def override(self) -> Closure:
        return Closure(section=(self.from_station, self.to_station), date=self.date, starts=self.time, until=self.until)


def _run_name(scenario: str, sent: Mapping[str, Any]) -> str:
    stages = sent.get("stages")
    return run_name(scenario, list(map(str, stages)) if isinstance(stages, list) else (), bool(sent.get("what_if")))


@form_flow(SCENARIO_FLOW, _run_name)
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
    closures: list[ClosedSection] = [],  # noqa: B006
    what_if_name: str = "",
    adopt_what_if: str = "",
    now: str = "",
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
        closures: Sections to close, each from a date.
        what_if_name: A name for the what-if, by which it can be compared and adopted.
        adopt_what_if: The name of a what-if to put in force. Its changes and settings replace those of this form.
        now: Leave it empty for the clock. For an exercise, the time to take in its place, such as 2025-12-17 14:00.
    """

    def read(served: ServedScenario) -> Entered:
        for moved in reopening_dates:
            if any(other.stage == moved.stage and other.date != moved.date for other in reopening_dates):
                raise refusal("reopening_dates", "form.two_dates", moved.stage)
        names = chosen_stages(served, stages, "stages")
        overrides: dict[str, list[Override]] = {
            "objective": [
                StageObjective(stage=name, objective=objective) for name in names if objective != "as before"
            ],
            "unavailable_duties": [Unavailable(stage=name, duty=duty) for name in names for duty in unavailable_duties],
            "reopening_dates": [StageDate(stage=moved.stage, date=moved.date) for moved in reopening_dates],
            "absences": [Absence(date=absent.date, duty=absent.duty) for absent in absences],
            "closures": [closed.override() for closed in closures],
        }
        request = {
            "stages": (*stages, *(moved.stage for moved in reopening_dates)) if stages else (),
            "clear_overrides": clear_overrides,
            "what_if": what_if,
            "name": checked_name(what_if_name, what_if, msg("form.name")),
            "adopt": adopt_what_if.strip() or None,
            "steady": steadiness(steady, fresh, msg("form.name")),
            "change_weight": checked_weight(change_weight, msg("form.name")),
        }
        return Entered(overrides, request, None if effort == "as before" else effort)

    return plan_from_form(scenario, requested_by, reason, now, read)
