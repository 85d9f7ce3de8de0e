"""The rules file of a depot or a stage: the keys that differ, laid over the scenario's rules."""

from dataclasses import replace
from pathlib import Path

from data_contracts.messages import msg
from data_contracts.problems import Problem
from data_contracts.rules import KINDS, TRIP_KEYS, Rules
from tasks.ingest.model_file import read_model
from tasks.ingest.settings_file import read_settings


def read_depot_rules(path: Path, general: Rules) -> tuple[Rules | None, list[Problem]]:
    """The whole rules, with `general` for the keys that the file lacks.

    `[day]` and `[overnight]` merge key by key; a list replaces the general one.
    """
    toml, inherited = read_settings(path), general.model_dump(mode="json", exclude_none=True)
    values = inherited | toml.values
    for kind in KINDS:
        if isinstance(values[kind], dict):
            values[kind] = inherited[kind] | values[kind]
    rules, problems = read_model(replace(toml, values=values), Rules)
    for key in TRIP_KEYS:
        if rules and key in toml.values and _unordered(getattr(rules, key)) != _unordered(getattr(general, key)):
            message = msg("scenario.trip_key")
            problems.append(Problem(toml.name, toml.place((key,)), message, msg("scenario.trip_key.remedy"), key))
    return rules, problems


def _unordered(value: int | tuple[str, ...]) -> object:
    return set(value) if isinstance(value, tuple) else value
