"""A TOML file as a model, with pydantic's findings put in a planner's words."""

import copy
import datetime
from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from data_contracts.names import did_you_mean, nearest
from data_contracts.problems import Problem
from tasks.ingest.toml_file import Key, TomlFile

ModelT = TypeVar("ModelT", bound=BaseModel)

_TABLE = ("this must be a table", "Write it under a heading in brackets, or as { key = value }.")
_WHOLE = ("this must be a whole number", "Write digits alone; durations are minutes.")
_NUMBER = ("this must be a number", "Write it as 5 or 0.1.")
_TRUTH = ("this must be true or false", "Write one of the two, without quotes.")
_WORDING = {
    "missing": ("this key is missing", "Add it."),
    "string_type": ("this must be text", 'Put it in quotes, "like this".'),
    "string_too_short": ("this is empty", "Fill it in."),
    "int_type": _WHOLE,
    "int_parsing": _WHOLE,
    "int_from_float": _WHOLE,
    "float_type": _NUMBER,
    "float_parsing": _NUMBER,
    "finite_number": _NUMBER,
    "bool_type": _TRUTH,
    "bool_parsing": _TRUTH,
    "dict_type": _TABLE,
    "model_type": _TABLE,
    "tuple_type": ("this must be a list", 'Put it in brackets, such as ["A", "B"]; a stage starts with [[stages]].'),
    "greater_than": ("this must be above {gt}", "Raise it."),
    "greater_than_equal": ("this must be at least {ge}", "Raise it."),
    "less_than_equal": ("this must be at most {le}", "Lower it."),
    "too_short": ("this needs at least {min_length} entry", "Add one."),
    "too_long": ("this takes at most {max_length} entries", "Remove the others."),
}
# Stand-ins that let the rest of a faulty file be checked in the same go.
STAND_INS = {"name": "?", "date": datetime.date.max}


def read_model(toml: TomlFile, model: type[ModelT]) -> tuple[ModelT | None, list[Problem]]:
    """The model and its problems. If there are any, the model is what remains without them, where that is one."""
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
        remedy = "Move it above the first [heading]: a key belongs to the heading above it."
        values.setdefault(name, value)
    elif meant:
        remedy = f'Did you mean "{meant}"?'
        if nearest(name, set(known) - set(table)) == meant:
            table[meant] = value
    else:
        remedy = f"Remove it. The keys here are {', '.join(known)}."
    return Problem(toml.name, toml.place(key), "this key is unknown", remedy, name)


def _problem(toml: TomlFile, error: ErrorDetails) -> Problem:
    context, found = error.get("ctx", {}), error["input"]
    if error["type"] == "literal_error":
        options = context["expected"].replace("'", '"')
        message, remedy = (
            f"this must be {options}",
            f"{did_you_mean(str(found), options.split(chr(34))[1::2])}Choose one.",
        )
    elif error["type"] == "value_error":
        message, remedy = f"this {context['error']}".removeprefix("this this "), "Correct it."
    elif error["type"] in _WORDING:
        message, remedy = _WORDING[error["type"]]
        message = message.format(**context)
    else:
        message, remedy = error["msg"].lower(), "Correct it."
    value = None if isinstance(found, dict) else str(found).lower() if isinstance(found, bool) else str(found)
    return Problem(toml.name, toml.place(error["loc"]), message, remedy, value)


def _leave_out(values: dict[str, Any], key: Key) -> None:
    """Drop the setting that holds a fault: a key of the file, of a stage or of a depot."""
    key = key[:3] if key[:1] in (("stages",), ("depots",)) else key[:1]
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
