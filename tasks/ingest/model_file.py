"""A TOML file as a model, with pydantic's findings put in a planner's words."""

import copy
import datetime
from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from data_contracts.foreign import fault_of
from data_contracts.messages import msg
from data_contracts.names import did_you_mean, nearest
from data_contracts.problems import Problem
from tasks.ingest import limits
from tasks.ingest.toml_file import Key, TomlFile

ModelT = TypeVar("ModelT", bound=BaseModel)

# The code for each of pydantic's kinds of error.
_CODES = {
    "missing": "key.missing",
    "string_type": "key.text",
    "string_too_short": "key.empty",
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "key.whole"),
    **dict.fromkeys(("float_type", "float_parsing", "finite_number"), "key.number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "key.truth"),
    **dict.fromkeys(("dict_type", "model_type"), "key.table"),
    "tuple_type": "key.list",
    "greater_than": "key.above",
    "greater_than_equal": "key.at_least",
    "less_than_equal": "key.at_most",
    "too_short": "key.too_few",
    "too_long": "key.too_many",
}
# Stand-ins that let the rest of a faulty file be checked in the same go.
STAND_INS = {"name": "?", "date": datetime.date.max}


def read_model(toml: TomlFile, model: type[ModelT]) -> tuple[ModelT | None, list[Problem]]:
    """The model and its problems. If there are any, the model is what remains without them, where that is one."""
    _check_limits(toml)
    values, problems = copy.deepcopy(toml.values), list[Problem]()
    errors = _errors(model, values)
    # A misspelt key is also a missing one, and hides its value's faults, so mend those first.
    while unknown := [error for error in errors if error["type"] == "extra_forbidden"]:
        problems += [_mend_unknown_key(toml, model, values, error["loc"]) for error in unknown]
        errors = _errors(model, values)
    problems += [_problem(toml, error) for error in errors]
    for error in errors:
        _leave_out(values, error["loc"])
    return (None if _errors(model, values) else model.model_validate(values)), problems


def _check_limits(toml: TomlFile) -> None:
    for name, most in ("stages", limits.MAX_STAGES), ("depots", limits.MAX_DEPOTS):
        if isinstance(entries := toml.values.get(name), list | dict):
            limits.check_setting(toml.name, "", len(entries), most, f"limit.{name}")
    waiting: list[tuple[Key, Any]] = [((), toml.values)]
    while waiting:
        key, value = waiting.pop()
        limits.check_setting(toml.name, "", len(key), limits.MAX_KEY_PARTS, "limit.key_parts")
        if (
            longest := max(map(len, value), default=0) if isinstance(value, dict) else _length(value)
        ) > limits.MAX_NAME:
            limits.check_setting(toml.name, toml.place(key), longest, limits.MAX_NAME, "limit.name")
        inner = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
        waiting += [((*key, part), one) for part, one in inner]
        if key == ("calendar", "dates") and isinstance(value, dict):
            limits.check_setting(
                toml.name, "", len(set(map(str, value.values()))), limits.MAX_DAY_TYPES, "limit.day_types"
            )


def _length(value: object) -> int:
    return len(value) if isinstance(value, str) else 0


def _errors(model: type[BaseModel], values: dict[str, Any]) -> list[ErrorDetails]:
    try:
        model.model_validate(values, by_name=False, by_alias=True)
    except ValidationError as error:
        errors = error.errors()
        # A list whose only entry is wrong is not also too short.
        parents = {other["loc"][:n] for other in errors for n in range(len(other["loc"]))}
        return [one for one in errors if not (one["type"] == "too_short" and one["loc"] in parents)]
    return []


def _mend_unknown_key(toml: TomlFile, model: type[BaseModel], values: dict[str, Any], key: Key) -> Problem:
    table, name = _holder(values, key), str(key[-1])
    value, known = table.pop(name), _keys(_model_at(model, key[:-1]))
    meant = nearest(name, known)
    if len(key) > 1 and name in _keys(model):
        remedy = msg("key.move")
        values.setdefault(name, value)
    elif meant:
        remedy = msg("key.meant", meant=meant)
        if nearest(name, set(known) - set(table)) == meant:
            table[meant] = value
    else:
        remedy = msg("key.remove", known=known)
    return Problem.of(toml.name, toml.place(key), "key.unknown", found=name, remedy=remedy)


def _problem(toml: TomlFile, error: ErrorDetails) -> Problem:
    context, found = error.get("ctx", {}), error["input"]
    value = None if isinstance(found, dict) else str(found).lower() if isinstance(found, bool) else str(found)
    file, place = toml.name, toml.place(error["loc"])
    if error["type"] == "literal_error":
        options = context["expected"].split("'")[1::2]
        remedy = did_you_mean(str(found), options) + msg("key.choose")
        return Problem.of(file, place, "key.choice", value, remedy, options=options)
    if error["type"] in _CODES:
        return Problem.of(file, place, _CODES[error["type"]], value, **context)
    return Problem(file, place, fault_of(error), msg("common.correct"), value)


def _leave_out(values: dict[str, Any], key: Key) -> None:
    """Drop the setting that holds a fault: a key of the file, of a stage, of a depot or of the calendar."""
    key = key[: {"stages": 3, "depots": 3, "calendar": 2}.get(str(key[0]), 1)] if key else key
    table = _holder(values, key)
    if key and isinstance(table, dict) and not (key[0] == "depots" and len(key) == 2):
        table.pop(key[-1], None)
        if key[-1] in STAND_INS:
            table[key[-1]] = STAND_INS[str(key[-1])]


def _holder(values: Any, key: Key) -> Any:
    for part in key[:-1]:
        values = values[part] if isinstance(values, list) and isinstance(part, int) else values.get(part, {})
    return values


def _keys(model: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_at(model: type[BaseModel], key: Key) -> type[BaseModel]:
    """The model of the table at this key."""
    parts = iter(key)
    for part in parts:
        annotation = model.model_fields[str(part)].annotation
        if getattr(annotation, "__origin__", None) in (dict, tuple):
            next(parts, None)  # a depot's name, or a place in a list
        model = next(_models_in(annotation))
    return model


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if inner := get_args(annotation):
        for argument in inner:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
