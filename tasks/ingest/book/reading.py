"""The sheets of settings, as the values that a TOML file would give."""

import datetime
import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from data_contracts.calendar import WEEK
from data_contracts.dates import parse_date
from data_contracts.messages import msg
from data_contracts.names import did_you_mean, fold
from data_contracts.problems import InputRefused, Problem
from data_contracts.scenario import PREVIOUS
from tasks.ingest import limits
from tasks.ingest.book import layout
from tasks.ingest.book.keys import Slot, nest, parse_key, read_value
from tasks.ingest.book.places import BookPlaces, Cell, sheet_place
from tasks.ingest.merged_cells import shown
from tasks.ingest.sheet import Row, Sheet, read_book, read_sheets, sheet_name
from tasks.ingest.table import (
    FORMULA_ERROR,
    Column,
    Header,
    date_for_name,
    failed_formula,
    find_header,
    header_key,
    table_header,
)
from tasks.ingest.toml_file import Key, TomlFile, dotted
from tasks.ingest.workbook import DateCell

_CLOCK_KEYS = ("from", "to", "day_starts", "starts")
_WEEKDAYS = {
    name: number
    for number, (english, japanese) in enumerate(zip(WEEK, "月火水木金土日", strict=True))
    for name in (english, english[:3], japanese, f"{japanese}曜", f"{japanese}曜日")
}
_REMARKS = {header_key(name) for one in layout.KEY_COLUMNS[2:] for name in (one.name, *one.aliases.split())}
_NOTES = {header_key(name) for name in ("note", *layout.KEY_COLUMNS[-1].aliases.split())}
_A_FILE = re.compile(r"[/\\]|\.[A-Za-z][A-Za-z0-9]{1,3}$")


def read_scenario_sheets(path: Path) -> tuple[TomlFile, dict[str, Cell]]:
    book = _Book(path)
    settings = _Settings(path.name, layout.SCENARIO)
    for key, value in _keyed_rows(book.needed("scenario"), path.name):
        settings.put(parse_key(key.text, layout.SCENARIO), value)
    for name, most in ("stages", limits.MAX_STAGES), ("depots", limits.MAX_DEPOTS):
        rows = len(book.needed(name).rows) - 1
        limits.check_setting(path.name, sheet_place(name), rows, most, f"limit.{name}")
    stages = _read_stages(book.needed("stages"), settings)
    _read_depots(book.needed("depots"), settings)
    if sheet := book.optional("closures"):
        _read_closures(sheet, stages, settings)
    if sheet := book.optional("bans"):
        _read_bans(sheet, stages, settings)
    if sheet := book.optional("calendar"):
        _read_calendar(sheet, settings)
    for named, text in list(settings.entries.items()):
        if named[-1] == "file" and (names := book.several(text)):
            more = {(*named[:-1], "more_files", number): name for number, name in enumerate(names[1:])}
            settings.entries |= {named: names[0]} | more
    for named, text in settings.entries.items():
        is_stage = named[-1] == "keep_close_to" and (text == PREVIOUS or text in stages)
        if layout.SCENARIO.at(named).names_file and not is_stage:
            settings.entries[named] = book.name_of(text, named)
    for named, japanese in layout.USUAL_SHEETS.items():
        in_use = len(named) == 1 or any(other[0] == named[0] for other in settings.entries)
        sheet = book.find(str(named[-1]), japanese)
        by_day_type = any(other[:-1] == named for other in settings.entries)
        if in_use and sheet and _has_rows(sheet, str(named[-1])) and not by_day_type:
            settings.entries.setdefault(named, sheet_name(sheet.name or ""))
    return settings.finished(book.needed("scenario"), path.name)


def _has_rows(sheet: Sheet, role: str) -> bool:
    """Whether the sheet holds more than its headings, and a title above them."""
    header = find_header(sheet, layout.TABLE_COLUMNS.get(role, ()))
    return len(sheet.rows) > 1 + (header.index if len(header.positions) > 1 else 0)


def read_rules_sheet(path: Path) -> tuple[TomlFile, dict[str, Cell]]:
    (sheet,), settings = read_sheets(path), _Settings(path.parent.name, layout.RULES)
    for key, value in _keyed_rows(sheet, settings.file):
        settings.put(parse_key(key.text, layout.RULES), value)
    return settings.finished(sheet, path.name)


class _Book:
    def __init__(self, path: Path) -> None:
        self.file, self.sheets = path.name, read_book(path)

    def find(self, *names: str) -> Sheet | None:
        alike = {header_key(name): sheet for name, sheet in self.sheets.items()}
        return next((found for name in names if (found := self.sheets.get(name) or alike.get(header_key(name)))), None)

    def needed(self, name: str) -> Sheet:
        if sheet := self.find(name, layout.SETTINGS_SHEETS[name]):
            return sheet
        raise InputRefused.of(self.file, "", "book.no_settings", name=name)

    def optional(self, name: str) -> Sheet | None:
        """A misspelt name must not open every section in silence."""
        sheet = self.find(name, layout.SETTINGS_SHEETS[name])
        for other in () if sheet else self.sheets:
            if difflib.get_close_matches(name, [header_key(other)], cutoff=0.8):
                raise InputRefused.of(self.file, sheet_place(other), "book.misnamed", name=name)
        return sheet if sheet and sheet.rows else None

    def several(self, text: str) -> list[str]:
        """The sheets or files of a cell such as "down, up", unless a sheet has that very name."""
        names = read_value(text, Slot(tuple[str, ...]))
        is_list = not self.find(text) and all(self.find(name) or _A_FILE.search(name) for name in names)
        return names if is_list and len(names) > 1 else []

    def name_of(self, text: str, key: Key) -> str:
        """A sheet goes before a file beside the workbook."""
        sheet = self.find(text.strip("[]"))
        if sheet is None and (_A_FILE.search(text) or key == ("gtfs_details",)):
            return text
        return sheet_name(sheet.name or "" if sheet else text)


class _Settings:
    """Collects values by key, with the cell of each."""

    def __init__(self, file: str, root: Slot) -> None:
        self.file, self.root = file, root
        self.entries: dict[Key, Any] = {}
        self.cells: dict[Key, Cell] = {}
        self.problems: list[Problem] = []

    def put(self, key: Key, cell: Cell) -> None:
        slot = self.root.at(key)
        takes_time = slot.type is datetime.date or (bool(key) and key[-1] in _CLOCK_KEYS)
        earlier = next((self.cells[one] for one in self.entries if one[: len(key)] == key[: len(one)]), None)
        if not cell.text:
            self.cells.setdefault(key, cell)
        elif earlier or not key:
            self.problems.append(Problem.of(self.file, cell.place(), "book.twice", other=(earlier or cell).place()))
        elif isinstance(cell.text, DateCell) and not takes_time and slot.type not in (int, float):
            self.problems.append(date_for_name(self.file, cell.place(), cell.text))
        elif re.match(FORMULA_ERROR, cell.text):
            self.problems.append(failed_formula(self.file, cell.place(), cell.text))
        else:
            self.entries[key], self.cells[key] = read_value(cell.text, slot), cell

    def next_index(self, *key: str | int) -> int:
        return len({other[len(key)] for other in self.cells if other[: len(key)] == key and other != key})

    def finished(self, sheet: Sheet, name: str) -> tuple[TomlFile, dict[str, Cell]]:
        if self.problems:
            raise InputRefused(self.problems)
        remarks = [row.cells[0].removeprefix("#").removeprefix(" ") for row in sheet.rows if _is_remark(row)]
        filled = {key: cell for key, cell in self.cells.items() if key in self.entries}
        noted = {(cell.sheet, cell.row): key for key, cell in reversed(filled.items()) if cell.note}
        notes = {self._closed_up(key): self.cells[key].note for key in noted.values()} | {(): "\n".join(remarks)}
        cells: dict[str, Cell] = {}
        for key in (*filled, *self.cells):  # of two cells that now have one key, the filled one counts
            cells.setdefault(dotted(self._closed_up(key)), self.cells[key])
        return TomlFile(name, nest(self.entries), {}, notes), cells

    def _closed_up(self, key: Key) -> Key:
        """The key without gaps in its lists: `meals[3]` is `meals[2]` where the second was emptied."""

        def filled_before(at: int, index: int) -> int:
            others = (other[at] for other in self.entries if other[:at] == key[:at] and len(other) > at)
            return len({other for other in others if isinstance(other, int) and other < index})

        return tuple(filled_before(at, part) if isinstance(part, int) else part for at, part in enumerate(key))


def _read_stages(sheet: Sheet, settings: _Settings) -> dict[str, int]:
    """Returns each stage's place in the list."""
    slot, stages = layout.SCENARIO.at(("stages", 0)), {}
    for index, row in enumerate(_records(sheet, (Column("name", "stage 段階"), Column("date", "開始日")), settings)):
        stages[row["name"].text] = index
        for heading, cell in row.items():
            settings.put(("stages", index, *parse_key(heading, slot)), cell)
    return stages


def _read_depots(sheet: Sheet, settings: _Settings) -> None:
    for row in _records(sheet, (Column("name", "depot 区所"), Column("station", "駅")), settings):
        name = row.pop("name")
        if isinstance(name.text, DateCell):
            settings.problems.append(date_for_name(settings.file, name.place(), name.text))
        elif not name.text:
            settings.problems.append(Problem.of(settings.file, name.place(), "table.empty"))
        for heading, cell in row.items():
            settings.put(("depots", str(name.text), *parse_key(heading, layout.SCENARIO.at(("depots", "")))), cell)


def _read_closures(sheet: Sheet, stages: dict[str, int], settings: _Settings) -> None:
    for row in _records(sheet, layout.CLOSURE_COLUMNS, settings):
        ends, named = (row["from"], row["to"]), [key for key in ("closes", "reopens") if key in row and row[key].text]
        settings.problems += [Problem.of(settings.file, cell.place(), "table.empty") for cell in ends if not cell.text]
        for key in [(*_stage_key(row[name], stages, settings), name) for name in named] or [("still_closed",)]:
            index = settings.next_index(*key)
            for end, cell in enumerate(ends):
                settings.put((*key, index, end), cell)


def _read_bans(sheet: Sheet, stages: dict[str, int], settings: _Settings) -> None:
    for row in _records(sheet, (Column("stage", "段階"), Column("trains", "列車")), settings):
        key = (*_stage_key(row.pop("stage"), stages, settings), "bans")
        key = (*key, settings.next_index(*key))
        for heading, cell in row.items():
            settings.put((*key, *parse_key(heading, layout.SCENARIO.at(key))), cell)


def _stage_key(cell: Cell, stages: dict[str, int], settings: _Settings) -> Key:
    alike = {fold(name).casefold(): index for name, index in stages.items()}
    index = stages.get(cell.text, alike.get(fold(cell.text).casefold()))
    if index is None:
        remedy = did_you_mean(cell.text, stages) + msg("book.no_stage.remedy", stages=list(stages))
        settings.problems.append(Problem.of(settings.file, cell.place(), "book.no_stage", cell.text, remedy))
    return "stages", index or 0


def _read_calendar(sheet: Sheet, settings: _Settings) -> None:
    """A day of the week, or a date, is a key too."""
    for typed, value in _keyed_rows(sheet, settings.file):
        key = parse_key(typed.text, layout.SCENARIO.at(("calendar",)))
        if header_key(typed.text) in _WEEKDAYS:
            key = ("week", _WEEKDAYS[header_key(typed.text)])
        with suppress(ValueError):
            key = ("dates", str(parse_date(typed.text)))
        settings.put(("calendar", *key), value)


def _keyed_rows(sheet: Sheet, file: str) -> Iterator[tuple[Cell, Cell]]:
    header = _header(sheet, layout.KEY_COLUMNS, file)
    key, value = (header.positions[name][0] for name in ("key", "value"))
    for row in _body(header):
        if not row.cell(key):
            if _cell(sheet, row, value).text:
                raise InputRefused.of(file, _cell(sheet, row, key).place(), "table.empty")
        else:
            yield _cell(sheet, row, key), replace(_cell(sheet, row, value), note=_note(header, row))


def _records(sheet: Sheet, needed: Sequence[Column], settings: _Settings) -> Iterator[dict[str, Cell]]:
    """Each filled row's cells, by heading."""
    header = _header(sheet, needed, settings.file)
    headings = {at: text for at, text in enumerate(header.row.cells) if text and header_key(text) not in _REMARKS}
    headings |= {positions[0]: name for name, positions in header.positions.items()}
    for at, text in headings.items():
        if list(headings.values()).count(text) > 1:
            first = _cell(sheet, header.row, header.row.cells.index(text))
            if first.column != at:
                raise InputRefused.of(
                    settings.file, _cell(sheet, header.row, at).place(), "book.twice", other=first.place()
                )
    for row in _body(header):
        note = _note(header, row)
        cells = {heading: replace(_cell(sheet, row, at), note=note) for at, heading in headings.items()}
        if any(cell.text for cell in cells.values()):
            yield cells


def _header(sheet: Sheet, columns: Sequence[Column], file: str) -> Header:
    try:
        if not sheet.rows:
            raise InputRefused.of(sheet.file, "", "book.empty")
        limits.check_setting(sheet.file, "", len(sheet.rows), limits.MAX_SETTINGS_ROWS, "limit.rows")
        return table_header([sheet], columns)
    except InputRefused as refused:
        raise InputRefused(BookPlaces(file).all_located(refused.problems)) from None


def _body(header: Header) -> list[Row]:
    return [row for row in header.body() if not _is_remark(row)]


def _note(header: Header, row: Row) -> str:
    return "".join(
        text for heading, text in zip(header.row.cells, row.cells, strict=False) if header_key(heading) in _NOTES
    )


def _is_remark(row: Row) -> bool:
    return len(row.cells) == 1 and row.cells[0].startswith("#")


def _cell(sheet: Sheet, row: Row, column: int) -> Cell:
    return Cell(sheet.name or "", row.number, column, shown(row.cell(column)))
