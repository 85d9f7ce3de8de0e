"""Settings as a flat list of keys, such as `meals[1].from`, each with a value that fits into one cell."""

import datetime
import re
import types
import typing
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel

from data_contracts.dates import parse_date
from data_contracts.model import FileName
from data_contracts.names import fold
from data_contracts.timetable_source import TimetableSource, as_table
from tasks.ingest.cells import read_flags
from tasks.ingest.table import header_key
from tasks.ingest.toml_file import Key

EMPTY_LIST = "[]"  # unlike an empty cell, which leaves the default
_PART = re.compile(r'"((?:[^"]|"")*)"|([^.\[\]"]+)')
_ITEM = re.compile(r'\s*"((?:[^"]|"")*)"|([^,、，;；\r\n]+)')
_PAIRED = " – "
_BETWEEN_ENDS = re.compile(r'("(?:[^"]|"")*")| [-–—] |[～〜]')


@dataclass(frozen=True)
class Slot:
    """What the models expect at a key."""

    type: Any  # None for a key that they do not know
    names_file: bool = False
    by_day_type: bool = False  # the key takes one value, or a table of them

    @classmethod
    def of(cls, annotation: Any) -> "Slot":
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            inner = cls.of(arguments[0])
            return replace(inner, names_file=inner.names_file or get_args(FileName)[-1] in arguments)
        if origin in (types.UnionType, typing.Union):
            return replace(cls.of(arguments[0]), by_day_type=any(get_origin(one) is dict for one in arguments))
        return Slot(annotation)

    @property
    def fields(self) -> dict[str, "Slot"]:
        if not (isinstance(self.type, type) and issubclass(self.type, BaseModel)):
            return {}
        fields = self.type.model_fields.items()
        return {field.alias or name: Slot.of(field.rebuild_annotation()) for name, field in fields}

    @property
    def item(self) -> "Slot":
        """The slot of an item in a list, or in a table whose keys are the user's."""
        origin = get_origin(self.type)
        if self.by_day_type:
            return Slot(self.type, self.names_file)
        return Slot.of(get_args(self.type)[origin is dict]) if origin in (tuple, dict) else Slot(None)

    @property
    def is_list(self) -> bool:
        return get_origin(self.type) is tuple

    @property
    def is_named(self) -> bool:
        return get_origin(self.type) is dict

    @property
    def choices(self) -> tuple[str, ...]:
        return ("yes", "no") if self.type is bool else get_args(self.type) if get_origin(self.type) is Literal else ()

    def at(self, key: Key) -> "Slot":
        return (self.fields.get(str(key[0])) or self.item).at(key[1:]) if key else self


def parse_key(text: str, slot: Slot) -> Key:
    """A key as typed, in any case. Lists count from 1, and a timetable stands for its `file`."""
    key: list[str | int] = []
    for quoted, bare in _PART.findall(text.replace("．", ".")):
        part: str | int = quoted.replace('""', '"') or bare.strip()
        if slot.is_list and fold(bare).isdecimal():
            part = int(fold(bare)) - 1
        elif slot.fields:
            part = {header_key(name): name for name in slot.fields}.get(header_key(bare), part)
        key.append(part)
        slot = slot.at((part,))
    return (*key, "file") if slot.type is TimetableSource else tuple(key)


def key_text(key: Key) -> str:
    """The opposite of `parse_key`."""
    parts = key[:-1] if key[-1] == "file" else key
    texts = (f"[{part + 1}]" if isinstance(part, int) else "." + _quoted(part, r'[.．\[\]"]') for part in parts)
    return "".join(texts).removeprefix(".")


def flatten(values: Any, slot: Slot, key: Key = ()) -> Iterator[tuple[Key, Any]]:
    values = as_table(values) if slot.type is TimetableSource else values
    if isinstance(values, dict):
        for name, value in values.items():
            yield from flatten(value, slot.at((name,)), (*key, name))
    elif isinstance(values, list) and values and (slot.item.fields or slot.item.names_file):
        for index, value in enumerate(values):
            yield from flatten(value, slot.item, (*key, index))
    else:
        yield key, values


def nest(entries: Mapping[Key, Any]) -> Any:
    """The opposite of `flatten`. No key may be the start of another."""
    if () in entries:
        return entries[()]
    below: dict[str | int, dict[Key, Any]] = defaultdict(dict)
    for key, value in entries.items():
        below[key[0]][key[1:]] = value
    if below and all(isinstance(part, int) for part in below):
        return [nest(below[index]) for index in sorted(below)]
    return {str(part): nest(inner) for part, inner in below.items()}


def read_value(text: str, slot: Slot) -> Any:
    """A cell's value as TOML would hold it. What cannot be read stays text, for the models to refuse."""
    if slot.is_list and text == EMPTY_LIST:
        return []
    if slot.item.is_list and slot.is_list:
        ends = _ends(text)
        return [ends[at : at + 2] for at in range(0, len(ends), 2)]
    if slot.is_list:
        is_pair = ... not in get_args(slot.type)
        return [read_value(item, slot.item) for item in (_ends(text) if is_pair else _items(text))]
    if slot.type is bool:
        return read_flags([text]).get(text, text)
    with suppress(ValueError):
        if slot.type in (int, float):
            number = float(fold(text).removesuffix("分").removesuffix("min"))
            return int(number) if number.is_integer() else number
        if slot.type is datetime.date:
            return parse_date(text)
    return {choice.casefold(): choice for choice in slot.choices}.get(fold(text).casefold(), text)


def cell_value(value: Any, slot: Slot) -> str | float | datetime.date:
    """The opposite of `read_value`."""
    if isinstance(value, list) and ... in get_args(slot.type) and slot.item.type is str:
        stretches = (_PAIRED.join(map(str, one)) if isinstance(one, list) else str(one) for one in value)
        return ", ".join(_quoted(name, r'[,、，;；\r\n"]|^\[\]$') for name in stretches) or EMPTY_LIST
    if isinstance(value, list):
        return (
            ", ".join(_PAIRED.join(_listed(one)) if isinstance(one, list) else _listed([one])[0] for one in value)
            or EMPTY_LIST
        )
    if isinstance(value, bool):
        return "yes" if value else "no"
    is_number = isinstance(value, int | float) and slot.type in (int, float)
    return value if is_number or isinstance(value, datetime.date) else str(value)


def _ends(text: str) -> list[str]:
    return _items(_BETWEEN_ENDS.sub(lambda match: match[1] or ",", text))


def _items(text: str) -> list[str]:
    items = (quoted.replace('""', '"') or bare.strip() for quoted, bare in _ITEM.findall(text))
    return [item for item in items if item]


def _listed(names: Iterable[object]) -> list[str]:
    return [_quoted(str(name), r'[,、，;；\r\n"～〜]| [-–—] |^\[\]$') for name in names]


def _quoted(text: str, special: str) -> str:
    return '"' + text.replace('"', '""') + '"' if re.search(special, text) else text
