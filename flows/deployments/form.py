"""The forms of one scenario: each flow's parameters, with its own stages and duties to pick from."""

import copy
from typing import Any

from prefect import Flow

from data_contracts.foreign import recognised
from data_contracts.messages import Language, say
from flows.deployments.issue import issue
from flows.deployments.plan import plan
from flows.deployments.served import ServedScenario
from tasks.ingest.crew_tables import read_base_duties
from tasks.ingest.day_types import period_of
from tasks.ingest.language import Speech
from tasks.ingest.scenario import locate_beside, read_scenario, scenario_file


def plan_form(served: ServedScenario) -> dict[str, Any]:
    """Raises InputRefused if the choices cannot be read."""
    file = scenario_file(served.path)
    scenario = read_scenario(file)
    stages = [stage.name for stage in scenario.stages_by_date()]
    duties = read_base_duties(locate_beside(file)(scenario.base_duties), 0, period_of(scenario))["duty"].drop_nulls()

    schema = _form(plan, served)
    fields = schema["properties"]
    fields["stages"]["items"]["enum"] = stages
    fields["unavailable_duties"]["items"]["enum"] = duties.unique(maintain_order=True).to_list()
    schema["definitions"]["ReopeningDate"]["properties"]["stage"]["enum"] = stages
    schema["definitions"]["AbsentCrew"]["properties"]["duty"]["enum"] = fields["unavailable_duties"]["items"]["enum"]
    if scenario.calendar is None:
        del fields["absences"]
    return schema


def issue_form(served: ServedScenario) -> dict[str, Any]:
    schema = _form(issue, served)
    scenario, fields = read_scenario(scenario_file(served.path)), schema["properties"]
    fields["stage"]["enum"] = [stage.name for stage in scenario.stages_by_date()]
    if scenario.calendar is None:
        del fields["through"], fields["date"]
    return schema


def _form(flow: Flow[..., Any], served: ServedScenario) -> dict[str, Any]:
    schema: dict[str, Any] = copy.deepcopy(flow.parameters.model_dump_for_openapi())
    for name, field in schema["properties"].items():
        field["title"] = name.replace("_", " ").capitalize()
        if "anyOf" in field:  # a value or None, for which the form would ask for a type
            field |= field.pop("anyOf")[0]
            del field["default"]
    schema["properties"]["scenario"]["enum"] = [served.name]
    _translate(schema, Speech.about(served.path).language)
    return schema


def _translate(schema: dict[str, Any], language: Language) -> None:
    """Prefect takes titles and descriptions from the flow's own text. The values to choose stay as they are."""
    for key, value in schema.items():
        if isinstance(value, dict):
            _translate(value, language)
        elif key in ("title", "description"):
            schema[key] = say(recognised(value, "field"), language)
