"""Settings as the text of a TOML file, with their comments."""

import re
from typing import Any

import tomlkit
from tomlkit.items import Item, Table

from data_contracts.timetable_source import TimetableSource
from tasks.ingest.book.keys import Slot, nest
from tasks.ingest.toml_file import Key
from tasks.starter.contents import KeyList

_HEADED = (("depots",), ("stages",), ("day",), ("overnight",), ("calendar",), ("calendar", "dates"))


def toml_text(settings: KeyList, slot: Slot) -> str:
    """The note under () heads the file, and every other stands beside its key, or above it if it has several lines."""
    document = tomlkit.document()
    if head := settings.notes.get(()):
        for line in _lines(head):
            document.add(tomlkit.comment(line))
        document.add(tomlkit.nl())
    _fill(document, nest(settings.values), (), slot, settings.notes)
    return re.sub(r"^# $", "#", tomlkit.dumps(document), flags=re.MULTILINE)


def as_comment(text: str) -> str:
    return "".join(f"# {line}".rstrip() + "\n" for line in _lines(text))


def _lines(text: str) -> list[str]:
    """A name may hold a control character, and a comment may not."""
    return [re.sub(r"[\x00-\x1f\x7f]", " ", line) for line in text.splitlines()]


def _fill(
    table: tomlkit.TOMLDocument | Table, values: dict[str, Any], above: Key, root: Slot, notes: dict[Key, str]
) -> None:
    def is_headed(name: str) -> bool:
        return (*above, name) in _HEADED or above == ("depots",)

    def section(own: dict[str, Any], key: Key) -> Table:
        inner = tomlkit.table(is_super_table=key == ("depots",))
        _fill(inner, own, key, root, notes)
        return inner

    for name in sorted(values, key=is_headed):  # in TOML, plain keys come before any heading
        key, value = (*above, name), values[name]
        if key == ("stages",):
            stages = tomlkit.aot()
            stages.extend(section(stage, (*key, index)) for index, stage in enumerate(value))
            table.add(name, stages)
        elif is_headed(name):
            table.add(name, section(value, key))
        else:
            item = _item(value, root.at(key))
            remarks = _lines("\n".join(note for other, note in notes.items() if other[: len(key)] == key))
            if len(remarks) == 1:
                item.comment(remarks.pop()).trivia.comment_ws = "  "
            for line in remarks:
                table.add(tomlkit.comment(line))
            table.add(name, item)


def _item(value: Any, slot: Slot) -> Item:
    if slot.type is TimetableSource and value.keys() == {"file"}:
        value = value["file"]
    if isinstance(value, dict):
        inline = tomlkit.inline_table()
        inline.update({name: _item(one, slot.at((name,))) for name, one in value.items()})
        return inline
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_item(one, slot.item) for one in value)
        return array.multiline(bool(slot.item.fields and value))
    item: Item = tomlkit.item(value)
    return item
