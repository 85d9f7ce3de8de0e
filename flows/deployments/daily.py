"""The short forms, one for each daily job. Each records one override and plans. Their parameters are public."""

import datetime
import re
from collections.abc import Callable, Mapping
from typing import Any

from prefect import State

from data_contracts.dates import parse_clock
from data_contracts.messages import msg
from data_contracts.overrides import Absence, Closure, StageDate, Unavailable
from data_contracts.problems import InputRefused
from data_contracts.scenario import TimeOfDay
from flows.deployments.entered import blame_form, form_flow, refusal, require
from flows.deployments.planning import Entered, plan_from_form
from flows.deployments.served import ServedScenario
from flows.monitoring.form_words import TAKE_BACK_FORM
from tasks.run.absent import SickCall, absence_to_cancel
from tasks.run.snapshot import open_scenario

_STEADY = {"steady": True}  # a daily job changes no duty without need, whatever the scenario's default


def _named(job: str) -> Callable[[str, Mapping[str, Any]], str]:
    def run_name(scenario: str, sent: Mapping[str, Any]) -> str:
        name = f"{scenario}: " + job
        return msg("page.what_if", name=name) if sent.get("what_if") else name

    return run_name


@form_flow("report an absence", _named(msg("form.job.absence")))
def report_absence(
    scenario: str = "",
    person: str = "",
    duty: str = "",
    stage: str = "",
    date: datetime.date | None = None,
    time: TimeOfDay | None = None,
    last_date: datetime.date | None = None,
    requested_by: str = "",
    reason: str = "",
    now: str = "",
) -> State:
    """Record that a crew is away, and plan around it.

    Args:
        scenario: The name of the scenario.
        person: Who is away, as the roster names them. Or leave this empty, and choose a duty.
        duty: The base duty that has no crew.
        stage: The stage in which it has none.
        date: The first date of the absence, or the date on which the duty starts.
        time: For a person who leaves during that date: when, as 14:00.
        last_date: The person's last date away. Empty for one day.
        requested_by: Your name. It is kept in the history.
        reason: Why you plan. It is kept in the history.
        now: Leave it empty for the clock. For an exercise, the time to take in its place, such as 2025-12-17 14:00.
    """

    def read(served: ServedScenario) -> Entered:
        if open_scenario(served.path).calendar is None:
            require(duty=duty, stage=stage)
            return Entered({"duty": [Unavailable(stage=stage, duty=duty)]}, _STEADY)
        require(date=date)
        assert date is not None
        if bool(person.strip()) == bool(duty) or (duty and (time or last_date)):
            raise refusal("person", "absent.person_or_duty")
        if duty:
            return Entered({"duty": [Absence(date=date, duty=duty)]}, _STEADY)
        start = datetime.datetime.combine(date, datetime.time()) + datetime.timedelta(
            seconds=parse_clock(time or "0:00")
        )
        absence = SickCall(served.path).absence(person.strip(), start, last_date, msg("form.name"))
        return Entered({"person": [absence]}, _STEADY)

    return plan_from_form(scenario, requested_by, reason, now, read)


@form_flow("close a section", _named(msg("form.job.closure")))
def close_section(
    scenario: str = "",
    from_station: str = "",
    to_station: str = "",
    date: datetime.date | None = None,
    time: TimeOfDay | None = None,
    until: datetime.date | None = None,
    what_if: bool = False,
    requested_by: str = "",
    reason: str = "",
    now: str = "",
) -> State:
    """Close the track between two stations, and plan with the trains that are left.

    Args:
        scenario: The name of the scenario.
        from_station: The station at one end of the section.
        to_station: The station at its other end.
        date: The first date on which it is closed.
        time: The time at which it closes, such as 14:00. Leave it empty for the whole date.
        until: The last date on which it is closed. Leave it empty if that is not known.
        what_if: Only try it out. The plans in force stay as they are.
        requested_by: Your name. It is kept in the history.
        reason: Why you plan. It is kept in the history.
        now: Leave it empty for the clock. For an exercise, the time to take in its place, such as 2025-12-17 14:00.
    """

    def read(served: ServedScenario) -> Entered:
        require(from_station=from_station, to_station=to_station, date=date)
        assert date is not None
        closure = Closure(section=(from_station, to_station), date=date, starts=time, until=until)
        return Entered({"closure": [closure]}, _STEADY | {"what_if": what_if})

    return plan_from_form(scenario, requested_by, reason, now, read)


@form_flow("move a reopening", _named(msg("form.job.reopening")))
def move_reopening(
    scenario: str = "",
    stage: str = "",
    date: datetime.date | None = None,
    what_if: bool = False,
    requested_by: str = "",
    reason: str = "",
    now: str = "",
) -> State:
    """Give a stage another date, and plan with it.

    Args:
        scenario: The name of the scenario.
        stage: The stage whose date moves.
        date: Its new date.
        what_if: Only try it out. The plans in force stay as they are.
        requested_by: Your name. It is kept in the history.
        reason: Why you plan. It is kept in the history.
        now: Leave it empty for the clock. For an exercise, the time to take in its place, such as 2025-12-17 14:00.
    """

    def read(served: ServedScenario) -> Entered:
        require(stage=stage, date=date)
        assert date is not None
        return Entered({"date": [StageDate(stage=stage, date=date)]}, _STEADY | {"what_if": what_if})

    return plan_from_form(scenario, requested_by, reason, now, read)


@form_flow(TAKE_BACK_FORM, _named(msg("form.job.take_back")))
def take_back(
    scenario: str = "",
    override: str = "",
    person: str = "",
    requested_by: str = "",
    reason: str = "",
    now: str = "",
) -> State:
    """End one override, and plan without it. The others stand.

    Args:
        scenario: The name of the scenario.
        override: The absence, closure or date to take back. The list has all that stand.
        person: Or who is back, since the list names nobody.
        requested_by: Your name. It is kept in the history.
        reason: Why you plan. It is kept in the history.
        now: Leave it empty for the clock. For an exercise, the time to take in its place, such as 2025-12-17 14:00.
    """

    def read(served: ServedScenario) -> Entered:
        if person.strip() and not override:
            try:
                absence = absence_to_cancel(served.overrides(), person, None)
            except InputRefused as refused:
                raise InputRefused(blame_form(refused.problems, (), ["person"])) from None
            return Entered(request=_STEADY | {"take_back": (absence.id,)})
        require(override=override)
        # The list gives the override in words, with its id at the end. A script gives the id alone.
        ids = re.findall(r"\b[0-9a-f]{6}\b", override)[-1:]
        if not set(ids) & {standing.id for standing in served.overrides()}:
            raise refusal("override", "form.not_standing", override)
        return Entered(request=_STEADY | {"take_back": tuple(ids)})

    return plan_from_form(scenario, requested_by, reason, now, read)
