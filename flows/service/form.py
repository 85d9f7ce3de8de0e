"""The run form of one scenario: the flow's parameters, with its own stages and duties to pick from."""

import copy
from typing import Any

from flows.service.deployed import plan
from flows.service.served import Served
from tasks.ingest.crew_tables import read_base_duties
from tasks.ingest.scenario import locate_in, read_scenario, scenario_file


def form_schema(served: Served) -> dict[str, Any]:
    """Raises InputRefused if the choices cannot be read."""
    file = scenario_file(served.path)
    scenario = read_scenario(file)
    stages = [stage.name for stage in scenario.stages_by_date()]
    duties = read_base_duties(locate_in(file.parent)(scenario.base_duties), 0)["duty"].drop_nulls()

    schema = copy.deepcopy(plan.parameters.model_dump_for_openapi())
    fields = schema["properties"]
    for name, field in fields.items():
        field["title"] = name.replace("_", " ").capitalize()
    fields["scenario"]["enum"] = [served.name]
    fields["stages"]["items"]["enum"] = stages
    fields["unavailable_duties"]["items"]["enum"] = duties.unique(maintain_order=True).to_list()
    schema["definitions"]["ReopeningDate"]["properties"]["stage"]["enum"] = stages
    return schema
