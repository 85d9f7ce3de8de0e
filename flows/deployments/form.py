"""The forms of one scenario: each flow's parameters, with its own stages, duties and overrides to pick from."""

import copy
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prefect import Flow

from data_contracts.foreign import recognised
from data_contracts.messages import Language, msg, say, sentences
from data_contracts.overrides import apply_overrides, with_ids
from data_contracts.scenario import ScenarioSpec
from flows.deployments import daily
from flows.deployments.issue import issue
from flows.deployments.plan import plan
from flows.deployments.served import ServedScenario
from tasks.ingest.base_plan import base_plan_files
from tasks.ingest.crew_tables import read_base_duties, read_stations
from tasks.ingest.day_types import period_of
from tasks.ingest.duty_table import read_duty_table
from tasks.ingest.language import Languages
from tasks.ingest.scenario import locate_beside, read_scenario, scenario_file

Schema = dict[str, Any]


@dataclass(frozen=True)
class Form:
    flow: Flow[..., Any]
    job: str  # what it is for, in a few words
    required: Collection[str] = ()
    with_calendar: Collection[str] = ()  # fields that only a scenario with a calendar has
    without_calendar: Collection[str] = ()


PLAN = Form(plan, msg("form.job.plan"), with_calendar=["absences"])
ISSUE = Form(issue, msg("form.job.issue"), ["issued_by"], with_calendar=["through", "date"])
FORMS = (
    PLAN,
    Form(
        daily.report_absence,
        msg("form.job.absence"),
        ["stage", "date"],
        ["person", "date", "time", "last_date"],
        ["stage"],
    ),
    Form(daily.close_section, msg("form.job.closure"), ["from_station", "to_station", "date"], ["time"]),
    Form(daily.move_reopening, msg("form.job.reopening"), ["stage", "date"]),
    Form(daily.take_back, msg("form.job.take_back"), with_calendar=["person"]),
    ISSUE,
)


class Choices:
    """What the scenario's forms offer now. Raises InputRefused while its files cannot be read.

    No person's name is among them, because Prefect copies a changed form into an event.
    """

    def __init__(self, served: ServedScenario) -> None:
        file, overrides = scenario_file(served.path), served.overrides()
        scenario = apply_overrides(read_scenario(file), overrides)
        self._language, self._dated = Languages.about(served.path).language, scenario.calendar is not None
        self._standing = with_ids(overrides)
        stages = [stage.name for stage in scenario.stages_by_date()]
        duties = _duty_names(scenario, locate_beside(file))
        table = read_stations(locate_beside(file)(scenario.stations), period_of(scenario))
        stations = table["station"].drop_nulls().unique(maintain_order=True).to_list()
        self._by_field = {
            "scenario": [served.name],
            "stage": stages,
            "stages": stages,
            "from_station": stations,
            "to_station": stations,
            "duty": duties,
            "unavailable_duties": duties,
            "override": [say(override, self._language) for override in self._standing],
        }

    def schema(self, form: Form) -> Schema:
        schema: Schema = copy.deepcopy(form.flow.parameters.model_dump_for_openapi())
        fields = schema["properties"]
        for name in form.without_calendar if self._dated else (*form.with_calendar, "now"):
            del fields[name]
        schema["required"] = [name for name in form.required if name in fields]
        for part in (schema, *schema.get("definitions", {}).values()):
            for name, field in part["properties"].items():
                field["title"] = name.replace("_", " ").capitalize()
                if "anyOf" in field:  # a value or None, for which the form would ask for a type
                    field |= field.pop("anyOf")[0]
                if field.get("default") is None or name in form.required:
                    field.pop("default", None)
                if choices := self._by_field.get(name):
                    field.get("items", field)["enum"] = choices
        _translate(schema, self._language)
        for name in fields.keys() & {"clear_overrides", "override"}:
            fields[name]["description"] = say(
                sentences(fields[name]["description"], self._what_stands()), self._language
            )
        return schema

    def _what_stands(self) -> str:
        return msg("override.standing", overrides=self._standing) if self._standing else msg("override.none")


def _duty_names(scenario: ScenarioSpec, locate: Callable[[str], Path]) -> list[str]:
    tables = [read_duty_table(locate(name)) for name in base_plan_files(scenario).values()]
    if scenario.base_duties:
        with_plan = bool(scenario.base_plan)
        tables.insert(0, read_base_duties(locate(scenario.base_duties), 0, period_of(scenario), with_plan=with_plan))
    return list(dict.fromkeys(name for table in tables for name in table["duty"].drop_nulls()))


def _translate(schema: Schema, language: Language) -> None:
    """Prefect takes titles and descriptions from the flow's own text. The values to choose stay as they are."""
    for key, value in schema.items():
        if isinstance(value, dict):
            _translate(value, language)
        elif key in ("title", "description"):
            schema[key] = say(recognised(value, "field"), language)
