"""A scenario may name any file on the machine, and others read its refusal. So that quotes no file from elsewhere."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

from data_contracts.messages import Message, msg, sentences
from data_contracts.problems import Problem
from tasks.ingest.book import layout
from tasks.ingest.book.keys import Slot

_WITHHELD = "…"


def outside_files(names: Iterable[str], folder: Path | None) -> tuple[str, ...]:
    """The names that lead out of the scenario's folder; if that is known, also by way of a link."""
    root = Path(os.path.realpath(folder or Path(os.sep, "scenario")))
    paths = {name: root / name.replace("\\", "/") for name in names if "\0" not in name}
    return tuple(name for name, path in paths.items() if not Path(os.path.realpath(path)).is_relative_to(root))


def without_quotes(problems: Iterable[Problem], outside: Iterable[str]) -> tuple[Problem, ...]:
    """The problems of those files keep their place and their cause, and of all texts only Kouro's own words."""
    files = tuple(file for name in outside for file in (name, PureWindowsPath(name).name))
    return tuple(_unquoted(one) if one.file.startswith(files) else one for one in problems)


def _unquoted(problem: Problem) -> Problem:
    place, message, remedy = map(_masked, (problem.place, problem.message, problem.remedy))
    if problem.value is None and (place, message, remedy) == (problem.place, problem.message, problem.remedy):
        return problem
    return replace(problem, place=place, message=message, remedy=sentences(remedy, msg("file.outside")), value=None)


def _masked(value: Any) -> Any:
    if isinstance(value, Message):
        return msg(value.code, **{name: _masked(one) for name, one in value.values.items()})
    if isinstance(value, list):
        return [_masked(one) for one in value]
    if isinstance(value, str) and not set(re.split(r"[,.]|\[[0-9]+\]", value.strip())) <= _own_words():
        return _WITHHELD
    return value


@cache
def _own_words() -> set[str]:
    def keys(slot: Slot) -> set[str]:
        fields = slot.fields or slot.item.fields
        return set(fields).union(*map(keys, fields.values()))

    columns = {column.name for table in layout.TABLE_COLUMNS.values() for column in table}
    return {"", _WITHHELD, *columns, *keys(layout.RULES)}
