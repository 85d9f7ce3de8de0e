"""All that a scenario holds, apart from where it lies: what `kouro convert` carries between folder and workbook."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from data_contracts.problems import InputRefused
from data_contracts.scenario import ScenarioSpec
from tasks.ingest.book import layout
from tasks.ingest.book.keys import Slot, flatten
from tasks.ingest.gtfs import details_as_rows, is_feed, read_details
from tasks.ingest.merged_cells import Covered
from tasks.ingest.oudia import is_oudia
from tasks.ingest.scenario import load_scenario, locate_beside, scenario_file
from tasks.ingest.settings_file import file_keys, read_settings
from tasks.ingest.sheet import Row, read_sheets, sheet_in, sheet_name
from tasks.ingest.table import columns_found, header_key
from tasks.ingest.toml_file import Key
from tasks.store.names import folder_name

_LONGEST_NAME = 27  # of Excel's 31 characters, with room for a number
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384  # of an Excel sheet


@dataclass(frozen=True)
class KeyList:
    """A TOML file or its sheets."""

    values: dict[Key, Any]
    notes: dict[Key, str]  # under () those that belong to no key


@dataclass(frozen=True)
class NamedTable:
    role: str  # the key that names it
    rows: list[Row]


@dataclass
class Contents:
    """The scenario names each of its parts as it would a sheet; those that no sheet can hold stay `files`."""

    scenario: ScenarioSpec
    settings: KeyList
    rules: dict[str, KeyList] = field(default_factory=dict)
    tables: dict[str, NamedTable] = field(default_factory=dict)
    files: dict[str, Path] = field(default_factory=dict)


def read_contents(path: Path) -> Contents:
    """Refuses what cannot be read, since a cell that was misread would lose the sign of it."""
    loaded = load_scenario(path)
    if loaded.problems:
        raise InputRefused(loaded.located(loaded.problems))
    file = scenario_file(path)
    contents = Contents(loaded.scenario, _key_list(file, layout.SCENARIO))
    values, renamed = contents.settings.values, dict[tuple[str, str], str]()
    # The usual sheets get their names first.
    for key, name in sorted(file_keys(loaded.scenario), key=lambda named: named[0] not in layout.USUAL_SHEETS):
        part = ("feed" if (*key[:-1], "diagram") in values else layout.role_of(key), name)
        if part not in renamed:
            renamed[part] = _add(contents, key, part[0], name, locate_beside(file)(name))
        values[key] = renamed[part]
    return contents


def _add(contents: Contents, key: Key, role: str, name: str, path: Path) -> str:
    stem = sheet_in(name) or (path.name if path.is_dir() else path.stem)
    # A roster's name may say which month it is for.
    usual = key in layout.USUAL_SHEETS and not (role == "roster" and re.search("[0-9]", stem))
    sheet = _free_name(contents, role if usual or role == "gtfs_details" else stem)
    if role == "rules":
        contents.rules[sheet] = _key_list(path, layout.RULES)
    elif role == "gtfs_details":
        contents.tables[sheet] = NamedTable(role, details_as_rows(read_details(path, name)))
    elif rows := _one_sheet(path, role, bool(sheet_in(name))):
        contents.tables[sheet] = NamedTable(role, rows)
    else:
        taken = {other: copy for copy, other in contents.files.items()}
        copy = taken.get(path) or next(one for one in _numbered(path.name) if one not in contents.files)
        contents.files[copy] = path
        return copy if "." in copy else f"./{copy}"
    return sheet_name(sheet)


def _one_sheet(path: Path, role: str, is_sheet: bool) -> list[Row] | None:
    if not is_sheet and (role == "feed" or is_feed(path) or is_oudia(path)):
        return None
    sheets = read_sheets(path)
    if len(sheets) > 1 and role not in ("file", "roster", "cycles"):
        needed = {column.name for column in layout.TABLE_COLUMNS[role] if column.required}
        sheets = [sheet for sheet in sheets if needed <= columns_found([sheet], layout.TABLE_COLUMNS[role])]
    rows = sheets[0].rows if len(sheets) == 1 else []
    fits = all(row.number <= _MOST_ROWS and len(row.cells) <= _MOST_COLUMNS for row in rows)
    # No CSV file has merged cells. Only a grid's headings are merged sideways to hold for each column.
    return [Row(row.number, [_unmerged(cell, role) for cell in row.cells]) for row in rows] if fits else None


def _unmerged(cell: str, role: str) -> str:
    return cell.text if isinstance(cell, Covered) and (cell.below or role == "file") else cell


def _key_list(path: Path, slot: Slot) -> KeyList:
    settings = read_settings(path)
    values = dict(flatten(settings.values, slot))
    notes = {key: note for key, note in settings.notes.items() if note}
    for key in [key for key in notes if key and key not in values]:  # of a list, or of a table
        first = next((other for other in values if other[: len(key)] == key), ())
        notes[first] = "\n".join(filter(None, (notes.get(first), notes.pop(key))))
    return KeyList(values, notes)


def _free_name(contents: Contents, stem: str) -> str:
    """One that suits both a sheet and a file."""
    reserved = (*layout.SETTINGS_SHEETS, *layout.SETTINGS_SHEETS.values(), "history")  # Excel keeps the last for itself
    taken = {header_key(name) for name in (*reserved, *contents.rules, *contents.tables)}
    usual = {header_key(name) for key, other in layout.USUAL_SHEETS.items() for name in (str(key[-1]), other)}
    roles = {str(key[-1]) for key in layout.USUAL_SHEETS if key in contents.settings.values}
    stem = folder_name(re.sub(r"[\[\]:*?/\\']", "_", stem))[:_LONGEST_NAME]
    taken |= usual - {header_key(role) for role in roles}
    return next(name for name in _numbered(stem, "") if header_key(name) not in taken)


def _numbered(name: str, suffix: str | None = None) -> Iterator[str]:
    suffix = PurePosixPath(name).suffix if suffix is None else suffix
    yield name
    yield from (f"{name.removesuffix(suffix)}-{number}{suffix}" for number in range(2, 1000))
